//! Merges a model with those that it extends, and lays out those that it contains.
//!
//! Nothing is taken on trust from them: the whole is checked and proved as if written in one place.

use quote::ToTokens;
use syn::{ItemImpl, Path};

use super::attributes::{self, WrittenImpl};
use super::errors::{Errors, bail};
use super::imports::{self, FOUND, Found, Substitution, spelling};
use super::shapes::Declaration;
use super::{Item, limits};

/// A model with all that it refers to.
pub(super) struct Whole {
    pub(super) own: WrittenImpl,
    /// The models that it contains, at any depth, each under a prefix such as `order.`.
    pub(super) parts: Vec<(String, WrittenImpl)>,
    pub(super) shapes: Vec<Declaration>,
}

pub(super) fn resolve(mut own: WrittenImpl, errors: &mut Errors) -> Whole {
    let (found, bases, fields) =
        (std::mem::take(&mut own.found), std::mem::take(&mut own.extends), std::mem::take(&mut own.state));
    let mut whole = Whole { own, parts: Vec::new(), shapes: Vec::new() };
    for Found { path, item } in found.iter().filter(|found| !matches!(found.item, syn::Item::Impl(_))) {
        let declared = errors.keep(Declaration::new(path, item));
        whole.own.declarations_parse &= declared.is_some();
        whole.shapes.extend(declared);
    }
    let outline = |path: &Path| {
        found.iter().find_map(|found| match &found.item {
            syn::Item::Impl(outline) if spelling(&found.path) == spelling(path) => Some(outline),
            _ => None,
        })
    };
    for field in fields {
        match &field.ty {
            syn::Type::Path(ty) if let Some(outline) = outline(&ty.path) => {
                errors.keep(field.initial.as_ref().map_or(Ok(()), |value| {
                    bail!(value, "a model starts as its own `#[state]` says: remove this value")
                }));
                if let Some(inner) = whole.instantiate(Some(outline), &ty.path, errors) {
                    whole.contain(&field.name.to_string(), inner);
                }
            }
            _ => whole.own.state.push(field),
        }
    }
    // From the last, so that the first base ends up first.
    for base in bases.iter().rev() {
        if let Some(inner) = whole.instantiate(outline(base), base, errors) {
            whole.extend(inner);
        }
    }
    whole
}

fn instance(outline: Option<&ItemImpl>, path: &Path) -> syn::Result<Item> {
    let Some(outline) = outline else {
        bail!(path, "only a model can be extended: name the wrapper of a `#[boost]` impl or trait");
    };
    let substitution = Substitution::of(&imports::parameters(&outline.generics), path)?;
    // What was found for it has parameters of its own.
    let (found, attrs) =
        outline.attrs.iter().cloned().partition(|attribute| attribute.path().is_ident(FOUND));
    let generic = ItemImpl { attrs, generics: Default::default(), ..outline.clone() };
    let mut instance: ItemImpl = syn::parse2(substitution.apply(generic.into_token_stream()))?;
    instance.attrs.extend::<Vec<_>>(found);
    Ok(Item::Impl(instance))
}

impl Whole {
    fn instantiate(&mut self, outline: Option<&ItemImpl>, path: &Path, errors: &mut Errors) -> Option<Self> {
        let item = if self.parts.len() < limits::PARTS {
            instance(outline, path)
        } else {
            Err(syn::Error::new_spanned(path, format!("a model contains at most {} others", limits::PARTS)))
        };
        let inner = errors.keep(item).map(|mut item| resolve(attributes::take(&mut item, errors), errors));
        self.own.declarations_parse &= inner.as_ref().is_some_and(|inner| inner.own.declarations_parse);
        inner
    }

    fn contain(&mut self, name: &str, inner: Self) {
        self.parts.push((format!("{name}."), inner.own));
        self.parts.extend(inner.parts.into_iter().map(|(prefix, part)| (format!("{name}.{prefix}"), part)));
        self.shapes.extend(inner.shapes);
    }

    fn extend(&mut self, Self { own: mut base, parts, shapes }: Self) {
        let own = &mut self.own;
        let is_replaced = |name: &syn::Ident| own.methods.iter().any(|method| method.head.sig.ident == *name);
        base.conflicts.retain(|(conflict, _)| !conflict.calls.iter().any(|call| is_replaced(&call.method)));
        base.methods.retain(|method| !is_replaced(&method.head.sig.ident));
        base.methods.iter_mut().for_each(|method| method.head.real.is_inherited = true);
        own.state.splice(..0, base.state);
        own.invariants.splice(..0, base.invariants);
        own.axioms.splice(..0, base.axioms);
        own.modes.splice(..0, base.modes);
        own.spaces.splice(..0, base.spaces);
        own.conflicts.splice(..0, base.conflicts);
        own.methods.splice(..0, base.methods);
        self.parts.extend(parts);
        self.shapes.extend(shapes);
    }
}
