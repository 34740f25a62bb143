//! Abstract locks: two kinds of table, and what a transaction does when it finds a lock taken.

mod contention;
mod hashed;
mod held;
mod interval;
mod range_list;
mod range_table;
mod ranges;
mod watchers;

pub(crate) use contention::{Blocker, Patience, Refusal};
pub(crate) use hashed::{HashKey, LANES, LockId, Namespace};
pub(crate) use held::{Grant, HeldLocks, Release};
pub use interval::Interval;
pub(crate) use interval::Region;
pub use ranges::RangeLocks;
use watchers::Watchers;

use crate::owner::Owner;

/// A lock mode. Conflict is symmetric: `a.excludes & b.bit` is zero just when `b.excludes & a.bit` is.
#[derive(Debug, Clone, Copy)]
pub struct Mode {
    /// The bit that stands for this mode.
    pub bit: u32,
    /// The bits of the modes that it does not share with.
    pub excludes: u32,
}

/// What an entry in a lock table means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Claim {
    Held,
    /// A senior transaction waits for the lock, and its juniors must not overtake it.
    Wanted,
    /// A transaction that retried sleeps until this changes.
    Watched,
    /// `Watched` until the sleeper is woken, and `Wanted` from then on.
    Reserved,
}

/// One try at one lock.
struct Request<'a> {
    owner: &'static Owner,
    mode: Mode,
    /// Leave a [`Claim::Wanted`] if the lock is taken.
    insist: bool,
    /// Collects the sleepers to wake if the call changes something.
    watchers: &'a mut Watchers,
}

impl Request<'_> {
    /// Weighs another owner's conflicting entry. Call it with the entry's table locked.
    #[cold]
    fn meet(&mut self, other: &'static Owner, claim: Claim) -> Option<Blocker> {
        let blocks = match claim {
            Claim::Held => true,
            Claim::Wanted => other.outranks(self.owner),
            Claim::Watched | Claim::Reserved if !other.is_woken() => {
                self.watchers.add(other);
                false
            }
            Claim::Watched => false,
            Claim::Reserved => other.outranks(self.owner),
        };
        blocks.then(|| Blocker::new(other))
    }
}
