//! What the text and the page both say of a pair.

use crate::verify::{Locks, Pair};

/// One kind of cell in the matrix.
pub(super) struct Mark {
    pub(super) symbol: char,
    pub(super) class: &'static str,
    pub(super) meaning: &'static str,
}

pub(super) const MARKS: [Mark; 6] = [
    Mark { symbol: '.', class: "free", meaning: "always commute" },
    Mark { symbol: '=', class: "tight", meaning: "locks are tight" },
    Mark { symbol: '~', class: "loose", meaning: "locks block needlessly" },
    Mark { symbol: '+', class: "tighter", meaning: "a tighter lock is known" },
    Mark { symbol: '?', class: "unknown", meaning: "undecided" },
    Mark { symbol: '!', class: "wrong", meaning: "locks are wrong" },
];

impl Pair {
    pub(super) fn mark(&self) -> &'static Mark {
        &MARKS[match self.locks {
            Locks::Tight => usize::from(!self.always_commute),
            Locks::Loose => 2 + usize::from(self.tighter.is_some()),
            Locks::Sound | Locks::Undecided => 4,
            Locks::Wrong => 5,
        }]
    }

    /// The words between the calls and their condition, and the condition if it needs showing.
    pub(super) fn conflict(&self) -> (&'static str, Option<&str>) {
        match (&*self.conflict_when, self.is_exact) {
            _ if self.always_commute => ("always commute", None),
            ("true", true) => ("never commute", None),
            ("true", false) => ("may not commute", None),
            (condition, true) => ("conflict exactly when", Some(condition)),
            (condition, false) => ("conflict at most when", Some(condition)),
        }
    }

    pub(super) fn about_locks(&self) -> &'static str {
        match self.locks {
            Locks::Tight => "the locks are tight",
            Locks::Loose => "the locks block needlessly",
            Locks::Wrong => "the locks are wrong",
            Locks::Sound => "the locks are right; whether they are tight is undecided",
            Locks::Undecided => "whether the locks are right is undecided",
        }
    }

    /// Each method once, with its tighter lock.
    pub(super) fn tighter_locks(&self) -> Vec<(&String, &String)> {
        let locks = self.methods.iter().zip(self.tighter.iter().flatten());
        let mut locks: Vec<_> = locks.filter_map(|(method, lock)| Some((method, lock.as_ref()?))).collect();
        locks.dedup();
        locks
    }
}
