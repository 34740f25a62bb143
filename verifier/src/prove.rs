//! Decides one obligation: asks the solver, and believes a counterexample only once it has replayed.

use crate::interp::{Value, Violation, probe, replay, shrink, size, trials};
use crate::logic::{Answer, Effort, Grounding, Solver, Term, decide};
use crate::model::Model;
use crate::obligation::Obligation;
use crate::symbolic::Question;

/// The sizes of collection among which to look for a smaller counterexample.
const SMALL_STATES: [u128; 5] = [0, 1, 3, 1 << 12, 1 << 24];

pub(crate) enum Verdict {
    Proved,
    Refuted(Box<Counterexample>),
    Undecided(Obstacle),
}

pub(crate) struct Counterexample {
    /// Of the types that [`Obligation::inputs`] gives.
    pub(crate) inputs: Vec<Value>,
    pub(crate) violation: Violation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Obstacle {
    OutOfWork,
    TooLarge,
    /// The solver found something, but the interpreter could not make it happen.
    NoReplay,
}

pub(crate) fn prove(model: &Model, obligation: Obligation, solver: Solver, work_limit: u64) -> Verdict {
    let effort = Effort { solver, grounding: Grounding::Keys, work_left: work_limit };
    let mut search = Search { model, obligation, question: Question::new(model, obligation), effort };
    // Hard arithmetic that is wrong is usually wrong at the edges, where guessing finds it.
    let found = search.run().or_else(|obstacle| {
        probe(&obligation.inputs(model), trials(model, obligation))
            .map(|inputs| Some(shrink(inputs, trials(model, obligation))))
            .ok_or(obstacle)
    });
    match found {
        Ok(None) => Verdict::Proved,
        Ok(Some(inputs)) => match replay(model, obligation, &inputs) {
            Some(violation) => Verdict::Refuted(Box::new(Counterexample { inputs, violation })),
            None => Verdict::Undecided(Obstacle::NoReplay),
        },
        Err(obstacle) => Verdict::Undecided(obstacle),
    }
}

struct Search<'a> {
    model: &'a Model,
    obligation: Obligation,
    question: Question,
    effort: Effort,
}

impl Search<'_> {
    /// The inputs of a counterexample, or `None` for a proof.
    fn run(&mut self) -> Result<Option<Vec<Value>>, Obstacle> {
        for grounding in [Grounding::Keys, Grounding::Everything, Grounding::SmallStates] {
            self.effort.grounding = grounding;
            let first = match self.ask(self.question.formula) {
                Ok(None) if grounding == Grounding::SmallStates => break,
                Ok(None) => return Ok(None),
                Ok(found) => found,
                Err(Obstacle::NoReplay) => None,
                Err(obstacle) => return Err(obstacle),
            };
            if let Some(inputs) = self.smallest(first) {
                return Ok(Some(inputs));
            }
        }
        Err(Obstacle::NoReplay)
    }

    /// Inputs that satisfy the formula and really break the obligation, shrunk, or `None` if there are none.
    fn ask(&mut self, formula: Term) -> Result<Option<Vec<Value>>, Obstacle> {
        let mut assignment = match decide(&mut self.question.terms, formula, &mut self.effort) {
            Answer::Impossible => return Ok(None),
            Answer::Candidate(assignment) => assignment,
            Answer::OutOfWork => return Err(Obstacle::OutOfWork),
            Answer::TooLarge => return Err(Obstacle::TooLarge),
        };
        let fails = |inputs: &[Value]| replay(self.model, self.obligation, inputs).is_some();
        let inputs = self.question.decode(&assignment).filter(|inputs| fails(inputs)).or_else(|| {
            assignment.spread();
            self.question.decode(&assignment).filter(|inputs| fails(inputs))
        });
        Ok(Some(shrink(inputs.ok_or(Obstacle::NoReplay)?, trials(self.model, self.obligation))))
    }

    /// Shrinking changes one thing at a time, so the solver may still find a smaller state.
    fn smallest(&mut self, found: Option<Vec<Value>>) -> Option<Vec<Value>> {
        let elements = found.as_ref().map_or(u128::MAX, |inputs| size(inputs).0);
        let sizes = SMALL_STATES.into_iter().filter(|&most| most < elements.min(self.model.max_len()));
        let smaller = sizes.into_iter().find_map(|most| {
            let formula = self.question.among_small_states(most);
            self.ask(formula).ok().flatten()
        });
        found.into_iter().chain(smaller).min_by_key(|inputs| size(inputs))
    }
}
