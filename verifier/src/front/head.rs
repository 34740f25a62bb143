//! A method as its callers see it.

use syn::{Attribute, FnArg, ReturnType, Signature, Visibility};

use super::errors::bail;
use super::types::type_arguments;
use crate::model::Real;

/// A method without its body. If the real one takes a transaction and returns a `TxResult`, the
/// signature has neither.
#[derive(Clone)]
#[expect(missing_docs, reason = "the names are syn's")]
pub struct Head {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub sig: Signature,
    pub(super) real: Real,
}

/// The last name of a type's path, with its arguments.
fn last_segment(ty: &syn::Type) -> Option<&syn::PathSegment> {
    match ty {
        syn::Type::Group(group) => last_segment(&group.elem),
        syn::Type::Path(path) => path.path.segments.last(),
        _ => None,
    }
}

fn is_transaction(input: &FnArg) -> bool {
    matches!(input, FnArg::Typed(param) if matches!(&*param.ty, syn::Type::Reference(reference)
        if reference.mutability.is_some() && last_segment(&reference.elem).is_some_and(|last| last.ident == "Tx")))
}

impl Head {
    /// Notices a method that is built from boosted calls.
    pub(super) fn read_transaction(&mut self) -> syn::Result<()> {
        let inputs = &mut self.sig.inputs;
        let Some(at) = inputs.iter().position(is_transaction) else { return Ok(()) };
        let transaction = inputs[at].clone();
        *inputs = inputs.iter().filter(|input| !is_transaction(input)).cloned().collect();
        self.real.is_open = true;
        let result = match &mut self.sig.output {
            ReturnType::Type(_, ty) => Some(ty),
            ReturnType::Default => None,
        };
        if let Some(result) = result
            && let Some(last) = last_segment(result).filter(|last| last.ident == "TxResult")
            && let [value] = type_arguments(&last.arguments)[..]
        {
            **result = value.clone();
        } else {
            bail!(
                transaction,
                "a method that takes a transaction returns `TxResult<…>`, so that it can run again"
            );
        }
        if at != 1 {
            bail!(transaction, "the transaction comes first, right after `&self`: move it there");
        }
        Ok(())
    }
}
