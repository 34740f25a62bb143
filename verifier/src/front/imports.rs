//! Brings in what `#[uses]` and `#[extends]` name.
//!
//! A macro sees one item only. So whoever reads an item asks [`wanted`] for each name that it
//! refers to, finds that type or model, and adds it to the item as a [`FOUND`] attribute.

use proc_macro2::{Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, GenericArgument, GenericParam, Generics, Ident, Path, PathArguments, Token};

use super::Item;
use super::errors::{bail, count};

/// `#[txboost_found((path) item)]`, where the item is a struct, an enum, or an [outline](Item::outline).
pub const FOUND: &str = "txboost_found";

#[derive(Clone)]
pub(super) struct Found {
    pub(super) path: Path,
    pub(super) item: syn::Item,
}

impl Parse for Found {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let path;
        syn::parenthesized!(path in input);
        Ok(Self { path: path.parse()?, item: input.parse()? })
    }
}

/// A path without its generic arguments, which is how imports are told apart.
pub(super) fn spelling(path: &Path) -> String {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Vec<_>>().join("::")
}

/// The first type or model that the item refers to, and that has not been found for it yet.
pub fn wanted(item: &Item) -> Option<Path> {
    let named = |names: &'static [&str]| {
        item.attrs().iter().filter(move |attribute| names.iter().any(|name| attribute.path().is_ident(name)))
    };
    let path_of = |input: ParseStream<'_>| {
        let path;
        syn::parenthesized!(path in input);
        input.parse::<TokenStream>()?;
        path.parse().map(|path| spelling(&path))
    };
    let found: Vec<_> =
        named(&[FOUND]).filter_map(|attribute| attribute.parse_args_with(path_of).ok()).collect();
    let list = |attribute: &Attribute| {
        super::limits::check_size(attribute, &attribute.meta.require_list().ok()?.tokens).ok()?;
        attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated).ok()
    };
    let mut path = named(&["uses", "extends"])
        .filter_map(list)
        .flatten()
        .find(|path| !found.contains(&spelling(path)))?;
    path.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
    Some(path)
}

/// The type and const parameters.
pub(super) fn parameters(generics: &Generics) -> Vec<Ident> {
    let name = |param: &GenericParam| match param {
        GenericParam::Type(param) => Some(param.ident.clone()),
        GenericParam::Const(param) => Some(param.ident.clone()),
        GenericParam::Lifetime(_) => None,
    };
    generics.params.iter().filter_map(name).collect()
}

/// Says what some names stand for.
pub struct Substitution(pub Vec<(Ident, TokenStream)>);

impl Substitution {
    /// Of the path's generic arguments for `parameters`.
    pub(super) fn of(parameters: &[Ident], path: &Path) -> syn::Result<Self> {
        let arguments: Vec<_> = match path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(list)) => list
                .args
                .iter()
                .filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)))
                .collect(),
            _ => Vec::new(),
        };
        if arguments.len() != parameters.len() {
            let names: Vec<_> = parameters.iter().map(Ident::to_string).collect();
            let example = if names.is_empty() { String::new() } else { format!("<{}>", names.join(", ")) };
            bail!(
                path,
                "here `{0}` takes {1}: write `{0}{example}`",
                spelling(path),
                count(parameters.len(), "generic argument")
            );
        }
        Ok(Self(parameters.iter().cloned().zip(arguments.iter().map(ToTokens::to_token_stream)).collect()))
    }

    /// Replaces each name, unless it is a field or the later part of a path.
    pub fn apply(&self, tokens: TokenStream) -> TokenStream {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let is = |at: usize, wanted: char, spacing: Spacing| matches!(tokens.get(at), Some(TokenTree::Punct(it)) if it.as_char() == wanted && it.spacing() == spacing);
        let replace = |(at, token): (usize, &TokenTree)| match token {
            TokenTree::Group(group) => {
                let mut inner = proc_macro2::Group::new(group.delimiter(), self.apply(group.stream()));
                inner.set_span(group.span());
                inner.into_token_stream()
            }
            TokenTree::Ident(name)
                if let Some((_, value)) = self.0.iter().find(|(known, _)| known == name) =>
            {
                let (last, before) = (at.wrapping_sub(1), at.wrapping_sub(2));
                let is_field = is(last, '.', Spacing::Alone) && !is(before, '.', Spacing::Joint);
                if is_field || is(before, ':', Spacing::Joint) || is(last, '\'', Spacing::Joint) {
                    token.to_token_stream()
                } else if is(at + 1, ':', Spacing::Joint) && value.clone().into_iter().count() > 1 {
                    quote!(<#value>)
                } else {
                    value.clone()
                }
            }
            other => other.to_token_stream(),
        };
        tokens.iter().enumerate().map(replace).collect()
    }
}
