//! In-memory transactions over concurrent collections.
//!
//! ```
//! use txboost::collections::{TxCounter, TxSet};
//!
//! let (guests, seats_left) = (TxSet::new(), TxCounter::from(1));
//! let admit = |name| {
//!     txboost::try_atomically(|tx| {
//!         guests.insert(tx, name)?;
//!         seats_left.add(tx, -1)?;
//!         if seats_left.get(tx)? < 0 { txboost::abort("full") } else { Ok(()) }
//!     })
//! };
//! assert_eq!((admit("Ada"), admit("Bob")), (Ok(()), Err("full")));
//! assert!(!txboost::atomically(|tx| guests.contains(tx, &"Bob")));
//! ```
//!
//! - [`collections`] has maps, sets, queues and more, ready to use.
//! - [`atomically`] and [`try_atomically`] run a transaction, and [`Tx`] can wait, choose and nest.
//! - [`#[boost]`](boost) makes a collection of your own transactional. You state its model, locks
//!   and inverses, and the build fails with a counterexample unless they are proved right.
//!
#![doc = include_str!("../docs/transactions.md")]

pub mod collections;

/// See [your own types](boost#your-own-types).
///
pub use txboost_macros::Transparent;
/// Makes a concurrent collection transactional, once its locks and inverses are proved.
///
#[doc = include_str!("../docs/reference.md")]
///
#[doc = include_str!("../docs/reuse.md")]
pub use txboost_macros::boost;
#[cfg(feature = "stats")]
pub use txboost_runtime::stats;
pub use txboost_runtime::{
    Abort, Interrupt, TimedOut, TryTx, Tx, TxResult, abort, atomically, atomically_until, try_atomically,
    try_atomically_until,
};

#[cfg(feature = "check")]
pub mod check {
    //! [violation patterns]: #violation-patterns
    //!
    #![doc = include_str!("../docs/checking.md")]
    //!
    #![doc = include_str!("../docs/patterns.md")]

    pub use txboost_checker::{Check, Failure, Sample, all, history, patterns, schedules};
}

/// What the code that `#[boost]` generates calls. No part of the stable interface.
#[doc(hidden)]
pub mod plumbing {
    #[cfg(feature = "check")]
    pub use txboost_checker::plumbing as check;

    pub use crate::__txboost_when_checking as when_checking;
    pub use txboost_macros::verify_for_pointer_width;
    pub use txboost_runtime::plumbing::*;
}

#[cfg(feature = "check")]
#[doc(hidden)]
#[macro_export]
macro_rules! __txboost_when_checking {
    ($($item:tt)*) => { $($item)* };
}

#[cfg(not(feature = "check"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __txboost_when_checking {
    ($($item:tt)*) => {};
}

/// Has the tests compile the examples of the other pages.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/inference.md")]
struct Manual;
