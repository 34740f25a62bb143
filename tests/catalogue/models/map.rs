//! C.2: a map.

use std::hash::Hash;

use dashmap::DashMap;

pub struct Table<K, V>(pub DashMap<K, V>);

#[txboost::boost(TxTable)]
#[state(mapping: Map<K, V>)]
#[conflict(put(k, _), put(j, _) => k == j)]
#[conflict(put(k, _), remove(j) => k == j)]
#[conflict(put(k, _), get(j) => k == j)]
#[conflict(put(k, _), contains_key(j) => k == j)]
#[conflict(put(k, _), size() => !mapping.contains_key(k))]
#[conflict(remove(k), remove(j) => k == j)]
#[conflict(remove(k), get(j) => k == j)]
#[conflict(remove(k), contains_key(j) => k == j)]
#[conflict(remove(k), size() => mapping.contains_key(k))]
#[conflict(get(k), get(j) => false)]
#[conflict(get(k), contains_key(j) => false)]
#[conflict(get(k), size() => false)]
#[conflict(contains_key(k), contains_key(j) => false)]
#[conflict(contains_key(k), size() => false)]
#[conflict(size(), size() => false)]
impl<K: Hash + Eq + Clone, V: Clone> Table<K, V> {
    #[model(mapping.insert(key, value))]
    #[lock(write(key))]
    #[inverse(match result { Some(old) => self.put(key, old), None => self.remove(&key) })]
    pub fn put(&self, key: K, value: V) -> Option<V> {
        self.0.insert(key, value)
    }

    #[model(mapping.remove(key))]
    #[lock(write(key))]
    #[inverse(if let Some(old) = result { self.put(key, old); })]
    pub fn remove(&self, key: &K) -> Option<V> {
        self.0.remove(key).map(|(_, value)| value)
    }

    #[model(mapping.get(key))]
    #[lock(read(key))]
    pub fn get(&self, key: &K) -> Option<V> {
        self.0.get(key).map(|value| value.clone())
    }

    #[model(mapping.contains_key(key))]
    #[lock(read(key))]
    pub fn contains_key(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    #[model(mapping.len())]
    #[lock(read(..))]
    pub fn size(&self) -> usize {
        self.0.len()
    }
}
