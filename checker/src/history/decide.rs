//! Chooses between search and patterns.

use super::{Error, History, Model, Verdict};

/// A search this short takes less time than inferring patterns does.
const QUICK: Limits = Limits { steps: 200_000, bytes: 16 << 20 };

/// What a check may use before it gives up.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Limits {
    /// A step is one look at one call, or at one pair of calls. The default is 200 million.
    pub steps: u64,
    /// Roughly, for what is remembered besides the history. The default is 1 GiB.
    pub bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 200_000_000, bytes: 1 << 30 }
    }
}

/// How a history is checked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// A short search, then patterns where they apply, and then the full search.
    #[default]
    Auto,
    /// Tries orders of the calls on the model. It suits any history, but can take exponential time.
    Search,
    /// Looks for an order with none of the model's [patterns](crate::patterns).
    Patterns,
}

impl History {
    /// Checks it in the way that suits, within the default limits.
    ///
    /// # Errors
    ///
    /// If a call or a value is not one of the model's.
    pub fn check(&self, model: &Model) -> Result<Verdict, Error> {
        self.check_by(model, Strategy::Auto, Limits::default())
    }

    /// Checks it in this way, and gives up at these limits. They count for search and patterns apart.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check).
    pub fn check_by(&self, model: &Model, strategy: Strategy, limits: Limits) -> Result<Verdict, Error> {
        match strategy {
            Strategy::Patterns => model.avoid_patterns(self, limits),
            Strategy::Auto if model.reference().is_some() => self.check_both_ways(model, limits),
            Strategy::Auto | Strategy::Search => model.search(&self.calls, limits),
        }
    }

    fn check_both_ways(&self, model: &Model, limits: Limits) -> Result<Verdict, Error> {
        let quick = Limits { steps: limits.steps.min(QUICK.steps), bytes: limits.bytes.min(QUICK.bytes) };
        let searched = model.search(&self.calls, quick)?;
        if searched == Verdict::Linearizable {
            return Ok(searched);
        }
        Ok(match (searched, model.avoid_patterns(self, limits)?) {
            (Verdict::Violated(mut violation), matched) => {
                if let Verdict::Violated(other) = matched {
                    violation.occurrences = other.occurrences;
                }
                Verdict::Violated(violation)
            }
            (_, Verdict::Undecided(first)) => match model.search(&self.calls, limits)? {
                Verdict::Undecided(second) => Verdict::Undecided(format!("{first}; and {second}")),
                decided => decided,
            },
            (_, decided) => decided,
        })
    }
}
