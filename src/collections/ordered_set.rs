use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::ops::Bound::{self, Unbounded};
use std::ops::RangeBounds;

use super::tree::Tree;
use crate::{Tx, TxResult, boost};

struct Raw<T>(Tree<T, ()>);

fn member<T: Clone>((member, ()): &(T, ())) -> T {
    member.clone()
}

/// An ordered set, which locks as [`TxOrderedMap`](super::TxOrderedMap) does.
///
/// ```
/// use txboost::{atomically, collections::TxOrderedSet};
///
/// let free_seats = TxOrderedSet::from([3, 8, 21]);
/// let booked = atomically(|tx| match free_seats.higher(tx, &5)? {
///     Some(seat) => free_seats.take(tx, &seat),
///     None => Ok(None),
/// });
/// assert_eq!(booked, Some(8));
/// ```
#[boost(TxOrderedSet, bare, crate = crate)]
#[state(members: Set<T>)]
#[cfg_attr(test, check(TxOrderedSet::<String>::new().into_raw()))]
impl<T: Ord + Clone> Raw<T> {
    /// Whether the value is a member.
    #[model(members.contains(value))]
    #[lock(read(value))]
    pub fn contains<Q>(&self, value: &Q) -> bool
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        self.0.read(value, |_, ()| ()).is_some()
    }

    /// A clone of the member that equals the value.
    #[model(members.get(value))]
    #[lock(read(value))]
    pub fn get<Q>(&self, value: &Q) -> Option<T>
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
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
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        self.0.remove(value).map(|(member, ())| member)
    }

    /// The least member.
    #[model(members.first())]
    #[lock(match result { Some(first) => read(..=first), None => read(..) })]
    pub fn first(&self) -> Option<T> {
        self.0.above(None::<&T>, member)
    }

    /// The greatest member.
    #[model(members.last())]
    #[lock(match result { Some(last) => read(last..), None => read(..) })]
    pub fn last(&self) -> Option<T> {
        self.0.below(None::<&T>, member)
    }

    /// The least member above the value.
    #[model(members.higher(value))]
    #[lock(read((Excluded(value), result.map_or(Unbounded, |next| Included(next)))))]
    pub fn higher<Q>(&self, value: &Q) -> Option<T>
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        self.0.above(Some(value), member)
    }

    /// The greatest member below the value.
    #[model(members.lower(value))]
    #[lock(read((result.map_or(Unbounded, |next| Included(next)), Excluded(value))))]
    pub fn lower<Q>(&self, value: &Q) -> Option<T>
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        self.0.below(Some(value), member)
    }

    #[model(members.range(bounds))]
    #[lock(read(bounds))]
    fn between<Q>(&self, bounds: (Bound<&Q>, Bound<&Q>)) -> Vec<T>
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        self.0.between(bounds, member)
    }

    /// The number of members. It takes time in proportion to it, though only a little for each.
    #[model(members.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A copy of all members.
    #[model(members)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> BTreeSet<T> {
        self.between::<T>((Unbounded, Unbounded)).into_iter().collect()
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
    fn restore(&self, old: BTreeSet<T>) {
        self.0.replace_all(old.into_iter().map(|member| (member, ())));
    }
}

impl<T: Ord + Clone + 'static> TxOrderedSet<T> {
    /// Removes the value, and returns whether it was a member.
    #[inline]
    pub fn remove<Q>(&self, tx: &mut Tx<'_>, value: &Q) -> TxResult<bool>
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        Ok(self.take(tx, value)?.is_some())
    }

    /// The members in the range, in order. A range that ends before it starts is empty.
    pub fn range<Q>(&self, tx: &mut Tx<'_>, range: impl RangeBounds<Q>) -> TxResult<Vec<T>>
    where
        T: Borrow<Q>,
        Q: Ord + ToOwned<Owned = T> + ?Sized,
    {
        self.between(tx, (range.start_bound(), range.end_bound()))
    }

    /// Removes the least member, and returns it.
    pub fn pop_first(&self, tx: &mut Tx<'_>) -> TxResult<Option<T>> {
        self.first(tx)?.map_or(Ok(None), |first| self.take(tx, &first))
    }

    /// Removes the greatest member, and returns it.
    pub fn pop_last(&self, tx: &mut Tx<'_>) -> TxResult<Option<T>> {
        self.last(tx)?.map_or(Ok(None), |last| self.take(tx, &last))
    }

    /// Removes the members that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&T) -> bool) -> TxResult<()> {
        self.snapshot(tx)?
            .iter()
            .filter(|member| !keep(member))
            .try_for_each(|member| self.remove(tx, member).map(drop))
    }

    pub(super) fn try_read<R>(
        &self,
        read: impl FnMut(&mut Tx<'_>) -> TxResult<R>,
    ) -> Result<R, &'static str> {
        self.0.try_read(read)
    }

    /// Whether there are no members. It locks only up to the first.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.first(tx)?.is_none())
    }
}

impl<T: Ord + Clone + 'static> FromIterator<T> for TxOrderedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self::from_raw(Raw(values.into_iter().map(|value| (value, ())).collect()))
    }
}

super::std_habits!(TxOrderedSet<T> in 0 of T where T: Ord + Clone);
