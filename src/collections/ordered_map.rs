use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::ops::Bound::{self, Unbounded};
use std::ops::RangeBounds;

use super::tree::Tree;
use crate::{Tx, TxResult, boost};

struct Raw<K, V>(Tree<K, V>);

/// An ordered map. A search locks just the keys that it has looked across, present or not, so
/// nothing can appear in a range that a transaction has seen.
///
/// A lock keeps a copy of its key, which is why lookups by `Q` need `ToOwned`: a `&str` finds a
/// `String`, but not an `Arc<str>`. As in std, a range of `str` is written as a pair of bounds:
/// `range::<str>(tx, (Included("a"), Unbounded))`.
///
/// ```
/// use txboost::{atomically, collections::TxOrderedMap};
///
/// let day = TxOrderedMap::from([(9, "stand-up"), (12, "lunch"), (15, "review")]);
/// assert_eq!(atomically(|tx| day.higher(tx, &9)), Some((12, "lunch")));
/// assert_eq!(atomically(|tx| day.range(tx, 13..)), [(15, "review")]);
/// ```
#[boost(TxOrderedMap, bare, crate = crate)]
#[state(entries: Map<K, V>)]
#[cfg_attr(test, check(TxOrderedMap::<i32, String>::new().into_raw()))]
impl<K: Ord + Clone, V: Clone> Raw<K, V> {
    /// A clone of the key's value.
    #[model(entries.get(key))]
    #[lock(read(key))]
    pub fn get<Q>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.read(key, |_, value| value.clone())
    }

    /// Clones of the stored key and its value.
    #[model(entries.get_key_value(key))]
    #[lock(read(key))]
    pub fn get_key_value<Q>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.read(key, |key, value| (key.clone(), value.clone()))
    }

    #[model(entries.get(key))]
    #[lock(write(key))]
    fn get_for_update(&self, key: &K) -> Option<V> {
        self.get(key)
    }

    /// Whether the key has a value.
    #[model(entries.contains_key(key))]
    #[lock(read(key))]
    pub fn contains_key<Q>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.read(key, |_, _| ()).is_some()
    }

    /// Sets the key's value, and returns the old one. A key that is there already stays.
    #[model(entries.insert(key, value))]
    #[lock(write(key))]
    #[inverse(match result {
        Some(old) => self.insert(key, old),
        None => self.remove_entry(&key),
    })]
    pub fn insert(&self, key: K, value: V) -> Option<V> {
        self.0.insert(key, value)
    }

    /// Removes the key, and returns the stored key and its value.
    #[model(entries.remove_entry(key))]
    #[lock(write(key))]
    #[inverse(if let Some((stored, value)) = result { self.insert(stored, value); })]
    pub fn remove_entry<Q>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.remove(key)
    }

    /// The entry with the least key.
    #[model(entries.first())]
    #[lock(match result { Some((first, _)) => read(..=first), None => read(..) })]
    pub fn first(&self) -> Option<(K, V)> {
        self.0.above(None::<&K>, Clone::clone)
    }

    /// The entry with the greatest key.
    #[model(entries.last())]
    #[lock(match result { Some((last, _)) => read(last..), None => read(..) })]
    pub fn last(&self) -> Option<(K, V)> {
        self.0.below(None::<&K>, Clone::clone)
    }

    /// The entry with the least key above `key`.
    #[model(entries.higher(key))]
    #[lock(read((Excluded(key), result.map_or(Unbounded, |(next, _)| Included(next)))))]
    pub fn higher<Q>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.above(Some(key), Clone::clone)
    }

    /// The entry with the greatest key below `key`.
    #[model(entries.lower(key))]
    #[lock(read((result.map_or(Unbounded, |(next, _)| Included(next)), Excluded(key))))]
    pub fn lower<Q>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.below(Some(key), Clone::clone)
    }

    #[model(entries.range(bounds))]
    #[lock(read(bounds))]
    fn between<Q>(&self, bounds: (Bound<&Q>, Bound<&Q>)) -> Vec<(K, V)>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.0.between(bounds, Clone::clone)
    }

    /// The number of entries. It takes time in proportion to it, though only a little for each.
    #[model(entries.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A copy of all entries.
    #[model(entries)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> BTreeMap<K, V> {
        self.between::<K>((Unbounded, Unbounded)).into_iter().collect()
    }

    /// Removes all entries. It copies them first, in case of an abort.
    #[model(entries.clear())]
    #[lock(write(..))]
    #[before(old = self.snapshot())]
    #[inverse(if !old.is_empty() { self.restore(old); })]
    pub fn clear(&self) {
        self.0.replace_all([]);
    }

    #[model(entries = old)]
    #[undo_only]
    fn restore(&self, old: BTreeMap<K, V>) {
        self.0.replace_all(old);
    }
}

impl<K: Ord + Clone + 'static, V: Clone + 'static> TxOrderedMap<K, V> {
    /// Removes the key, and returns its value.
    #[inline]
    pub fn remove<Q>(&self, tx: &mut Tx<'_>, key: &Q) -> TxResult<Option<V>>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        Ok(self.remove_entry(tx, key)?.map(|(_, value)| value))
    }

    /// As [`TxMap::update`](super::TxMap::update).
    #[inline]
    pub fn update(
        &self,
        tx: &mut Tx<'_>,
        key: K,
        change: impl FnOnce(Option<V>) -> Option<V>,
    ) -> TxResult<Option<V>> {
        let new = change(self.get_for_update(tx, &key)?);
        match &new {
            Some(value) => self.insert(tx, key, value.clone())?,
            None => self.remove(tx, &key)?,
        };
        Ok(new)
    }

    /// The entries whose keys are in the range, in order. A range that ends before it starts is empty.
    pub fn range<Q>(&self, tx: &mut Tx<'_>, range: impl RangeBounds<Q>) -> TxResult<Vec<(K, V)>>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        self.between(tx, (range.start_bound(), range.end_bound()))
    }

    /// Removes the entry with the least key, and returns it.
    pub fn pop_first(&self, tx: &mut Tx<'_>) -> TxResult<Option<(K, V)>> {
        self.first(tx)?.map_or(Ok(None), |(key, _)| self.remove_entry(tx, &key))
    }

    /// Removes the entry with the greatest key, and returns it.
    pub fn pop_last(&self, tx: &mut Tx<'_>) -> TxResult<Option<(K, V)>> {
        self.last(tx)?.map_or(Ok(None), |(key, _)| self.remove_entry(tx, &key))
    }

    /// Removes the entries that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&K, &V) -> bool) -> TxResult<()> {
        let mut rejected = self.snapshot(tx)?.into_iter().filter(|(key, value)| !keep(key, value));
        rejected.try_for_each(|(key, _)| self.remove(tx, &key).map(drop))
    }

    /// Whether there are no entries. It locks only up to the first.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.first(tx)?.is_none())
    }
}

impl<K: Ord + Clone + 'static, V: Clone + 'static> FromIterator<(K, V)> for TxOrderedMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self::from_raw(Raw(entries.into_iter().collect()))
    }
}

super::std_habits!(TxOrderedMap<K, V> in 0 of (K, V) where K: Ord + Clone, V: Clone);
