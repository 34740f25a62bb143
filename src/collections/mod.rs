//! Ready-made transactional collections. They are written with [`#[boost]`](crate::boost), so their
//! locks and inverses are proved whenever this crate compiles.
//!
//! | Type | Like std's | Transactions overlap unless |
//! |---|---|---|
//! | [`TxMap`], [`TxSet`] | `HashMap`, `HashSet` | one writes a key that the other uses |
//! | [`TxOrderedMap`], [`TxOrderedSet`] | `BTreeMap`, `BTreeSet` | one writes a key that the other uses or has looked across |
//! | [`TxMultiSet`] | | one inserts a value that the other reads or removes, or one removes it |
//! | [`TxMultiMap`] | | one writes a pair that the other uses, alone or with all of its key's |
//! | [`TxPriorityQueue`] | `BinaryHeap` | one changes the top, and the other looks at it |
//! | [`TxCounter`] | `AtomicI64` | one adds while the other reads, or one sets |
//! | [`TxCell`], [`TxQueue`], [`TxStack`] | `Cell`, `VecDeque`, `Vec` | one writes |
//!
//! Methods take the transaction first, and return clones where std returns references. For a value
//! that is costly to clone, store an `Arc`. Whatever concerns all keys, such as `len`,
//! `snapshot` and `retain`, conflicts with every writer.
//!
//! `Debug` shows the committed contents, and never waits: like that of a `Mutex`, it writes a
//! placeholder if they cannot be had at once, as inside a transaction.

mod cell;
mod counter;
mod map;
mod multi_map;
mod multi_set;
mod ordered_map;
mod ordered_set;
mod priority_queue;
mod queue;
mod set;
mod shards;
mod stack;
mod tree;

pub use cell::TxCell;
pub use counter::TxCounter;
pub use map::TxMap;
pub use multi_map::TxMultiMap;
pub use multi_set::TxMultiSet;
pub use ordered_map::TxOrderedMap;
pub use ordered_set::TxOrderedSet;
pub use priority_queue::TxPriorityQueue;
pub use queue::TxQueue;
pub use set::TxSet;
pub use stack::TxStack;

use std::fmt;
use std::sync::{LockResult, PoisonError};

/// A panic under one of the inner locks is txboost's to report, which poisons the collection if
/// the panic can have changed it.
fn unpoisoned<Guard>(locked: LockResult<Guard>) -> Guard {
    locked.unwrap_or_else(PoisonError::into_inner)
}

fn debug(f: &mut fmt::Formatter<'_>, name: &str, contents: Result<impl fmt::Debug, &str>) -> fmt::Result {
    match contents {
        Ok(contents) => f.debug_tuple(name).field(&contents).finish(),
        Err(reason) => write!(f, "{name}(<{reason}>)"),
    }
}

/// `new`, `Default`, `From` an array, and `Debug`, for a type with `FromIterator` and `snapshot`
/// that has `try_read` `in` a field.
macro_rules! std_habits {
    ($name:ident<$($param:ident),*> in $field:tt of $item:ty where $($bounds:tt)*) => {
        impl<$($param: 'static),*> $name<$($param),*> where $($bounds)* {
            /// Makes an empty one.
            #[must_use]
            pub fn new() -> Self {
                Self::from([])
            }
        }

        impl<$($param: 'static),*> Default for $name<$($param),*> where $($bounds)* {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$($param: 'static,)* const N: usize> From<[$item; N]> for $name<$($param),*> where $($bounds)* {
            fn from(items: [$item; N]) -> Self {
                items.into_iter().collect()
            }
        }

        impl<$($param: std::fmt::Debug + 'static),*> std::fmt::Debug for $name<$($param),*> where $($bounds)* {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                super::debug(f, stringify!($name), self.$field.try_read(|tx| self.snapshot(tx)))
            }
        }
    };
}
use std_habits;

/// Registered for this crate's own tests alone, so that users' checks do not go through them.
#[test]
fn each_does_what_its_model_says() {
    crate::check::all();
}
