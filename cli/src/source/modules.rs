//! Walks a crate's modules, and notes what each declares and imports.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Attribute, Meta, Token, UseTree};
use txboost_verifier::front::{self, Item, Options};

use super::file::{self, File};
use crate::outcome::Problem;

/// Of files that include each other.
const DEEPEST: usize = 64;

#[derive(Default)]
pub(super) struct Index {
    pub(super) files: Vec<Rc<File>>,
    pub(super) scopes: Vec<Scope>,
    /// The structs, enums and `#[boost]` items, each with its scope.
    pub(super) items: Vec<(usize, syn::Item)>,
    /// The scope of each crate, by its root file.
    pub(super) crates: HashMap<PathBuf, usize>,
    /// What a crate's name for another stands for, once that has been asked.
    pub(super) externs: HashMap<(usize, String), Option<usize>>,
    /// What `boost` has been imported as.
    aliases: Aliases,
    /// Macros that may hide an item.
    pub(super) unread: Vec<Problem>,
}

/// A module, or a block that has items.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) parent: Option<usize>,
    pub(super) is_block: bool,
    pub(super) modules: HashMap<String, usize>,
    /// By the name of the type or the wrapper.
    pub(super) items: HashMap<String, usize>,
    /// A glob has the name `*`.
    pub(super) imports: Vec<(String, Vec<String>)>,
}

impl Index {
    /// Returns the crate's scope.
    pub(super) fn load_crate(&mut self, root: &Path) -> Result<usize, Problem> {
        if let Some(&known) = self.crates.get(root) {
            return Ok(known);
        }
        let scope = self.add_scope(None, false);
        self.crates.insert(root.to_owned(), scope);
        // A file that is named by itself may be a module, whose own modules are in a folder of its name.
        let folders = vec![folder_of(root), root.with_extension("")];
        self.load_file(root, scope, folders, &[]).map(|()| scope)
    }

    fn add_scope(&mut self, parent: Option<usize>, is_block: bool) -> usize {
        self.scopes.push(Scope { parent, is_block, ..Scope::default() });
        self.scopes.len() - 1
    }

    fn load_file(
        &mut self,
        path: &Path,
        scope: usize,
        folders: Vec<PathBuf>,
        around: &[PathBuf],
    ) -> Result<(), Problem> {
        let (file, syntax) = file::parse(path)?;
        self.files.push(file);
        self.aliases.visit_file(&syntax);
        let around = [around, &[path.canonicalize().unwrap_or_default()]].concat();
        let mut walker =
            Walker { index: self, scope, folders, base: folder_of(path), around, outcome: Ok(()) };
        walker.visit_file(&syntax);
        walker.outcome
    }
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().unwrap_or(file).to_owned()
}

#[derive(Default)]
struct Aliases(Vec<syn::Ident>);

impl Visit<'_> for Aliases {
    fn visit_use_rename(&mut self, import: &syn::UseRename) {
        self.0.extend((import.ident == "boost").then(|| import.rename.clone()));
    }
}

/// Whether these tokens declare a module in a file, or have a `#[boost]` or an `include!`.
fn may_hide_item(tokens: TokenStream) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    (0..tokens.len()).any(|at| match &tokens[at..] {
        [TokenTree::Group(group), ..] => may_hide_item(group.stream()),
        [TokenTree::Ident(word), _, TokenTree::Punct(end), ..] if word == "mod" => end.as_char() == ';',
        [TokenTree::Ident(word), TokenTree::Group(_), ..] => word == "boost",
        [TokenTree::Ident(word), TokenTree::Punct(bang), ..] => word == "include" && bang.as_char() == '!',
        _ => false,
    })
}

struct Walker<'a> {
    index: &'a mut Index,
    scope: usize,
    /// Where the files of the scope's modules may be.
    folders: Vec<PathBuf>,
    /// What `#[path]` is relative to.
    base: PathBuf,
    /// The files that are being read.
    around: Vec<PathBuf>,
    outcome: Result<(), Problem>,
}

impl Walker<'_> {
    fn module(&mut self, module: &syn::ItemMod) -> Result<(), Problem> {
        let (name, scope) = (module.ident.unraw().to_string(), self.index.add_scope(Some(self.scope), false));
        self.index.scopes[self.scope].modules.insert(name.clone(), scope);
        let written = unconditional(&module.attrs).into_iter().filter_map(|attribute| match attribute.meta {
            Meta::NameValue(syn::MetaNameValue {
                path,
                value: syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }),
                ..
            }) if path.is_ident("path") => Some(self.base.join(text.value())),
            _ => None,
        });
        let written: Vec<_> = written.collect();
        let folders: Vec<_> =
            written.iter().cloned().chain(self.folders.iter().map(|folder| folder.join(&name))).collect();
        if let Some((_, items)) = &module.content {
            let (base, around) = (folders[0].clone(), self.around.clone());
            let mut inner = Walker { index: self.index, scope, folders, base, around, outcome: Ok(()) };
            items.iter().for_each(|item| inner.visit_item(item));
            return inner.outcome;
        }
        let usual = folders[written.len()..].iter().flat_map(|folder| {
            [(folder.with_extension("rs"), folder.clone()), (folder.join("mod.rs"), folder.clone())]
        });
        let candidates: Vec<_> =
            written.iter().map(|path| (path.clone(), folder_of(path))).chain(usual).collect();
        let problem =
            |message| Problem { message, place: file::locate(&self.index.files, module.ident.span()) };
        match candidates.iter().find(|(path, _)| path.is_file()) {
            Some((path, _))
                if self.around.len() > DEEPEST
                    || self.around.contains(&path.canonicalize().unwrap_or_default()) =>
            {
                Err(problem(format!("the module `{name}` includes itself")))
            }
            Some((path, folder)) => self.index.load_file(path, scope, vec![folder.clone()], &self.around),
            None if module.attrs.iter().any(|attribute| attribute.path().is_ident("cfg")) => Ok(()),
            None => Err(problem(format!(
                "the module `{name}` has no file: `{}` does not exist",
                candidates[0].0.display()
            ))),
        }
    }

    fn import(&mut self, tree: &UseTree, prefix: &[String]) {
        let longer = |name: &syn::Ident| {
            [prefix, &[name.to_string()][..usize::from(name != "self" || prefix.is_empty())]].concat()
        };
        let import = match tree {
            UseTree::Path(path) => return self.import(&path.tree, &longer(&path.ident)),
            UseTree::Group(group) => return group.items.iter().for_each(|tree| self.import(tree, prefix)),
            UseTree::Name(name) => (longer(&name.ident).pop().unwrap_or_default(), longer(&name.ident)),
            UseTree::Rename(rename) => (rename.rename.to_string(), longer(&rename.ident)),
            UseTree::Glob(_) => ("*".to_owned(), prefix.to_vec()),
        };
        self.index.scopes[self.scope].imports.push(import);
    }

    /// Follows an `include!` of a plain path, and notes any other macro that may hide an item.
    fn macro_call(&mut self, call: &syn::Macro) -> Result<(), Problem> {
        let is_include = call.path.segments.last().is_some_and(|last| last.ident == "include");
        let (place, around) = (file::locate(&self.index.files, call.path.span()), self.around.clone());
        let included = call.parse_body::<syn::LitStr>().ok().filter(|_| is_include);
        match included.zip(around.last()).map(|(name, here)| folder_of(here).join(name.value())) {
            Some(path)
                if around.len() > DEEPEST || around.contains(&path.canonicalize().unwrap_or_default()) =>
            {
                return Err(Problem { message: "this file includes itself".to_owned(), place });
            }
            Some(path) if path.is_file() => {
                self.index.load_file(&path, self.scope, vec![folder_of(&path)], &around)?
            }
            _ if is_include || may_hide_item(call.tokens.clone()) => self.index.unread.push(Problem {
                message: "a `#[boost]` item that this macro brings in is verified only by a build".to_owned(),
                place,
            }),
            _ => {}
        }
        Ok(())
    }

    fn declare(&mut self, name: String, item: syn::Item) {
        self.index.scopes[self.scope].items.insert(name, self.index.items.len());
        self.index.items.push((self.scope, item));
    }

    fn annotated(&mut self, item: &syn::Item, attributes: &[Attribute]) {
        let mut attributes = unconditional(attributes);
        for attribute in &mut attributes {
            if let Meta::List(list) = &mut attribute.meta
                && let Some(last) = list.path.segments.last_mut()
                && self.index.aliases.0.contains(&last.ident)
            {
                last.ident = syn::Ident::new("boost", last.ident.span());
            }
        }
        let Some(boost) = attributes.iter().find(|attribute| front::is_boost(attribute)) else { return };
        let name = boost.parse_args::<Options>().map(|options| options.name.to_string()).unwrap_or_default();
        let Ok(mut item) = Item::try_from(item.clone()) else {
            let message = "`#[boost]` goes on an impl block or a trait".to_owned();
            return self.outcome =
                Err(Problem { message, place: file::locate(&self.index.files, boost.span()) });
        };
        *item.attrs_mut() = attributes;
        self.declare(name, item.into());
    }
}

impl Visit<'_> for Walker<'_> {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            _ if self.outcome.is_err() => return,
            syn::Item::Mod(module) => return self.outcome = self.module(module),
            syn::Item::Use(import) => self.import(&import.tree, &[]),
            syn::Item::Macro(call) => return self.outcome = self.macro_call(&call.mac),
            syn::Item::Struct(syn::ItemStruct { ident, attrs, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, attrs, .. }) => {
                self.annotated(item, attrs);
                self.declare(ident.to_string(), item.clone());
            }
            syn::Item::Impl(syn::ItemImpl { attrs, .. })
            | syn::Item::Trait(syn::ItemTrait { attrs, .. })
            | syn::Item::Fn(syn::ItemFn { attrs, .. }) => self.annotated(item, attrs),
            _ => {}
        }
        syn::visit::visit_item(self, item);
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let outer = self.scope;
        if block.stmts.iter().any(|statement| matches!(statement, syn::Stmt::Item(_))) {
            self.scope = self.index.add_scope(Some(outer), true);
        }
        syn::visit::visit_block(self, block);
        self.scope = outer;
    }
}

/// The attributes, as they are if the condition of every `cfg_attr` holds.
fn unconditional(attributes: &[Attribute]) -> Vec<Attribute> {
    let expand = |attribute: &Attribute| match attribute
        .parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
    {
        Ok(metas) if attribute.path().is_ident("cfg_attr") => {
            let inner = metas.into_iter().skip(1).map(|meta| Attribute { meta, ..attribute.clone() });
            unconditional(&inner.collect::<Vec<_>>())
        }
        _ => vec![attribute.clone()],
    };
    let all = attributes
        .iter()
        .map(|it| if it.path().is_ident("cfg_attr") { expand(it) } else { vec![it.clone()] });
    all.flatten().collect()
}
