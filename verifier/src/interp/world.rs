//! What a run needs besides its state: the values that its quantifiers range over.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::{Functions, Value};
use crate::model::{CollectionOp, Expr, ExprKind, IntType, Model, Type};

/// How many conditions one replay may evaluate.
pub(super) const FUEL: u128 = 30_000;

pub(super) struct World<'a> {
    pub(super) model: &'a Model,
    /// Every number and opaque value in the inputs. An opaque type has no others.
    numbers: BTreeSet<Value>,
    fuel: Cell<u128>,
    /// Whether the model has been proved, and is run beside real code.
    pub(super) is_real: bool,
    pub(super) functions: Option<&'a Functions>,
    /// Set once a quantifier could not be evaluated exactly. The run then shows nothing.
    pub(super) unsure: Cell<bool>,
}

/// The values of an opaque type in some inputs; a long run of keys gives only its ends.
pub(crate) fn opaque_values(inputs: &[Value], ty: &Type) -> BTreeSet<Value> {
    let mut found = numbers(inputs);
    found.retain(|value| matches!((value, ty), (Value::Opaque(index, _), Type::Opaque(opaque)) if *index == opaque.index));
    found
}

pub(super) fn numbers(values: &[Value]) -> BTreeSet<Value> {
    let mut numbers = BTreeSet::new();
    values.iter().for_each(|value| value.for_each_number(&mut |number| _ = numbers.insert(number.clone())));
    numbers
}

fn has_long_run(value: &Value) -> bool {
    match value {
        Value::Table(table) | Value::Function(_, table) => table.short_runs().iter().any(|run| run.count > 1),
        other => other.fields().iter().any(has_long_run),
    }
}

impl<'a> World<'a> {
    pub(super) fn new(model: &'a Model, inputs: &[Value]) -> Self {
        let is_quantified = !model.quantified.is_empty();
        let mut numbers = if is_quantified { numbers(inputs) } else { BTreeSet::new() };
        let empty = model.quantified.iter().filter(|ty| opaque_values(inputs, ty).is_empty());
        numbers.extend(empty.map(Value::simplest));
        Self {
            model,
            numbers,
            fuel: Cell::new(FUEL),
            is_real: false,
            functions: None,
            unsure: Cell::new(is_quantified && inputs.iter().any(has_long_run)),
        }
    }

    /// `numbers` are all that the run has to do with.
    pub(super) fn real(model: &'a Model, numbers: BTreeSet<Value>, functions: Option<&'a Functions>) -> Self {
        let mut world = Self { is_real: true, functions, ..Self::new(model, &[]) };
        world.numbers.extend(numbers);
        world
    }

    pub(super) fn refuel(&self) {
        self.fuel.set(FUEL);
    }

    /// What to try for a `choose`: every byte, and of a wider type the values that are at hand.
    pub(super) fn choices(&self, ty: &Type) -> Vec<Value> {
        self.values(ty, &mut |int| {
            let known =
                self.numbers.iter().filter(|number| matches!(number, Value::Int(own, _) if *own == int));
            known.map(Value::bits).chain(0..if int.bits == 8 { 256 } else { 1 }).collect()
        })
    }

    pub(super) fn simplest(&self, ty: &Type) -> Value {
        Value::simplest_among(ty, self.numbers.iter())
    }

    pub(super) fn spent(&self) -> u128 {
        FUEL - self.fuel.get()
    }

    /// Whether there is fuel for one more condition.
    pub(super) fn spend(&self) -> bool {
        let left = self.fuel.get().checked_sub(1);
        self.fuel.set(left.unwrap_or(0));
        self.unsure.set(self.unsure.get() || left.is_none());
        left.is_some()
    }

    /// The values to try for a variable, and whether they stand for all. `near` are the values
    /// that its condition can see.
    pub(super) fn candidates(&self, ty: &Type, condition: &Expr, near: &[Value]) -> (Vec<Value>, bool) {
        let mut is_exact = true;
        let values = self.values(ty, &mut |int| {
            if int.bits <= 8 && ty.cardinality().is_none_or(|count| count <= FUEL) {
                return (0..=int.mask()).collect();
            }
            // Without arithmetic a condition can only tell where a number lies among the others.
            let computes = |kind: &ExprKind| {
                matches!(
                    kind,
                    ExprKind::Int(_)
                        | ExprKind::Overflows(_)
                        | ExprKind::Cast
                        | ExprKind::Exists
                        | ExprKind::Every
                        | ExprKind::Collection(CollectionOp::Sum)
                )
            };
            let mut is_plain =
                !condition.any(&computes) && !near.iter().any(has_long_run) && ty.arguments().len() <= 3;
            let mut landmarks = vec![0, int.lowest(), int.highest()];
            landmarks.extend(
                numbers(near)
                    .iter()
                    .filter(|number| matches!(number, Value::Int(own, _) if *own == int))
                    .map(Value::bits),
            );
            condition.walk(&mut |part| match (&part.kind, part.ty == Type::Int(int)) {
                (ExprKind::Const(bits), true) => landmarks.push(*bits),
                (ExprKind::Not, true) => is_plain = false,
                (ExprKind::Collection(_), _) if int.pointer => is_plain = false,
                _ => {}
            });
            is_exact &= is_plain && ty.arguments().iter().all(|part| part.arguments().is_empty());
            let around =
                |bits: u128| (0..7).map(move |step| bits.wrapping_add(step).wrapping_sub(3) & int.mask());
            landmarks.into_iter().flat_map(around).collect()
        });
        (values, is_exact)
    }

    /// Every value of a type. The run shows nothing if it has too many.
    pub(super) fn all_values(&self, ty: &Type) -> Vec<Value> {
        self.values(ty, &mut |int| (0..=int.mask().min(FUEL)).collect())
    }

    fn values(&self, ty: &Type, integers: &mut impl FnMut(IntType) -> BTreeSet<u128>) -> Vec<Value> {
        match ty {
            Type::Int(int) => integers(*int).into_iter().map(|bits| Value::int(*int, bits)).collect(),
            Type::Opaque(opaque) => self
                .numbers
                .iter()
                .filter(|value| matches!(value, Value::Opaque(index, _) if *index == opaque.index))
                .cloned()
                .collect(),
            Type::Data(..) => {
                let mut all = Vec::new();
                for (variant, fields) in ty.variants().into_iter().enumerate() {
                    let mut tuples = vec![Vec::new()];
                    for field in fields {
                        let values = self.values(field, integers);
                        let longer = tuples.iter().flat_map(|tuple| {
                            values.iter().map(move |value| [&tuple[..], std::slice::from_ref(value)].concat())
                        });
                        // One more than there is fuel for, so that a list which is cut short runs out.
                        tuples = longer.take(FUEL as usize + 1).collect();
                    }
                    all.extend(tuples.into_iter().map(|fields| Value::Data(variant, fields.into())));
                }
                all
            }
            _ => vec![Value::Bool(false), Value::Bool(true)],
        }
    }
}
