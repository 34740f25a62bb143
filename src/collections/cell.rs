use std::fmt;
use std::sync::Mutex;

use super::unpoisoned;
use crate::{Tx, TxResult, boost};

struct Raw<T>(Mutex<T>);

/// One value, which transactions can read together or write alone.
///
/// ```
/// use txboost::{atomically, collections::TxCell};
///
/// let next_id = TxCell::new(1);
/// assert_eq!(atomically(|tx| next_id.update(tx, |id| id + 1)), 2);
/// ```
#[boost(TxCell, bare, crate = crate)]
#[state(content: T)]
#[cfg_attr(test, check(TxCell::new("start".to_owned()).into_raw()))]
impl<T: Clone> Raw<T> {
    /// A clone of the value.
    #[model(content)]
    #[lock(read(..))]
    pub fn get(&self) -> T {
        unpoisoned(self.0.lock()).clone()
    }

    #[model(content)]
    #[lock(write(..))]
    fn get_for_update(&self) -> T {
        self.get()
    }

    /// Sets the value, and returns the old one.
    #[model(std::mem::replace(&mut content, value))]
    #[lock(write(..))]
    #[inverse(self.replace(result))]
    pub fn replace(&self, value: T) -> T {
        std::mem::replace(&mut *unpoisoned(self.0.lock()), value)
    }
}

impl<T: Clone + 'static> TxCell<T> {
    /// Makes one that holds `value`.
    pub fn new(value: T) -> Self {
        Self::from_raw(Raw(Mutex::new(value)))
    }

    /// Sets the value.
    #[inline]
    pub fn set(&self, tx: &mut Tx<'_>, value: T) -> TxResult<()> {
        self.replace(tx, value).map(drop)
    }

    /// Replaces the value with what `change` makes of it, and returns the new one. It takes the
    /// write lock at once, which `get` and then `set` do not.
    #[inline]
    pub fn update(&self, tx: &mut Tx<'_>, change: impl FnOnce(T) -> T) -> TxResult<T> {
        let new = change(self.get_for_update(tx)?);
        self.set(tx, new.clone())?;
        Ok(new)
    }
}

impl<T: Clone + Default + 'static> Default for TxCell<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Clone + 'static> From<T> for TxCell<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Clone + fmt::Debug + 'static> fmt::Debug for TxCell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::debug(f, "TxCell", self.0.try_read(|tx| self.get(tx)))
    }
}
