//! The concurrent hash map under `TxMap` and `TxSet`: tables behind locks, chosen by the hash.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, MutexGuard};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::unpoisoned;

const SHARDS: usize = 32;

#[repr(align(64))]
struct Shard<K, V>(Mutex<HashTable<(K, V)>>);

pub(super) struct Shards<K, V> {
    hasher: RandomState,
    shards: Box<[Shard<K, V>; SHARDS]>,
}

impl<K: Hash + Eq, V> Shards<K, V> {
    /// The key's table, locked, and its hash.
    #[inline]
    fn table(&self, key: &(impl Hash + ?Sized)) -> (MutexGuard<'_, HashTable<(K, V)>>, u64) {
        let hash = self.hasher.hash_one(key);
        // A table indexes by the lowest and the highest bits, so these are others.
        (unpoisoned(self.shards[(hash >> 48) as usize % SHARDS].0.lock()), hash)
    }

    fn tables(&self) -> impl Iterator<Item = MutexGuard<'_, HashTable<(K, V)>>> {
        self.shards.iter().map(|shard| unpoisoned(shard.0.lock()))
    }

    #[inline]
    pub(super) fn read<Q, T>(&self, key: &Q, read: impl FnOnce(&K, &V) -> T) -> Option<T>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let (table, hash) = self.table(key);
        table.find(hash, |entry| entry.0.borrow() == key).map(|(key, value)| read(key, value))
    }

    /// As in std, a key that is there already stays.
    #[inline]
    pub(super) fn insert(&self, key: K, value: V) -> Option<V> {
        let (mut table, hash) = self.table(&key);
        // Not `entry`, which grows a full table even if the key is there.
        if let Some(entry) = table.find_mut(hash, |entry| entry.0 == key) {
            return Some(std::mem::replace(&mut entry.1, value));
        }
        table.insert_unique(hash, (key, value), |entry| self.hasher.hash_one(&entry.0));
        None
    }

    /// Lets `change` work on the key's value, or on a default one, and say whether it stays.
    #[inline]
    pub(super) fn alter(&self, key: K, change: impl FnOnce(&mut V) -> bool)
    where
        V: Default,
    {
        let (mut table, hash) = self.table(&key);
        let entry = table.entry(hash, |entry| entry.0 == key, |entry| self.hasher.hash_one(&entry.0));
        let mut entry = entry.or_insert_with(|| (key, V::default()));
        if !change(&mut entry.get_mut().1) {
            entry.remove();
        }
    }

    #[inline]
    pub(super) fn remove<Q>(&self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let (mut table, hash) = self.table(key);
        Some(table.find_entry(hash, |entry| entry.0.borrow() == key).ok()?.remove().0)
    }

    /// Like the other methods on all keys, this is right only while nobody writes.
    pub(super) fn len(&self) -> usize {
        self.tables().map(|table| table.len()).sum()
    }

    /// It wraps, as counts do.
    pub(super) fn sum(&self, size: impl Fn(&V) -> usize) -> usize {
        self.tables()
            .fold(0, |sum, table| table.iter().map(|(_, value)| size(value)).fold(sum, usize::wrapping_add))
    }

    pub(super) fn collect<Part: IntoIterator, All: Default + Extend<Part::Item>>(
        &self,
        copy: impl Fn(&(K, V)) -> Part,
    ) -> All {
        let mut all = All::default();
        self.tables().for_each(|table| all.extend(table.iter().flat_map(&copy)));
        all
    }

    pub(super) fn replace_all(&self, entries: impl IntoIterator<Item = (K, V)>) {
        self.tables().for_each(|mut table| *table = HashTable::new());
        entries.into_iter().for_each(|(key, value)| _ = self.insert(key, value));
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for Shards<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let shards = Box::new(std::array::from_fn(|_| Shard(Mutex::default())));
        let map = Self { hasher: RandomState::default(), shards };
        entries.into_iter().for_each(|(key, value)| _ = map.insert(key, value));
        map
    }
}
