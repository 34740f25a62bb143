//! The wrapper type, and the signatures of its methods.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{FnArg, GenericParam, ImplItemFn, ItemImpl, Pat, ReturnType};
use txboost_verifier::front::{Boosted, Options};

use crate::code::Code;
use crate::lock_plan::LockPlan;
use crate::method;
use crate::paths::{hidden, owned_type};

/// The attributes of a method that its wrapper has too.
const CARRIED: [&str; 3] = ["doc", "deprecated", "allow"];

/// Without a model the methods have no bodies to speak of: the build has failed, and they are only
/// there to spare the user further errors.
pub(crate) fn generate(options: &Options, boosted: &Boosted, txboost: &TokenStream) -> TokenStream {
    let (Options { visibility, name, .. }, raw, plumbing) =
        (options, &*boosted.item.self_ty, quote!(#txboost::plumbing));
    let planned = boosted.model.as_ref().ok().map(|model| (model, LockPlan::new(model)));
    let code =
        planned.as_ref().map(|(model, plan)| Code { model, plan, plumbing: &plumbing, borrows: &[], raw });
    let locks = code.as_ref().filter(|code| code.plan.ordered).map_or(quote!(()), |code| {
        let intervals =
            code.model.columns.iter().map(owned_type).map(|key| quote!(#plumbing::Interval<#key>));
        let region = intervals.rev().reduce(|rest, interval| quote!((#interval, #rest)));
        without_self(quote!(#plumbing::RangeLocks<#region>), raw)
    });
    let (impl_generics, type_generics, bounds) = boosted.item.generics.split_for_impl();
    let impl_generics = without_self(impl_generics.into_token_stream(), raw);
    let bounds = bounds.into_iter().flat_map(|clause| &clause.predicates);
    let bounds = without_self(quote!(where #(#bounds,)*), raw);
    // An undo record may outlive every borrow of the wrapper.
    let types = boosted.item.generics.type_params().map(|param| &param.ident);
    let lifetimes = boosted.item.generics.lifetimes().map(|param| &param.lifetime);
    let lasting = quote!(#(#types: 'static,)* #(#lifetimes: 'static,)*);

    let methods = boosted.wrapped.iter().map(|head| wrap(head, code.as_ref(), name, raw, txboost));
    let mut attributes = boosted.wrapped.iter().flat_map(|head| &head.attrs);
    let allow_deprecated = attributes
        .any(|attribute| attribute.path().is_ident("deprecated"))
        .then(|| quote!(#[allow(deprecated)]));
    let (label, inner) = (name.to_string(), Ident::new("raw", Span::mixed_site()));
    let (new, into_inner) = if options.bare {
        (quote!(fn from_raw), quote!(fn into_raw))
    } else {
        (quote!(pub fn new), quote!(pub fn into_inner))
    };
    let debug = (!options.bare).then(|| {
        quote! {
            impl #impl_generics ::core::fmt::Debug for #name #type_generics #bounds {
                fn fmt(&self, #inner: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #inner.debug_struct(#label).finish_non_exhaustive()
                }
            }
        }
    });
    let docs = docs(&boosted.item);
    quote! {
        #docs
        #visibility struct #name #impl_generics (#plumbing::Boosted<#raw, #locks>) #bounds;

        #[allow(dead_code)]
        #allow_deprecated
        impl #impl_generics #name #type_generics #bounds #lasting {
            /// Takes the collection over, so that nothing gets past the locks. It must satisfy the
            /// model's invariants.
            #new(#inner: #raw) -> Self {
                Self(#plumbing::Boosted::new(#inner))
            }

            /// Gives the collection back.
            ///
            /// # Panics
            ///
            /// If it is poisoned, or inside a transaction while changes to it may still be undone.
            #[track_caller]
            #into_inner(self) -> #raw {
                self.0.into_inner(#label)
            }

            #(#methods)*
        }

        #debug
    }
}

/// The impl's own doc comment, or else a line that names the collection.
fn docs(item: &ItemImpl) -> TokenStream {
    let written: Vec<_> = item.attrs.iter().filter(|attribute| attribute.path().is_ident("doc")).collect();
    let raw = item.self_ty.to_token_stream().to_string().replace(' ', "");
    let summary =
        written.is_empty().then(|| format!("A `{raw}` whose methods run in transactions.")).into_iter();
    quote!(#(#written)* #(#[doc = #summary])*)
}

fn wrap(
    head: &ImplItemFn,
    code: Option<&Code<'_>>,
    wrapper: &Ident,
    raw: &syn::Type,
    txboost: &TokenStream,
) -> TokenStream {
    let (sig, tx, call) = (&head.sig, Ident::new("tx", Span::mixed_site()), hidden("call"));
    if sig.ident == "new" || sig.ident == "into_inner" {
        return TokenStream::new();
    }
    let params = sig
        .inputs
        .iter()
        .filter_map(|input| if let FnArg::Typed(param) = input { Some(param) } else { None });
    let name_of = |(at, param): (usize, &syn::PatType)| match &*param.pat {
        Pat::Ident(pat) => pat.ident.clone(),
        _ => hidden(format!("arg{at}")),
    };
    let args: Vec<_> = params.clone().enumerate().map(name_of).collect();
    let types = params.map(|param| &param.ty);
    let returns = if let ReturnType::Type(_, ty) = &sig.output { ty.to_token_stream() } else { quote!(()) };
    let (name, generics, bounds) = (&sig.ident, &sig.generics, &sig.generics.where_clause);
    let lifetime = sig.receiver().and_then(|receiver| match &receiver.kind {
        syn::ReceiverKind::Reference(_, lifetime, _) => lifetime.as_ref(),
        _ => None,
    });
    let signature = quote! {
        fn #name #generics (&#lifetime self, #tx: &mut #txboost::Tx<'_>, #(#args: #types),*) -> #txboost::TxResult<#returns> #bounds
    };
    let model =
        code.and_then(|code| Some((code, code.model.methods.iter().find(|method| method.name == *name)?)));
    let body = model.map_or(quote!(_ = (#tx, #(#args,)*); ::core::unreachable!()), |(code, method)| {
        let named = generics.params.iter().filter_map(|param| match param {
            GenericParam::Type(param) => Some(&param.ident),
            GenericParam::Const(param) => Some(&param.ident),
            GenericParam::Lifetime(_) => None,
        });
        let (plumbing, body) = (&code.plumbing, method::body(code, method, &args, &named.collect::<Vec<_>>()));
        let (collection, name, overlaps) = (wrapper.to_string(), name.to_string(), code.plan.writers_overlap());
        quote! {
            let mut #call = #plumbing::Call::begin(&self.0, #tx, &#plumbing::Method { collection: #collection, name: #name, overlaps: #overlaps })?;
            #body
        }
    });
    let attributes =
        head.attrs.iter().filter(|attribute| CARRIED.iter().any(|name| attribute.path().is_ident(name)));
    let (visibility, method) =
        (generated(head.vis.to_token_stream()), without_self(quote!(#signature { #body }), raw));
    quote! {
        #(#attributes)*
        #[inline]
        #visibility #method
    }
}

/// Marks the outermost tokens as the macro's, so that lints pass over the item that they start.
fn generated(tokens: TokenStream) -> TokenStream {
    let mark = |mut token: TokenTree| {
        token.set_span(Span::call_site());
        token
    };
    tokens.into_iter().map(mark).collect()
}

/// In the user's impl, `Self` is the collection and not the wrapper.
fn without_self(tokens: TokenStream, raw: &syn::Type) -> TokenStream {
    let (mut rest, mut rewritten) = (tokens.into_iter().peekable(), TokenStream::new());
    while let Some(token) = rest.next() {
        match token {
            TokenTree::Ident(name) if name == "Self" => match rest.peek() {
                Some(TokenTree::Punct(colon))
                    if colon.as_char() == ':' && colon.spacing() == proc_macro2::Spacing::Joint =>
                {
                    rewritten.extend(quote!(<#raw>))
                }
                _ => raw.to_tokens(&mut rewritten),
            },
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), without_self(group.stream(), raw));
                inner.set_span(group.span());
                inner.to_tokens(&mut rewritten);
            }
            other => other.to_tokens(&mut rewritten),
        }
    }
    rewritten
}
