use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard};

use super::unpoisoned;
use crate::{Tx, TxResult, boost};

struct Raw<T>(Mutex<VecDeque<T>>);

/// A first-in, first-out queue of any length.
///
/// ```
/// use txboost::{atomically, collections::TxQueue};
///
/// let jobs = TxQueue::new();
/// std::thread::scope(|scope| {
///     scope.spawn(|| atomically(|tx| jobs.push_back(tx, "sweep")));
///     assert_eq!(atomically(|tx| jobs.pop(tx)), "sweep");
/// });
/// ```
#[boost(TxQueue, bare, crate = crate)]
#[state(items: Seq<T>)]
#[cfg_attr(test, check(TxQueue::<u32>::new().into_raw()))]
impl<T: Clone> Raw<T> {
    fn items(&self) -> MutexGuard<'_, VecDeque<T>> {
        unpoisoned(self.0.lock())
    }

    /// Adds an item at the back.
    #[model(items.push_back(item))]
    #[lock(write(..))]
    #[inverse(self.pop_back())]
    pub fn push_back(&self, item: T) {
        self.items().push_back(item);
    }

    /// Adds an item at the front, to be the next one out.
    #[model(items.push_front(item))]
    #[lock(write(..))]
    #[inverse(self.pop_front())]
    pub fn push_front(&self, item: T) {
        self.items().push_front(item);
    }

    /// Takes the front item, if there is one. [`pop`](Self::pop) waits for one.
    #[model(items.pop_front())]
    #[lock(write(..))]
    #[inverse(if let Some(item) = result { self.push_front(item); })]
    pub fn pop_front(&self) -> Option<T> {
        self.items().pop_front()
    }

    /// Takes the back item, if there is one.
    #[model(items.pop_back())]
    #[lock(write(..))]
    #[inverse(if let Some(item) = result { self.push_back(item); })]
    pub fn pop_back(&self) -> Option<T> {
        self.items().pop_back()
    }

    /// A clone of the front item.
    #[model(items.front())]
    #[lock(read(..))]
    pub fn front(&self) -> Option<T> {
        self.items().front().cloned()
    }

    /// A clone of the back item.
    #[model(items.back())]
    #[lock(read(..))]
    pub fn back(&self) -> Option<T> {
        self.items().back().cloned()
    }

    /// The number of items.
    #[model(items.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.items().len()
    }

    /// A copy of all items, from front to back.
    #[model(items)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> Vec<T> {
        self.items().iter().cloned().collect()
    }

    /// Removes all items. It copies them first, in case of an abort.
    #[model(items.clear())]
    #[lock(write(..))]
    #[before(old = self.snapshot())]
    #[inverse(if !old.is_empty() { self.restore(old); })]
    pub fn clear(&self) {
        self.items().clear();
    }

    #[model(items = old)]
    #[undo_only]
    fn restore(&self, old: Vec<T>) {
        *self.items() = old.into();
    }
}

impl<T: Clone + 'static> TxQueue<T> {
    /// The same as [`push_back`](Self::push_back).
    pub fn push(&self, tx: &mut Tx<'_>, item: T) -> TxResult<()> {
        self.push_back(tx, item)
    }

    /// Takes the front item, and [retries](Tx::retry) while there is none.
    pub fn pop(&self, tx: &mut Tx<'_>) -> TxResult<T> {
        self.pop_front(tx)?.map_or_else(|| tx.retry(), Ok)
    }

    /// Removes the items that `keep` rejects.
    pub fn retain(&self, tx: &mut Tx<'_>, keep: impl FnMut(&T) -> bool) -> TxResult<()> {
        let mut kept = self.snapshot(tx)?;
        let len = kept.len();
        kept.retain(keep);
        if kept.len() == len {
            return Ok(());
        }
        self.clear(tx)?;
        kept.into_iter().try_for_each(|item| self.push(tx, item))
    }

    /// Whether there are no items.
    pub fn is_empty(&self, tx: &mut Tx<'_>) -> TxResult<bool> {
        Ok(self.len(tx)? == 0)
    }
}

impl<T: Clone + 'static> FromIterator<T> for TxQueue<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::from_raw(Raw(Mutex::new(items.into_iter().collect())))
    }
}

super::std_habits!(TxQueue<T> in 0 of T where T: Clone);
