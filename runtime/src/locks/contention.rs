//! Who waits and who gives way.
//!
//! An ordinary transaction never sleeps while it holds a lock: it spins briefly, then rolls back
//! and sleeps with empty hands. One that keeps losing draws a ticket and becomes *senior*. It may
//! then sleep on its juniors with its locks in hand, and they may not overtake it. This is the
//! wait-die scheme of Rosenkrantz, Stearns and Lewis, with timestamps drawn only when needed.
//!
//! No deadlock: a holder sleeps only on a junior holder, and the only ones who wait for an
//! empty-handed transaction are its empty-handed juniors. No starvation: a ticket lasts until the
//! transaction ends or retries, and the most senior transaction never gives way.

use std::time::Instant;

use crate::owner::Owner;
use crate::sync::{sized, spin_loop};

/// About the cost of going to sleep and being woken.
const SPINS: usize = sized(400, 1);
const SETBACKS_BEFORE_SENIOR: usize = sized(8, 2);
/// A transaction with this many locks has too much to lose by rolling back.
const LOCKS_BEFORE_SENIOR: usize = sized(128, 4);

/// The attempt that stands in a request's way.
#[derive(Clone, Copy)]
pub(crate) struct Blocker {
    owner: &'static Owner,
    epoch: u64,
}

impl Blocker {
    pub(super) fn new(owner: &'static Owner) -> Self {
        let epoch = owner.epoch();
        Self { owner, epoch }
    }

    /// Returns whether the attempt ended soon, and before `hopeless` held.
    fn spin(self, hopeless: impl Fn() -> bool) -> bool {
        for _ in 0..SPINS {
            if self.owner.epoch() != self.epoch {
                return true;
            }
            if hopeless() {
                break;
            }
            spin_loop();
        }
        false
    }

    /// Waits for the attempt to end, and returns false if the deadline comes first.
    pub(crate) fn outlast(self, deadline: Option<Instant>) -> bool {
        self.spin(|| false) || self.owner.sleep_past(self.epoch, deadline)
    }
}

/// Why a lock was not granted.
#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    /// Roll back, and run again when this attempt has ended.
    GiveWay(Blocker),
    TimedOut,
}

/// How long a transaction has waited, over all its attempts, and how long it may.
#[derive(Default)]
pub(crate) struct Patience {
    setbacks: usize,
    pub(crate) deadline: Option<Instant>,
}

impl Patience {
    #[inline]
    pub(crate) fn until(deadline: Option<Instant>) -> Self {
        Self { setbacks: 0, deadline }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Waits until the lock is worth another try, unless `me`, who holds `locks`, must not.
    pub(super) fn wait(&mut self, me: &Owner, locks: usize, blocker: Blocker) -> Result<(), Refusal> {
        assert!(
            !me.shares_thread(blocker.owner),
            "a method of a boosted type needs a lock that its caller's transaction holds: \
             the collections that a boosted type is built from must be its own"
        );
        self.setbacks += 1;
        if self.setbacks >= SETBACKS_BEFORE_SENIOR || locks >= LOCKS_BEFORE_SENIOR {
            me.become_senior();
        }
        let other = blocker.owner;
        me.set_blocked(locks > 0);
        let outcome = if self.is_over() {
            Err(Refusal::TimedOut)
        } else if locks == 0 || me.outranks(other) {
            blocker.outlast(self.deadline).then_some(()).ok_or(Refusal::TimedOut)
        } else {
            // Two that spin on each other would both lose, so one of them stops at once.
            let yields = other.is_senior() || other.index() < me.index();
            let ended = blocker.spin(|| yields && other.is_blocked());
            ended.then_some(()).ok_or(Refusal::GiveWay(blocker))
        };
        me.set_blocked(false);
        outcome
    }
}
