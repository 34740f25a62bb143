//! Runs a model as the specification that real code is held to.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::rc::Rc;

use super::machine::Machine;
use super::replay::broken;
use super::shrink::elements;
use super::world::World;
use super::{Datum, Step, Value};
use crate::model::{Blame, Model, Type};

/// Of the choices of one call, and of the states that a model can start in.
const MOST_COMBINATIONS: usize = 5_000;

/// An abstract state.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct State(Rc<[Value]>);

impl State {
    /// How many elements its collections have.
    pub fn size(&self) -> usize {
        self.0.iter().map(elements).sum::<u128>() as usize
    }
}

/// One way in which a call can go.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The state after it.
    pub state: State,
    step: Step,
}

impl Outcome {
    /// The method that was called.
    pub fn method(&self) -> usize {
        self.step.method
    }
}

/// Computes a `#[function]`, given its index and its arguments.
pub type Functions = dyn Fn(usize, &[Datum]) -> Datum;

/// Answers `None` wherever it cannot evaluate the model exactly.
pub struct Runner {
    /// The model.
    pub model: Model,
    functions: Option<Box<Functions>>,
}

impl Runner {
    /// The model's own side conditions are taken to hold.
    pub fn new(model: Model, functions: Option<Box<Functions>>) -> Self {
        Self { model, functions }
    }

    /// Quantifiers range over the values that `near` holds.
    fn world(&self, near: &[&[Value]]) -> World<'_> {
        let mut numbers = BTreeSet::new();
        if !self.model.quantified.is_empty()
            || self.model.methods.iter().any(|method| !method.choices.is_empty())
        {
            near.iter().copied().flatten().for_each(|value| note_numbers(value, &mut numbers));
        }
        World::real(&self.model, numbers, self.functions.as_deref())
    }

    /// The states that satisfy the invariants, where `candidates` gives the values that each field
    /// without an initial one may have. Those of functions are not asked for.
    pub fn initial_states(&self, mut candidates: impl FnMut(usize) -> Vec<Datum>) -> Option<Vec<State>> {
        let mut states = vec![Vec::new()];
        for (at, field) in self.model.state.iter().enumerate() {
            let is_given =
                field.initial.is_some() || self.model.functions.iter().any(|function| function.field == at);
            let options = if is_given {
                vec![Value::simplest(&field.ty)]
            } else {
                candidates(at).iter().filter_map(|datum| datum.value(&field.ty, false)).collect()
            };
            states = extended(&states, &options)?;
        }
        let mut initial = Vec::new();
        for mut state in states {
            let world = self.world(&[&state]);
            for (at, value) in self
                .model
                .state
                .iter()
                .enumerate()
                .filter_map(|(at, field)| Some((at, field.initial.as_ref()?)))
            {
                state[at] = Machine::new(&world, &state).evaluate(value, Vec::new()).ok()?;
            }
            initial.extend(
                broken(&world, &self.model.invariants, &state).is_none().then(|| State(state.into())),
            );
        }
        Some(initial)
    }

    /// Whether the functions break an axiom on these values, each with its type.
    pub fn breaks_axioms(&self, state: &State, values: &[(Datum, Type)]) -> bool {
        let values: Vec<_> = values.iter().filter_map(|(datum, ty)| datum.value(ty, false)).collect();
        let (world, state) = (self.world(&[&values]), &state.0);
        broken(&world, &self.model.axioms, state).is_some() && !world.unsure.get()
    }

    /// Every way in which a call can go, or those in which it gives the `observed` result.
    pub fn outcomes(
        &self,
        state: &State,
        method: usize,
        args: &[Datum],
        observed: Option<&Datum>,
    ) -> Option<Vec<Outcome>> {
        let own = &self.model.methods[method];
        let args: Vec<_> = args
            .iter()
            .zip(&own.params)
            .map(|(arg, param)| arg.value(&param.ty, false))
            .collect::<Option<_>>()?;
        let observed = match observed.map(|result| result.value(&own.returns.ty, own.lists_result)) {
            Some(None) => return Some(Vec::new()),
            other => other.flatten(),
        };
        let world = self.world(&[&state.0, &args, observed.as_slice()]);
        let mut inputs = vec![args];
        for ty in &own.choices {
            inputs = extended(&inputs, &world.choices(ty))?;
        }
        let mut outcomes: Vec<Outcome> = Vec::new();
        for inputs in inputs {
            let mut machine = Machine::new(&world, &state.0);
            world.refuel();
            match machine.call(method, &inputs) {
                Ok(step) if observed.as_ref().is_none_or(|result| *result == step.result) => {
                    let state = State(machine.state.into());
                    let is_new =
                        outcomes.iter().all(|known| known.step.result != step.result || known.state != state);
                    outcomes.extend(is_new.then_some(Outcome { state, step }));
                }
                Err(failure) if failure.blame != Blame::Choice => return None,
                _ => {}
            }
        }
        // A choice among too many values to try is known only if the result tells it.
        let is_wide = |ty: &Type| {
            ty.any(&|part| matches!(part, Type::Int(int) if int.bits > 8) || matches!(part, Type::Opaque(_)))
        };
        let is_told = |ty: &Type| observed.is_some() && own.returns.ty.any(&|part| part == ty);
        let is_open = own.own_choices().any(|(ty, is_bounded)| !is_bounded && is_wide(ty) && !is_told(ty));
        (!world.unsure.get() && !is_open).then_some(outcomes)
    }

    /// What the call gives.
    pub fn result(&self, outcome: &Outcome) -> Datum {
        Datum::of(&outcome.step.result, &self.model.methods[outcome.step.method].returns.ty)
    }

    /// A real result as [`result`](Self::result) would give it, with the items of a set in order.
    pub fn canonical(&self, method: usize, result: Datum) -> Datum {
        let own = &self.model.methods[method];
        result
            .value(&own.returns.ty, own.lists_result)
            .map_or(result, |value| Datum::of(&value, &own.returns.ty))
    }

    /// The calls that undo it, when made in `state`.
    pub fn inverse(&self, outcome: &Outcome, state: &State) -> Option<Vec<(usize, Vec<Datum>)>> {
        self.model.methods[outcome.step.method].undo_choices.is_empty().then_some(())?;
        let world = self.world(&[&state.0, &outcome.step.frame()]);
        let calls = Machine::new(&world, &state.0).undo(&outcome.step).ok()?.into_iter().map(|(_, step)| {
            let args = step.args.iter().zip(&self.model.methods[step.method].params);
            (step.method, args.map(|(arg, param)| Datum::of(arg, &param.ty)).collect())
        });
        Some(calls.collect())
    }

    /// Whether the locks of two calls keep them apart.
    pub fn blocks(&self, a: &Outcome, b: &Outcome) -> bool {
        let mut pairs = a.step.locks.iter().flat_map(|a| b.step.locks.iter().map(move |b| (a, b)));
        pairs.any(|(a, b)| self.model.rivals((a.space, a.mode), (b.space, b.mode)) && a.overlaps(b))
    }

    /// The keys that a call locks, each with its space, if its arguments settle them and it locks nothing wider.
    pub fn keys(&self, outcome: &Outcome) -> Option<Vec<(usize, Vec<Datum>)>> {
        let own = &self.model.methods[outcome.step.method];
        let mut methods = own.captures.iter().map(|capture| &self.model.methods[capture.method]).chain([own]);
        let is_settled =
            own.captures.len() < 2 && methods.all(|it| !it.locks_read_result() && !it.locks_read_captures());
        let point = |(ends, ty): (&[Bound<Value>; 2], &Type)| match ends {
            [Bound::Included(start), Bound::Included(end)] if start == end => Some(Datum::of(start, ty)),
            _ => None,
        };
        let keys = outcome.step.locks.iter().map(|lock| {
            Some((
                lock.space,
                lock.region
                    .iter()
                    .zip(&self.model.spaces[lock.space].columns)
                    .map(point)
                    .collect::<Option<_>>()?,
            ))
        });
        keys.collect::<Option<_>>().filter(|_| is_settled)
    }
}

/// Each list with each option after it, unless that makes too many.
fn extended(lists: &[Vec<Value>], options: &[Value]) -> Option<Vec<Vec<Value>>> {
    let all = lists
        .iter()
        .flat_map(|list| options.iter().map(move |next| [&list[..], std::slice::from_ref(next)].concat()));
    (lists.len() * options.len() <= MOST_COMBINATIONS).then(|| all.collect())
}

fn note_numbers(value: &Value, numbers: &mut BTreeSet<Value>) {
    match value {
        Value::Table(table) => table
            .entries()
            .for_each(|(key, value)| [&key, value].iter().for_each(|it| note_numbers(it, numbers))),
        Value::Data(_, fields) => fields.iter().for_each(|field| note_numbers(field, numbers)),
        other => other.for_each_number(&mut |number| _ = numbers.insert(number.clone())),
    }
}
