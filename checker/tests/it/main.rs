//! Recorded histories, patterns and exhaustive schedules. The tests of `#[check]` need the macro, so they are the root crate's.

#[path = "../../examples/schedules/algorithms/mod.rs"]
mod algorithms;
mod formats;
mod histories;
mod inference;
mod patterns;
mod published;
mod schedules;
mod simulation;
