//! Why a reference has no patterns.

use std::fmt;

/// Why a reference has no patterns. It displays the calls that show it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal {
    cause: Cause,
    message: String,
}

/// What stands in the way of patterns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A setting of the [`Inference`](super::Inference) does not fit the reference.
    Setting,
    /// A method has too many values, or none is left.
    Signature,
    /// What the reference does depends on more than which calls share a value, as in a priority queue.
    DependsOnValues,
    /// One value for each call is not enough to say what it does, as with `swap`.
    NotFaithful,
    /// A run no longer holds when a match or a repeated call is taken out, as with a capacity or `clear`.
    NotNormal,
    /// A longer history has a fault that no pattern covers.
    NotPredictable,
    /// The reference cannot be run exactly, or has too many histories.
    Limit,
}

impl Refusal {
    pub(super) fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self { cause, message: message.into() }
    }

    pub(crate) fn of_two_values() -> Self {
        Self::new(
            Cause::Signature,
            "a call may have one value, but this model has `cas` or `append`, which join two",
        )
    }

    /// Its kind.
    pub fn cause(&self) -> Cause {
        self.cause
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let premise = match self.cause {
            Cause::Setting => return f.write_str(&self.message),
            Cause::Signature | Cause::Limit => "",
            Cause::DependsOnValues => "the reference is not data independent: ",
            Cause::NotFaithful => "matching each call by one value loses what matters: ",
            Cause::NotNormal => "the reference is not normal: ",
            Cause::NotPredictable => "the reference is not predictable: ",
        };
        write!(f, "there are no patterns, since {premise}{}", self.message)
    }
}

impl std::error::Error for Refusal {}
