//! Concrete values.

use std::ops::Bound;
use std::rc::Rc;

use super::{Rule, Sequence, Table};
use crate::model::{EXCLUDED, Family, INCLUDED, IntType, NONE, SOME, Type};

/// Values of one type compare as they do in Rust.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Bool(bool),
    /// With its rank in the type, not its bit pattern.
    Int(IntType, u128),
    /// The index of the type, and a number that stands for the value.
    Opaque(usize, u128),
    /// A variant and its fields.
    Data(usize, Rc<[Value]>),
    Table(Rc<Table>),
    Seq(Rc<Sequence>),
    /// The rule holds for the tuples of arguments that the table lacks.
    Function(Rule, Rc<Table>),
}

impl Value {
    pub(crate) fn int(ty: IntType, bits: u128) -> Self {
        Self::Int(ty, ty.rank(bits))
    }

    pub(crate) fn unit() -> Self {
        Self::Data(0, Rc::new([]))
    }

    pub(crate) fn option(content: Option<Self>) -> Self {
        Self::Data(if content.is_some() { SOME } else { NONE }, content.into_iter().collect())
    }

    /// Empty or zero where the type has that, and otherwise as simple as can be.
    pub(crate) fn simplest(ty: &Type) -> Self {
        match ty {
            Type::Int(int) => Self::int(*int, 0),
            Type::Data(..) => Self::Data(0, ty.variants()[0].iter().map(Self::simplest).collect()),
            _ => Self::least(ty),
        }
    }

    /// The same, but each opaque part is the first of its type among `known`, if there is one.
    pub(crate) fn simplest_among<'a>(ty: &Type, mut known: impl Iterator<Item = &'a Self> + Clone) -> Self {
        match ty {
            Type::Opaque(opaque) => known
                .find(|value| matches!(value, Self::Opaque(index, _) if *index == opaque.index))
                .map_or_else(|| Self::least(ty), Clone::clone),
            Type::Data(..) => Self::Data(
                0,
                ty.variants()[0].iter().map(|field| Self::simplest_among(field, known.clone())).collect(),
            ),
            _ => Self::simplest(ty),
        }
    }

    pub(super) fn least(ty: &Type) -> Self {
        match ty {
            Type::Bool | Type::Unknown(_) => Self::Bool(false),
            Type::Int(int) => Self::Int(*int, 0),
            Type::Opaque(opaque) => Self::Opaque(opaque.index, 0),
            Type::Data(..) => Self::Data(0, ty.variants()[0].iter().map(Self::least).collect()),
            Type::Collection(Family::Seq, _) => Self::Seq(Rc::default()),
            Type::Collection(Family::Function, _) => Self::Function(Rule::Constant, Rc::default()),
            Type::Collection(..) => Self::Table(Rc::default()),
        }
    }

    /// Whether a real program could have it. Shrinking and guessing can make a bag that it could not.
    pub(super) fn is_possible(&self, ty: &Type, max_len: u128) -> bool {
        match (self, ty) {
            (Self::Table(bag), Type::Collection(Family::Bag, _)) => {
                bag.total() <= max_len && bag.runs().iter().all(|run| run.value.bits() > 0)
            }
            (Self::Data(variant, fields), Type::Data(shape, types)) => fields
                .iter()
                .zip(shape.fields(*variant, types))
                .all(|(field, ty)| field.is_possible(ty, max_len)),
            _ => true,
        }
    }

    pub(crate) fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    /// The bit pattern of an integer or a `bool`.
    pub(crate) fn bits(&self) -> u128 {
        match self {
            Self::Int(ty, rank) => ty.rank(*rank),
            other => other.is_true().into(),
        }
    }

    /// Of an integer, wrapping.
    pub(crate) fn negated(&self) -> Self {
        if let Self::Int(ty, _) = self { Self::int(*ty, ty.negate(self.bits())) } else { self.clone() }
    }

    pub(crate) fn fields(&self) -> &[Self] {
        if let Self::Data(_, fields) = self { fields } else { &[] }
    }

    pub(crate) fn as_bound(&self) -> Bound<&Self> {
        match self {
            Self::Data(INCLUDED, key) => Bound::Included(&key[0]),
            Self::Data(EXCLUDED, key) => Bound::Excluded(&key[0]),
            _ => Bound::Unbounded,
        }
    }

    /// The rank of the number that the value ends in, and the greatest that it can have.
    pub(super) fn last_number(&self) -> Option<(u128, u128)> {
        match self {
            Self::Int(ty, rank) => Some((*rank, ty.mask())),
            Self::Opaque(_, number) => Some((*number, u128::MAX)),
            other => other.fields().last()?.last_number(),
        }
    }

    /// The value with its last number moved up, if there is room.
    pub(crate) fn plus(&self, steps: u128) -> Option<Self> {
        match self {
            _ if steps == 0 => Some(self.clone()),
            Self::Int(ty, rank) => {
                rank.checked_add(steps).filter(|&rank| rank <= ty.mask()).map(|rank| Self::Int(*ty, rank))
            }
            Self::Opaque(ty, number) => Some(Self::Opaque(*ty, number.checked_add(steps)?)),
            Self::Data(variant, fields) => {
                let (last, rest) = fields.split_last()?;
                Some(Self::Data(*variant, rest.iter().cloned().chain([last.plus(steps)?]).collect()))
            }
            _ => None,
        }
    }

    /// The next greater value of the type.
    pub(super) fn successor(&self, ty: &Type) -> Option<Self> {
        match self {
            Self::Bool(value) => (!value).then_some(Self::Bool(true)),
            Self::Data(variant, fields) => {
                let variants = ty.variants();
                let types = variants[*variant];
                let carried = (0..fields.len()).rev().find_map(|at| {
                    let raised = fields[..at].iter().cloned().chain([fields[at].successor(&types[at])?]);
                    Some(Self::Data(
                        *variant,
                        raised.chain(types[at + 1..].iter().map(Self::least)).collect(),
                    ))
                });
                carried.or_else(|| {
                    Some(Self::Data(
                        variant + 1,
                        variants.get(variant + 1)?.iter().map(Self::least).collect(),
                    ))
                })
            }
            other => other.plus(1),
        }
    }

    /// Visits every integer and opaque value, but only the ends of a long run of keys.
    pub(crate) fn for_each_number(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Bool(_) => {}
            Self::Int(..) | Self::Opaque(..) => visit(self),
            Self::Data(_, fields) => fields.iter().for_each(|field| field.for_each_number(visit)),
            Self::Table(table) | Self::Function(_, table) => {
                for run in table.short_runs() {
                    [&run.first, &run.last(), &run.value]
                        .into_iter()
                        .for_each(|part| part.for_each_number(visit));
                }
            }
            Self::Seq(seq) => seq.runs().iter().for_each(|(item, _)| item.for_each_number(visit)),
        }
    }
}
