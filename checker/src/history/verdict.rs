//! What a check finds, and how to tell of it.

use std::collections::HashSet;

use super::{Call, History};
use crate::patterns::{Occurrence, tell};

/// Of the calls of a prefix, and of those beside the one that is stuck.
const MOST_SHOWN: usize = 12;

/// Whether the calls can be put into an order that respects time, and that the model allows.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// They can.
    Linearizable,
    /// They cannot.
    Violated(Violation),
    /// It is not known, for this reason.
    Undecided(String),
}

/// Why there is no such order: as patterns tell it, as a search does, or both.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// Every order has at least one of these. It is empty unless patterns found the violation.
    pub occurrences: Vec<Occurrence>,
    /// If a search found it.
    pub dead_end: Option<DeadEnd>,
}

/// How far the calls can be explained. Each is given by its place in [`History::calls`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadEnd {
    /// The calls that bear on it: all, or those on the same keys.
    pub among: Vec<usize>,
    /// An order that the model allows, with every one of them that ends before `stuck` does.
    pub prefix: Vec<usize>,
    /// The first call that no such order has room for.
    pub stuck: usize,
}

impl Violation {
    /// Tells of it in a few lines.
    ///
    /// # Panics
    ///
    /// It may, if this is not the history in which it was found.
    pub fn explain(&self, history: &History) -> String {
        let calls = history.calls();
        let mut lines = tell(&self.occurrences, &|at| describe(&calls[at]));
        let endless = calls.iter().filter(|call| call.end().is_none()).count();
        if endless > 0 && self.occurrences.iter().any(|it| !it.pattern.without().is_empty()) {
            lines.push(format!(
                "the calls that never returned ({endless}) are too few, too late or of no use to mend this"
            ));
        }
        lines.extend(self.dead_end.iter().flat_map(|dead_end| dead_end.lines(calls)));
        lines.join("\n")
    }
}

fn describe(call: &Call) -> String {
    format!("line {}, process {}: {call}", call.line(), call.process())
}

impl DeadEnd {
    fn lines(&self, calls: &[Call]) -> Vec<String> {
        let (Self { among, prefix, stuck }, mut lines) = (self, Vec::new());
        let mut list = |heading: &str, chosen: &[usize]| {
            let hidden = chosen.len().saturating_sub(MOST_SHOWN);
            lines.push(heading.to_owned());
            lines.extend((hidden > 0).then(|| format!("    … {hidden} earlier calls")));
            lines.extend(chosen[hidden..].iter().map(|&at| format!("    {}", describe(&calls[at]))));
        };
        let scope =
            (among.len() < calls.len()).then(|| format!(" of the {} calls on these keys", among.len()));
        let ending = if prefix.is_empty() { " is empty" } else { ":" };
        list(&format!("the longest linearizable prefix{}{ending}", scope.unwrap_or_default()), prefix);
        list("this cannot follow, in any order:", &[*stuck]);
        let placed: HashSet<_> = prefix.iter().chain([stuck]).collect();
        let overlaps = |at: &usize| {
            let call = &calls[*at];
            !placed.contains(at)
                && Some(call.start()) < calls[*stuck].end()
                && call.end() > Some(calls[*stuck].start())
        };
        let beside: Vec<_> = among.iter().copied().filter(overlaps).collect();
        if !beside.is_empty() {
            list("nor do these help, which overlap it:", &beside);
        }
        lines
    }
}
