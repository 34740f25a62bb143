//! Reads the declaration of a struct or an enum that models are to see into.

use std::rc::Rc;

use quote::ToTokens;
use syn::{Fields, Generics, Ident, Path, Variant, parse_quote};

use super::errors::bail;
use super::imports::{self, Substitution};
use super::limits;
use crate::model::{Named, NamedVariant};

#[derive(Clone)]
pub(super) struct Declaration {
    pub(super) shape: Rc<Named>,
    pub(super) parameters: Vec<Ident>,
    /// Of all variants, as written.
    pub(super) fields: Vec<syn::Type>,
}

/// Whether a type can be declared `Transparent`.
pub fn check_shape(item: &syn::Item) -> syn::Result<()> {
    Declaration::new(&parse_quote!(Checked), item).map(drop)
}

impl Declaration {
    /// `path` is how the model refers to the type.
    pub(super) fn new(path: &Path, item: &syn::Item) -> syn::Result<Self> {
        match item {
            syn::Item::Struct(item) => Self::of(path, &item.generics, [(None, &item.fields)]),
            syn::Item::Enum(item) if item.variants.is_empty() || item.variants.len() > limits::VARIANTS => {
                bail!(
                    item.ident,
                    "a model sees into enums of 1 to {} variants: leave this one opaque",
                    limits::VARIANTS
                )
            }
            syn::Item::Enum(item) => {
                check_discriminants(item.variants.iter())?;
                let variants = item.variants.iter().map(|variant| (Some(&variant.ident), &variant.fields));
                Self::of(path, &item.generics, variants)
            }
            other => bail!(other, "a model can see into a struct or an enum only: leave this opaque"),
        }
    }

    /// std's `Ordering`, for a comparator.
    pub(super) fn ordering(path: &Path) -> syn::Result<Self> {
        Self::new(
            path,
            &parse_quote!(
                enum Ordering {
                    Less,
                    Equal,
                    Greater,
                }
            ),
        )
    }

    fn of<'a>(
        path: &Path,
        generics: &Generics,
        written: impl IntoIterator<Item = (Option<&'a Ident>, &'a Fields)>,
    ) -> syn::Result<Self> {
        if let Some(lifetime) = generics.lifetimes().next() {
            bail!(
                lifetime,
                "a model sees into owned types only: remove this lifetime, or leave the type opaque"
            );
        }
        let (parameters, mut variants, mut fields) = (imports::parameters(generics), Vec::new(), Vec::new());
        for (name, own) in written {
            let start = fields.len();
            fields.extend(own.iter().map(|field| field.ty.clone()));
            let field_names = own.iter().filter_map(|field| field.ident.clone()).collect();
            variants.push(NamedVariant { name: name.cloned(), field_names, fields: start..fields.len() });
        }
        let erase = Substitution(parameters.iter().map(|name| (name.clone(), Default::default())).collect());
        let is_generic = |&at: &usize| {
            let ty = fields[at].to_token_stream();
            ty.to_string().split_whitespace().ne(erase.apply(ty.clone()).to_string().split_whitespace())
        };
        let generic_fields =
            (0..fields.len()).filter(|_| !parameters.is_empty()).filter(is_generic).collect();
        let shape =
            Named { name: imports::spelling(path), path: path.to_token_stream(), variants, generic_fields };
        Ok(Self { shape: Rc::new(shape), parameters, fields })
    }
}

/// A derived `Ord` goes by the discriminants, and a model by the order of the variants.
fn check_discriminants<'a>(variants: impl Iterator<Item = &'a Variant>) -> syn::Result<()> {
    let mut least = i128::MIN;
    for (at, variant) in variants.enumerate() {
        let number = match &variant.discriminant {
            None => Some(if at == 0 { 0 } else { least }),
            Some((_, value)) => number(value),
        };
        match number {
            Some(number) if number >= least => least = number.saturating_add(1),
            _ => bail!(
                variant,
                "a model orders variants as they are written: give them plain numbers that ascend, or none"
            ),
        }
    }
    Ok(())
}

fn number(written: &syn::Expr) -> Option<i128> {
    match written {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(int), .. }) => int.base10_parse().ok(),
        syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => number(expr)?.checked_neg(),
        _ => None,
    }
}
