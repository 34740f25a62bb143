//! Finds what `#[uses]` and `#[extends]` name, by following `use` declarations as rustc does.

use proc_macro2::TokenStream;
use quote::ToTokens;
use txboost_verifier::front::{self, Item};

use super::modules::Index;
use super::packages;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Module,
    Item,
}

/// The look-ups under way, since imports can go in circles.
type Trail = Vec<(usize, String, Kind)>;

const LONGEST_TRAIL: usize = 32;

impl Index {
    /// Adds to an item of this scope all that it refers to. `around` are the items that wait for it.
    pub(super) fn link(&mut self, scope: usize, item: &mut Item, around: &[usize]) -> syn::Result<()> {
        front::link(item, |path| {
            let names: Vec<_> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
            let problem =
                |what: &str| syn::Error::new_spanned(path, format!("`{}` {what}", names.join("::")));
            match self.resolve(scope, &names, Kind::Item, &mut Trail::new()) {
                Some(found) if around.contains(&found) => Err(problem("is built on itself")),
                Some(found) => self.definition(found, &[around, &[found]].concat()),
                None => Err(problem(
                    "is not a struct, an enum or a `#[boost]` wrapper that is in scope and written out in the source",
                )),
            }
        })
    }

    fn definition(&mut self, at: usize, around: &[usize]) -> syn::Result<TokenStream> {
        let (scope, written) = self.items[at].clone();
        let Ok(mut item) = Item::try_from(written.clone()) else { return Ok(written.into_token_stream()) };
        front::take_options(&mut item);
        self.link(scope, &mut item, around)?;
        Ok(item.outline())
    }

    fn resolve(&mut self, scope: usize, path: &[String], kind: Kind, trail: &mut Trail) -> Option<usize> {
        let (name, prefix) = path.split_last()?;
        let within =
            if prefix.is_empty() { scope } else { self.resolve(scope, prefix, Kind::Module, trail)? };
        let outwards = |from: usize| std::iter::successors(Some(from), |&scope| self.scopes[scope].parent);
        let mut modules = outwards(within).filter(|&scope| !self.scopes[scope].is_block);
        match (name.as_str(), kind) {
            ("self", Kind::Module) => modules.next(),
            ("super", Kind::Module) => modules.nth(1),
            ("crate", Kind::Module) => modules.last(),
            (_, Kind::Module) if prefix.is_empty() => {
                let root = modules.last()?;
                self.look_up(within, name, kind, trail).or_else(|| self.other_crate(root, name))
            }
            _ => self.look_up(within, name, kind, trail),
        }
    }

    fn look_up(&mut self, at: usize, name: &str, kind: Kind, trail: &mut Trail) -> Option<usize> {
        let (scope, step) = (&self.scopes[at], (at, name.to_owned(), kind));
        if let Some(&own) = if kind == Kind::Module { &scope.modules } else { &scope.items }.get(name) {
            return Some(own);
        }
        // Globs are not followed to find the modules of other globs, or a few would take for ever.
        let follows_globs = kind == Kind::Item || trail.len() < 2;
        if trail.contains(&step) || trail.len() > LONGEST_TRAIL {
            return None;
        }
        let (imports, outer) = (scope.imports.clone(), scope.parent.filter(|_| scope.is_block));
        let paths = |wanted| imports.iter().filter(move |(name, _)| name == wanted).map(|(_, path)| path);
        let depth = trail.len();
        trail.push(step);
        let found = paths(name).find_map(|path| self.resolve(at, path, kind, trail)).or_else(|| {
            paths("*").filter(|_| follows_globs).find_map(|path| {
                let module = self.resolve(at, path, Kind::Module, trail)?;
                self.look_up(module, name, kind, trail)
            })
        });
        trail.truncate(depth);
        found.or_else(|| self.look_up(outer?, name, kind, trail))
    }

    fn other_crate(&mut self, root: usize, name: &str) -> Option<usize> {
        let key = (root, name.to_owned());
        if !self.externs.contains_key(&key) && !["std", "core", "alloc"].contains(&name) {
            let from = self.crates.iter().find(|(_, scope)| **scope == root)?.0;
            let found = packages::library(from, name).and_then(|library| self.load_crate(&library).ok());
            self.externs.insert(key.clone(), found);
        }
        *self.externs.get(&key)?
    }
}
