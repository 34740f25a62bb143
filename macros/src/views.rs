//! Moves values between their Rust types and the *views* that generated code computes with.
//!
//! A view is `Copy`, as a model's values are: a number is itself, an opaque value or a collection
//! is a reference, and a tuple or an enum is made of views.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use txboost_verifier::model::{Form, Shape, Type};

use crate::paths::{hidden, owned_type, real_variant, spell_type, variant};

/// Pairs `(K, Q)`: a `K` is viewed as a `&Q`, so that the two can be compared.
pub(crate) type Borrows<'a> = &'a [(Type, Ident)];

/// Spells a variant: [`variant`] or [`real_variant`].
type Spelling = fn(&Shape, usize, &[TokenStream]) -> TokenStream;

/// Rebuilds a tuple or an enum, from one spelling to another, with `map` applied to each field and its form.
fn map_fields(
    value: &TokenStream,
    ty: &Type,
    form: &Form,
    [from, to]: [Spelling; 2],
    map: impl Fn(TokenStream, &Type, &Form) -> TokenStream,
) -> TokenStream {
    let Type::Data(shape, types) = ty else { return value.clone() };
    let leaves = vec![Form::Leaf; types.len()];
    let forms = if let Form::Parts(forms) = form { forms } else { &leaves };
    let arms = (0..shape.variant_count()).map(|at| {
        let parts = shape.fields(at, types).iter().zip(shape.fields(at, forms));
        let names: Vec<_> =
            (0..parts.len()).map(|field| hidden(format!("field{field}")).into_token_stream()).collect();
        let mapped: Vec<_> =
            names.iter().zip(parts).map(|(name, (ty, form))| map(name.clone(), ty, form)).collect();
        let (pattern, rebuilt) = (from(shape, at, &names), to(shape, at, &mapped));
        quote!(#pattern => #rebuilt,)
    });
    quote!((match #value { #(#arms)* }))
}

/// The view of what `reference` points at. The form of an owned copy is [`Form::Leaf`].
pub(crate) fn view(reference: TokenStream, ty: &Type, form: &Form, borrows: Borrows<'_>) -> TokenStream {
    match (form, ty) {
        (Form::Static(inner), _) => view(reference, ty, inner, borrows),
        (Form::Ref(inner), _) => view(quote!((*#reference)), ty, inner, borrows),
        (Form::Parts(_), Type::Data(Shape::Named(_), _)) => {
            map_fields(&reference, ty, form, [real_variant, variant], |field, ty, form| match (form, ty) {
                // Its type was spelt where the struct is declared, and must mean the same here.
                (Form::Leaf, Type::Opaque(opaque)) => {
                    let owned = &opaque.owned;
                    view(quote!(::core::convert::identity::<&#owned>(#field)), ty, form, borrows)
                }
                _ => view(field, ty, form, borrows),
            })
        }
        (_, Type::Data(..)) => map_fields(&reference, ty, form, [variant, variant], |field, ty, form| {
            view(field, ty, form, borrows)
        }),
        // Naming the type catches a `u32` that is really an alias of something else.
        (_, Type::Bool | Type::Int(_)) => {
            let ty = owned_type(ty);
            quote!(::core::convert::identity::<#ty>(*#reference))
        }
        _ if let Some(borrowed) = borrowed_as(ty, borrows) => {
            quote!(::core::borrow::Borrow::<#borrowed>::borrow(#reference))
        }
        _ => reference,
    }
}

fn borrowed_as(ty: &Type, borrows: Borrows<'_>) -> Option<TokenStream> {
    let Type::Opaque(opaque) = ty else { return None };
    let alias = borrows.iter().find(|(lender, _)| lender == ty).map(|(_, alias)| alias.to_token_stream());
    alias.or_else(|| opaque.borrowed.clone())
}

pub(crate) fn view_type(ty: &Type, borrows: Borrows<'_>) -> TokenStream {
    spell_type(ty, &|opaque| {
        let target = borrowed_as(opaque, borrows).unwrap_or_else(|| owned_type(opaque));
        quote!(&#target)
    })
}

/// An owned copy of a view. If that takes a missing `Clone`, the error points at `span`.
pub(crate) fn own(view: TokenStream, ty: &Type, span: Span) -> TokenStream {
    match ty {
        Type::Bool | Type::Int(_) => view,
        Type::Data(..) => {
            map_fields(&view, ty, &Form::Leaf, [variant, variant], |field, ty, _| own(field, ty, span))
        }
        _ => {
            let value = Ident::new("__txboost_value", span);
            quote_spanned!(span=> match #view { #value => ::std::borrow::ToOwned::to_owned(#value) })
        }
    }
}

/// An argument of the given form, from a reference to its view.
pub(crate) fn pass(reference: TokenStream, ty: &Type, form: &Form, span: Span) -> TokenStream {
    match (form, ty) {
        (Form::Static(inner), _) => pass(reference, ty, inner, span),
        (Form::Ref(inner), _) => match (&**inner, ty) {
            (Form::Leaf, Type::Bool | Type::Int(_)) => reference,
            (Form::Leaf, Type::Opaque(opaque)) if opaque.borrowed.is_none() => quote!(*#reference),
            (Form::Unsized, _) | (Form::Leaf, Type::Collection(..)) => quote!(*#reference),
            _ => {
                let owned = pass(reference, ty, inner, span);
                quote!(&#owned)
            }
        },
        (_, Type::Data(..)) => {
            map_fields(&reference, ty, form, [variant, real_variant], |field, ty, form| {
                pass(field, ty, form, span)
            })
        }
        _ => own(quote!((*#reference)), ty, span),
    }
}
