//! Carries a type's declaration, or a model, to the `#[boost]` items that name it.
//!
//! Macros have a namespace of their own. So each such item gets a macro of the same name, which
//! every `use` of it imports too, and which hands its tokens to whoever asks.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Path, Visibility};
use txboost_verifier::front::{self, FOUND, Item};

/// Defines the macro `name`, which adds `definition` to an item and has it boosted again.
pub(crate) fn offer(visibility: &Visibility, name: &Ident, definition: &TokenStream) -> TokenStream {
    // An exported macro lands in the crate's root, whatever module it is in.
    static OFFERS: AtomicUsize = AtomicUsize::new(0);
    let unique =
        format_ident!("__txboost_{}_{}", name, OFFERS.fetch_add(1, Relaxed), span = Span::call_site());
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let (found, pound) = (Ident::new(FOUND, Span::call_site()), quote!(#));
    quote! {
        #[doc(hidden)]
        #[allow(non_local_definitions, unused_macros)]
        #export
        macro_rules! #unique {
            ($boost:tt $path:tt $($item:tt)*) => { #pound $boost #[#found($path #definition)] $($item)* };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #unique as #name;
    }
}

/// Calls the macro that [`offer`] has defined. `boost` is the content of the item's attribute.
pub(crate) fn ask(path: &Path, boost: &TokenStream, item: &Item) -> TokenStream {
    quote!(#path! { [#boost] (#path) #item })
}

/// `#[derive(Transparent)]`
pub(crate) fn transparent(written: TokenStream) -> syn::Result<TokenStream> {
    let syn::DeriveInput { vis, ident, .. } = syn::parse2(written.clone())?;
    let errors = front::check_shape(&syn::parse2(written.clone())?).err().map(syn::Error::into_compile_error);
    let offer = offer(&vis, &ident, &written);
    Ok(quote!(#errors #offer))
}
