//! What `#[boost]` goes on.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{
    Attribute, Generics, ImplItem, ItemImpl, ItemTrait, Signature, TraitItem, Visibility, parse_quote,
};

/// An impl block or a trait.
#[derive(Clone)]
#[expect(missing_docs, reason = "the names are Rust's")]
pub enum Item {
    Impl(ItemImpl),
    Trait(ItemTrait),
}

/// A method of an [`Item`].
pub(super) struct MethodMut<'a> {
    pub(super) attrs: &'a mut Vec<Attribute>,
    pub(super) vis: Visibility,
    pub(super) sig: &'a Signature,
}

impl Item {
    /// Its outer attributes.
    pub fn attrs(&self) -> &[Attribute] {
        match self {
            Self::Impl(item) => &item.attrs,
            Self::Trait(item) => &item.attrs,
        }
    }

    /// Its outer attributes.
    pub fn attrs_mut(&mut self) -> &mut Vec<Attribute> {
        match self {
            Self::Impl(item) => &mut item.attrs,
            Self::Trait(item) => &mut item.attrs,
        }
    }

    /// Its parameters and bounds.
    pub fn generics(&self) -> &Generics {
        match self {
            Self::Impl(item) => &item.generics,
            Self::Trait(item) => &item.generics,
        }
    }

    /// Visits its methods in order, and removes those that `keep` rejects. A trait's are `pub`.
    pub(super) fn retain_methods(&mut self, mut keep: impl FnMut(MethodMut<'_>) -> bool) {
        match self {
            Self::Impl(item) => item.items.retain_mut(|member| match member {
                ImplItem::Fn(it) => {
                    keep(MethodMut { attrs: &mut it.attrs, vis: it.vis.clone(), sig: &it.sig })
                }
                _ => true,
            }),
            Self::Trait(item) => item.items.retain_mut(|member| match member {
                TraitItem::Fn(it) => {
                    keep(MethodMut { attrs: &mut it.attrs, vis: parse_quote!(pub), sig: &it.sig })
                }
                _ => true,
            }),
        }
    }

    /// All that another model needs to reuse this one: an impl of its annotated methods, without bodies.
    pub fn outline(&mut self) -> TokenStream {
        let mut methods = TokenStream::new();
        self.retain_methods(|MethodMut { attrs, vis, sig }| {
            if attrs.iter().any(super::is_modelling) {
                methods.extend(quote!(#(#attrs)* #vis #sig {}));
            }
            true
        });
        let attrs = self.attrs().iter().filter(|attribute| !attribute.path().is_ident("doc"));
        let (generics, _, bounds) = self.generics().split_for_impl();
        quote!(#(#attrs)* impl #generics Outline #bounds { #methods })
    }
}

impl TryFrom<syn::Item> for Item {
    type Error = ();

    fn try_from(item: syn::Item) -> Result<Self, ()> {
        match item {
            syn::Item::Impl(item) => Ok(Self::Impl(item)),
            syn::Item::Trait(item) => Ok(Self::Trait(item)),
            _ => Err(()),
        }
    }
}

impl From<Item> for syn::Item {
    fn from(item: Item) -> Self {
        match item {
            Item::Impl(item) => Self::Impl(item),
            Item::Trait(item) => Self::Trait(item),
        }
    }
}

impl ToTokens for Item {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Impl(item) => item.to_tokens(tokens),
            Self::Trait(item) => item.to_tokens(tokens),
        }
    }
}
