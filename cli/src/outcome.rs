//! How a command ends.

use serde::Serialize;
use txboost_verifier::Finding;

use crate::source::Place;

/// The later one wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Holds,
    Undecided,
    Refuted,
    BadInput,
}

impl Status {
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Holds => 0,
            Self::Refuted => 1,
            Self::BadInput => 2,
            Self::Undecided => 3,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Refuted => "refuted",
            Self::BadInput => "bad input",
            Self::Undecided => "undecided",
        }
    }

    pub(crate) fn of(findings: &[Finding]) -> Self {
        let of = |finding: &Finding| {
            if finding.message.starts_with("undecided:") { Self::Undecided } else { Self::Refuted }
        };
        findings.iter().map(of).max().unwrap_or(Self::Holds)
    }
}

/// An error to show.
#[derive(Clone, Serialize)]
pub(crate) struct Problem {
    pub(crate) message: String,
    pub(crate) place: Option<Place>,
}

impl From<String> for Problem {
    fn from(message: String) -> Self {
        Self { message, place: None }
    }
}
