//! The run-time half of txboost: it takes the locks that the verifier proved, and runs the
//! inverses when a transaction does not commit. Use it through the `txboost` crate.

mod attempt;
mod boosted;
mod call;
mod error;
mod handlers;
mod locks;
mod open;
mod owner;
mod panics;
mod run;
#[cfg(test)]
mod schedules;
mod sync;
mod try_tx;
mod tx;
mod undo;

#[cfg(feature = "stats")]
pub mod stats;

pub use error::{Abort, Interrupt, TimedOut, TxResult, abort};
pub use run::{atomically, atomically_until, try_atomically, try_atomically_until};
pub use try_tx::TryTx;
pub use tx::Tx;

/// What the code that `#[boost]` generates calls. No part of the stable interface.
#[doc(hidden)]
pub mod plumbing {
    pub use crate::boosted::Boosted;
    pub use crate::call::{Call, Method};
    pub use crate::locks::{Interval, Mode, RangeLocks};
    pub use crate::open::open;

    /// `==` for types whose equality is what the verifier takes it for, which rules out floats.
    #[inline]
    pub fn equal<T: Eq>(a: T, b: T) -> bool {
        a == b
    }
}
