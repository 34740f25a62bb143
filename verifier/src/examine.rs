//! Goes through obligations, and words what comes of each.

use crate::model::Model;
use crate::obligation::Obligation;
use crate::prove::{self, Obstacle};
use crate::{Solver, report};

/// An obligation that is refuted or undecided.
#[derive(Debug, Clone)]
pub struct Finding {
    /// Starts with the kind of finding and a colon, and may have several lines.
    pub message: String,
    /// The attribute at fault.
    pub span: proc_macro2::Span,
}

/// What came of one obligation.
#[derive(Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Verdict {
    Proved,
    Refuted(Finding),
    Undecided(Finding),
}

/// A verdict, and what it took.
#[derive(Debug)]
pub struct Examination {
    /// The verdict.
    pub verdict: Verdict,
    /// How many clauses the solver was given, over all cases and tries. Most questions need none.
    pub clauses: usize,
}

/// Decides the obligations of one model.
pub struct Examiner<'a> {
    model: &'a Model,
    solver: Solver,
    work_limit: u64,
}

impl<'a> Examiner<'a> {
    /// Starts with the model's own work limit.
    pub fn new(model: &'a Model, solver: Solver) -> Self {
        Self { model, solver, work_limit: model.work_limit }
    }

    /// After one obligation has run out of work, the next get less, so that a failed build does not hang as well.
    pub fn examine(&mut self, obligation: Obligation) -> Examination {
        let model = self.model;
        let (verdict, clauses) = prove::measured(model, obligation, self.solver, self.work_limit);
        let verdict = match verdict {
            prove::Verdict::Proved => Verdict::Proved,
            prove::Verdict::Refuted(found) => Verdict::Refuted(report::refuted(model, obligation, &found)),
            prove::Verdict::Contradictory => Verdict::Refuted(report::contradictory(model)),
            prove::Verdict::Undecided(obstacle) => {
                if obstacle == Obstacle::OutOfWork {
                    self.work_limit = (self.work_limit / 2).max(model.work_limit / 64);
                }
                Verdict::Undecided(report::undecided(model, obligation, obstacle))
            }
        };
        Examination { verdict, clauses }
    }

    /// What is not proved, with one finding for a pair of methods.
    fn findings(mut self, obligations: Vec<Obligation>) -> Vec<Finding> {
        let (mut findings, mut failed) = (Vec::new(), Vec::new());
        for obligation in obligations {
            if !failed.contains(&obligation.mirrored())
                && let Verdict::Refuted(finding) | Verdict::Undecided(finding) =
                    self.examine(obligation).verdict
            {
                findings.push(finding);
                failed.push(obligation);
            }
        }
        findings
    }
}

/// Says where a sound model keeps more calls apart than it must, each time with a witness: conflict
/// predicates that are not precise, and locks that are not tight. None of it is an error.
pub fn advise(model: &Model, solver: Solver) -> Vec<Finding> {
    Examiner::new(model, solver).findings(Obligation::advice(model))
}

/// Tries every obligation of a model. It is sound just if there are no findings.
pub fn verify(model: &Model, solver: Solver) -> Vec<Finding> {
    Examiner::new(model, solver).findings(Obligation::all(model))
}
