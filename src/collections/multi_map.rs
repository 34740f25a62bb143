use std::borrow::Borrow;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use foldhash::fast::RandomState;

use super::shards::Shards;
use crate::{Tx, TxResult, boost};

/// Each value keeps the key that it came with, which an undone neighbour's must not replace.
type Row<K, V> = HashMap<V, K, RandomState>;

struct Raw<K, V>(Shards<K, Row<K, V>>);

fn pairs<K: Clone, V: Clone>(row: &Row<K, V>) -> Vec<(K, V)> {
    row.iter().map(|(value, key)| (key.clone(), value.clone())).collect()
}

/// A hash map from each key to a set of values, with a lock for each pair. Transactions that add
/// different values to one key do not wait for each other.
///
/// ```
/// use txboost::{atomically, collections::TxMultiMap};
///
/// let follows = TxMultiMap::from([("ada", "bob")]);
/// atomically(|tx| follows.insert(tx, "ada", "eve"));
/// assert_eq!(atomically(|tx| follows.get(tx, &"ada")), ["bob", "eve"].into());
/// ```
#[boost(TxMultiMap, bare, crate = crate)]
#[state(all: Set<(K, V)>)]
#[cfg_attr(test, check(TxMultiMap::<u32, i8>::new().into_raw()))]
impl<K: Hash + Eq + Clone, V: Hash + Eq + Clone> Raw<K, V> {
    /// Whether the key has this value.
    #[model(all.contains((key, value)))]
    #[lock(read((key, value)))]
    pub fn contains<Q, R>(&self, key: &Q, value: &R) -> bool
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
        V: Borrow<R>,
        R: Hash + Eq + ?Sized,
    {
        self.0.read(key, |_, row| row.contains_key(value)) == Some(true)
    }

    /// How many values the key has.
    #[model(all.iter().filter(|(own, _)| own == key).count())]
    #[lock(read((key, ..)))]
    pub fn count<Q>(&self, key: &Q) -> usize
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(key, |_, row| row.len()).unwrap_or(0)
    }

    #[model(all.iter().filter(|(own, _)| own == key))]
    #[lock(read((key, ..)))]
    fn row<Q>(&self, key: &Q) -> HashSet<(K, V)>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(key, |_, row| pairs(row)).into_iter().flatten().collect()
    }

    /// Adds the pair, and returns whether it is new. An equal pair stays as it is.
    #[model(all.insert((key, value)))]
    #[lock(write((key, value)))]
    #[inverse(if result { self.take(&key, &value); })]
    pub fn insert(&self, key: K, value: V) -> bool {
        let mut is_new = false;
        self.0.alter(key.clone(), |row| {
            row.entry(value).or_insert_with(|| {
                is_new = true;
                key
            });
            true
        });
        is_new
    }

    #[model(all.take((key, value)))]
    #[lock(write((key, value)))]
    #[inverse(if let Some((key, value)) = result { self.insert(key, value); })]
    fn take<Q, R>(&self, key: &Q, value: &R) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
        V: Borrow<R>,
        R: Hash + Eq + ?Sized,
    {
        let mut taken = None;
        self.0.alter(self.0.read(key, |stored, _| stored.clone())?, |row| {
            taken = row.remove_entry(value);
            !row.is_empty()
        });
        taken.map(|(value, key)| (key, value))
    }

    /// The number of pairs. It takes time in proportion to the keys.
    #[model(all.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.0.sum(Row::len)
    }

    /// A copy of all pairs.
    #[model(all)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> HashSet<(K, V)> {
        self.0.collect(|(_, row)| pairs(row))
    }
}

impl<K: Hash + Eq + Clone + 'static, V: Hash + Eq + Clone + 'static> TxMultiMap<K, V> {
    /// Clones of the key's values.
    pub fn get<Q>(&self, tx: &mut Tx<'_>, key: &Q) -> TxResult<HashSet<V>>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Ok(self.row(tx, key)?.into_iter().map(|(_, value)| value).collect())
    }

    /// Whether the key has any value.
    pub fn contains_key<Q>(&self, tx: &mut Tx<'_>, key: &Q) -> TxResult<bool>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Ok(self.count(tx, key)? > 0)
    }

    /// Removes the pair, and returns whether it was there.
    pub fn remove<Q, R>(&self, tx: &mut Tx<'_>, key: &Q, value: &R) -> TxResult<bool>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
        V: Borrow<R>,
        R: Hash + Eq + ?Sized,
    {
        Ok(self.take(tx, key, value)?.is_some())
    }

    /// Removes all values of the key, and returns them.
    pub fn remove_all<Q>(&self, tx: &mut Tx<'_>, key: &Q) -> TxResult<HashSet<V>>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let values = self.get(tx, key)?;
        values.iter().try_for_each(|value| self.take(tx, key, value).map(drop))?;
        Ok(values)
    }

    /// Removes the pairs that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&K, &V) -> bool) -> TxResult<()> {
        let mut rejected = self.snapshot(tx)?.into_iter().filter(|(key, value)| !keep(key, value));
        rejected.try_for_each(|(key, value)| self.take(tx, &key, &value).map(drop))
    }

    /// Removes all pairs.
    pub fn clear(&self, tx: &mut Tx<'_>) -> TxResult<()> {
        self.retain(tx, |_, _| false)
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.len(tx)? == 0)
    }
}

impl<K: Hash + Eq + Clone + 'static, V: Hash + Eq + Clone + 'static> FromIterator<(K, V)>
    for TxMultiMap<K, V>
{
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let raw = Raw(Shards::from_iter([]));
        pairs.into_iter().for_each(|(key, value)| _ = raw.insert(key, value));
        Self::from_raw(raw)
    }
}

super::std_habits!(TxMultiMap<K, V> in 0 of (K, V) where K: Hash + Eq + Clone, V: Hash + Eq + Clone);
