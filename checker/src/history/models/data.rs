//! Reads recorded values at the types of a `#[boost]` model.

use txboost_verifier::Datum;
use txboost_verifier::model::{Family, Shape, Type};

use crate::history::Call;
use crate::history::value::Value;

/// Every value of a history, in order. An opaque value is its place in this.
pub(super) struct Values<'a>(Vec<&'a Value>);

impl<'a> Values<'a> {
    pub(super) fn of(calls: &'a [Call]) -> Self {
        let mut all = Vec::new();
        let written = calls.iter().flat_map(|call| [call.key.as_ref(), Some(&call.input), call.output()]);
        written.flatten().for_each(|value| value.walk(&mut |part| all.push(part)));
        all.sort_unstable_by(|a, b| compare(a, b));
        all.dedup();
        Self(all)
    }

    /// `None` if it is not of the type.
    pub(super) fn datum(&self, value: &Value, ty: &Type) -> Option<Datum> {
        Some(match (value, ty) {
            (_, Type::Opaque(_)) => {
                Datum::Bits(self.0.binary_search_by(|known| compare(known, value)).ok()? as u128)
            }
            (&Value::Bool(value), Type::Bool) => Datum::Bits(value.into()),
            (&Value::Int(number), Type::Int(int)) => {
                Datum::Bits(int.encode(number.unsigned_abs(), number < 0)?)
            }
            (_, Type::Data(shape, _)) => self.data(value, shape, &ty.variants())?,
            (Value::List(items), Type::Collection(..)) => {
                Datum::Items(items.iter().map(|item| self.datum(item, &ty.item())).collect::<Option<_>>()?)
            }
            (Value::Map(entries), Type::Collection(Family::Map | Family::Bag, parts)) => {
                let pair = |(key, value): &(Value, Value)| {
                    Some(Datum::Data(0, self.all([key, value].into_iter(), &parts[..])?))
                };
                Datum::Items(entries.iter().map(pair).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    pub(super) fn all<'v>(
        &self,
        values: impl ExactSizeIterator<Item = &'v Value>,
        types: &[Type],
    ) -> Option<Vec<Datum>> {
        (values.len() == types.len()).then_some(())?;
        values.zip(types).map(|(value, ty)| self.datum(value, ty)).collect()
    }

    fn data(&self, value: &Value, shape: &Shape, variants: &[&[Type]]) -> Option<Datum> {
        let named = |name: &Value| {
            (0..variants.len())
                .find(|&variant| shape.variant_name(variant).rsplit("::").next() == name.word())
        };
        let (variant, fields) = match value {
            // It could be `None` or `Some(None)`.
            Value::Nil
                if *shape == Shape::Option
                    && matches!(variants.concat()[..], [Type::Data(Shape::Option, _)]) =>
            {
                return None;
            }
            Value::Nil if *shape == Shape::Option => (variants.iter().position(|it| it.is_empty())?, value),
            _ if *shape == Shape::Option => (variants.iter().position(|it| !it.is_empty())?, value),
            _ if variants.len() == 1 => (0, value),
            Value::Map(entries) if let [(name, fields)] = &entries[..] => (named(name)?, fields),
            name => (named(name)?, &Value::Nil),
        };
        let fields = match (variants[variant], fields, shape.field_names(variant)) {
            ([], ..) => Vec::new(),
            (types, _, Some(labels)) => {
                let found = labels
                    .iter()
                    .map(|label| fields.field(&label.to_string()))
                    .collect::<Option<Vec<_>>>()?;
                self.all(found.into_iter(), types)?
            }
            ([only], ..) => vec![self.datum(fields, only)?],
            (types, Value::List(items), _) => self.all(items.iter(), types)?,
            _ => return None,
        };
        Some(Datum::Data(variant, fields))
    }
}

/// A number that is not whole is kept as its spelling, but is ordered by its size.
fn compare(a: &Value, b: &Value) -> std::cmp::Ordering {
    let size = |value: &Value| match value {
        Value::Int(whole) => *whole as f64,
        Value::Name(spelling) => spelling.parse().unwrap_or(f64::INFINITY),
        _ => f64::INFINITY,
    };
    size(a).total_cmp(&size(b)).then_with(|| a.cmp(b))
}

/// Empty, zero, `false` or `None`, if the type has such a value.
pub(super) fn zero(ty: &Type) -> Option<Datum> {
    match ty {
        Type::Bool | Type::Int(_) => Some(Datum::Bits(0)),
        Type::Collection(..) => Some(Datum::Items(Vec::new())),
        Type::Data(Shape::Option, _) => {
            Some(Datum::Data(ty.variants().iter().position(|it| it.is_empty())?, Vec::new()))
        }
        Type::Data(Shape::Tuple, fields) => {
            Some(Datum::Data(0, fields.iter().map(zero).collect::<Option<_>>()?))
        }
        _ => None,
    }
}
