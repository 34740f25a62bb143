//! The models of appendix C of Palmer's thesis on ACCLAM.
//!
//! `models` has a corrected form of each, which is proved as this compiles, and `running` runs them.
//! `as_published` puts the thesis's faults back, and expects each to be refuted.

#![deny(warnings)]

mod as_published;
mod running;
mod sources;
#[expect(dead_code, reason = "the other tests use the rest")]
#[path = "../it/support.rs"]
mod support;

mod models {
    pub mod class_sets;
    pub mod equivalence;
    pub mod int_cell;
    pub mod iterators;
    pub mod map;
    pub mod multi_map;
    pub mod multi_set;
    pub mod ordered_set;
    pub mod orders;
    pub mod queue;
    pub mod set;
    pub mod stack;
}
