//! Chooses between search and patterns.

use super::{Error, History, Model, Verdict, Violation};

/// A search this short takes less time than inferring patterns does.
const QUICK: Limits = Limits { steps: 200_000, bytes: 16 << 20 };
/// For naming the pattern of a violation that is already known.
const STEPS_TO_EXPLAIN: u64 = 50_000_000;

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
        match model.search(&self.calls, quick)? {
            Verdict::Linearizable => return Ok(Verdict::Linearizable),
            Verdict::Violated(violation) => {
                let steps = limits.steps.min(STEPS_TO_EXPLAIN);
                return Ok(explained(violation, model.avoid_patterns(self, Limits { steps, ..limits })?));
            }
            Verdict::Undecided(_) => {}
        }
        let matched = model.avoid_patterns(self, limits)?;
        // That a user's model has the premises is only tested, so a search may still overrule a violation.
        if matched == Verdict::Linearizable
            || (matches!(matched, Verdict::Violated(_)) && model.is_built_in())
        {
            return Ok(matched);
        }
        Ok(match (model.search(&self.calls, limits)?, matched) {
            (Verdict::Violated(violation), matched) => explained(violation, matched),
            (Verdict::Undecided(second), Verdict::Undecided(first)) => {
                Verdict::Undecided(format!("{first}; and {second}"))
            }
            (Verdict::Undecided(_), matched) => matched,
            (searched, _) => searched,
        })
    }
}

/// What a search found, with the patterns if they agree.
fn explained(violation: Violation, matched: Verdict) -> Verdict {
    match matched {
        Verdict::Violated(Violation { occurrences, .. }) => {
            Verdict::Violated(Violation { occurrences, ..violation })
        }
        _ => Verdict::Violated(violation),
    }
}
