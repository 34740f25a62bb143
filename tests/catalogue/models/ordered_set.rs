//! C.10: a set under any total order, which is the `Ord` of its members.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::Bound::{Excluded, Unbounded};
use std::sync::RwLock;

use super::set::{PlainSet, TxPlainSet};

#[txboost::boost(TxSortedSet)]
#[extends(TxPlainSet<T>)]
#[conflict(w = higher(x), add(y) => y > x && w.is_none_or(|w| y < w))]
#[conflict(w = higher(x), insert(y) => y > x && w.is_none_or(|w| y < w))]
#[conflict(w = higher(x), remove(y) => y > x && w.is_none_or(|w| y <= w))]
#[conflict(w = higher(x), delete(y) => y > x && w.is_none_or(|w| y <= w))]
#[conflict(add(x), z = higher(y) => x > y && z.is_some_and(|z| z <= x))]
#[conflict(remove(x), z = higher(y) => x > y && z.is_none_or(|z| x < z))]
#[conflict(higher(_), find(_) => false)]
#[conflict(higher(_), size() => false)]
#[conflict(higher(_), is_empty() => false)]
#[conflict(higher(_), higher(_) => false)]
#[conflict(higher(_), lower(_) => false)]
#[conflict(w = lower(x), add(y) => y < x && w.is_none_or(|w| y > w))]
#[conflict(w = lower(x), insert(y) => y < x && w.is_none_or(|w| y > w))]
#[conflict(w = lower(x), remove(y) => y < x && w.is_none_or(|w| y >= w))]
#[conflict(w = lower(x), delete(y) => y < x && w.is_none_or(|w| y >= w))]
#[conflict(add(x), z = lower(y) => x < y && z.is_some_and(|z| z >= x))]
#[conflict(remove(x), z = lower(y) => x < y && z.is_none_or(|z| x > z))]
#[conflict(lower(_), find(_) => false)]
#[conflict(lower(_), size() => false)]
#[conflict(lower(_), is_empty() => false)]
#[conflict(lower(_), lower(_) => false)]
#[conflict(add(x), is_empty() => !members.contains(x))]
#[conflict(insert(x), is_empty() => !members.contains(x))]
#[conflict(remove(x), is_empty() => members.contains(x))]
#[conflict(delete(x), is_empty() => members.contains(x))]
pub trait SortedSet<T: Hash + Ord + Clone>: PlainSet<T> {
    #[model(members.higher(x))]
    #[lock(match result { Some(next) => read(x..=next), None => read(x..) })]
    fn higher(&self, x: &T) -> Option<T>;

    #[model(members.lower(x))]
    #[lock(match result { Some(next) => read(next..=x), None => read(..=x) })]
    fn lower(&self, x: &T) -> Option<T>;
}

impl<T: Hash + Ord + Clone> PlainSet<T> for RwLock<BTreeSet<T>> {
    fn insert(&self, x: T) -> bool {
        self.write().unwrap().insert(x)
    }

    fn delete(&self, x: &T) -> bool {
        self.write().unwrap().remove(x)
    }

    fn find(&self, x: &T) -> bool {
        self.read().unwrap().contains(x)
    }

    fn size(&self) -> usize {
        self.read().unwrap().len()
    }
}

impl<T: Hash + Ord + Clone> SortedSet<T> for RwLock<BTreeSet<T>> {
    fn higher(&self, x: &T) -> Option<T> {
        self.read().unwrap().range((Excluded(x), Unbounded)).next().cloned()
    }

    fn lower(&self, x: &T) -> Option<T> {
        self.read().unwrap().range(..x).next_back().cloned()
    }
}
