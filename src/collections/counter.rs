use std::fmt;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use crate::boost;

/// The transaction's locks order the accesses that do not commute.
struct Raw(AtomicI64);

/// An `i64` that any number of transactions can add to at once. It wraps around on overflow.
///
/// ```
/// use txboost::{atomically, collections::TxCounter};
///
/// let visits = TxCounter::new();
/// atomically(|tx| visits.add(tx, 2));
/// assert_eq!(atomically(|tx| visits.get(tx)), 2);
/// ```
#[boost(TxCounter, bare, crate = crate)]
#[state(total: i64)]
#[mode(add, shares = [add])]
#[cfg_attr(test, check(TxCounter::new().into_raw()))]
impl Raw {
    /// Adds to the total. It does not return the total, which would stop additions commuting.
    #[model(total = total.wrapping_add(amount))]
    #[lock(add(..))]
    #[inverse(if amount != 0 { self.add(amount.wrapping_neg()); })]
    pub fn add(&self, amount: i64) {
        self.0.fetch_add(amount, Relaxed);
    }

    /// The total.
    #[model(total)]
    #[lock(read(..))]
    pub fn get(&self) -> i64 {
        self.0.load(Relaxed)
    }

    /// Sets the total.
    #[model(total = value)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(if old != value { self.set(old); })]
    pub fn set(&self, value: i64) {
        self.0.store(value, Relaxed);
    }
}

impl TxCounter {
    /// Makes one that stands at zero.
    #[must_use]
    pub fn new() -> Self {
        Self::from(0)
    }
}

impl Default for TxCounter {
    fn default() -> Self {
        Self::new()
    }
}

impl From<i64> for TxCounter {
    fn from(total: i64) -> Self {
        Self::from_raw(Raw(total.into()))
    }
}

impl fmt::Debug for TxCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::debug(f, "TxCounter", self.0.try_read(|tx| self.get(tx)))
    }
}
