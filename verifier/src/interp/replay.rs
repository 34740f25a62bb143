//! Tries an obligation on one state and one choice of arguments.

use std::cell::Cell;

use super::machine::Machine;
use super::world::{FUEL, World};
use super::{Failure, HeldLock, Step, Value};
use crate::model::{Blame, Invariant, Model};
use crate::obligation::{Obligation, Party};

/// How an obligation failed. All of it starts from the state in the inputs, but for the first.
#[derive(Debug)]
pub(crate) enum Violation {
    /// No fault at all, but what [`Obligation::Consistent`] looks for.
    AxiomsHold,
    BadStart {
        state: Vec<Value>,
        broken: Broken,
    },
    NotKept {
        call: Step,
        after: Vec<Value>,
        broken: Broken,
    },
    /// With the calls that were made or begun, as methods and arguments.
    Fault {
        failure: Failure,
        calls: Vec<(usize, Vec<Value>)>,
    },
    Changed {
        call: Step,
        after: Vec<Value>,
    },
    NotRestored {
        call: Step,
        undo: Vec<Step>,
        after: Vec<Value>,
    },
    NotCovered {
        call: Step,
        inner: Step,
        lock: HeldLock,
    },
    /// The locks or a predicate misjudge whether two calls commute. For an undoing party, `undone`
    /// has the call whose locks it holds.
    Misjudged {
        orders: Box<Orders>,
        undone: Box<[Option<Step>; 2]>,
    },
}

/// An invariant that does not hold, or an expression that fails on the way.
#[derive(Debug)]
pub(crate) enum Broken {
    False(usize),
    Failing(Failure),
}

#[derive(Debug)]
pub(crate) struct Orders {
    pub(crate) written: Order,
    /// `None` if the calls cannot make the same choices in this order.
    pub(crate) swapped: Option<Order>,
}

#[derive(Debug)]
pub(crate) struct Order {
    pub(crate) steps: [Step; 2],
    pub(crate) after: Vec<Value>,
}

/// `inputs` are of the types that [`Obligation::inputs`] gives.
pub(crate) fn replay(model: &Model, obligation: Obligation, inputs: &[Value]) -> Option<Violation> {
    replay_in(&World::new(model, inputs), obligation, inputs)
}

/// Tells whether inputs break the obligation, for a search that tries many. Once their quantifiers
/// have cost too much in all, it says no.
pub(crate) fn trials(model: &Model, obligation: Obligation) -> impl Fn(&[Value]) -> bool {
    let spent = Cell::new(0);
    move |inputs| {
        let world = World::new(model, inputs);
        let fails = spent.get() < 3 * FUEL && replay_in(&world, obligation, inputs).is_some();
        spent.set(spent.get() + world.spent());
        fails
    }
}

fn replay_in(world: &World<'_>, obligation: Obligation, inputs: &[Value]) -> Option<Violation> {
    let (state, args) =
        inputs[..inputs.len() - world.model.quantified.len()].split_at(world.model.state.len());
    violation(world, obligation, state, args).filter(|_| !world.unsure.get())
}

fn violation(
    world: &World<'_>,
    obligation: Obligation,
    state: &[Value],
    args: &[Value],
) -> Option<Violation> {
    let model = world.model;
    let is_about_start = matches!(obligation, Obligation::Consistent | Obligation::Initial);
    if broken(world, &model.axioms, state).is_some() || !is_about_start && !is_legal(world, state) {
        return None;
    }
    let mut machine = Machine::new(world, state);
    match obligation {
        Obligation::Consistent => Some(Violation::AxiomsHold),
        Obligation::Initial => initial(world, state),
        Obligation::Keeps(method) => {
            let call = machine.call(method, args).ok()?;
            Some(Violation::NotKept {
                call,
                broken: broken(world, &model.invariants, &machine.state)?,
                after: machine.state,
            })
        }
        Obligation::SideConditions(method) => {
            let failure = machine.call(method, args).and_then(|call| machine.undo(&call)).err()?;
            (failure.blame == Blame::Own)
                .then(|| Violation::Fault { failure, calls: vec![(method, args.to_vec())] })
        }
        Obligation::ReadOnly(method) => {
            let call = machine.call(method, args).ok()?;
            (machine.state != state).then_some(Violation::Changed { call, after: machine.state })
        }
        Obligation::Inverse(method) => {
            let call = machine.call(method, args).ok()?;
            let undo = machine.undo(&call).ok()?.into_iter().map(|(_, step)| step).collect();
            (machine.state != state).then_some(Violation::NotRestored { call, undo, after: machine.state })
        }
        Obligation::Covers(method) => {
            let call = machine.call(method, args).ok()?;
            machine.undo(&call).ok()?.into_iter().rev().skip(1).find_map(|(_, inner)| {
                let lock = inner.locks.iter().find(|lock| !covers(model, &call.locks, lock))?.clone();
                Some(Violation::NotCovered { call: call.clone(), inner, lock })
            })
        }
        Obligation::Swap(parties) => swap(world, parties, false, state, args),
        Obligation::Tight(parties) => swap(world, parties, true, state, args),
        Obligation::Conflict(at) | Obligation::PredicateDefined(at) | Obligation::Precise(at) => {
            let conflict = &model.conflicts[at];
            let (a, b) = args.split_at(model.methods[conflict.methods[0]].inputs().count());
            let calls = [(conflict.methods[0], a.to_vec()), (conflict.methods[1], b.to_vec())];
            let orders = both_orders(world, state, &calls)?;
            match (machine.evaluate(&conflict.predicate, orders.predicate_frame()), obligation) {
                (Err(failure), Obligation::PredicateDefined(_)) => {
                    Some(Violation::Fault { failure, calls: calls.into() })
                }
                (Ok(holds), Obligation::Conflict(_) | Obligation::Precise(_))
                    if [holds.is_true(), orders.commute()] == [obligation == Obligation::Precise(at); 2] =>
                {
                    Some(Violation::Misjudged { orders: orders.into(), undone: Box::default() })
                }
                _ => None,
            }
        }
    }
}

/// `free` has the values of the fields that may start as anything.
fn initial(world: &World<'_>, free: &[Value]) -> Option<Violation> {
    let mut state = free.to_vec();
    for (at, field) in world.model.state.iter().enumerate() {
        match field.initial.as_ref().map(|initial| Machine::new(world, free).evaluate(initial, Vec::new())) {
            Some(Ok(value)) => state[at] = value,
            Some(Err(failure)) => return Some(Violation::Fault { failure, calls: Vec::new() }),
            None => {}
        }
    }
    Some(Violation::BadStart { broken: broken(world, &world.model.invariants, &state)?, state })
}

pub(super) fn is_legal(world: &World<'_>, state: &[Value]) -> bool {
    let mut fields = state.iter().zip(&world.model.state);
    fields.all(|(value, field)| value.is_possible(&field.ty, world.model.max_len()))
        && broken(world, &world.model.invariants, state).is_none()
}

pub(super) fn broken(world: &World<'_>, invariants: &[Invariant], state: &[Value]) -> Option<Broken> {
    invariants.iter().enumerate().find_map(|(at, invariant)| {
        match Machine::new(world, state).evaluate(&invariant.holds, Vec::new()) {
            Ok(holds) => (!holds.is_true()).then_some(Broken::False(at)),
            Err(failure) => Some(Broken::Failing(failure)),
        }
    })
}

/// Whether whatever conflicts with `lock` also conflicts with one of `held`.
fn covers(model: &Model, held: &[HeldLock], lock: &HeldLock) -> bool {
    let is_empty = !lock.overlaps(lock);
    let mut rivals = (0..model.modes.len()).filter(|&mode| model.excludes(lock.mode, mode));
    is_empty
        || rivals.all(|rival| {
            held.iter()
                .any(|own| model.rivals((own.space, own.mode), (lock.space, rival)) && own.contains(lock))
        })
}

/// The calls differ though their locks are compatible; or with `blocking`, the other way round.
fn swap(
    world: &World<'_>,
    parties: [Party; 2],
    blocking: bool,
    state: &[Value],
    mut inputs: &[Value],
) -> Option<Violation> {
    let model = world.model;
    let mut enter = |party: Party| {
        let origin = inputs.split_off(..party.undo_site.map_or(0, |_| state.len()))?;
        let args = inputs.split_off(..model.methods[party.method].inputs().count())?;
        let Some(site) = party.undo_site else { return Some(((party.method, args.to_vec()), None)) };
        let origin = &model.other_state(state, origin);
        let mut machine = Machine::new(world, origin);
        let undone = machine.call(party.method, args).ok().filter(|_| is_legal(world, origin))?;
        let (_, step) = machine.undo(&undone).ok()?.into_iter().rev().skip(1).find(|(at, _)| *at == site)?;
        Some(((step.method, [step.args, step.choices].concat()), Some(undone)))
    };
    let ((a, a_undone), (b, b_undone)) = (enter(parties[0])?, enter(parties[1])?);
    let (orders, undone) = (both_orders(world, state, &[a, b])?, [a_undone, b_undone]);
    let [a_locks, b_locks] = [0, 1].map(|at| &undone[at].as_ref().unwrap_or(&orders.written.steps[at]).locks);
    let blocks = a_locks
        .iter()
        .any(|a| b_locks.iter().any(|b| model.rivals((a.space, a.mode), (b.space, b.mode)) && a.overlaps(b)));
    ([blocks, orders.commute()] == [blocking; 2])
        .then_some(Violation::Misjudged { orders: orders.into(), undone: undone.into() })
}

pub(super) fn both_orders(
    world: &World<'_>,
    state: &[Value],
    [a, b]: &[(usize, Vec<Value>); 2],
) -> Option<Orders> {
    let run = |first: &(usize, Vec<Value>), second: &(usize, Vec<Value>)| {
        let mut machine = Machine::new(world, state);
        let steps = [machine.call(first.0, &first.1)?, machine.call(second.0, &second.1)?];
        Ok::<_, Failure>(Order { steps, after: machine.state })
    };
    let (written, swapped) = (run(a, b).ok()?, run(b, a));
    swapped
        .as_ref()
        .err()
        .is_none_or(|failure| failure.blame == Blame::Choice)
        .then(|| Orders { written, swapped: swapped.ok() })
}

impl Orders {
    /// The frame of a conflict predicate.
    pub(crate) fn predicate_frame(&self) -> Vec<Value> {
        self.written.steps.iter().flat_map(|step| step.args.iter().chain([&step.result])).cloned().collect()
    }

    pub(crate) fn commute(&self) -> bool {
        self.swapped.as_ref().is_some_and(|swapped| {
            let mut pairs = self.written.steps.iter().zip(swapped.steps.iter().rev());
            self.written.after == swapped.after
                && pairs.all(|(a, b)| a.result == b.result && a.captures == b.captures)
        })
    }
}
