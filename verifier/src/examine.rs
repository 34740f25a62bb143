//! Goes through obligations, and words what comes of each.

use proc_macro2::Span;

use crate::model::Model;
use crate::obligation::{Obligation, Party};
use crate::prove::{self, Obstacle, Search};
use crate::{Solver, report};

/// An obligation that is refuted or undecided.
#[derive(Debug, Clone)]
pub struct Finding {
    /// Starts with the kind of finding and a colon, and may have several lines.
    pub message: String,
    /// The attribute at fault.
    pub span: Span,
    /// For a wrong lock, the method that `span` belongs to.
    pub(crate) culprit: Option<usize>,
}

impl Finding {
    pub(crate) fn new(message: String, span: Span) -> Self {
        Self { message, span, culprit: None }
    }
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
        self.conclude(Search::new(self.model, obligation, self.solver, self.work_limit), obligation)
    }

    /// Tries the claim that the model keeps two methods apart only where `rival` does. That must be a
    /// sound model with the same state and methods. A refutation shows calls that commute.
    pub fn compare(&mut self, rival: &Model, methods: [usize; 2]) -> Examination {
        let calls = methods.map(Party::call);
        self.conclude(Search::against(self.model, rival, calls, self.solver), Obligation::Tight(calls))
    }

    /// The obligation's clauses, unless there are too many. If they have no model, it holds.
    pub fn dimacs(&self, obligation: Obligation) -> Option<String> {
        Search::new(self.model, obligation, self.solver, self.work_limit).hasty().dimacs()
    }

    fn conclude(&mut self, mut search: Search<'_>, obligation: Obligation) -> Examination {
        let model = self.model;
        let verdict = match search.verdict() {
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
        Examination { verdict, clauses: search.clauses() }
    }

    /// What is not proved, with one finding for a pair of methods.
    pub(crate) fn failures(mut self, obligations: Vec<Obligation>) -> Vec<(Obligation, Finding)> {
        let mut failures: Vec<(Obligation, _)> = Vec::new();
        for obligation in obligations {
            if failures.iter().all(|(failed, _)| *failed != obligation.mirrored())
                && let Verdict::Refuted(finding) | Verdict::Undecided(finding) =
                    self.examine(obligation).verdict
            {
                failures.push((obligation, finding));
            }
        }
        failures
    }

    fn findings(self, obligations: Vec<Obligation>) -> Vec<Finding> {
        self.failures(obligations).into_iter().map(|(_, finding)| finding).collect()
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
