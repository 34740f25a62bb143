//! C.8: a set with repeats.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Mutex;

pub struct MultiSet<T>(pub Mutex<HashMap<T, usize>>);

#[txboost::boost(TxMultiSet)]
#[state(copies: Bag<T>)]
#[conflict(add(x), add(y) => true)]
#[conflict(add(x), remove(y) => x == y)]
#[conflict(add(x), insert(y) => x == y)]
#[conflict(add(x), delete(y) => x == y)]
#[conflict(add(x), find(y) => x == y)]
#[conflict(add(x), size() => true)]
#[conflict(add(x), is_empty() => !copies.contains(x))]
#[conflict(remove(x), remove(y) => true)]
#[conflict(remove(x), insert(y) => x == y)]
#[conflict(remove(x), delete(y) => x == y)]
#[conflict(remove(x), find(y) => x == y)]
#[conflict(remove(x), size() => copies.count(x) == 1)]
#[conflict(remove(x), is_empty() => true)]
#[conflict(insert(x), insert(y) => true)]
#[conflict(insert(x), delete(y) => x == y)]
#[conflict(insert(x), find(y) => x == y)]
#[conflict(insert(x), size() => true)]
#[conflict(insert(x), is_empty() => !copies.contains(x))]
#[conflict(delete(x), delete(y) => true)]
#[conflict(delete(x), find(y) => x == y)]
#[conflict(delete(x), size() => copies.contains(x))]
#[conflict(delete(x), is_empty() => copies.contains(x))]
#[conflict(find(x), find(y) => false)]
#[conflict(find(x), size() => false)]
#[conflict(find(x), is_empty() => false)]
#[conflict(size(), size() => false)]
#[conflict(size(), is_empty() => false)]
#[conflict(is_empty(), is_empty() => false)]
impl<T: Hash + Eq + Clone> MultiSet<T> {
    #[model(copies.insert(x))]
    #[lock(write(x))]
    #[inverse(self.remove(&x))]
    pub fn add(&self, x: T) {
        self.insert(x);
    }

    #[model(copies.remove(x);)]
    #[lock(write(x))]
    #[before(present = self.find(x))]
    #[inverse(if present { self.add(x); })]
    pub fn remove(&self, x: &T) {
        self.delete(x);
    }

    #[model(let present = copies.contains(x); copies.insert(x); present)]
    #[lock(write(x))]
    #[inverse(self.remove(&x))]
    pub fn insert(&self, x: T) -> bool {
        *self.0.lock().unwrap().entry(x).and_modify(|count| *count += 1).or_insert(1) > 1
    }

    #[model(copies.remove(x))]
    #[lock(write(x))]
    #[inverse(if result { self.add(x); })]
    pub fn delete(&self, x: &T) -> bool {
        let mut counts = self.0.lock().unwrap();
        let Some((stored, count)) = counts.remove_entry(x) else { return false };
        counts.extend((count > 1).then_some((stored, count - 1)));
        true
    }

    #[model(copies.contains(x))]
    #[lock(read(x))]
    pub fn find(&self, x: &T) -> bool {
        self.0.lock().unwrap().contains_key(x)
    }

    /// Of the distinct values.
    #[model(copies.keys().len())]
    #[lock(read(..))]
    pub fn size(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    #[model(self.size() == 0)]
    #[lock(read(..))]
    pub fn is_empty(&self) -> bool {
        self.size() == 0
    }
}
