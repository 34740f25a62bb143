//! C.3: any number of values for each key.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::Mutex;

pub struct MultiMap<K, V>(pub Mutex<HashMap<K, HashSet<V>>>);

#[txboost::boost(TxMultiMap)]
#[state(mapping: Set<(K, V)>)]
#[conflict(put(k, _), put(j, _) => true)]
#[conflict(put(k, _), remove(j, _) => k == j)]
#[conflict(put(k, _), get_one(j) => k == j)]
#[conflict(put(k, _), contains_key(j) => k == j)]
#[conflict(put(k, _), size() => true)]
#[conflict(remove(k, _), remove(j, _) => true)]
#[conflict(remove(k, _), get_one(j) => true)]
#[conflict(remove(k, _), contains_key(j) => k == j)]
#[conflict(remove(k, _), size() => true)]
#[conflict(get_one(k), get_one(j) => false)]
#[conflict(get_one(k), contains_key(j) => false)]
#[conflict(get_one(k), size() => false)]
#[conflict(contains_key(k), contains_key(j) => false)]
#[conflict(contains_key(k), size() => false)]
#[conflict(size(), size() => false)]
impl<K: Hash + Eq + Clone, V: Hash + Eq + Clone> MultiMap<K, V> {
    #[model(mapping.insert((key, value)))]
    #[lock(write(key))]
    #[inverse(if result { self.remove(&key, &value); })]
    pub fn put(&self, key: K, value: V) -> bool {
        self.0.lock().unwrap().entry(key).or_default().insert(value)
    }

    #[model(mapping.remove((key, value)))]
    #[lock(write(key))]
    #[inverse(if result { self.put(key, value); })]
    pub fn remove(&self, key: &K, value: &V) -> bool {
        self.0.lock().unwrap().get_mut(key).is_some_and(|values| values.remove(value))
    }

    #[model(self.contains_key(key).then(|| choose(|value: V| mapping.contains((key, value)))))]
    #[lock(read(key))]
    pub fn get_one(&self, key: &K) -> Option<V> {
        self.0.lock().unwrap().get(key)?.iter().next().cloned()
    }

    #[model(mapping.iter().any(|(own, _)| own == key))]
    #[lock(read(key))]
    pub fn contains_key(&self, key: &K) -> bool {
        self.get_one(key).is_some()
    }

    #[model(let keys: Set<K> = mapping.iter().map(|(key, _)| key).collect(); keys.len())]
    #[lock(read(..))]
    pub fn size(&self) -> usize {
        self.0.lock().unwrap().values().filter(|values| !values.is_empty()).count()
    }
}
