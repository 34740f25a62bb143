//! The compile-time half of txboost: it reads a `#[boost]` impl, and proves its locks and inverses
//! or refutes them. It serves txboost's own crates, and has no stable interface.
//!
//! Data flows through the modules in this order: `front` → `model` → `obligation` → `symbolic` →
//! `logic` → `interp` (to replay what the solver found) → `report`. `infer` stands beside them, and
//! uses them all.

mod check;
mod examine;
pub mod front;
pub mod infer;
mod interp;
mod logic;
pub mod model;
mod obligation;
mod prove;
mod report;
mod survey;
mod symbolic;
#[cfg(test)]
mod tests;

pub use examine::{Examination, Examiner, Finding, Verdict, advise, verify};
pub use interp::{Datum, Functions, Outcome, Runner, State};
pub use logic::{Session, Solved, Solver};
pub use obligation::{Obligation, Party};
pub use survey::{Survey, Tightness};
