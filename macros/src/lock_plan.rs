//! Chooses a table for each lock space, and translates each lock into that table's terms.
//!
//! With a range anywhere in it, its locks go into an ordered table of their own. Otherwise they are
//! hashed. A lock's *pattern* is then the set of columns in which it has a key, and two locks meet
//! just if their keys agree where both have one. So each pair of patterns gets a *family* of hashed
//! locks, named by those shared columns. Intention locks are the case of a key and the whole.

use std::collections::BTreeMap;

use txboost_verifier::model::{Extent, Lock, Model, Type};

/// A set of columns, or of modes.
type Bits = u32;

/// For the locks of one space.
pub(crate) struct LockPlan<'a> {
    model: &'a Model,
    space: usize,
    pub(crate) columns: &'a [Type],
    pub(crate) ordered: bool,
    /// Each pattern, with the modes that it is locked in.
    patterns: BTreeMap<Bits, Bits>,
    /// Where everything is locked whole: declared modes that all share with each other.
    lane_modes: Bits,
}

/// One lock in the hashed table.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Hashed {
    pub(crate) family: u32,
    pub(crate) mode: Mode,
    pub(crate) name: Name,
}

/// As the runtime's `Mode`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Mode {
    pub(crate) bit: Bits,
    pub(crate) excludes: Bits,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    /// The keys in these columns.
    Key(Vec<usize>),
    OwnLane,
    AllLanes,
}

fn pattern(lock: &Lock) -> Bits {
    lock.extents
        .iter()
        .enumerate()
        .map(|(column, extent)| Bits::from(*extent == Extent::Point) << column)
        .sum()
}

impl<'a> LockPlan<'a> {
    pub(crate) fn new(model: &'a Model, space: usize) -> Self {
        let (mut locks, mut patterns, mut lane_modes) = (model.locks(), BTreeMap::new(), 0);
        locks.retain(|lock| lock.space == space);
        let columns = &model.spaces[space].columns[..];
        for lock in &locks {
            *patterns.entry(pattern(lock)).or_default() |= 1 << lock.mode;
        }
        for (at, mode) in model.modes.iter().enumerate().skip(2).filter(|_| columns.is_empty()) {
            if Bits::from(mode.excludes) & (lane_modes | 1 << at) == 0 {
                lane_modes |= 1 << at;
            }
        }
        Self {
            model,
            space,
            columns,
            ordered: locks.iter().any(|lock| lock.extents.contains(&Extent::Range)),
            patterns,
            lane_modes,
        }
    }

    /// Whether several transactions can hold locks for changes here at once.
    pub(crate) fn writers_overlap(&self) -> bool {
        !self.columns.is_empty() || self.lane_modes != 0
    }

    pub(crate) fn ordered_mode(&self, lock: &Lock) -> Mode {
        Mode { bit: 1 << lock.mode, excludes: self.model.modes[lock.mode].excludes.into() }
    }

    /// Leaves out the families in which nothing could conflict with the lock.
    pub(crate) fn hashed(&self, lock: &Lock) -> Vec<Hashed> {
        let (own, Mode { bit, excludes }) = (pattern(lock), self.ordered_mode(lock));
        let rivals = self
            .patterns
            .iter()
            .map(|(&other, &modes)| (other, modes & excludes))
            .filter(|(_, rivals)| *rivals != 0);
        let mut locks: Vec<_> = rivals
            .map(|(other, excludes)| {
                // The two sides of a family use separate bits, so that neither conflicts with itself.
                let (shift, other_shift) = (16 * u32::from(own > other), 16 * u32::from(other > own));
                let name = match own & other {
                    0 if own > other || bit & self.lane_modes != 0 => Name::OwnLane,
                    0 if own < other || self.lane_modes != 0 => Name::AllLanes,
                    shared => Name::Key(
                        (0..self.columns.len()).filter(|column| shared >> column & 1 == 1).collect(),
                    ),
                };
                let mode = Mode { bit: bit << shift, excludes: excludes << other_shift };
                Hashed {
                    family: (self.space as u32) << 16 | own.min(other) << 8 | own.max(other),
                    mode,
                    name,
                }
            })
            .collect();
        // The likeliest conflict first, while the transaction may still have nothing to lose.
        locks.sort_by(|a, b| a.name.cmp(&b.name));
        locks
    }
}
