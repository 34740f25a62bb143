//! Concrete locks.

use std::cmp::Ordering;
use std::ops::Bound;

use super::Value;

#[derive(Debug, Clone)]
pub(crate) struct HeldLock {
    pub(crate) space: usize,
    pub(crate) mode: usize,
    /// The start and the end in each column.
    pub(crate) region: Vec<[Bound<Value>; 2]>,
}

/// Orders the ends of intervals: below everything, around a key, above everything.
fn edge(bound: &Bound<Value>, outwards: Ordering) -> (Ordering, Option<&Value>, Ordering) {
    match bound {
        Bound::Included(key) => (Ordering::Equal, Some(key), Ordering::Equal),
        Bound::Excluded(key) => (Ordering::Equal, Some(key), outwards.reverse()),
        Bound::Unbounded => (outwards, None, Ordering::Equal),
    }
}

impl HeldLock {
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.region.iter().zip(&other.region).all(|(a, b)| {
            let start = edge(&a[0], Ordering::Less).max(edge(&b[0], Ordering::Less));
            start <= edge(&a[1], Ordering::Greater).min(edge(&b[1], Ordering::Greater))
        })
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        self.region.iter().zip(&other.region).all(|(outer, inner)| {
            edge(&outer[0], Ordering::Less) <= edge(&inner[0], Ordering::Less)
                && edge(&inner[1], Ordering::Greater) <= edge(&outer[1], Ordering::Greater)
        })
    }
}
