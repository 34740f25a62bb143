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
pub(crate) fn variant(shape: Shape, variant: usize, fields: &[impl ToTokens]) -> TokenStream {
    let path = match shape {
        Shape::Tuple => return quote!((#(#fields,)*)),
        Shape::Option => quote!(::core::option::Option),
        Shape::Bound => quote!(::core::ops::Bound),
        Shape::Result => quote!(::core::result::Result),
    };
    let name = Ident::new(shape.variant_names()[variant], Span::call_site());
    if fields.is_empty() { quote!(#path::#name) } else { quote!(#path::#name(#(#fields),*)) }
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
            let arguments = arguments.iter().map(|argument| spell_type(argument, opaque));
            match shape {
                Shape::Tuple => quote!((#(#arguments,)*)),
                Shape::Option => quote!(::core::option::Option<#(#arguments)*>),
                Shape::Bound => quote!(::core::ops::Bound<#(#arguments)*>),
                Shape::Result => quote!(::core::result::Result<#(#arguments),*>),
            }
        }
        Type::Bool | Type::Int(_) => {
            let name = Ident::new(&ty.to_string(), Span::call_site());
            quote!(::core::primitive::#name)
        }
        Type::Collection(..) | Type::Unknown(_) => quote!(_),
    }
}
