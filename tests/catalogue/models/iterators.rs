//! C.7: a set up to an equivalence, with two iterators. Each belongs to one transaction, so what it
//! remembers is a value that the transaction keeps, and no part of the state.

use std::collections::{HashSet, hash_set};

use super::class_sets::{ClassSet, TxClassSet};

#[txboost::boost(TxIterableSet)]
#[extends(TxClassSet<T>)]
#[conflict(add(x), snapshot() => !members.contains(x))]
#[conflict(add(x), next_unseen(_) => true)]
#[conflict(remove(x), snapshot() => members.contains(x))]
#[conflict(remove(x), next_unseen(_) => true)]
#[conflict(find(x), snapshot() => false)]
#[conflict(find(x), next_unseen(_) => false)]
#[conflict(snapshot(), snapshot() => false)]
#[conflict(snapshot(), next_unseen(_) => false)]
#[conflict(next_unseen(_), next_unseen(_) => false)]
pub trait IterableSet<T: Clone>: ClassSet<T> {
    #[model(members)]
    #[lock(read(..))]
    fn snapshot(&self) -> hash_set::IntoIter<T>;

    /// One step of an incremental iterator, which sees the changes made since it began.
    #[model(members.iter().any(|x| !seen.contains(x)).then(|| choose(|x: T| members.contains(x) && !seen.contains(x))))]
    #[lock(read(..))]
    fn next_unseen(&self, seen: &HashSet<T>) -> Option<T>;
}
