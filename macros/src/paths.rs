//! Names that generated code can rely on, whatever the user's crate declares.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use txboost_verifier::front::Options;
use txboost_verifier::model::{Shape, Type};

/// The path of the `txboost` crate, under the name that the user's manifest gives it.
pub(crate) fn txboost(options: &Options) -> TokenStream {
    if let Some(path) = &options.crate_path {
        return path.to_token_stream();
    }
    let name = match crate_name("txboost") {
        Ok(FoundCrate::Name(name)) => name,
        Ok(FoundCrate::Itself) | Err(_) => "txboost".to_owned(),
    };
    let name = Ident::new(&name, Span::call_site());
    quote!(::#name)
}

/// Points at the user's tokens in an error, but counts as generated for lints and for hygiene.
pub(crate) fn near(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

pub(crate) fn respanned(mut token: TokenTree, span: Span) -> TokenTree {
    token.set_span(token.span().located_at(span));
    token
}

/// A variable of the generated code. The prefix keeps it clear of the user's constants, which
/// hygiene does not.
pub(crate) fn hidden(name: impl std::fmt::Display) -> Ident {
    Ident::new(&format!("__txboost_{name}"), Span::mixed_site())
}

/// A variant with its fields, as an expression or as a pattern.
///
/// Generated code spells a user's type with pairs and `Result`s. So it is compared, hashed and
/// copied as the model has it, whatever traits the type itself implements.
pub(crate) fn variant(shape: &Shape, variant: usize, fields: &[impl ToTokens]) -> TokenStream {
    let path = match shape {
        Shape::Tuple => return quote!((#(#fields,)*)),
        Shape::Option => quote!(::core::option::Option),
        Shape::Bound => quote!(::core::ops::Bound),
        Shape::Result => quote!(::core::result::Result),
        Shape::Named(named) => return alternative(variant, named.variants.len(), pairs(fields)),
    };
    let name = Ident::new(&shape.variant_name(variant), Span::call_site());
    if fields.is_empty() { quote!(#path::#name) } else { quote!(#path::#name(#(#fields),*)) }
}

/// Like [`variant`], but of the user's own type.
pub(crate) fn real_variant(shape: &Shape, at: usize, fields: &[impl ToTokens]) -> TokenStream {
    let Shape::Named(named) = shape else { return variant(shape, at, fields) };
    let (path, own) = (&named.path, &named.variants[at]);
    let name = own.name.iter();
    let member =
        |at: usize| own.field_names.get(at).map_or(syn::Member::from(at), |name| name.clone().into());
    let members = (0..fields.len()).map(member);
    quote!(#path #(::#name)* { #(#members: #fields),* })
}

/// Nested, because std compares tuples of up to twelve fields only.
fn pairs(parts: &[impl ToTokens]) -> TokenStream {
    if parts.len() <= 2 {
        return quote!((#(#parts,)*));
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    pairs(&[pairs(left), pairs(right)])
}

/// One of `count` alternatives, in a balanced tree of `Result`s.
fn alternative(at: usize, count: usize, content: TokenStream) -> TokenStream {
    match count / 2 {
        0 => content,
        half if at < half => variant(&Shape::Result, 0, &[alternative(at, half, content)]),
        half => variant(&Shape::Result, 1, &[alternative(at - half, count - half, content)]),
    }
}

/// The type of that tree.
fn alternatives(types: &[TokenStream]) -> TokenStream {
    if let [only] = types {
        return only.clone();
    }
    let (left, right) = types.split_at(types.len() / 2);
    let (left, right) = (alternatives(left), alternatives(right));
    quote!(::core::result::Result<#left, #right>)
}

/// The owned Rust type of anything but a collection.
pub(crate) fn owned_type(ty: &Type) -> TokenStream {
    if let Type::Opaque(opaque) = ty { opaque.owned.clone() } else { spell_type(ty, &owned_type) }
}

/// A Rust type of this shape, with `opaque`'s word for each opaque type in it.
pub(crate) fn spell_type(ty: &Type, opaque: &impl Fn(&Type) -> TokenStream) -> TokenStream {
    match ty {
        Type::Opaque(_) => opaque(ty),
        Type::Data(shape, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|argument| spell_type(argument, opaque)).collect();
            match shape {
                Shape::Tuple => quote!((#(#arguments,)*)),
                Shape::Option => quote!(::core::option::Option<#(#arguments)*>),
                Shape::Bound => quote!(::core::ops::Bound<#(#arguments)*>),
                Shape::Result => quote!(::core::result::Result<#(#arguments),*>),
                Shape::Named(named) => {
                    let variants =
                        named.variants.iter().map(|variant| pairs(&arguments[variant.fields.clone()]));
                    alternatives(&variants.collect::<Vec<_>>())
                }
            }
        }
        Type::Bool | Type::Int(_) => {
            let name = Ident::new(&ty.to_string(), Span::call_site());
            quote!(::core::primitive::#name)
        }
        Type::Collection(..) | Type::Unknown(_) => quote!(_),
    }
}
