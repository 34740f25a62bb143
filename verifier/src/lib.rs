//! The compile-time half of txboost: it reads a `#[boost]` impl, and proves its locks and inverses
//! or refutes them. It serves txboost's own crates, and has no stable interface.
//!
//! Data flows through the modules in this order: `front` → `model` → `obligation` → `symbolic` →
//! `logic` → `interp` (to replay what the solver found) → `report`.

pub mod front;
mod interp;
mod logic;
pub mod model;
mod obligation;
mod prove;
mod report;
mod symbolic;
#[cfg(test)]
mod tests;

pub use logic::Solver;

use model::Model;
use obligation::Obligation;
use prove::{Obstacle, Verdict, prove};

/// An obligation that is refuted or undecided.
#[derive(Debug, Clone)]
pub struct Finding {
    /// Starts with the kind of finding and a colon, and may have several lines.
    pub message: String,
    /// The attribute at fault.
    pub span: proc_macro2::Span,
}

/// Says where a sound model keeps more calls apart than it must, each time with a witness: conflict
/// predicates that are not precise, and locks that are not tight. None of it is an error.
pub fn advise(model: &Model, solver: Solver) -> Vec<Finding> {
    findings(model, Obligation::advice(model), solver)
}

/// Tries every obligation of a model. It is sound just if there are no findings.
pub fn verify(model: &Model, solver: Solver) -> Vec<Finding> {
    findings(model, Obligation::all(model), solver)
}

fn findings(model: &Model, obligations: Vec<Obligation>, solver: Solver) -> Vec<Finding> {
    let (mut findings, mut failed) = (Vec::new(), Vec::new());
    let mut work_limit = model.work_limit;
    for obligation in obligations {
        // One finding is enough for a pair.
        if failed.contains(&obligation.mirrored()) {
            continue;
        }
        findings.push(match prove(model, obligation, solver, work_limit) {
            Verdict::Proved => continue,
            Verdict::Refuted(found) => report::refuted(model, obligation, &found),
            Verdict::Undecided(obstacle) => {
                // The build has failed by now; many hard questions must not make it hang as well.
                if obstacle == Obstacle::OutOfWork {
                    work_limit = (work_limit / 2).max(model.work_limit / 64);
                }
                report::undecided(model, obligation, obstacle)
            }
        });
        failed.push(obligation);
    }
    findings
}
