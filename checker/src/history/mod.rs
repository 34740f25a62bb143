//! Decides whether a recorded history is linearizable.

mod calls;
mod decide;
mod formats;
mod models;
mod search;
mod value;
mod verdict;

pub use calls::{Call, History};
pub use decide::{Limits, Strategy};
pub use models::Model;
pub(crate) use models::actions;
pub(crate) use search::parts;
pub(crate) use value::Value;
pub use verdict::{DeadEnd, Verdict, Violation};

use std::fmt;

/// A history or a model that cannot be used.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    line: Option<usize>,
    message: String,
}

impl Error {
    fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    /// The line to blame, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
