//! Asks cargo where crates begin.

use std::path::{Path, PathBuf};

use cargo_metadata::{Metadata, MetadataCommand, Target};

use crate::outcome::Problem;

/// The nearest `Cargo.toml` at or above a path.
pub(super) fn manifest_above(path: &Path) -> Option<PathBuf> {
    path.canonicalize()
        .ok()?
        .ancestors()
        .map(|folder| folder.join("Cargo.toml"))
        .find(|manifest| manifest.is_file())
}

fn metadata(manifest: &Path, with_dependencies: bool) -> Result<Metadata, Problem> {
    let mut command = MetadataCommand::new();
    if !with_dependencies {
        command.no_deps();
    }
    command.manifest_path(manifest).exec().map_err(|error| {
        let cause = match error {
            cargo_metadata::Error::CargoMetadata { stderr } => stderr,
            other => other.to_string(),
        };
        format!("cargo cannot read `{}`: {}", manifest.display(), cause.trim().trim_start_matches("error: "))
            .into()
    })
}

/// The root file of each crate of the package, or of every member if the manifest is a workspace's.
pub(super) fn roots(manifest: &Path) -> Result<Vec<PathBuf>, Problem> {
    let metadata = metadata(manifest, false)?;
    let is_here =
        |folder: &Path| folder.join("Cargo.toml").canonicalize().ok() == manifest.canonicalize().ok();
    let is_workspace = is_here(metadata.workspace_root.as_std_path());
    let packages = metadata.workspace_packages().into_iter();
    let packages = packages.filter(|package| {
        is_workspace || package.manifest_path.parent().is_some_and(|it| is_here(it.as_std_path()))
    });
    Ok(packages.flat_map(|package| &package.targets).map(|target| target.src_path.clone().into()).collect())
}

/// The root file of the library that the package of `from` knows by this name.
pub(super) fn library(from: &Path, name: &str) -> Option<PathBuf> {
    let manifest = manifest_above(from)?;
    let is_library = |target: &&Target| target.is_lib() || target.is_rlib() || target.is_dylib();
    // Resolving dependencies can take the network, so it comes second.
    [false, true].into_iter().find_map(|with_dependencies| {
        let packages = metadata(&manifest, with_dependencies).ok()?.packages;
        let own = packages.iter().find(|package| package.manifest_path == manifest)?;
        let renamed = own
            .dependencies
            .iter()
            .find(|it| it.rename.as_ref().is_some_and(|to| to.replace('-', "_") == name));
        let mut libraries =
            packages.iter().filter_map(|package| Some((package, package.targets.iter().find(is_library)?)));
        let (_, target) = libraries.find(|(package, target)| match renamed {
            Some(dependency) => *package.name == dependency.name,
            None => target.name.replace('-', "_") == name,
        })?;
        Some(target.src_path.clone().into())
    })
}
