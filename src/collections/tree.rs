//! The concurrent ordered map under `TxOrderedMap` and `TxOrderedSet`: an index that is rarely
//! written, over short sorted leaves with a lock each.
//!
//! A search across leaves is not atomic. It need not be: it counts only once the transaction has
//! locked all keys from where it starts to what it finds.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Mutex, MutexGuard};

use crossbeam_utils::sync::ShardedLock;

use super::unpoisoned;

/// A leaf with more entries is split.
const LONGEST_LEAF: usize = 64;

struct Leaf<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Leaf<K, V> {
    fn new(entries: Vec<(K, V)>) -> Self {
        Self(Mutex::new(entries))
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(K, V)>> {
        unpoisoned(self.0.lock())
    }
}

struct Index<K, V> {
    first: Leaf<K, V>,
    /// Each under a key that is above all in the leaves before it, and not above any of its own.
    others: BTreeMap<K, Leaf<K, V>>,
}

impl<K: Ord, V> Index<K, V> {
    #[inline]
    fn leaf<Q: Ord + ?Sized>(&self, key: &Q) -> &Leaf<K, V>
    where
        K: Borrow<Q>,
    {
        self.others.range((Unbounded, Included(key))).next_back().map_or(&self.first, |(_, leaf)| leaf)
    }
}

/// Readers of a `ShardedLock` on different threads write to different cache lines.
pub(super) struct Tree<K, V>(ShardedLock<Index<K, V>>);

#[inline]
fn search<K: Borrow<Q>, V, Q: Ord + ?Sized>(entries: &[(K, V)], key: &Q) -> Result<usize, usize> {
    entries.binary_search_by(|entry| entry.0.borrow().cmp(key))
}

impl<K: Ord + Clone, V> Tree<K, V> {
    pub(super) fn read<Q: Ord + ?Sized, T>(&self, key: &Q, read: impl FnOnce(&K, &V) -> T) -> Option<T>
    where
        K: Borrow<Q>,
    {
        let index = unpoisoned(self.0.read());
        let entries = index.leaf(key).lock();
        search(&entries, key).ok().map(|at| read(&entries[at].0, &entries[at].1))
    }

    /// As in std, a key that is there already stays.
    pub(super) fn insert(&self, key: K, value: V) -> Option<V> {
        let index = unpoisoned(self.0.read());
        let mut entries = index.leaf(&key).lock();
        match search(&entries, &key) {
            Ok(at) => return Some(std::mem::replace(&mut entries[at].1, value)),
            Err(at) if entries.len() < LONGEST_LEAF => entries.insert(at, (key, value)),
            Err(_) => {
                drop(entries);
                drop(index);
                self.split_around(&key);
                return self.insert(key, value);
            }
        }
        None
    }

    #[cold]
    fn split_around(&self, key: &K) {
        let mut index = unpoisoned(self.0.write());
        let mut entries = index.leaf(key).lock();
        if entries.len() >= LONGEST_LEAF {
            let fence = entries[LONGEST_LEAF / 2].0.clone();
            let upper = entries.split_off(LONGEST_LEAF / 2);
            drop(entries);
            index.others.insert(fence, Leaf::new(upper));
        }
    }

    pub(super) fn remove<Q: Ord + ?Sized>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
    {
        let index = unpoisoned(self.0.read());
        let mut entries = index.leaf(key).lock();
        let removed = search(&entries, key).map(|at| entries.remove(at)).ok()?;
        if entries.is_empty() && !index.others.is_empty() {
            drop(entries);
            drop(index);
            self.prune_around(&removed.0);
        }
        Some(removed)
    }

    /// Drops the key's leaf if it is still empty, so that memory and searches follow the contents.
    #[cold]
    fn prune_around(&self, key: &K) {
        let Index { first, others } = &mut *unpoisoned(self.0.write());
        match others.range(..=key).next_back().map(|(fence, leaf)| (fence.clone(), leaf.lock().is_empty())) {
            Some((fence, true)) => _ = others.remove(&fence),
            None if first.lock().is_empty()
                && let Some((_, next)) = others.pop_first() =>
            {
                *first = next
            }
            _ => {}
        }
    }

    /// Shows `visit` the entries from `start` upwards, until it breaks.
    #[inline]
    fn ascend<Q: Ord + ?Sized, T>(
        &self,
        start: Bound<&Q>,
        mut visit: impl FnMut(&(K, V)) -> ControlFlow<T>,
    ) -> Option<T>
    where
        K: Borrow<Q>,
    {
        let index = unpoisoned(self.0.read());
        let mut in_leaf = |leaf: &Leaf<K, V>| {
            let entries = leaf.lock();
            let skipped = match start {
                Included(key) => search(&entries, key).unwrap_or_else(|at| at),
                Excluded(key) => search(&entries, key).map_or_else(|at| at, |at| at + 1),
                Unbounded => 0,
            };
            entries[skipped..].iter().try_for_each(&mut visit).break_value()
        };
        let (leaf, later) = match start {
            Included(key) | Excluded(key) => (index.leaf(key), Excluded(key)),
            Unbounded => (&index.first, Unbounded),
        };
        in_leaf(leaf).or_else(|| index.others.range((later, Unbounded)).find_map(|(_, leaf)| in_leaf(leaf)))
    }

    /// The least entry above the key, or the least of all.
    #[inline]
    pub(super) fn above<Q: Ord + ?Sized, T>(&self, key: Option<&Q>, read: impl Fn(&(K, V)) -> T) -> Option<T>
    where
        K: Borrow<Q>,
    {
        self.ascend(key.map_or(Unbounded, Excluded), |entry| Break(read(entry)))
    }

    /// The greatest entry below the key, or the greatest of all.
    pub(super) fn below<Q: Ord + ?Sized, T>(&self, key: Option<&Q>, read: impl Fn(&(K, V)) -> T) -> Option<T>
    where
        K: Borrow<Q>,
    {
        let index = unpoisoned(self.0.read());
        let leaves =
            index.others.range((Unbounded, key.map_or(Unbounded, Excluded))).rev().map(|(_, leaf)| leaf);
        leaves.chain([&index.first]).find_map(|leaf| {
            let entries = leaf.lock();
            let end = key.map_or(entries.len(), |key| search(&entries, key).unwrap_or_else(|at| at));
            entries[..end].last().map(&read)
        })
    }

    pub(super) fn between<Q: Ord + ?Sized, T>(
        &self,
        (start, end): (Bound<&Q>, Bound<&Q>),
        read: impl Fn(&(K, V)) -> T,
    ) -> Vec<T>
    where
        K: Borrow<Q>,
    {
        let mut found = Vec::new();
        self.ascend(start, |entry| match end {
            Included(end) if entry.0.borrow() > end => Break(()),
            Excluded(end) if entry.0.borrow() >= end => Break(()),
            _ => {
                found.push(read(entry));
                Continue(())
            }
        });
        found
    }

    /// Right only while nobody writes.
    pub(super) fn len(&self) -> usize {
        let index = unpoisoned(self.0.read());
        index.others.values().chain([&index.first]).map(|leaf| leaf.lock().len()).sum()
    }

    pub(super) fn replace_all(&self, entries: impl IntoIterator<Item = (K, V)>) {
        *unpoisoned(self.0.write()) = Index { first: Leaf::new(Vec::new()), others: BTreeMap::new() };
        entries.into_iter().for_each(|(key, value)| _ = self.insert(key, value));
    }
}

impl<K: Ord + Clone, V> FromIterator<(K, V)> for Tree<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let tree = Self(ShardedLock::new(Index { first: Leaf::new(Vec::new()), others: BTreeMap::new() }));
        tree.replace_all(entries);
        tree
    }
}
