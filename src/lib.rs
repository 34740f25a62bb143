//! x

extern crate self as txboost;

pub mod collections;

pub use txboost_macros::boost;
#[cfg(feature = "stats")]
pub use txboost_runtime::stats;
pub use txboost_runtime::{
    Abort, Interrupt, TimedOut, TryTx, Tx, TxResult, abort, atomically, atomically_until, try_atomically,
    try_atomically_until,
};

/// What the code that `#[boost]` generates calls. No part of the stable interface.
#[doc(hidden)]
pub mod plumbing {
    pub use txboost_macros::verify_for_pointer_width;
    pub use txboost_runtime::plumbing::*;
}
