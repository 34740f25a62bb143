//! Decides one obligation: asks the solver, and believes a counterexample only once it has replayed.

use std::cell::OnceCell;

use crate::interp::{Value, Violation, adopt_rules, plain_functions, probe, replay, shrink, size, trials};
use crate::logic::{Answer, Assignment, Effort, Grounding, Solver, Term, decide};
use crate::model::Model;
use crate::obligation::Obligation;
use crate::symbolic::Question;

/// The sizes of collection among which to look for a smaller counterexample.
const SMALL_STATES: [u128; 5] = [0, 1, 3, 1 << 12, 1 << 24];

pub(crate) enum Verdict {
    Proved,
    Refuted(Box<Counterexample>),
    /// No functions satisfy the axioms.
    Contradictory,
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

#[cfg(test)]
pub(crate) fn prove(model: &Model, obligation: Obligation, solver: Solver, work_limit: u64) -> Verdict {
    measured(model, obligation, solver, work_limit).0
}

/// Also gives the number of clauses that it took.
pub(crate) fn measured(
    model: &Model,
    obligation: Obligation,
    solver: Solver,
    work_limit: u64,
) -> (Verdict, usize) {
    let effort = Effort { solver, grounding: Grounding::Keys, work_left: work_limit, clauses: 0 };
    let question = Question::new(model, obligation);
    let mut search = Search { model, obligation, question, effort, plain: OnceCell::new() };
    (verdict(&mut search), search.effort.clauses)
}

fn verdict(search: &mut Search<'_>) -> Verdict {
    let Search { model, obligation, .. } = *search;
    if obligation == Obligation::Consistent && search.plain().is_some() {
        return Verdict::Proved;
    }
    // Hard arithmetic that is wrong is usually wrong at the edges, where guessing finds it.
    let found = search.run().or_else(|obstacle| {
        probe(&obligation.inputs(model), search.plain(), trials(model, obligation))
            .map(|inputs| Some(shrink(inputs, trials(model, obligation))))
            .ok_or(obstacle)
    });
    match found {
        Ok(None) if obligation == Obligation::Consistent => Verdict::Contradictory,
        Ok(None) => Verdict::Proved,
        Ok(Some(inputs)) => match replay(model, obligation, &inputs) {
            Some(Violation::AxiomsHold) => Verdict::Proved,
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
    plain: OnceCell<Option<Vec<Value>>>,
}

impl Search<'_> {
    /// Simple functions that satisfy the axioms, to go by wherever the solver has not chosen.
    fn plain(&self) -> Option<&[Value]> {
        let find = || (!self.model.functions.is_empty()).then(|| plain_functions(self.model)).flatten();
        self.plain.get_or_init(find).as_deref()
    }

    fn replayed(&mut self, assignment: &Assignment) -> Option<Vec<Value>> {
        let mut inputs = self.question.decode(assignment)?;
        adopt_rules(&mut inputs, self.plain());
        replay(self.model, self.obligation, &inputs).map(|_| inputs)
    }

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
        let inputs = self.replayed(&assignment).or_else(|| {
            assignment.spread();
            self.replayed(&assignment)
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
