//! Makes a counterexample as small as greedy steps can.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::table::Run;
use super::world::numbers;
use super::{Sequence, Table, Value};

/// Bounds the time that one finding adds to a build.
const TRIES: usize = 800;

/// Compares by the number of elements, then of distinct values, then by how large the numbers are.
pub(crate) fn size(values: &[Value]) -> (u128, usize, u128) {
    let numbers = numbers(values);
    let mut magnitude = 0u128;
    for value in values {
        value.for_each_number(&mut |number| {
            if let Value::Int(ty, _) = number {
                let weight = ty
                    .magnitude(number.bits())
                    .saturating_mul(2)
                    .saturating_add(ty.is_negative(number.bits()).into());
                magnitude = magnitude.saturating_add(weight);
            }
        });
    }
    (values.iter().map(elements).sum(), numbers.len(), magnitude)
}

pub(super) fn elements(value: &Value) -> u128 {
    match value {
        Value::Table(table) | Value::Function(_, table) => table.len(),
        Value::Seq(seq) => seq.len(),
        other => other.fields().iter().map(elements).sum(),
    }
}

pub(crate) fn shrink(mut values: Vec<Value>, still_fails: impl Fn(&[Value]) -> bool) -> Vec<Value> {
    let mut tries = TRIES;
    loop {
        let current = size(&values);
        let smaller = candidates(&values)
            .take_while(|_| tries.checked_sub(1).map(|left| tries = left).is_some())
            .find(|candidate| size(candidate) < current && still_fails(candidate));
        match smaller {
            Some(smaller) => values = smaller,
            None => return values,
        }
    }
}

fn candidates(values: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    let numbers = numbers(values);
    let renamings: Vec<_> = numbers.iter().map(|from| (from.clone(), alternatives(from, &numbers))).collect();
    let renamed = renamings.into_iter().flat_map(move |(from, alternatives)| {
        alternatives.into_iter().map(move |to| values.iter().map(|value| rename(value, &from, &to)).collect())
    });
    one_simpler(values).chain(renamed)
}

/// Copies of the list, each with one value made simpler.
fn one_simpler(values: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    (0..values.len())
        .flat_map(move |at| simpler(&values[at]).into_iter().map(move |value| replaced(values, at, value)))
}

fn replaced<T: Clone>(list: &[T], at: usize, item: T) -> Vec<T> {
    let mut list = list.to_vec();
    list[at] = item;
    list
}

fn simpler(value: &Value) -> Vec<Value> {
    match value {
        Value::Bool(_) | Value::Opaque(..) => Vec::new(),
        Value::Int(ty, _) => [0, 1]
            .into_iter()
            .filter(|&bits| bits != value.bits())
            .map(|bits| Value::int(*ty, bits))
            .collect(),
        Value::Data(variant, fields) => {
            one_simpler(fields).map(|fields| Value::Data(*variant, fields.into())).collect()
        }
        Value::Table(table) | Value::Function(_, table) => {
            let runs = table.short_runs();
            let variations = runs.iter().enumerate().take(32).flat_map(|(at, run)| {
                let shorter = towards_zero(run.count).map(|count| Run { count, ..run.clone() });
                let plainer = simpler(&run.value).into_iter().map(|value| Run { value, ..run.clone() });
                shorter.chain(plainer).map(move |run| (at, run))
            });
            let tables = variations.map(|(at, run)| Table::from_runs(replaced(&runs, at, run)));
            tables.map(|table| with_table(value, table)).collect()
        }
        Value::Seq(seq) => {
            let variations = seq.runs().iter().enumerate().flat_map(|(at, (item, count))| {
                let shorter = towards_zero(*count).map(|count| (item.clone(), count));
                shorter.chain(simpler(item).into_iter().map(|item| (item, *count))).map(move |run| (at, run))
            });
            variations
                .map(|(at, run)| Value::Seq(Rc::new(Sequence::from_runs(replaced(seq.runs(), at, run)))))
                .collect()
        }
    }
}

fn with_table(old: &Value, table: Table) -> Value {
    match old {
        Value::Function(rule, _) => Value::Function(*rule, Rc::new(table)),
        _ => Value::Table(Rc::new(table)),
    }
}

/// A few smaller numbers, the boldest first.
fn towards_zero(number: u128) -> impl Iterator<Item = u128> {
    let all = BTreeSet::from([
        0,
        1,
        2,
        3,
        number >> 32,
        number >> 8,
        number / 2,
        number - number / 8,
        number.saturating_sub(1),
    ]);
    all.into_iter().filter(move |&smaller| smaller < number)
}

/// What to try in place of every occurrence of a number.
fn alternatives(number: &Value, present: &BTreeSet<Value>) -> Vec<Value> {
    match number {
        Value::Int(ty, _) => {
            let (magnitude, negative) = (ty.magnitude(number.bits()), ty.is_negative(number.bits()));
            let encode =
                |magnitude| [ty.encode(magnitude, false), ty.encode(magnitude, true).filter(|_| negative)];
            towards_zero(magnitude).flat_map(encode).flatten().map(|bits| Value::int(*ty, bits)).collect()
        }
        Value::Opaque(ty, _) => present
            .iter()
            .filter(|other| *other != number && matches!(other, Value::Opaque(same, _) if same == ty))
            .take(8)
            .cloned()
            .collect(),
        _ => Vec::new(),
    }
}

fn rename(value: &Value, from: &Value, to: &Value) -> Value {
    let again = |part: &Value| rename(part, from, to);
    match value {
        _ if value == from => to.clone(),
        Value::Data(variant, fields) => Value::Data(*variant, fields.iter().map(again).collect()),
        Value::Table(table) | Value::Function(_, table) => {
            let runs = table.short_runs().into_iter().map(|run| Run {
                first: again(&run.first),
                value: again(&run.value),
                ..run
            });
            with_table(value, Table::from_runs(runs.collect()))
        }
        Value::Seq(seq) => Value::Seq(Rc::new(Sequence::from_runs(
            seq.runs().iter().map(|(item, count)| (again(item), *count)),
        ))),
        _ => value.clone(),
    }
}
