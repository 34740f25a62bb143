//! Reads an impl, verifies it, and emits the impl, its wrapper and the errors.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, ItemImpl, LitInt};
use txboost_verifier::front::{self, Options};
use txboost_verifier::model::Model;
use txboost_verifier::{Solver, verify};

use crate::{cfg, paths, wrapper};

pub(crate) fn boost(written_options: TokenStream, written: TokenStream) -> TokenStream {
    let item: ItemImpl = match syn::parse2(written.clone()) {
        Ok(item) => item,
        Err(error) => {
            let is_impl = matches!(syn::parse2(written.clone()), Err(_) | Ok(syn::Item::Impl(_)));
            let misplaced = Error::new(
                Span::call_site(),
                "`#[boost]` goes on the collection's impl block: move it there",
            );
            let error = if is_impl { error } else { misplaced }.into_compile_error();
            return quote!(#error #written);
        }
    };
    let options: Options = match syn::parse2(written_options.clone()) {
        Ok(options) => options,
        Err(error) => {
            let stand_in = Options::named(Ident::new("Unnamed", Span::call_site()));
            let (error, item) = (error.into_compile_error(), front::read(&stand_in, item, 64).item);
            return quote!(#error #item);
        }
    };
    let txboost = paths::txboost(&options);
    if let Some(alternatives) = cfg::split(&item, &quote!(#[#txboost::boost(#written_options)])) {
        return alternatives;
    }
    let mut boosted = front::read(&options, item, 64);
    let (errors, wrapper) = (errors(&boosted.model, ""), wrapper::generate(&options, &boosted, &txboost));
    // The impl's doc comment has moved to the wrapper.
    boosted.item.attrs.retain(|attribute| !attribute.path().is_ident("doc"));
    let item = &boosted.item;
    // A macro is not told the target, but it can leave work for the targets that need it.
    let narrower: &[_] =
        if errors.is_empty() && boosted.model.as_ref().is_ok_and(Model::depends_on_pointer_width) {
            &[16u8, 32]
        } else {
            &[]
        };
    let again = narrower.iter().map(|bits| {
        let width = bits.to_string();
        quote! {
            #[cfg(target_pointer_width = #width)]
            #txboost::plumbing::verify_for_pointer_width! { #bits (#written_options) #written }
        }
    });
    quote!(#errors #item #wrapper #(#again)*)
}

pub(crate) fn verify_again(input: TokenStream) -> syn::Result<TokenStream> {
    let parse = |input: ParseStream<'_>| {
        let (bits, options);
        bits = input.parse::<LitInt>()?;
        syn::parenthesized!(options in input);
        match bits.base10_parse()? {
            width @ (16 | 32) => Ok((width, options.parse()?, input.parse()?)),
            _ => Err(Error::new(bits.span(), "expected 16 or 32")),
        }
    };
    let (bits, options, item) = parse.parse2(input)?;
    Ok(errors(
        &front::read(&options, item, bits).model,
        &format!("\nnote: on this target, `usize` has {bits} bits"),
    ))
}

fn errors(model: &syn::Result<Model>, note: &str) -> TokenStream {
    match model {
        Err(errors) => errors.to_compile_error(),
        Ok(model) => {
            let findings = verify(model, Solver::default()).into_iter();
            findings
                .map(|finding| Error::new(finding.span, finding.message + note).into_compile_error())
                .collect()
        }
    }
}
