//! C.4, and figures 6.1 to 6.3: a set.

use std::hash::Hash;

use dashmap::DashSet;

#[txboost::boost(TxPlainSet)]
#[state(members: Set<T>)]
#[conflict(add(x), add(y) => x == y)]
#[conflict(add(x), remove(y) => x == y)]
#[conflict(add(x), insert(y) => x == y)]
#[conflict(add(x), delete(y) => x == y)]
#[conflict(add(x), find(y) => x == y)]
#[conflict(add(x), size() => !members.contains(x))]
#[conflict(add(x), is_empty() => true)]
#[conflict(remove(x), remove(y) => x == y)]
#[conflict(remove(x), insert(y) => x == y)]
#[conflict(remove(x), delete(y) => x == y)]
#[conflict(remove(x), find(y) => x == y)]
#[conflict(remove(x), size() => members.contains(x))]
#[conflict(remove(x), is_empty() => true)]
#[conflict(insert(x), insert(y) => x == y)]
#[conflict(insert(x), delete(y) => x == y)]
#[conflict(insert(x), find(y) => x == y)]
#[conflict(insert(x), size() => !members.contains(x))]
#[conflict(insert(x), is_empty() => true)]
#[conflict(delete(x), delete(y) => x == y)]
#[conflict(delete(x), find(y) => x == y)]
#[conflict(delete(x), size() => members.contains(x))]
#[conflict(delete(x), is_empty() => true)]
#[conflict(find(x), find(y) => false)]
#[conflict(find(x), size() => false)]
#[conflict(find(x), is_empty() => false)]
#[conflict(size(), size() => false)]
#[conflict(size(), is_empty() => false)]
#[conflict(is_empty(), is_empty() => false)]
pub trait PlainSet<T: Hash + Clone> {
    #[model(members.insert(x);)]
    #[lock(write(x))]
    #[before(present = self.find(&x))]
    #[inverse(if !present { self.delete(&x); })]
    fn add(&self, x: T) {
        self.insert(x);
    }

    #[model(members.remove(x);)]
    #[lock(write(x))]
    #[before(present = self.find(x))]
    #[inverse(if present { self.insert(x); })]
    fn remove(&self, x: &T) {
        self.delete(x);
    }

    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.delete(&x); })]
    fn insert(&self, x: T) -> bool;

    #[model(members.remove(x))]
    #[lock(write(x))]
    #[inverse(if result { self.insert(x); })]
    fn delete(&self, x: &T) -> bool;

    #[model(members.contains(x))]
    #[lock(read(x))]
    fn find(&self, x: &T) -> bool;

    #[model(members.len())]
    #[lock(read(..))]
    fn size(&self) -> usize;

    #[model(self.size() == 0)]
    #[lock(read(..))]
    fn is_empty(&self) -> bool {
        self.size() == 0
    }
}

impl<T: Hash + Eq + Clone> PlainSet<T> for DashSet<T> {
    fn insert(&self, x: T) -> bool {
        self.insert(x)
    }

    fn delete(&self, x: &T) -> bool {
        self.remove(x).is_some()
    }

    fn find(&self, x: &T) -> bool {
        self.contains(x)
    }

    fn size(&self) -> usize {
        self.len()
    }
}

/// Figure 6.3: adding what is there takes only a read lock.
#[txboost::boost(TxFrugalSet)]
#[extends(TxPlainSet<T>)]
pub trait FrugalSet<T: Hash + Clone>: PlainSet<T> {
    #[model(members.insert(x);)]
    #[before(present = self.find(&x))]
    #[lock(if present { read(x) } else { write(x) })]
    #[inverse(if !present { self.delete(&x); })]
    fn add_frugally(&self, x: T) {
        self.insert(x);
    }
}

impl<T: Hash + Eq + Clone> FrugalSet<T> for DashSet<T> {}
