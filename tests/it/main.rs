//! Tests that use txboost as a program would. One binary, so that they link once.

#![deny(warnings, clippy::pedantic)]
#![allow(clippy::missing_panics_doc, clippy::needless_pass_by_value)]

mod forms;
mod generated_code;
mod lock_regions;
mod promises;
mod support;
