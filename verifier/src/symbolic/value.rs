//! Values made of terms.

use std::rc::Rc;

use super::collection::Collection;
use crate::logic::{Sort, Term, Terms};
use crate::model::{NONE, SOME, Type};

#[derive(Clone)]
pub(super) enum Sym {
    Scalar(Term),
    /// One for each variant of the type. Exactly one `is` holds.
    Data(Rc<[Variant]>),
    Collection(Rc<Collection>),
}

#[derive(Clone)]
pub(super) struct Variant {
    pub(super) is: Term,
    /// Meaningless unless `is` holds.
    pub(super) fields: Vec<Sym>,
}

/// The sort of a type that is one term.
pub(super) fn sort(ty: &Type) -> Sort {
    match ty {
        Type::Int(int) => Sort::Int(*int),
        Type::Opaque(opaque) => Sort::Opaque(opaque.index),
        _ => Sort::Bool,
    }
}

/// The sorts of the [leaves](Sym::leaves) of a key type.
pub(super) fn leaf_sorts(ty: &Type) -> Vec<Sort> {
    let variants = ty.variants();
    match variants.len() {
        0 => vec![sort(ty)],
        count => std::iter::repeat_n(Sort::Bool, count - 1)
            .chain(variants.into_iter().flatten().flat_map(leaf_sorts))
            .collect(),
    }
}

impl Sym {
    pub(super) fn unit() -> Self {
        Self::tuple(Vec::new())
    }

    pub(super) fn tuple(fields: Vec<Self>) -> Self {
        Self::Data(Rc::new([Variant { is: Terms::TRUE, fields }]))
    }

    pub(super) fn option(terms: &mut Terms, is_some: Term, content: Self) -> Self {
        let none = Variant { is: terms.not(is_some), fields: Vec::new() };
        const { assert!(NONE < SOME) };
        Self::Data(Rc::new([none, Variant { is: is_some, fields: vec![content] }]))
    }

    /// Builds a value of the type from the terms that `leaf` gives in turn, and the collections
    /// that `collection` does.
    pub(super) fn assemble(
        terms: &mut Terms,
        ty: &Type,
        leaf: &mut impl FnMut(&mut Terms, Sort) -> Term,
        collection: &mut impl FnMut(&mut Terms, &Type) -> Collection,
    ) -> Self {
        match ty {
            Type::Collection(..) => Self::Collection(Rc::new(collection(terms, ty))),
            Type::Data(..) => {
                let types = ty.variants();
                // The last variant's flag comes first, so that leaves compare as values do.
                let (mut flags, mut none_yet) = (Vec::new(), Terms::TRUE);
                for _ in 1..types.len() {
                    let flag = leaf(terms, Sort::Bool);
                    flags.push(terms.and(none_yet, flag));
                    none_yet = terms.and_not(none_yet, flag);
                }
                flags.push(none_yet);
                let variant = |(is, fields): (Term, &[Type])| Variant {
                    is,
                    fields: fields
                        .iter()
                        .map(|field| Self::assemble(terms, field, leaf, collection))
                        .collect(),
                };
                Self::Data(flags.into_iter().rev().zip(types).map(variant).collect())
            }
            _ => Self::Scalar(leaf(terms, sort(ty))),
        }
    }

    /// Some value of the type, where it does not matter which.
    pub(super) fn filler(terms: &mut Terms, ty: &Type) -> Self {
        Self::assemble(terms, ty, &mut Terms::filler, &mut Collection::empty)
    }

    pub(super) fn default(terms: &mut Terms, ty: &Type) -> Self {
        let mut zero = |terms: &mut Terms, sort| {
            if let Sort::Int(_) = sort { terms.constant(sort, 0) } else { terms.filler(sort) }
        };
        Self::assemble(terms, ty, &mut zero, &mut Collection::empty)
    }

    /// The key that has these leaves.
    pub(super) fn from_leaves(terms: &mut Terms, ty: &Type, leaves: &[Term]) -> Self {
        let mut leaves = leaves.iter().copied();
        Self::assemble(
            terms,
            ty,
            &mut |terms, sort| leaves.next().unwrap_or_else(|| terms.filler(sort)),
            &mut Collection::empty,
        )
    }

    /// A key as a flat list of terms. Equal keys have equal leaves, and they compare
    /// lexicographically as the keys do.
    pub(super) fn leaves(&self, terms: &mut Terms) -> Vec<Term> {
        let Self::Data(variants) = self else { return vec![self.term()] };
        let mut leaves: Vec<_> = variants[1..].iter().rev().map(|variant| variant.is).collect();
        for Variant { is, fields } in variants.iter() {
            for leaf in fields.iter().flat_map(|field| field.leaves(terms)).collect::<Vec<_>>() {
                let filler = terms.filler(terms[leaf].sort);
                leaves.push(terms.ite(*is, leaf, filler));
            }
        }
        leaves
    }

    pub(super) fn term(&self) -> Term {
        let Self::Scalar(term) = self else {
            unreachable!("the type checker let a compound value stand for a scalar")
        };
        *term
    }

    pub(super) fn variant(&self, variant: usize) -> &Variant {
        let Self::Data(variants) = self else {
            unreachable!("the type checker let a value without variants be matched")
        };
        &variants[variant]
    }

    /// Maps the terms of a value that holds no collection.
    pub(super) fn map(&self, map: &mut impl FnMut(Term) -> Term) -> Self {
        let Self::Data(variants) = self else { return Self::Scalar(map(self.term())) };
        let variant = |old: &Variant| Variant {
            is: map(old.is),
            fields: old.fields.iter().map(|field| field.map(map)).collect(),
        };
        Self::Data(variants.iter().map(variant).collect())
    }

    pub(super) fn collections<'a>(&'a self, found: &mut Vec<&'a Collection>) {
        match self {
            Self::Scalar(_) => {}
            Self::Data(variants) => {
                variants.iter().flat_map(|variant| &variant.fields).for_each(|field| field.collections(found))
            }
            Self::Collection(collection) => found.push(collection),
        }
    }

    pub(super) fn choose(terms: &mut Terms, condition: Term, a: &Self, b: &Self) -> Self {
        match (a, b) {
            (Self::Data(x), Self::Data(y)) if !Rc::ptr_eq(x, y) => {
                let variant = |(x, y): (&Variant, &Variant)| Variant {
                    is: terms.ite(condition, x.is, y.is),
                    fields: match (x.is, y.is) {
                        (_, Terms::FALSE) => x.fields.clone(),
                        (Terms::FALSE, _) => y.fields.clone(),
                        _ => x
                            .fields
                            .iter()
                            .zip(&y.fields)
                            .map(|(x, y)| Self::choose(terms, condition, x, y))
                            .collect(),
                    },
                };
                Self::Data(x.iter().zip(y.iter()).map(variant).collect())
            }
            (Self::Collection(x), Self::Collection(y)) if !Rc::ptr_eq(x, y) => {
                Self::Collection(Rc::new(Collection::choose(terms, condition, x, y)))
            }
            (Self::Scalar(x), Self::Scalar(y)) => Self::Scalar(terms.ite(condition, *x, *y)),
            _ => a.clone(),
        }
    }

    pub(super) fn equals(&self, terms: &mut Terms, other: &Self) -> Term {
        match (self, other) {
            (Self::Data(x), Self::Data(y)) => {
                let mut conditions = Vec::new();
                for (at, (x, y)) in x.iter().zip(y.iter()).enumerate() {
                    if at > 0 {
                        conditions.push(terms.eq(x.is, y.is));
                    }
                    if x.is != Terms::FALSE && y.is != Terms::FALSE {
                        let same_fields = Self::all_equal(terms, &x.fields, &y.fields);
                        conditions.push(terms.implies(x.is, same_fields));
                    }
                }
                terms.all(&conditions)
            }
            (Self::Collection(x), Self::Collection(y)) if Rc::ptr_eq(x, y) => Terms::TRUE,
            (Self::Collection(x), Self::Collection(y)) => x.equals(terms, y),
            _ => terms.eq(self.term(), other.term()),
        }
    }

    pub(super) fn all_equal(terms: &mut Terms, a: &[Self], b: &[Self]) -> Term {
        let equal: Vec<_> = a.iter().zip(b).map(|(a, b)| a.equals(terms, b)).collect();
        terms.all(&equal)
    }

    pub(super) fn less(&self, terms: &mut Terms, other: &Self) -> Term {
        let (a, b) = (self.leaves(terms), other.leaves(terms));
        terms.lexicographic_lt(&a, &b)
    }
}
