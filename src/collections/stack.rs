use std::sync::{Mutex, MutexGuard};

use super::unpoisoned;
use crate::{Tx, TxResult, boost};

struct Raw<T>(Mutex<Vec<T>>);

/// A last-in, first-out stack.
///
/// ```
/// use txboost::{atomically, collections::TxStack};
///
/// let free = TxStack::from([1, 2]);
/// assert_eq!(atomically(|tx| Ok((free.pop(tx)?, free.pop(tx)?, free.try_pop(tx)?))), (2, 1, None));
/// ```
#[boost(TxStack, bare, crate = crate)]
#[state(items: Seq<T>)]
#[cfg_attr(test, check(TxStack::<u32>::new().into_raw()))]
impl<T: Clone> Raw<T> {
    fn items(&self) -> MutexGuard<'_, Vec<T>> {
        unpoisoned(self.0.lock())
    }

    /// Puts an item on top.
    #[model(items.push(item))]
    #[lock(write(..))]
    #[inverse(self.try_pop())]
    pub fn push(&self, item: T) {
        self.items().push(item);
    }

    /// Takes the top item, if there is one. [`pop`](Self::pop) waits for one.
    #[model(items.pop())]
    #[lock(write(..))]
    #[inverse(if let Some(item) = result { self.push(item); })]
    pub fn try_pop(&self) -> Option<T> {
        self.items().pop()
    }

    /// A clone of the top item.
    #[model(items.last())]
    #[lock(read(..))]
    pub fn last(&self) -> Option<T> {
        self.items().last().cloned()
    }

    /// The number of items.
    #[model(items.len())]
    #[lock(read(..))]
    pub fn len(&self) -> usize {
        self.items().len()
    }

    /// A copy of all items, from bottom to top.
    #[model(items)]
    #[lock(read(..))]
    pub fn snapshot(&self) -> Vec<T> {
        self.items().clone()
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
        *self.items() = old;
    }
}

impl<T: Clone + 'static> TxStack<T> {
    /// Takes the top item, and [retries](Tx::retry) while there is none.
    pub fn pop(&self, tx: &mut Tx<'_>) -> TxResult<T> {
        self.try_pop(tx)?.map_or_else(|| tx.retry(), Ok)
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

impl<T: Clone + 'static> FromIterator<T> for TxStack<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::from_raw(Raw(Mutex::new(items.into_iter().collect())))
    }
}

super::std_habits!(TxStack<T> in 0 of T where T: Clone);
