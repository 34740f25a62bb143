//! Answers inference's questions.

use crate::Solver;
use crate::interp::{Trial, Value, guesses, plain_functions};
use crate::model::Model;
use crate::obligation::Obligation;
use crate::prove::{Obstacle, Search, Verdict};

pub(super) enum Answer {
    Holds,
    /// With the inputs of a counterexample.
    Fails(Vec<Value>),
    Unknown,
}

/// Always asks BatSat, so that what is inferred does not depend on the build's features.
pub(super) struct Oracle {
    work_limit: u64,
    /// Past this many questions without an answer, it asks no more.
    patience: u32,
}

impl Oracle {
    pub(super) fn new(model: &Model) -> Self {
        Self { work_limit: model.work_limit / 2, patience: 24 }
    }

    pub(super) fn ask(&mut self, model: &Model, obligation: Obligation) -> Answer {
        if self.patience == 0 {
            return Answer::Unknown;
        }
        match Search::new(model, obligation, Solver::BatSat, self.work_limit).hasty().verdict() {
            Verdict::Proved => Answer::Holds,
            Verdict::Refuted(found) => Answer::Fails(found.inputs),
            Verdict::Contradictory => Answer::Unknown,
            Verdict::Undecided(obstacle) => {
                self.patience -= 1;
                if obstacle == Obstacle::OutOfWork {
                    self.work_limit /= 2;
                }
                Answer::Unknown
            }
        }
    }

    pub(super) fn proves(&mut self, model: &Model, obligation: Obligation) -> bool {
        matches!(self.ask(model, obligation), Answer::Holds)
    }
}

/// Up to `count` small inputs with legal states, which spare the solver the obvious counterexamples.
pub(super) fn seeds(model: &Model, obligation: Obligation, count: usize) -> Vec<Vec<Value>> {
    let (types, plain) = (obligation.inputs(model), plain_functions(model));
    let guessed = guesses(&types, plain.as_deref()).take(3 * count);
    guessed.filter(|inputs| Trial::new(model, inputs).is_legal()).take(count).collect()
}
