//! A model together with its text, so that other attributes can be tried on it.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::parse::{Parse, Parser};
use syn::{Block, Generics};

use super::attributes::{WrittenMethod, list};
use super::check::Declarations;
use super::errors::Errors;
use super::reuse::Whole;
use super::{assemble, bounds};
use crate::model::{Conflict, Model, Type};

/// A model as it is written.
pub struct Draft {
    /// It has nothing in the place of an `auto`.
    pub model: Model,
    pub(super) known: Declarations,
    pub(super) source: Source,
}

#[derive(Clone)]
pub(super) struct Source {
    pub(super) whole: Whole,
    pub(super) generics: Generics,
    pub(super) pointer_bits: u8,
    pub(super) work_limit: u64,
}

/// Attributes to add or to replace, as the text in their parentheses. Methods are given by their index.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Patch {
    pub(crate) drops_modes: bool,
    pub(crate) modes: Vec<String>,
    pub(crate) spaces: Vec<String>,
    /// Empty text stands for no attribute.
    pub(crate) locks: BTreeMap<usize, String>,
    pub(crate) inverses: BTreeMap<usize, String>,
    pub(crate) drops_captures: BTreeSet<usize>,
    pub(crate) captures: BTreeMap<usize, Vec<String>>,
}

fn attribute(name: &str, text: &String) -> Option<String> {
    (!text.is_empty()).then(|| format!("#[{name}({text})]"))
}

impl Patch {
    /// The attributes that it adds to the impl.
    pub fn on_impl(&self) -> Vec<String> {
        let modes = self.modes.iter().filter_map(|mode| attribute("mode", mode));
        modes.chain(attribute("space", &self.spaces.join(", "))).collect()
    }

    /// Those that it gives a method, or `None` if it leaves the method alone.
    pub fn on_method(&self, at: usize) -> Option<Vec<String>> {
        let (locks, inverse) = (self.locks.get(&at), self.inverses.get(&at));
        let captures = self.captures.get(&at).map(|captures| captures.join(", "));
        let all = [("lock", locks), ("before", captures.as_ref()), ("inverse", inverse)];
        locks.or(inverse).map(|_| all.into_iter().filter_map(|(name, text)| attribute(name, text?)).collect())
    }
}

/// Reads text as if it stood at `span`.
fn parse<T>(text: &str, span: Span, parser: impl Parser<Output = T>) -> syn::Result<T> {
    fn moved(tokens: TokenStream, span: Span) -> TokenStream {
        let at_span = |mut token| {
            if let TokenTree::Group(group) = &token {
                token = proc_macro2::Group::new(group.delimiter(), moved(group.stream(), span)).into();
            }
            token.set_span(span);
            token
        };
        tokens.into_iter().map(at_span).collect()
    }
    parser.parse2(moved(text.parse()?, span))
}

impl Draft {
    fn methods(&self) -> impl Iterator<Item = (usize, &WrittenMethod)> {
        self.source.whole.own.methods.iter().filter(|method| !method.is_function).enumerate()
    }

    pub(crate) fn auto_locks(&self) -> Vec<usize> {
        self.methods().filter_map(|(at, method)| method.auto_lock.map(|_| at)).collect()
    }

    pub(crate) fn auto_inverses(&self) -> Vec<(usize, Span)> {
        self.methods().filter_map(|(at, method)| Some((at, method.auto_inverse?))).collect()
    }

    /// Whether `text` says what the method's `#[lock]` does, token for token.
    pub(crate) fn has_locks(&self, at: usize, text: &str) -> bool {
        let written = self.methods().filter(|(own, _)| *own == at).flat_map(|(_, method)| &method.locks);
        let written = written.flat_map(|(locks, _)| locks);
        let bare = |text: &str| text.replace([' ', '\n', '&'], "");
        bare(&quote::quote!(#(#written),*).to_string()) == bare(text)
    }

    /// False if the impl's bounds show that a type lacks the trait.
    pub(crate) fn may_implement(&self, ty: &Type, name: &str) -> bool {
        !ty.any(&|part| bounds::lacks(&self.source.generics, part, name))
    }

    /// Checks the text of a `#[conflict]`.
    pub(crate) fn conflict(&self, text: &str) -> syn::Result<Conflict> {
        let (methods, predicate) = self.known.conflict(&syn::parse_str(text)?)?;
        Ok(Conflict { methods, predicate, span: Span::call_site() })
    }

    /// The model that the patched text gives.
    pub(crate) fn patched(&self, patch: &Patch) -> syn::Result<Model> {
        let (mut source, nowhere) = (self.source.clone(), Span::call_site());
        let own = &mut source.whole.own;
        own.modes.retain(|_| !patch.drops_modes);
        for mode in &patch.modes {
            own.modes.push(parse(mode, nowhere, Parse::parse)?);
        }
        own.spaces.extend(parse(&patch.spaces.join(", "), nowhere, list)?);
        for (at, method) in own.methods.iter_mut().filter(|method| !method.is_function).enumerate() {
            let span = self.model.methods[at].effect.span;
            if let Some(text) = patch.locks.get(&at) {
                let span = method.auto_lock.unwrap_or(span);
                method.locks = Vec::from_iter((!text.is_empty()).then_some((parse(text, span, list)?, span)));
            }
            let span = method.auto_inverse.unwrap_or(span);
            method.captures.retain(|_| !patch.drops_captures.contains(&at));
            for text in patch.captures.get(&at).into_iter().flatten() {
                method.captures.push((parse(text, span, Parse::parse)?, span));
            }
            if let Some(text) = patch.inverses.get(&at) {
                method.inverse =
                    (!text.is_empty()).then_some((parse(text, span, Block::parse_within)?, span));
            }
        }
        let mut errors = Errors::default();
        let assembled = assemble::model(source, &mut errors);
        errors.or(assembled).map(|(model, _)| model)
    }
}
