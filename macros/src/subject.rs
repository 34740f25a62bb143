//! The type that a wrapper wraps: that of the impl, or any that implements the trait.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Generics, parse_quote};
use txboost_verifier::front::{Item, Substitution};

pub(crate) struct Subject {
    pub(crate) raw: syn::Type,
    /// What the item's own methods are found under.
    pub(crate) path: TokenStream,
    /// The wrapper's.
    pub(crate) generics: Generics,
    /// The type of a field that uses the parameters which `raw` does not.
    pub(crate) marker: Option<TokenStream>,
    pub(crate) docs: TokenStream,
}

impl Subject {
    pub(crate) fn of(item: &Item) -> Self {
        let mut generics = item.generics().clone();
        match item {
            Item::Impl(item) => {
                let written: Vec<_> =
                    item.attrs.iter().filter(|attribute| attribute.path().is_ident("doc")).collect();
                let raw = item.self_ty.to_token_stream().to_string().replace(' ', "");
                let summary = format!("`{raw}`, with methods that run in transactions.");
                let docs = if written.is_empty() { quote!(#[doc = #summary]) } else { quote!(#(#written)*) };
                let raw = &*item.self_ty;
                Self { raw: raw.clone(), path: quote!(<#raw>), generics, marker: None, docs }
            }
            Item::Trait(item) => {
                let (name, (_, arguments, _)) = (&item.ident, item.generics.split_for_impl());
                let raw = Ident::new(&format!("Any{}", syn::ext::IdentExt::unraw(name)), Span::call_site());
                let types = item.generics.type_params().map(|param| &param.ident);
                let lifetimes = item.generics.lifetimes().map(|param| &param.lifetime);
                let marker = quote!(::core::marker::PhantomData<fn(#(&#types,)* #(&#lifetimes (),)*)>);
                generics.params.push(parse_quote!(#raw: #name #arguments));
                let summary = format!("Any `{name}`, with methods that run in transactions.");
                Self {
                    raw: parse_quote!(#raw),
                    path: quote!(<#raw as #name #arguments>),
                    generics,
                    marker: Some(marker),
                    docs: quote!(#[doc = #summary]),
                }
            }
        }
    }

    /// Bounds that let an undo record outlive every borrow of the wrapper.
    pub(crate) fn lasting(&self) -> TokenStream {
        let types = self.generics.type_params().map(|param| &param.ident);
        let lifetimes = self.generics.lifetimes().map(|param| &param.lifetime);
        quote!(#(#types: 'static,)* #(#lifetimes: 'static,)*)
    }

    /// In the user's item, `Self` is the collection and not the wrapper.
    pub(crate) fn without_self(&self, tokens: TokenStream) -> TokenStream {
        Substitution(vec![(Ident::new("Self", Span::call_site()), self.raw.to_token_stream())]).apply(tokens)
    }
}
