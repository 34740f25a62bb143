//! Merges a model with those that it extends, and lays out those that it contains.
//!
//! Nothing is taken on trust from them: the whole is checked and proved as if written in one place.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Ident, ImplItem, ItemImpl, Meta, Path};

use super::attributes::{self, WrittenField, WrittenImpl};
use super::errors::{Errors, bail};
use super::imports::{self, FOUND, Found, Substitution, spelling};
use super::shapes::Declaration;
use super::{Head, Item, limits};

/// A model with all that it refers to.
#[derive(Clone)]
pub(super) struct Whole {
    pub(super) own: WrittenImpl,
    /// The models that it contains, at any depth, each under a prefix such as `order.`.
    pub(super) parts: Vec<(String, WrittenImpl)>,
    pub(super) shapes: Vec<Declaration>,
}

pub(super) fn resolve(own: WrittenImpl, errors: &mut Errors) -> Whole {
    resolve_once(own, &mut Vec::new(), errors)
}

/// `merged` has the text of each base so far, so that one which is reached twice counts once.
fn resolve_once(mut own: WrittenImpl, merged: &mut Vec<String>, errors: &mut Errors) -> Whole {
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
                if let Some(inner) = whole.instantiate(Some(outline), &ty.path, &mut Vec::new(), errors) {
                    whole.contain(&field.name.to_string(), inner);
                }
            }
            _ => whole.own.state.push(field),
        }
    }
    // From the last, so that the first base ends up first.
    for base in bases.iter().rev() {
        if let Some(inner) = whole.instantiate(outline(base), base, merged, errors) {
            errors.keep(whole.extend(inner, base));
        }
    }
    whole
}

fn instance(outline: Option<&ItemImpl>, path: &Path) -> syn::Result<Item> {
    let Some(outline) = outline else {
        bail!(path, "only a model can be extended: name the wrapper of a `#[boost]` impl or trait");
    };
    let in_types = Substitution::of(&imports::parameters(&outline.generics), path)?;
    // In an expression, a constant must keep its type and stay in one piece.
    let typed = |(name, value): &(Ident, TokenStream)| match outline
        .generics
        .const_params()
        .find(|it| it.ident == *name)
    {
        Some(syn::ConstParam { ty, .. }) => (name.clone(), quote!(({ let __value: #ty = #value; __value }))),
        None => (name.clone(), value.clone()),
    };
    let in_values = Substitution(in_types.0.iter().map(typed).collect());
    let rewrite = |attribute: &mut Attribute| {
        let Meta::List(list) = &mut attribute.meta else { return };
        let field = |WrittenField { name, ty, initial }: WrittenField| {
            let initial = initial.map(|value| in_values.apply(quote!(= #value)));
            [in_types.apply(quote!(#name: #ty)), quote!(#initial,)]
        };
        list.tokens = match &*spelling(&list.path) {
            // What was found for it has parameters of its own.
            FOUND => return,
            "state" if let Ok(fields) = list.parse_args_with(attributes::list) => {
                fields.into_iter().flat_map(field).collect()
            }
            "space" | "extends" => in_types.apply(list.tokens.clone()),
            _ => in_values.apply(list.tokens.clone()),
        };
    };
    let mut instance = ItemImpl { generics: Default::default(), ..outline.clone() };
    instance.attrs.iter_mut().for_each(rewrite);
    for member in &mut instance.items {
        if let ImplItem::Fn(method) = member {
            method.attrs.iter_mut().for_each(rewrite);
            let signature = &method.sig;
            method.sig = syn::parse2::<syn::ImplItemFn>(in_types.apply(quote!(#signature {})))?.sig;
        }
    }
    Ok(Item::Impl(instance))
}

/// Whether the text has `self.name`.
fn calls(text: TokenStream, name: &Ident) -> bool {
    let tokens: Vec<_> = text.into_iter().collect();
    tokens
        .windows(3)
        .any(|it| matches!(it, [TokenTree::Ident(a), _, TokenTree::Ident(b)] if a == "self" && b == name))
        || tokens.iter().any(|token| matches!(token, TokenTree::Group(group) if calls(group.stream(), name)))
}

impl Whole {
    /// `None` after an error, or if it is `merged` already.
    fn instantiate(
        &mut self,
        outline: Option<&ItemImpl>,
        path: &Path,
        merged: &mut Vec<String>,
        errors: &mut Errors,
    ) -> Option<Self> {
        let item = if self.parts.len() < limits::PARTS {
            instance(outline, path)
        } else {
            Err(syn::Error::new_spanned(path, format!("a model contains at most {} others", limits::PARTS)))
        };
        self.own.declarations_parse &= item.is_ok();
        let mut item = errors.keep(item)?;
        let text = item.to_token_stream().to_string();
        if merged.contains(&text) {
            return None;
        }
        merged.push(text);
        let inner = resolve_once(attributes::take(&mut item, errors), merged, errors);
        self.own.declarations_parse &= inner.own.declarations_parse;
        Some(inner)
    }

    fn contain(&mut self, name: &str, inner: Self) {
        self.parts.push((format!("{name}."), inner.own));
        self.parts.extend(inner.parts.into_iter().map(|(prefix, part)| (format!("{name}.{prefix}"), part)));
        self.shapes.extend(inner.shapes);
    }

    fn extend(&mut self, Self { own: mut base, parts, shapes }: Self, path: &Path) -> syn::Result<()> {
        let own = &mut self.own;
        let is_in_base = |name: &Ident| base.methods.iter().any(|method| method.head.sig.ident == *name);
        let replacing: Vec<_> = own
            .methods
            .iter()
            .map(|method| &method.head)
            .filter(|head| is_in_base(&head.sig.ident))
            .collect();
        let is_replaced = |name: &Ident| replacing.iter().any(|head| head.sig.ident == *name);
        base.conflicts.retain(|(conflict, _)| !conflict.calls.iter().any(|call| is_replaced(&call.method)));
        base.methods.retain(|method| !is_replaced(&method.head.sig.ident));
        // The base's real methods go on calling each other, so its models must go on meaning that.
        let models =
            base.methods.iter().flat_map(|method| &method.model).flat_map(|(statements, _)| statements);
        let claims = base.invariants.iter().chain(&base.axioms).map(|(claim, _)| claim);
        let claims = claims.chain(base.conflicts.iter().map(|(conflict, _)| &conflict.predicate));
        let (text, base_name) = (quote!(#(#models)* #(#claims)*), spelling(path));
        let mut outcome = Ok(());
        for Head { sig: syn::Signature { ident: name, .. }, real, .. } in replacing {
            let (at, message) = match real.is_inherited {
                true => (
                    path.to_token_stream(),
                    format!("two bases have a method `{name}`: give it a model here, to say which it is"),
                ),
                false if calls(text.clone(), name) => (
                    name.to_token_stream(),
                    format!(
                        "the model of `{base_name}` calls its own `{name}`, so that cannot be replaced: choose another name"
                    ),
                ),
                false => continue,
            };
            outcome = Err(syn::Error::new_spanned(at, message));
        }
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
        outcome
    }
}
