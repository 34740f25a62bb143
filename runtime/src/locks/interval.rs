//! Regions of an ordered key space. The verifier reasons with the same rule of overlap.

use std::cmp::Ordering;
use std::ops::Bound;

/// The keys that a lock covers in one column.
#[derive(Debug, Clone)]
pub enum Interval<K> {
    /// One key.
    Point(K),
    /// The keys between two bounds.
    Range(Bound<K>, Bound<K>),
}

/// A place on the line of keys, ordered so that two intervals meet if each starts no later than
/// the other ends.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Edge<'a, K> {
    Bottom,
    /// Just below the key, at it, or just above it.
    Near(&'a K, Ordering),
    Top,
}

impl<'a, K> Edge<'a, K> {
    #[inline]
    pub(super) fn at(key: &'a K) -> Self {
        Self::Near(key, Ordering::Equal)
    }
}

impl<K: Ord> Interval<K> {
    #[inline]
    pub(super) fn start(&self) -> Edge<'_, K> {
        match self {
            Self::Point(key) | Self::Range(Bound::Included(key), _) => Edge::at(key),
            Self::Range(Bound::Excluded(key), _) => Edge::Near(key, Ordering::Greater),
            Self::Range(Bound::Unbounded, _) => Edge::Bottom,
        }
    }

    #[inline]
    pub(super) fn end(&self) -> Edge<'_, K> {
        match self {
            Self::Point(key) | Self::Range(_, Bound::Included(key)) => Edge::at(key),
            Self::Range(_, Bound::Excluded(key)) => Edge::Near(key, Ordering::Less),
            Self::Range(_, Bound::Unbounded) => Edge::Top,
        }
    }

    fn is_empty(&self) -> bool {
        self.start() > self.end()
    }
}

/// An interval in each column of the key: `Interval<A>`, `(Interval<A>, Interval<B>)`,
/// `(Interval<A>, (Interval<B>, Interval<C>))` and so on.
pub trait Region: Clone {
    /// The first column's type.
    type Key: Ord + Clone;

    /// The first column.
    fn first(&self) -> &Interval<Self::Key>;
    /// Whether the two meet in every column.
    fn overlaps(&self, other: &Self) -> bool;
    /// Whether everything that overlaps `other` overlaps `self`.
    fn contains(&self, other: &Self) -> bool;
}

impl<K: Ord + Clone> Region for Interval<K> {
    type Key = K;

    fn first(&self) -> &Self {
        self
    }

    #[inline]
    fn overlaps(&self, other: &Self) -> bool {
        self.start() <= other.end() && other.start() <= self.end() && !self.is_empty() && !other.is_empty()
    }

    #[inline]
    fn contains(&self, other: &Self) -> bool {
        self.start() <= other.start() && other.end() <= self.end()
    }
}

impl<K: Ord + Clone, Rest: Region> Region for (Interval<K>, Rest) {
    type Key = K;

    fn first(&self) -> &Interval<K> {
        &self.0
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.0.overlaps(&other.0) && self.1.overlaps(&other.1)
    }

    fn contains(&self, other: &Self) -> bool {
        self.0.contains(&other.0) && self.1.contains(&other.1)
    }
}
