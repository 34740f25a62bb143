use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

use super::shards::Shards;
use crate::{Tx, TxResult, boost};

struct Raw<K, V>(Shards<K, V>);

/// A hash map with a lock for each key, be it present or not.
///
/// ```
/// use txboost::{atomically, collections::TxMap};
///
/// let stock = TxMap::from([("tea".to_owned(), 3)]);
/// atomically(|tx| {
///     let tea = stock.remove(tx, "tea")?;
///     stock.update(tx, "chai".to_owned(), |chai| Some(chai.unwrap_or(0) + tea.unwrap_or(0)))
/// });
/// assert_eq!(atomically(|tx| stock.get(tx, "chai")), Some(3));
/// ```
#[boost(TxMap, bare, crate = crate)]
#[state(entries: Map<K, V>)]
#[cfg_attr(test, check(TxMap::<String, u32>::new().into_raw()))]
impl<K: Hash + Eq + Clone, V: Clone> Raw<K, V> {
    /// A clone of the key's value.
    #[model(entries.get(key))]
    #[lock(read(key))]
    pub fn get<Q>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(key, |_, value| value.clone())
    }

    /// Clones of the stored key and its value.
    #[model(entries.get_key_value(key))]
    #[lock(read(key))]
    pub fn get_key_value<Q>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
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
        Q: Hash + Eq + ?Sized,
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
        Q: Hash + Eq + ?Sized,
    {
        self.0.remove(key)
    }

    /// The number of entries.
    #[model(entries.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A copy of all entries.
    #[model(entries)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> HashMap<K, V> {
        self.0.collect(|entry| [entry.clone()])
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
    fn restore(&self, old: HashMap<K, V>) {
        self.0.replace_all(old);
    }
}

impl<K: Hash + Eq + Clone + 'static, V: Clone + 'static> TxMap<K, V> {
    /// Removes the key, and returns its value.
    #[inline]
    pub fn remove<Q>(&self, tx: &mut Tx<'_>, key: &Q) -> TxResult<Option<V>>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Ok(self.remove_entry(tx, key)?.map(|(_, value)| value))
    }

    /// Replaces the key's value with what `change` makes of it, and returns the new one. `None`
    /// stands for no entry, on either side.
    ///
    /// It takes the write lock at once. With `get` and then `insert`, two transactions can both
    /// read the key, and then one has to start again.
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

    /// Removes the entries that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&K, &V) -> bool) -> TxResult<()> {
        let mut rejected = self.snapshot(tx)?.into_iter().filter(|(key, value)| !keep(key, value));
        rejected.try_for_each(|(key, _)| self.remove(tx, &key).map(drop))
    }

    /// Whether there are no entries.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.len(tx)? == 0)
    }
}

impl<K: Hash + Eq + Clone + 'static, V: Clone + 'static> FromIterator<(K, V)> for TxMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self::from_raw(Raw(entries.into_iter().collect()))
    }
}

super::std_habits!(TxMap<K, V> in 0 of (K, V) where K: Hash + Eq + Clone, V: Clone);
