//! The wrapper type, and the signatures of its methods.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{FnArg, GenericParam, Pat, ReturnType};
use txboost_verifier::front::{Boosted, Head, Options};
use txboost_verifier::infer::Completed;

use crate::code::Code;
use crate::lock_plan::LockPlan;
use crate::paths::{hidden, owned_type};
use crate::subject::Subject;
use crate::{harness, method};

/// The attributes of a method that its wrapper has too.
const CARRIED: [&str; 3] = ["doc", "deprecated", "allow"];

/// Without a model the methods have no bodies to speak of: the build has failed, and they are only
/// there to spare the user further errors.
pub(crate) fn generate(
    options: &Options,
    boosted: &Boosted,
    completed: Option<&Completed>,
    outline: &TokenStream,
    txboost: &TokenStream,
) -> TokenStream {
    let (Options { visibility, name, .. }, subject, plumbing) =
        (options, Subject::of(&boosted.item), quote!(#txboost::plumbing));
    let (model, raw) = (completed.map(|completed| &completed.model), &subject.raw);
    let plans =
        model.into_iter().flat_map(|model| (0..model.spaces.len()).map(|space| LockPlan::new(model, space)));
    let plans: Vec<_> = plans.collect();
    let code = model.map(|model| Code {
        model,
        plans: &plans,
        plumbing: &plumbing,
        borrows: &[],
        raw,
        path: &subject.path,
        undoes: false,
    });
    let tables = plans.iter().map(|plan| table(plan, &plumbing));
    let locks = subject.without_self(quote!((#(#tables,)*)));
    let (impl_generics, type_generics, bounds) = subject.generics.split_for_impl();
    let impl_generics = subject.without_self(impl_generics.into_token_stream());
    let bounds = bounds.into_iter().flat_map(|clause| &clause.predicates);
    let bounds = subject.without_self(quote!(where #(#bounds,)*));
    let lasting = subject.lasting();
    let harness = code.filter(|_| !boosted.checks.is_empty()).map(|code| {
        let source = format!("#[boost({name}, work_limit = {})] {outline}", options.work_limit);
        harness::generate(&code, &subject, name, &source, &boosted.checks)
    });

    let methods = boosted.wrapped.iter().map(|head| {
        let inferred = completed.and_then(|Completed { model, inferred, .. }| {
            inferred.on_method(model.methods.iter().position(|method| method.name == head.sig.ident)?)
        });
        subject.without_self(wrap(head, &inferred_docs(inferred), code.as_ref(), name, txboost))
    });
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
    let Subject { docs, marker, .. } = &subject;
    let inferred =
        inferred_docs(completed.map(|completed| completed.inferred.on_impl()).filter(|it| !it.is_empty()));
    let mark = marker.as_ref().map(|_| quote!(::core::marker::PhantomData));
    quote! {
        #docs
        #inferred
        #visibility struct #name #impl_generics (#plumbing::Boosted<#raw, #locks>, #marker) #bounds;

        #[allow(dead_code)]
        #allow_deprecated
        impl #impl_generics #name #type_generics #bounds #lasting {
            /// Takes the collection over, so that nothing gets past the locks. It must satisfy the
            /// model's invariants.
            #new(#inner: #raw) -> Self {
                Self(#plumbing::Boosted::new(#inner), #mark)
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
        #harness
    }
}

/// A paragraph of rustdoc with the attributes that stand for `auto`.
fn inferred_docs(attributes: Option<Vec<String>>) -> TokenStream {
    let lines = attributes.into_iter().flat_map(|attributes| match attributes.is_empty() {
        true => vec![String::new(), " Inferred: it needs nothing in the place of `auto`.".to_owned()],
        false => ["", "Inferred:", "```text"]
            .into_iter()
            .chain(attributes.iter().map(String::as_str))
            .chain(["```"])
            .map(|line| format!(" {line}"))
            .collect(),
    });
    quote!(#(#[doc = #lines])*)
}

/// The type that holds one space's ordered locks.
fn table(plan: &LockPlan<'_>, plumbing: &TokenStream) -> TokenStream {
    let intervals = plan.columns.iter().map(owned_type).map(|key| quote!(#plumbing::Interval<#key>));
    let region = intervals.rev().reduce(|rest, interval| quote!((#interval, #rest)));
    if plan.ordered { quote!(#plumbing::RangeLocks<#region>) } else { quote!(()) }
}

fn wrap(
    head: &Head,
    inferred: &TokenStream,
    code: Option<&Code<'_>>,
    wrapper: &Ident,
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
        let (collection, name, overlaps) = (wrapper.to_string(), name.to_string(), code.writers_overlap());
        quote! {
            let mut #call = #plumbing::Call::begin(&self.0, #tx, &#plumbing::Method { collection: #collection, name: #name, overlaps: #overlaps })?;
            #body
        }
    });
    let attributes =
        head.attrs.iter().filter(|attribute| CARRIED.iter().any(|name| attribute.path().is_ident(name)));
    let visibility = generated(head.vis.to_token_stream());
    quote! {
        #(#attributes)*
        #inferred
        #[inline]
        #visibility #signature { #body }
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
