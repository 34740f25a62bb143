//! Tests that use txboost as a program would. One binary, so that they link once.

#![deny(warnings, clippy::pedantic)]
#![allow(clippy::missing_panics_doc, clippy::needless_pass_by_value)]

mod collections;
mod forms;
mod generated_code;
mod inference;
mod lock_regions;
mod multi_collections;
mod nesting;
mod open_nesting;
mod own_types;
mod promises;
mod serializability;
#[cfg(feature = "stats")]
mod stats;
mod support;
mod waiting;
