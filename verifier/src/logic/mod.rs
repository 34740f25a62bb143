//! Decides first-order formulas over `bool`, machine integers, ordered opaque sorts and
//! uninterpreted functions. It knows nothing of models or locks.
//!
//! Every step keeps this: if the formula has a model, so has what the step produces. So "no model"
//! is a proof, while a model is only a candidate until the interpreter has replayed it.

mod blast;
mod casts;
mod circuit;
mod counts;
mod decide;
mod ground;
mod instances;
mod linear;
mod narrow;
mod rules;
mod session;
mod solver;
mod split;
mod term;

pub(crate) use decide::{Answer, Assignment, Effort, decide, dimacs};
pub(crate) use ground::Grounding;
pub use session::Session;
pub use solver::{Outcome as Solved, Solver};
pub(crate) use term::{Binder, Op, Pick, Sort, Term, Terms};
