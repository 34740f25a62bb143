//! What an impl's bounds tell about its type parameters.

use syn::{Generics, TypeParamBound, WherePredicate};

use crate::model::Type;

/// Traits that are known not to bring `Hash` or `Ord` with them.
const PLAIN: [&str; 13] = [
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Display",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Send",
    "Sized",
    "Sync",
];

/// Whether `ty` is a float, or a type parameter whose bounds certainly do not include the trait.
pub(super) fn lacks(generics: &Generics, ty: &Type, wanted: &str) -> bool {
    let Type::Opaque(opaque) = ty else { return false };
    let Some(param) = generics.type_params().find(|param| param.ident == opaque.name) else {
        return opaque.name == "f32" || opaque.name == "f64";
    };
    let further = generics.where_clause.iter().flat_map(|clause| &clause.predicates).filter_map(|it| match it {
        WherePredicate::Type(it) if matches!(&it.bounded_ty, syn::Type::Path(ty) if ty.path.is_ident(&param.ident)) => {
            Some(&it.bounds)
        }
        _ => None,
    });
    param.bounds.iter().chain(further.flatten()).all(|bound| match bound {
        TypeParamBound::Trait(bound) => bound
            .path
            .segments
            .last()
            .is_some_and(|last| last.ident != wanted && PLAIN.iter().any(|plain| last.ident == plain)),
        _ => true,
    })
}
