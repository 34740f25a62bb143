//! Finds the `#[boost]` items under some paths, without building anything.

mod cfg;
mod file;
mod modules;
mod names;
mod packages;

pub(crate) use file::Place;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::Span;
use syn::spanned::Spanned;
use txboost_verifier::Finding;
use txboost_verifier::front::{self, Draft, Item};

use crate::outcome::Problem;
use cfg::{MOST_CONFIGURATIONS, configurations};
use file::File;
use modules::Index;

/// One `#[boost]` item, in one configuration.
pub(crate) struct Subject {
    /// The wrapper's.
    pub(crate) name: String,
    /// The `cfg` conditions that are taken to hold.
    pub(crate) cfg: Vec<String>,
    pub(crate) place: Place,
    pub(crate) draft: syn::Result<Draft>,
    /// Whether something that it names was not found.
    is_unlinked: bool,
    files: Vec<Rc<File>>,
}

impl Subject {
    pub(crate) fn title(&self) -> String {
        if self.cfg.is_empty() {
            self.name.clone()
        } else {
            format!("{} with {}", self.name, self.cfg.join(", "))
        }
    }

    fn problem(&self, message: String, span: Span) -> Problem {
        Problem { message, place: file::locate(&self.files, span).or_else(|| Some(self.place.clone())) }
    }

    pub(crate) fn errors(&self, errors: &syn::Error) -> Vec<Problem> {
        errors.into_iter().map(|error| self.problem(error.to_string(), error.span())).collect()
    }

    pub(crate) fn findings(&self, findings: Vec<Finding>) -> Vec<Problem> {
        findings.into_iter().map(|finding| self.problem(finding.message, finding.span)).collect()
    }

    fn is_at(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|subject| subject.place.file.path.canonicalize().ok());
        self.place.bytes == other.place.bytes && own == others
    }
}

/// There is at least one, and none twice.
pub(crate) fn subjects(paths: &[PathBuf], types: &[String]) -> Result<Vec<Subject>, Problem> {
    let mut paths = paths.to_vec();
    if paths.is_empty() {
        let lost = "there is no `Cargo.toml` here or above: name a file, a folder or a package".to_owned();
        paths.push(packages::manifest_above(Path::new(".")).ok_or(lost)?);
    }
    let mut all: Vec<Subject> = Vec::new();
    for path in &paths {
        for subject in under(path)? {
            if !all.iter().any(|known| known.cfg == subject.cfg && known.is_at(&subject)) {
                all.push(subject);
            }
        }
    }
    let places = paths.iter().map(|path| format!("`{}`", path.display())).collect::<Vec<_>>().join(", ");
    if all.is_empty() {
        return Err(format!(
            "found no `#[boost]` item in {places}; one that a macro writes cannot be seen without a build"
        )
        .into());
    }
    if let Some(missing) = types.iter().find(|name| all.iter().all(|subject| subject.name != **name)) {
        let names: Vec<_> = all.iter().map(|subject| &*subject.name).collect();
        return Err(format!("found no wrapper `{missing}` in {places}, only {}", names.join(", ")).into());
    }
    all.retain(|subject| types.is_empty() || types.contains(&subject.name));
    Ok(all)
}

fn under(path: &Path) -> Result<Vec<Subject>, Problem> {
    let manifest = if path.is_dir() { path.join("Cargo.toml") } else { path.to_owned() };
    if manifest.ends_with("Cargo.toml") && manifest.is_file() {
        return in_crates(&packages::roots(&manifest)?);
    }
    let mut roots = Vec::new();
    rust_files(path, &mut roots).map_err(|error| format!("cannot read `{}`: {error}", path.display()))?;
    let mut subjects = in_crates(&roots)?;
    // A file by itself may name what only its crate has.
    if subjects.iter().any(|subject| subject.is_unlinked)
        && let Some(manifest) = packages::manifest_above(path)
    {
        let mut in_package = in_crates(&packages::roots(&manifest)?)?;
        for subject in subjects.iter_mut().filter(|subject| subject.is_unlinked) {
            if let Some(at) =
                in_package.iter().position(|other| other.cfg == subject.cfg && other.is_at(subject))
            {
                *subject = in_package.remove(at);
            }
        }
    }
    Ok(subjects)
}

/// The file itself, or those in the folder but for hidden ones, links to folders and cargo's output.
fn rust_files(path: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if !path.metadata()?.is_dir() {
        found.push(path.to_owned());
        return Ok(());
    }
    let mut entries = path.read_dir()?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type()?.is_dir() && !path.join("CACHEDIR.TAG").exists() {
            rust_files(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") && path.is_file() {
            found.push(path);
        }
    }
    Ok(())
}

fn in_crates(roots: &[PathBuf]) -> Result<Vec<Subject>, Problem> {
    let (mut index, mut subjects) = (Index::default(), Vec::new());
    roots.iter().try_for_each(|root| index.load_crate(root).map(drop))?;
    index.unread.iter().for_each(crate::output::warn);
    // Linking may load other crates, whose items were not asked for.
    for at in 0..index.items.len() {
        let (scope, item) = index.items[at].clone();
        let Ok(mut item) = Item::try_from(item) else { continue };
        let boost = item.attrs().iter().find(|attribute| front::is_boost(attribute));
        let Some(place) = boost.and_then(|boost| file::locate(&index.files, boost.span())) else { continue };
        let Some(options) = front::take_options(&mut item) else { continue };
        let linked = index.link(scope, &mut item, &[at]);
        let too_many = Problem {
            message: format!(
                "the `cfg`s on these methods give more than {MOST_CONFIGURATIONS} configurations: verify them by building"
            ),
            place: Some(place.clone()),
        };
        for (cfg, item) in configurations(item).ok_or(too_many)? {
            subjects.push(Subject {
                name: options.as_ref().map_or("#[boost]".to_owned(), |options| options.name.to_string()),
                cfg,
                place: place.clone(),
                draft: linked
                    .clone()
                    .and_then(|()| front::read(options.as_ref().map_err(Clone::clone)?, item, 64).draft),
                is_unlinked: linked.is_err(),
                files: index.files.clone(),
            });
        }
    }
    Ok(subjects)
}
