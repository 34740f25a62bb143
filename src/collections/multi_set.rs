use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

use super::shards::Shards;
use crate::{Tx, TxResult, boost};

struct Raw<T>(Shards<T, usize>);

/// A hash set that counts how often each value is in it. Insertions never wait for each other, not
/// even those of one value.
///
/// Of equal values it keeps one, and which is unspecified.
///
/// ```
/// use txboost::{atomically, collections::TxMultiSet};
///
/// let votes = TxMultiSet::from(["tea", "tea"]);
/// atomically(|tx| votes.insert(tx, "coffee"));
/// assert_eq!(atomically(|tx| Ok((votes.count(tx, &"tea")?, votes.len(tx)?))), (2, 3));
/// ```
#[boost(TxMultiSet, bare, crate = crate)]
#[state(counts: Map<T, usize>, total: usize)]
#[invariant(counts.values().all(|count| count != 0))]
#[mode(add, shares = [add])]
#[cfg_attr(test, check(TxMultiSet::<u16>::new().into_raw()))]
impl<T: Hash + Eq + Clone> Raw<T> {
    /// How often the value is in it.
    #[model(counts.get(value).unwrap_or(0))]
    #[lock(read(value))]
    pub fn count<Q>(&self, value: &Q) -> usize
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(value, |_, count| *count).unwrap_or(0)
    }

    /// Wraps around, so that additions commute and each has an exact inverse.
    #[model(
        match counts.get(value).unwrap_or(0).wrapping_add(copies) {
            0 => counts.remove(value),
            count => counts.insert(value, count),
        };
        total = total.wrapping_add(copies);
    )]
    #[lock(add(value))]
    #[inverse(self.add(value, copies.wrapping_neg()))]
    fn add(&self, value: T, copies: usize) {
        self.0.alter(value, |count| {
            *count = count.wrapping_add(copies);
            *count != 0
        });
    }

    #[model(counts.get_key_value(value))]
    #[lock(write(value))]
    fn get_for_update<Q>(&self, value: &Q) -> Option<(T, usize)>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(value, |stored, count| (stored.clone(), *count))
    }

    /// The number of values, with their repeats. It takes time in proportion to the distinct ones.
    #[model(total)]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.0.sum(|count| *count)
    }

    /// A copy of each distinct value, with its count.
    #[model(counts)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> HashMap<T, usize> {
        self.0.collect(|entry| [entry.clone()])
    }
}

impl<T: Hash + Eq + Clone + 'static> TxMultiSet<T> {
    /// Adds one copy of the value.
    #[inline]
    pub fn insert(&self, tx: &mut Tx<'_>, value: T) -> TxResult<()> {
        self.add(tx, value, 1)
    }

    /// Removes one copy of the value, and returns whether there was one.
    pub fn remove<Q>(&self, tx: &mut Tx<'_>, value: &Q) -> TxResult<bool>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let Some((stored, _)) = self.get_for_update(tx, value)? else { return Ok(false) };
        self.add(tx, stored, 1usize.wrapping_neg()).map(|()| true)
    }

    /// Whether the value is in it at all.
    pub fn contains<Q>(&self, tx: &mut Tx<'_>, value: &Q) -> TxResult<bool>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Ok(self.count(tx, value)? > 0)
    }

    /// Removes all copies of each value that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&T) -> bool) -> TxResult<()> {
        let mut rejected = self.snapshot(tx)?.into_iter().filter(|(value, _)| !keep(value));
        rejected.try_for_each(|(value, count)| self.add(tx, value, count.wrapping_neg()))
    }

    /// Removes all values.
    pub fn clear(&self, tx: &mut Tx<'_>) -> TxResult<()> {
        self.retain(tx, |_| false)
    }

    /// Whether there are no values.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.len(tx)? == 0)
    }
}

impl<T: Hash + Eq + Clone + 'static> FromIterator<T> for TxMultiSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let raw = Raw(Shards::from_iter([]));
        values.into_iter().for_each(|value| raw.add(value, 1));
        Self::from_raw(raw)
    }
}

super::std_habits!(TxMultiSet<T> in 0 of T where T: Hash + Eq + Clone);
