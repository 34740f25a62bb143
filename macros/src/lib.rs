//! The `#[boost]` attribute. Use it through the `txboost` crate.

mod code;
mod expand;
mod harness;
mod lock_plan;
mod method;
mod paths;
mod share;
mod subject;
mod views;
mod wrapper;

use proc_macro::TokenStream;

/// Proves the locks and inverses of a concurrent collection, and generates its transactional wrapper.
#[proc_macro_attribute]
pub fn boost(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::boost(options.into(), item.into()).into()
}

/// Lets the models that list a struct or an enum in `#[uses(…)]` see its fields and variants.
#[proc_macro_derive(Transparent)]
pub fn transparent(item: TokenStream) -> TokenStream {
    share::transparent(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Proves an impl again for a narrower `usize`. Generated code calls this on such targets.
#[doc(hidden)]
#[proc_macro]
pub fn verify_for_pointer_width(input: TokenStream) -> TokenStream {
    expand::verify_again(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
