//! Runs a model on concrete values. It shares nothing with the symbolic side but the typed model,
//! so each checks the other.

mod datum;
mod function;
mod locks;
mod machine;
mod probe;
mod replay;
mod runner;
mod sequence;
mod shrink;
mod table;
mod trial;
mod value;
mod world;

pub use datum::Datum;
pub(crate) use function::{Rule, adopt_rules, plain_functions};
pub(crate) use locks::HeldLock;
pub(crate) use machine::{Failure, Step};
pub(crate) use probe::guesses;
pub(crate) use replay::{Broken, Order, Orders, Violation, replay, trials};
pub use runner::{Functions, Outcome, Runner, State};
pub(crate) use sequence::Sequence;
pub(crate) use shrink::{shrink, size};
pub(crate) use table::Table;
pub(crate) use trial::Trial;
pub(crate) use value::Value;
pub(crate) use world::opaque_values;
