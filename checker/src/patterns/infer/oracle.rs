//! Asks the reference which histories it accepts, and has it make some up.

use std::cell::{Cell, RefCell};

use fastrand::Rng;
use foldhash::HashMap;

use crate::patterns::references::{Answer, Instance, Sequential, Step, Value};
use crate::patterns::scheme::{Op, Role, Scheme};
use crate::patterns::{Cause, Refusal};

/// Of one inference. A call of plain code is one step.
const MOST_STEPS: usize = 10_000_000;
/// Values from here on are no match's, in a short history. All of them fit into a byte.
const FIRST_OTHER: usize = 40;
const LONGEST_RUN: usize = 14;

pub(super) struct Oracle<'a> {
    pub(super) reference: &'a dyn Sequential,
    pub(super) methods: &'a [usize],
    pub(super) scheme: Scheme,
    verdicts: RefCell<HashMap<Vec<Op>, bool>>,
    steps: Cell<usize>,
}

impl<'a> Oracle<'a> {
    /// Its scheme has no kinds yet.
    pub(super) fn new(reference: &'a dyn Sequential, methods: &'a [usize]) -> Self {
        let scheme = Scheme { signatures: reference.signatures().to_vec(), kinds: Vec::new() };
        Self { reference, methods, scheme, verdicts: RefCell::default(), steps: Cell::new(0) }
    }

    /// They ascend with their numbers.
    pub(super) fn value(&self, number: usize) -> Value {
        let is_skipped = |value| self.reference.is_reserved(Value(value));
        Value(number as u128 + u128::from(is_skipped(0) || (number > 0 && is_skipped(1))))
    }

    /// The call at this place of a history.
    pub(super) fn step(&self, place: usize, op: Op) -> Step {
        self.scheme.kinds[op.kind].step(self.value(op.group), self.value(FIRST_OTHER + place))
    }

    /// The plainest run with this history.
    pub(super) fn steps(&self, ops: &[Op]) -> Vec<Step> {
        ops.iter().enumerate().map(|(place, op)| self.step(place, *op)).collect()
    }

    pub(super) fn spend(&self, steps: usize) -> Result<(), Refusal> {
        if self.steps.replace(self.steps.get() + steps) > MOST_STEPS {
            return Err(Refusal::new(Cause::Limit, format!("inference needs more than {MOST_STEPS} steps")));
        }
        Ok(())
    }

    pub(super) fn call(
        &self,
        instance: &mut dyn Instance,
        method: usize,
        argument: Option<Value>,
        wanted: Option<Answer>,
    ) -> Result<Step, Refusal> {
        self.spend(instance.cost())?;
        let answer = instance.call(method, argument, wanted).ok_or_else(|| {
            let name = &self.scheme.signatures[method].name;
            Refusal::new(Cause::Limit, format!("`{name}` can fail, or has too many ways to go"))
        })?;
        Ok(Step { method, argument, answer })
    }

    /// The first call to which the reference gives another reply, with that.
    pub(super) fn first_difference(&self, steps: &[Step]) -> Result<Option<(usize, Step)>, Refusal> {
        let mut instance = self.reference.start();
        for (at, step) in steps.iter().enumerate() {
            let own = self.call(&mut *instance, step.method, step.argument, Some(step.answer))?;
            if own != *step {
                return Ok(Some((at, own)));
            }
        }
        Ok(None)
    }

    pub(super) fn allows(&self, steps: &[Step]) -> Result<bool, Refusal> {
        Ok(self.first_difference(steps)?.is_none())
    }

    /// The verdicts are remembered, so the scheme must be final.
    pub(super) fn accepts(&self, ops: &[Op]) -> Result<bool, Refusal> {
        self.spend(ops.len())?;
        if let Some(&known) = self.verdicts.borrow().get(ops) {
            return Ok(known);
        }
        let verdict = self.allows(&self.steps(ops))?;
        self.verdicts.borrow_mut().insert(ops.to_vec(), verdict);
        Ok(verdict)
    }

    /// Random calls that open no value twice. Runs grow longer with their number.
    pub(super) fn run(&self, number: usize) -> Result<Vec<Step>, Refusal> {
        let (mut rng, mut instance) = (Rng::with_seed(number as u64), self.reference.start());
        let (mut steps, mut opened, mut fresh) = (Vec::new(), Vec::new(), 0);
        // A favourite makes for runs that fill the object, or that stay with one value.
        let (favourite, novelty) = (rng.usize(..self.methods.len()), rng.u8(1..4));
        for _ in 0..LONGEST_RUN.min(2 + number / 12) {
            let method =
                self.methods[if rng.u8(..4) == 0 { favourite } else { rng.usize(..self.methods.len()) }];
            let signature = &self.scheme.signatures[method];
            fresh += usize::from(signature.takes_value && rng.u8(..4) < novelty);
            let (argument, value) = (
                self.value(fresh.max(1) - 1 - rng.usize(..fresh.max(1)) * rng.usize(..2)),
                self.value(rng.usize(..=fresh)),
            );
            let wanted =
                Answer { form: rng.usize(..signature.forms.len()), value: rng.bool().then_some(value) };
            let mut next = instance.fork();
            let step =
                self.call(&mut *next, method, signature.takes_value.then_some(argument), Some(wanted))?;
            let opens =
                self.scheme.kind_of(step).is_some_and(|kind| self.scheme.kinds[kind].role == Role::Opens);
            if !(opens && opened.contains(&argument)) {
                opened.extend(opens.then_some(argument));
                steps.push(step);
                instance = next;
            }
        }
        Ok(steps)
    }

    pub(super) fn show(&self, steps: &[Step]) -> String {
        let calls: Vec<_> =
            steps.iter().map(|step| self.scheme.show(*step, &|value| value.0.to_string())).collect();
        format!("`{}`", calls.join("; "))
    }
}
