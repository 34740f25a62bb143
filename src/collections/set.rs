use std::borrow::Borrow;
use std::collections::HashSet;
use std::hash::Hash;

use super::shards::Shards;
use crate::{Tx, TxResult, boost};

struct Raw<T>(Shards<T, ()>);

/// A hash set with a lock for each value, be it a member or not.
///
/// ```
/// use txboost::{atomically, collections::TxSet};
///
/// let (waiting, running) = (TxSet::from([7]), TxSet::new());
/// let started = atomically(|tx| Ok(waiting.remove(tx, &7)? && running.insert(tx, 7)?));
/// assert!(started);
/// ```
#[boost(TxSet, bare, crate = crate)]
#[state(members: Set<T>)]
#[cfg_attr(test, check(TxSet::<u64>::new().into_raw()))]
impl<T: Hash + Eq + Clone> Raw<T> {
    /// Whether the value is a member.
    #[model(members.contains(value))]
    #[lock(read(value))]
    pub fn contains<Q>(&self, value: &Q) -> bool
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(value, |_, ()| ()).is_some()
    }

    /// A clone of the member that equals the value.
    #[model(members.get(value))]
    #[lock(read(value))]
    pub fn get<Q>(&self, value: &Q) -> Option<T>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(value, |member, ()| member.clone())
    }

    /// Adds the value, and returns whether it is new. An equal member stays as it is.
    #[model(members.insert(value))]
    #[lock(write(value))]
    #[inverse(if result { self.take(&value); })]
    pub fn insert(&self, value: T) -> bool {
        self.0.insert(value, ()).is_none()
    }

    /// Removes the member that equals the value, and returns it.
    #[model(members.take(value))]
    #[lock(write(value))]
    #[inverse(if let Some(stored) = result { self.insert(stored); })]
    pub fn take<Q>(&self, value: &Q) -> Option<T>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.remove(value).map(|(member, ())| member)
    }

    /// The number of members.
    #[model(members.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A copy of all members.
    #[model(members)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> HashSet<T> {
        self.0.collect(|(member, ())| [member.clone()])
    }

    /// Removes all members. It copies them first, in case of an abort.
    #[model(members.clear())]
    #[lock(write(..))]
    #[before(old = self.snapshot())]
    #[inverse(if !old.is_empty() { self.restore(old); })]
    pub fn clear(&self) {
        self.0.replace_all([]);
    }

    #[model(members = old)]
    #[undo_only]
    fn restore(&self, old: HashSet<T>) {
        self.0.replace_all(old.into_iter().map(|member| (member, ())));
    }
}

impl<T: Hash + Eq + Clone + 'static> TxSet<T> {
    /// Removes the value, and returns whether it was a member.
    #[inline]
    pub fn remove<Q>(&self, tx: &mut Tx<'_>, value: &Q) -> TxResult<bool>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        Ok(self.take(tx, value)?.is_some())
    }

    /// Removes the members that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&T) -> bool) -> TxResult<()> {
        self.snapshot(tx)?
            .iter()
            .filter(|member| !keep(member))
            .try_for_each(|member| self.remove(tx, member).map(drop))
    }

    /// Whether there are no members.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.len(tx)? == 0)
    }
}

impl<T: Hash + Eq + Clone + 'static> FromIterator<T> for TxSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self::from_raw(Raw(values.into_iter().map(|value| (value, ())).collect()))
    }
}

super::std_habits!(TxSet<T> in 0 of T where T: Hash + Eq + Clone);
