//! Decides one obligation: asks the solver, and believes a counterexample only once it has replayed.

use std::cell::OnceCell;

use crate::interp::{Value, Violation, adopt_rules, guesses, plain_functions, replay, shrink, size, trials};
use crate::logic::{Answer, Assignment, Effort, Grounding, Solver, Term, decide, dimacs};
use crate::model::Model;
use crate::obligation::{Obligation, Party};
use crate::symbolic::Question;

/// The sizes of collection among which to look for a smaller counterexample.
const SMALL_STATES: [u128; 5] = [0, 1, 3, 1 << 12, 1 << 24];
/// How many inputs to guess when the solver has got nowhere.
const GUESSES: usize = 1500;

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

/// The search for a counterexample to one obligation.
pub(crate) struct Search<'a> {
    model: &'a Model,
    obligation: Obligation,
    /// The same model with other locks, under which a counterexample must be none.
    rival: Option<&'a Model>,
    /// Whether a counterexample is to be made small.
    shrinks: bool,
    question: Question,
    effort: Effort,
    plain: OnceCell<Option<Vec<Value>>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(model: &'a Model, obligation: Obligation, solver: Solver, work_limit: u64) -> Self {
        Self::of(model, obligation, Question::new(model, obligation, None), solver, work_limit)
    }

    /// For two calls that `model` keeps apart and `rival`, which has the same state and methods, does not.
    pub(crate) fn against(model: &'a Model, rival: &'a Model, calls: [Party; 2], solver: Solver) -> Self {
        let obligation = Obligation::Tight(calls);
        let question = Question::new(model, obligation, Some(rival));
        Self { rival: Some(rival), ..Self::of(model, obligation, question, solver, model.work_limit) }
    }

    fn of(
        model: &'a Model,
        obligation: Obligation,
        question: Question,
        solver: Solver,
        work_left: u64,
    ) -> Self {
        let effort = Effort { solver, grounding: Grounding::Keys, work_left, clauses: 0 };
        Self { model, obligation, rival: None, shrinks: true, question, effort, plain: OnceCell::new() }
    }

    /// Content with the first counterexample that it finds.
    pub(crate) fn hasty(self) -> Self {
        Self { shrinks: false, ..self }
    }

    /// How many the solver has been given so far.
    pub(crate) fn clauses(&self) -> usize {
        self.effort.clauses
    }

    pub(crate) fn verdict(&mut self) -> Verdict {
        let Self { model, obligation, .. } = *self;
        if obligation == Obligation::Consistent && self.plain().is_some() {
            return Verdict::Proved;
        }
        // Hard arithmetic that is wrong is usually wrong at the edges, where guessing finds it.
        let found = self.run().or_else(|obstacle| {
            let (types, fails) = (obligation.inputs(model), self.trials());
            let guessed = guesses(&types, self.plain()).take(GUESSES).find(|inputs| fails(inputs));
            guessed.map(|inputs| Some(self.shrunk(inputs))).ok_or(obstacle)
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

    /// The question's clauses, unless there are too many. They are those that prove it, if any do.
    pub(crate) fn dimacs(mut self) -> Option<String> {
        let grounding = if let Ok(None) = self.run() { self.effort.grounding } else { Grounding::Keys };
        dimacs(&mut self.question.terms, self.question.formula, grounding)
    }

    /// Simple functions that satisfy the axioms, to go by wherever the solver has not chosen.
    fn plain(&self) -> Option<&[Value]> {
        self.plain.get_or_init(|| plain_functions(self.model)).as_deref()
    }

    fn trials(&self) -> impl Fn(&[Value]) -> bool + use<'a> {
        let (fails, rival) = (trials(self.model, self.obligation), self.rival);
        let obligation = self.obligation;
        move |inputs| fails(inputs) && rival.is_none_or(|rival| replay(rival, obligation, inputs).is_none())
    }

    fn shrunk(&self, inputs: Vec<Value>) -> Vec<Value> {
        if self.shrinks { shrink(inputs, self.trials()) } else { inputs }
    }

    fn replayed(&mut self, assignment: &Assignment) -> Option<Vec<Value>> {
        let mut inputs = self.question.decode(assignment)?;
        adopt_rules(&mut inputs, self.plain());
        self.trials()(&inputs).then_some(inputs)
    }

    /// The inputs of a counterexample, or `None` for a proof.
    fn run(&mut self) -> Result<Option<Vec<Value>>, Obstacle> {
        for grounding in [Grounding::Keys, Grounding::Everything, Grounding::SmallStates] {
            self.effort.grounding = grounding;
            let first = match self.ask(self.question.formula) {
                Ok(None) if grounding == Grounding::SmallStates => break,
                Ok(None) => return Ok(None),
                Ok(found) if !self.shrinks => return Ok(found),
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

    /// Inputs that satisfy the formula and really break the obligation, or `None` if there are none.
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
        Ok(Some(self.shrunk(inputs.ok_or(Obstacle::NoReplay)?)))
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
