//! Takes `cfg` and `cfg_attr` off methods, one condition at a time, since they arrive unevaluated.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

use super::{Item, MethodMut, is_modelling};

/// A condition that matters to the model, with the item as it is where that holds, and where it does not.
pub fn split_by_cfg(item: &mut Item) -> Option<(TokenStream, [Item; 2])> {
    let mut first = None;
    item.retain_methods(|MethodMut { attrs, .. }| {
        if first.is_none() && attrs.iter().any(|it| is_modelling(it) || it.path().is_ident("cfg_attr")) {
            first = attrs.iter().find_map(conditional);
        }
        true
    });
    let (condition, _) = first?;
    let cases = [true, false].map(|holds| {
        let mut item = item.clone();
        item.retain_methods(|method| resolve(method.attrs, &condition.to_string(), holds));
        item
    });
    Some((condition, cases))
}

/// The condition of a `cfg`, or of a `cfg_attr` together with its attributes.
fn conditional(attribute: &Attribute) -> Option<(TokenStream, Option<Vec<Meta>>)> {
    let Meta::List(list) = &attribute.meta else { return None };
    if !list.path.is_ident("cfg") && !list.path.is_ident("cfg_attr") {
        return None;
    }
    let parse = |input: ParseStream<'_>| {
        let mut condition = TokenStream::new();
        while !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            input.parse::<TokenTree>()?.to_tokens(&mut condition);
        }
        let attributes = Punctuated::<Meta, Token![,]>::parse_terminated(input)?;
        Ok((condition, list.path.is_ident("cfg_attr").then(|| attributes.into_iter().collect())))
    };
    parse.parse2(list.tokens.clone()).ok()
}

/// Returns whether the method stays.
fn resolve(attributes: &mut Vec<Attribute>, condition: &str, holds: bool) -> bool {
    for attribute in std::mem::take(attributes) {
        match conditional(&attribute).filter(|(own, _)| own.to_string() == condition) {
            None => attributes.push(attribute),
            Some((_, None)) if !holds => return false,
            Some((_, inner)) => {
                let inner = inner.into_iter().flatten().filter(|_| holds);
                attributes.extend(inner.map(|meta| Attribute { meta, ..attribute.clone() }));
            }
        }
    }
    true
}
