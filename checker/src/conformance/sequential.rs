//! Runs calls one after another, on the real code and on the model.

use std::collections::BTreeSet;

use txboost_verifier::{Datum, Outcome, State};

use super::explain::{Made, Story};
use super::generate::{Generator, Pool};
use super::scenario::{Call, Step};
use super::target::{Instance, Subject};

/// With more states that the model may be in, a run stops.
const MOST_STATES: usize = 256;
const SHOWN_CALLS: usize = 24;

/// Why a run has ended early.
pub(super) enum Stop {
    /// With the results that the model allows for the last call.
    Mismatch(Vec<Datum>),
    /// The model cannot be evaluated here.
    Unsure,
}

pub(super) struct Run<'a> {
    subject: &'a Subject,
    instance: Instance,
    /// Those that the model may be in, given the results so far.
    pub(super) states: Vec<State>,
    undoable: Vec<Outcome>,
    pub(super) steps: Vec<Step>,
    /// Each real call with its result, and whether an inverse made it.
    log: Vec<(Call, Result<Datum, String>, bool)>,
}

impl<'a> Run<'a> {
    pub(super) fn new(subject: &'a Subject) -> Self {
        let (undoable, steps, log) = Default::default();
        Self { subject, instance: subject.real.make(), states: subject.initial.clone(), undoable, steps, log }
    }

    /// Runs the steps up to the first that goes wrong.
    pub(super) fn of(subject: &'a Subject, steps: &[Step]) -> (Self, Result<(), Stop>) {
        let mut run = Self::new(subject);
        let outcome = steps.iter().try_for_each(|step| run.step(step.clone()));
        (run, outcome)
    }

    /// A fresh instance after the same real calls, unless one of them goes differently this time.
    pub(super) fn again(&self) -> Option<Instance> {
        let (real, instance) = (&self.subject.real, self.subject.real.make());
        let sorted = |result: &Result<Datum, String>| match result {
            Ok(Datum::Items(items)) => Ok(items.iter().cloned().collect::<BTreeSet<_>>()),
            other => other.clone().map(|result| [result].into()),
        };
        self.log
            .iter()
            .all(|(call, result, _)| sorted(&real.call(&instance, call)) == sorted(result))
            .then_some(instance)
    }

    pub(super) fn has_called(&self) -> bool {
        !self.undoable.is_empty()
    }

    pub(super) fn step(&mut self, step: Step) -> Result<(), Stop> {
        self.subject.watch(&step);
        self.steps.push(step.clone());
        match step {
            Step::Call(call) => self.call(call, false).map(|outcome| self.undoable.push(outcome)),
            Step::Undo => {
                let Some(outcome) = self.undoable.pop() else { return Ok(()) };
                let calls = self.subject.runner.inverse(&outcome, &self.states[0]);
                match calls.filter(|calls| calls.iter().all(|(method, _)| self.subject.can_call(*method))) {
                    Some(calls) => calls
                        .into_iter()
                        .try_for_each(|(method, args)| self.call(Call { method, args }, true).map(drop)),
                    // The calls before it can then no longer be undone either.
                    None => {
                        self.undoable.clear();
                        Ok(())
                    }
                }
            }
        }
    }

    fn call(&mut self, call: Call, undoes: bool) -> Result<Outcome, Stop> {
        let (runner, result) = (&self.subject.runner, self.subject.real.call(&self.instance, &call));
        self.log.push((call.clone(), result.clone(), undoes));
        let outcomes = |observed| {
            let all =
                self.states.iter().map(|state| runner.outcomes(state, call.method, &call.args, observed));
            all.collect::<Option<Vec<_>>>().map(|all| all.concat())
        };
        let fitting =
            if let Ok(result) = &result { outcomes(Some(result)).ok_or(Stop::Unsure)? } else { Vec::new() };
        let Some(first) = fitting.first().cloned() else {
            return Err(Stop::Mismatch(
                outcomes(None).iter().flatten().map(|outcome| runner.result(outcome)).collect(),
            ));
        };
        self.states.clear();
        for Outcome { state, .. } in fitting {
            self.states.extend((!self.states.contains(&state)).then_some(state));
        }
        if self.states.len() > MOST_STATES.max(self.subject.initial.len()) {
            Err(Stop::Unsure)
        } else {
            Ok(first)
        }
    }

    /// Short, with some calls undone.
    pub(super) fn wander(&mut self, generator: &mut Generator<'_>) -> Result<(), Stop> {
        for _ in 0..generator.rng.usize(1..24) {
            if generator.rng.u8(..6) == 0 {
                self.undo_some(generator, 3)?;
            }
            self.step(Step::Call(generator.call()))?;
        }
        self.observe(generator, 4)
    }

    /// Long: up to a state of `size` elements, on from there, and part of the way back.
    pub(super) fn climb(&mut self, generator: &mut Generator<'_>, size: usize) -> Result<(), Stop> {
        let subject = self.subject;
        let writers: Vec<_> = subject
            .methods
            .iter()
            .copied()
            .filter(|&method| subject.model().methods[method].changes())
            .collect();
        let (mut growing, mut harmless) = (writers, subject.methods.clone());
        for _ in 0..3 * size {
            let before = self.states[0].size();
            let from = if generator.rng.u8(..3) > 0 && !growing.is_empty() { &growing } else { &harmless };
            let method = generator.pick(from);
            self.step(Step::Call(generator.call_of(method)))?;
            match self.states[0].size() {
                after if after >= size => break,
                after if after > before => growing.push(method),
                after if after + 1 < before && harmless.len() > 1 => {
                    harmless.retain(|&other| other != method);
                    growing.retain(|&other| other != method);
                }
                after if after < before => growing.retain(|&other| other != method),
                _ => {}
            }
        }
        self.observe(generator, 16)?;
        for _ in 0..size / 4 {
            generator.pool = generator.pick(&[Pool::Wide, Pool::Wide, Pool::Edges]);
            self.step(Step::Call(generator.call()))?;
            if generator.rng.bool() {
                self.step(Step::Undo)?;
            }
        }
        self.observe(generator, 16)?;
        self.undo_some(generator, size)
    }

    fn undo_some(&mut self, generator: &mut Generator<'_>, most: usize) -> Result<(), Stop> {
        // Looking is not worth undoing.
        for _ in 0..generator.rng.usize(1..=most) {
            while self
                .undoable
                .last()
                .is_some_and(|last| !self.subject.model().methods[last.method()].changes())
            {
                self.step(Step::Undo)?;
            }
            self.step(Step::Undo)?;
        }
        self.observe(generator, 3)
    }

    fn observe(&mut self, generator: &mut Generator<'_>, each: usize) -> Result<(), Stop> {
        generator.observers(each).into_iter().try_for_each(|call| self.step(Step::Call(call)))
    }

    /// The real calls, but for the middle of a long run.
    pub(super) fn lines(&self) -> Vec<String> {
        let line = |(call, result, undoes): &(Call, _, bool)| {
            let (text, result) = (
                self.subject.show_call(call.method, &call.args),
                self.subject.show_result(call.method, result),
            );
            format!("{}{text}{result}", if *undoes { "undoing: " } else { "" })
        };
        let mut lines: Vec<_> = self.log.iter().map(line).collect();
        if let Some(hidden @ 2..) = lines.len().checked_sub(SHOWN_CALLS) {
            lines.splice(SHOWN_CALLS / 2..SHOWN_CALLS / 2 + hidden, [format!("… {hidden} more calls")]);
        }
        lines
    }

    pub(super) fn made(&self) -> Vec<Made> {
        let made = |((call, result, _), at): (&(Call, Result<_, _>, _), usize)| Made {
            call: call.clone(),
            times: [2 * at, 2 * at + 1],
            result: result.clone(),
        };
        self.log.iter().zip(0..).map(made).collect()
    }

    /// Tells of a [`Stop::Mismatch`].
    pub(super) fn story(&self, allowed: &[Datum]) -> Story {
        let mut lines = [vec!["thread 1".to_owned()], self.lines()].concat();
        if let Some((call, ..)) = self.log.last() {
            let ty = &self.subject.model().methods[call.method].returns.ty;
            let mut results: Vec<_> =
                allowed.iter().take(6).map(|result| self.subject.show(result, ty)).collect();
            results.dedup();
            lines.push(match allowed.len() {
                0 => "the model does not allow that".to_owned(),
                1..=6 => format!("but the model gives {}", results.join(" or ")),
                _ => format!("but the model gives {}, or others", results.join(" or ")),
            });
        }
        Story { lines, calls: self.made() }
    }
}
