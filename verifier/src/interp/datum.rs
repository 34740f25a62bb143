//! Values as code outside the verifier has them.

use std::rc::Rc;

use super::{Sequence, Table, Value};
use crate::model::{Family, Type};

/// A value without its type. Unlike the interpreter's own, it can go to another thread.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    /// An integer's bit pattern, a `bool`, or the number that stands for an opaque value.
    Bits(u128),
    /// A variant and its fields.
    Data(usize, Vec<Datum>),
    /// What iterating over a collection gives: for a map, pairs.
    Items(Vec<Datum>),
}

impl Datum {
    /// Zero unless it is [`Datum::Bits`].
    pub fn bits(&self) -> u128 {
        if let Self::Bits(bits) = self { *bits } else { 0 }
    }

    /// Its fields or its items.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Bits(_) => &[],
            Self::Data(_, parts) | Self::Items(parts) => parts,
        }
    }

    /// Zero unless it is [`Datum::Data`].
    pub fn variant(&self) -> usize {
        if let Self::Data(variant, _) = self { *variant } else { 0 }
    }

    /// `None` if it is not of the type, or lists a key twice, or `must_ascend` and its keys do not.
    pub(super) fn value(&self, ty: &Type, must_ascend: bool) -> Option<Value> {
        let all = |parts: &[Self], ty: &Type| {
            parts.iter().map(|part| part.value(ty, false)).collect::<Option<Vec<_>>>()
        };
        Some(match (self, ty) {
            (Self::Bits(bits), Type::Bool) => Value::Bool(*bits != 0),
            (Self::Bits(bits), Type::Int(int)) => Value::int(*int, bits & int.mask()),
            (Self::Bits(number), Type::Opaque(opaque)) => Value::Opaque(opaque.index, *number),
            (Self::Data(variant, fields), Type::Data(..)) => {
                let types = *ty.variants().get(*variant).filter(|types| types.len() == fields.len())?;
                Value::Data(
                    *variant,
                    fields
                        .iter()
                        .zip(types)
                        .map(|(field, ty)| field.value(ty, false))
                        .collect::<Option<_>>()?,
                )
            }
            (Self::Items(items), Type::Collection(Family::Seq, parts)) => Value::Seq(Rc::new(
                Sequence::from_runs(all(items, &parts[1])?.into_iter().map(|item| (item, 1))),
            )),
            (Self::Items(items), Type::Collection(family, parts)) => {
                let entries: Vec<_> = match family {
                    Family::Set => {
                        all(items, &parts[0])?.into_iter().map(|key| (key, Value::unit())).collect()
                    }
                    _ => (all(items, &Type::tuple(parts.to_vec()))?.iter())
                        .map(|pair| (pair.fields()[0].clone(), pair.fields()[1].clone()))
                        .collect(),
                };
                let ascends = entries.is_sorted_by_key(|(key, _)| key);
                let table =
                    Some(Table::from_entries(entries)).filter(|table| table.len() == items.len() as u128);
                Value::Table(Rc::new(table.filter(|_| ascends || !must_ascend)?))
            }
            _ => return None,
        })
    }

    pub(super) fn of(value: &Value, ty: &Type) -> Self {
        match (value, ty) {
            (Value::Opaque(_, number), _) => Self::Bits(*number),
            (Value::Data(variant, fields), _) => Self::Data(
                *variant,
                fields.iter().zip(ty.variants()[*variant]).map(|(field, ty)| Self::of(field, ty)).collect(),
            ),
            (Value::Table(table), Type::Collection(family, parts)) => {
                let item = |(key, value): (Value, &Value)| match Self::of(&key, &parts[0]) {
                    key if *family == Family::Set => key,
                    key => Self::Data(0, vec![key, Self::of(value, &parts[1])]),
                };
                Self::Items(table.entries().map(item).collect())
            }
            (Value::Seq(seq), Type::Collection(_, parts)) => {
                let runs =
                    seq.runs().iter().map(|(item, count)| vec![Self::of(item, &parts[1]); *count as usize]);
                Self::Items(runs.flatten().collect())
            }
            _ => Self::Bits(value.bits()),
        }
    }
}
