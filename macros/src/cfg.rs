//! Lets the compiler settle `cfg` and `cfg_attr` on methods, which a macro sees unevaluated.
//!
//! The impl is emitted twice, under a condition and under its opposite, each time with `#[boost]`
//! again and that condition resolved. So the verifier sees just the methods that are compiled.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, ImplItem, ImplItemFn, ItemImpl, Meta, Token};

/// `None` if no condition is left that matters to the model.
pub(crate) fn split(item: &ItemImpl, boost: &TokenStream) -> Option<TokenStream> {
    let methods = item
        .items
        .iter()
        .filter_map(|member| if let ImplItem::Fn(method) = member { Some(method) } else { None });
    let mut attributes = methods.filter(|method| may_be_modelled(method)).flat_map(|method| &method.attrs);
    let (condition, _) = attributes.find_map(conditional)?;
    let [holds, fails] = [true, false].map(|holds| {
        let mut item = item.clone();
        item.items.retain_mut(|member| match member {
            ImplItem::Fn(method) => resolve(&mut method.attrs, &condition.to_string(), holds),
            _ => true,
        });
        item
    });
    Some(quote!(#[cfg(#condition)] #boost #holds #[cfg(not(#condition))] #boost #fails))
}

fn may_be_modelled(method: &ImplItemFn) -> bool {
    method
        .attrs
        .iter()
        .any(|attribute| ["model", "cfg_attr"].iter().any(|name| attribute.path().is_ident(name)))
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
