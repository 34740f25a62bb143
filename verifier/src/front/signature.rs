//! Checks that a method can be boosted, and reads its types.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{FnArg, Ident, Pat, ReceiverKind, ReturnType, Safety, TypeParamBound, WherePredicate};

use super::attributes::WrittenMethod;
use super::errors::bail;
use super::types::{Site, Types, type_arguments};
use crate::model::{Declared, Form, Real, Type};

#[derive(Clone)]
pub(super) struct Signature {
    pub(super) name: Ident,
    /// `None` for `_`.
    pub(super) param_names: Vec<Option<Ident>>,
    pub(super) params: Vec<Declared>,
    pub(super) returns: Declared,
    /// What the method's own generic parameters stand for.
    pub(super) generics: Vec<(Ident, Type)>,
    pub(super) borrows: Vec<(Type, Ident)>,
    pub(super) undo_only: bool,
    pub(super) real: Real,
    /// Known once its model has been checked.
    pub(super) lists_result: bool,
}

/// The variables that an attribute starts with, by slot. One without a name cannot be read.
pub(super) type Frame = Vec<(Option<Ident>, Type)>;

impl Signature {
    pub(super) fn frame(&self) -> Frame {
        self.param_names.iter().cloned().zip(self.params.iter().map(|param| param.ty.clone())).collect()
    }
}

pub(super) fn read(method: &WrittenMethod, types: &Types) -> syn::Result<Signature> {
    let (sig, real, undo_only) = (&method.head.sig, method.head.real, method.undo_only);
    check_form(sig, !undo_only && !method.is_function)?;
    let (mut generics, mut borrows) = (Vec::new(), Vec::new());
    let constants = sig.generics.const_params().map(|param| &param.ident);
    for name in sig.generics.type_params().map(|param| &param.ident).chain(constants) {
        let ty = match lender(sig, name) {
            Some(lender) => {
                let ty = types.read(lender, Site { generics: &generics, ..Site::default() })?.ty;
                if !matches!(ty, Type::Opaque(_)) {
                    bail!(
                        name,
                        "a model sees inside `{ty}`, so it cannot stand for `{name}`: take `&{ty}` itself"
                    );
                }
                borrows.push((ty.clone(), name.clone()));
                ty
            }
            None => types.unique(name.to_string(), name.to_token_stream()),
        };
        generics.push((name.clone(), ty));
    }
    let site = Site { generics: &generics, ..Site::default() };
    let declared = |written: &syn::Type| {
        let Declared { ty, form } = types.read(written, site)?;
        let is_static = !borrows_or_hides(written.to_token_stream()) && form.has_reference();
        syn::Result::Ok(Declared { ty, form: if is_static { Form::Static(Box::new(form)) } else { form } })
    };
    let (mut param_names, mut params) = (Vec::new(), Vec::new());
    for input in &sig.inputs {
        let FnArg::Typed(param) = input else { continue };
        param_names.push(match &*param.pat {
            Pat::Ident(pat) if pat.subpat.is_none() => Some(pat.ident.clone()),
            Pat::Wild(_) => None,
            other => {
                bail!(other, "give this argument a plain name, and take it apart in the model with `let`")
            }
        });
        params.push(declared(&param.ty)?);
    }
    let returns = match &sig.output {
        ReturnType::Default => Declared { ty: Type::unit(), form: Form::Parts(Vec::new()) },
        ReturnType::Type(_, ty) if borrows_or_hides(ty.to_token_stream()) => bail!(
            ty,
            "a boosted method returns an owned value, because a borrow or an `impl Trait` could \
             still look into the collection when the locks are gone: return a clone"
        ),
        ReturnType::Type(_, ty) => declared(ty)?,
    };
    Ok(Signature {
        name: sig.ident.clone(),
        param_names,
        params,
        returns,
        generics,
        borrows,
        undo_only,
        real,
        lists_result: false,
    })
}

fn check_form(sig: &syn::Signature, is_wrapped: bool) -> syn::Result<()> {
    if let Some(keyword) = &sig.asyncness {
        bail!(
            keyword,
            "a boosted method cannot be `async`, because a transaction holds its locks on one thread: remove `async`"
        );
    }
    if let Safety::Unsafe(keyword) = &sig.safety {
        bail!(
            keyword,
            "a boosted method cannot be `unsafe`, because its model is only trusted: check the precondition in a safe method"
        );
    }
    if is_wrapped && (sig.ident == "new" || sig.ident == "into_inner") {
        bail!(sig.ident, "the wrapper has a method `{}` of its own: rename this one", sig.ident);
    }
    let Some(FnArg::Receiver(receiver)) = sig.inputs.first() else {
        bail!(sig.ident, "a modelled method takes `&self`: add it, or remove `#[model]`");
    };
    match receiver.kind {
        ReceiverKind::Reference(_, _, None) => Ok(()),
        _ => bail!(
            receiver,
            "write `&self`: transactions on several threads share the collection, so it must synchronise itself"
        ),
    }
}

/// The `K` of a bound `K: Borrow<name>`.
fn lender<'a>(sig: &'a syn::Signature, name: &Ident) -> Option<&'a syn::Type> {
    let lends = |bound: &TypeParamBound| {
        let TypeParamBound::Trait(bound) = bound else { return false };
        bound.path.segments.last().is_some_and(|last| {
            last.ident == "Borrow"
                && matches!(type_arguments(&last.arguments)[..], [syn::Type::Path(ty)] if ty.path.is_ident(name))
        })
    };
    sig.generics.where_clause.as_ref()?.predicates.iter().find_map(|predicate| match predicate {
        WherePredicate::Type(predicate) if predicate.bounds.iter().any(lends) => Some(&predicate.bounded_ty),
        _ => None,
    })
}

/// Whether a type has a lifetime other than `'static`, or an `impl Trait`.
fn borrows_or_hides(ty: TokenStream) -> bool {
    let tokens: Vec<_> = ty.into_iter().collect();
    let is_static = |at: usize| matches!(tokens.get(at), Some(TokenTree::Ident(name)) if name == "static");
    tokens.iter().enumerate().any(|(at, token)| match token {
        // The arguments of a function type borrow nothing from the collection.
        TokenTree::Group(_)
            if at > 0 && ["Fn", "FnMut", "FnOnce", "fn"].contains(&tokens[at - 1].to_string().as_str()) =>
        {
            false
        }
        TokenTree::Group(group) => borrows_or_hides(group.stream()),
        TokenTree::Ident(name) => name == "impl",
        TokenTree::Punct(punct) if punct.as_char() == '&' => !is_static(at + 2),
        TokenTree::Punct(punct) => punct.as_char() == '\'' && !is_static(at + 1),
        TokenTree::Literal(_) => false,
    })
}
