use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::TxOrderedSet;
use crate::{Tx, TxResult};

/// An item, with a number that sets it apart from its equals and ranks it below the earlier ones.
type Ranked<T> = (T, Reverse<u64>);

/// A queue that gives out its greatest item first, as `BinaryHeap` does.
///
/// Pushes never wait for each other, and one that does not beat the top does not wait for a look at
/// it. Equal items are all kept, and leave in the order of their `push` calls.
///
/// ```
/// use txboost::{atomically, collections::TxPriorityQueue};
///
/// let jobs = TxPriorityQueue::from([(1, "sweep")]);
/// atomically(|tx| jobs.push(tx, (9, "put out the fire")));
/// assert_eq!(atomically(|tx| jobs.pop(tx)), (9, "put out the fire"));
/// ```
pub struct TxPriorityQueue<T: Ord + Clone> {
    items: TxOrderedSet<Ranked<T>>,
    pushes: AtomicU64,
}

impl<T: Ord + Clone + 'static> TxPriorityQueue<T> {
    /// Adds an item.
    pub fn push(&self, tx: &mut Tx<'_>, item: T) -> TxResult<()> {
        self.items.insert(tx, (item, Reverse(self.pushes.fetch_add(1, Relaxed)))).map(drop)
    }

    /// A clone of the greatest item.
    pub fn peek(&self, tx: &mut Tx<'_>) -> TxResult<Option<T>> {
        Ok(self.items.last(tx)?.map(|(item, _)| item))
    }

    /// Takes the greatest item, if there is one.
    pub fn try_pop(&self, tx: &mut Tx<'_>) -> TxResult<Option<T>> {
        Ok(self.items.pop_last(tx)?.map(|(item, _)| item))
    }

    /// Takes the greatest item, and [retries](Tx::retry) while there is none.
    pub fn pop(&self, tx: &mut Tx<'_>) -> TxResult<T> {
        self.try_pop(tx)?.map_or_else(|| tx.retry(), Ok)
    }

    /// The number of items.
    pub fn len(&self, tx: &mut Tx<'_>) -> TxResult<usize> {
        self.items.len(tx)
    }

    /// Whether there are no items. It locks as [`peek`](Self::peek) does.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.items.last(tx)?.is_none())
    }

    /// A copy of all items, in the order in which they would leave.
    pub fn snapshot(&self, tx: &mut Tx<'_>) -> TxResult<Vec<T>> {
        Ok(self.items.snapshot(tx)?.into_iter().rev().map(|(item, _)| item).collect())
    }

    /// Removes the items that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, mut keep: impl FnMut(&T) -> bool) -> TxResult<()> {
        self.items.retain(tx, |(item, _)| keep(item))
    }

    /// Removes all items.
    pub fn clear(&self, tx: &mut Tx<'_>) -> TxResult<()> {
        self.items.clear(tx)
    }
}

impl<T: Ord + Clone + 'static> FromIterator<T> for TxPriorityQueue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let pushes = AtomicU64::new(0);
        Self {
            items: items.into_iter().map(|item| (item, Reverse(pushes.fetch_add(1, Relaxed)))).collect(),
            pushes,
        }
    }
}

super::std_habits!(TxPriorityQueue<T> in items of T where T: Ord + Clone);
