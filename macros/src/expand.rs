//! Reads an impl or a trait, verifies it, and emits the item, its wrapper and the errors.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, LitInt, Visibility, parse_quote};
use txboost_verifier::front::{self, Draft, Item, Options};
use txboost_verifier::infer::{self, Completed};
use txboost_verifier::{Finding, Solver};

use crate::{paths, share, wrapper};

pub(crate) fn boost(written_options: TokenStream, written: TokenStream) -> TokenStream {
    let mut item = match parse_item.parse2(written.clone()) {
        Ok(item) => item,
        Err(error) => {
            let error = error.into_compile_error();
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
    let again = quote!(#txboost::boost(#written_options));
    // The compiler settles the condition, so that just the methods that are compiled are verified.
    if let Some((condition, [holds, fails])) = front::split_by_cfg(&mut item) {
        return quote!(#[cfg(#condition)] #[#again] #holds #[cfg(not(#condition))] #[#again] #fails);
    }
    if let Some(path) = front::wanted(&item) {
        return share::ask(&path, &again, &item);
    }
    let reach = match &options.visibility {
        Visibility::Public(_) if options.bare => &parse_quote!(pub(crate)),
        written => written,
    };
    let outline = item.outline();
    let offer = share::offer(reach, &options.name, &outline);
    let mut boosted = front::read(&options, item, 64);
    let (completed, errors) = check(&boosted.draft);
    let wrapper = wrapper::generate(&options, &boosted, completed.as_ref(), &outline, &txboost);
    // An impl's doc comment has moved to the wrapper.
    if let Item::Impl(item) = &mut boosted.item {
        item.attrs.retain(|attribute| !attribute.path().is_ident("doc"));
    }
    let item = &boosted.item;
    // A macro is not told the target, but it can leave work for the targets that need it.
    let narrower: &[_] = if errors.is_empty()
        && completed.is_some_and(|completed| completed.model.depends_on_pointer_width())
    {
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
    quote!(#errors #item #wrapper #offer #(#again)*)
}

fn parse_item(input: ParseStream<'_>) -> syn::Result<Item> {
    let misplaced = "`#[boost]` goes on the collection's impl block, or on a trait: move it there";
    input.parse::<syn::Item>()?.try_into().map_err(|()| Error::new(Span::call_site(), misplaced))
}

pub(crate) fn verify_again(input: TokenStream) -> syn::Result<TokenStream> {
    let parse = |input: ParseStream<'_>| {
        let (bits, options);
        bits = input.parse::<LitInt>()?;
        syn::parenthesized!(options in input);
        match bits.base10_parse()? {
            width @ (16 | 32) => Ok((width, options.parse()?, parse_item(input)?)),
            _ => Err(Error::new(bits.span(), "expected 16 or 32")),
        }
    };
    let (bits, options, item): (_, _, Item) = parse.parse2(input)?;
    let wide = front::read(&options, item.clone(), 64);
    let draft = front::read(&options, item, bits).draft?;
    // The code was generated from what was inferred for 64 bits, so that is what must hold here.
    let completed = infer::complete(&wide.draft?)?.carried_to(&draft)?;
    Ok(errors(
        completed.verify(&draft, Solver::default()),
        &format!("\nnote: on this target, `usize` has {bits} bits"),
    ))
}

fn check(draft: &syn::Result<Draft>) -> (Option<Completed>, TokenStream) {
    let completed =
        draft.as_ref().map_err(Error::clone).and_then(|draft| Ok((draft, infer::complete(draft)?)));
    match completed {
        Ok((draft, completed)) => {
            let errors = errors(completed.verify(draft, Solver::default()), "");
            (Some(completed), errors)
        }
        Err(errors) => (None, errors.into_compile_error()),
    }
}

fn errors(findings: Vec<Finding>, note: &str) -> TokenStream {
    findings
        .into_iter()
        .map(|finding| Error::new(finding.span, finding.message + note).into_compile_error())
        .collect()
}
