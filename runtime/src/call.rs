//! One call of a boosted method: take locks, call the real method, log its inverse.

use crate::attempt::{Attempt, Doom};
use crate::boosted::Boosted;
use crate::error::TxResult;
use crate::locks::{Grant, HashKey, LANES, Mode, RangeLocks, Refusal, Region};
use crate::tx::Tx;

/// What the runtime knows about a boosted method.
#[derive(Debug)]
pub struct Method {
    /// The wrapper's name.
    pub collection: &'static str,
    /// The method's name.
    pub name: &'static str,
    /// Whether several transactions can be changing the collection at once.
    pub overlaps: bool,
}

/// A call in progress.
///
/// A `family` numbers one set of hashed locks within the collection.
pub struct Call<'a, Raw, Locks> {
    collection: &'a Boosted<Raw, Locks>,
    attempt: &'a mut Attempt,
    method: &'static Method,
    /// Those after this many concern the call itself, and stay only if it changes something.
    watchers: usize,
    gained_lock: bool,
}

impl<'a, Raw, Locks> Call<'a, Raw, Locks> {
    /// Starts a call, unless the attempt is already lost.
    #[inline(always)]
    pub fn begin(
        collection: &'a Boosted<Raw, Locks>,
        tx: &'a mut Tx<'_>,
        method: &'static Method,
    ) -> TxResult<Self> {
        let attempt = &mut *tx.attempt;
        attempt.may_go_on()?;
        let watchers = attempt.locks.watchers.len();
        Ok(Self { collection, attempt, method, watchers, gained_lock: false })
    }

    /// Locks one key.
    #[inline(always)]
    pub fn lock_key(&mut self, family: u32, mode: Mode, key: impl HashKey) -> TxResult<()> {
        let id = self.collection.namespace.lock(family, key);
        let outcome = self.attempt.locks.lock_hashed(id, mode, self.method);
        self.note(outcome)
    }

    /// Locks this thread's lane.
    #[inline(always)]
    pub fn lock_own_lane(&mut self, family: u32, mode: Mode) -> TxResult<()> {
        let id = self.collection.namespace.lane(family, self.lane());
        let outcome = self.attempt.locks.lock_lane(id, mode, self.method);
        self.note(outcome)
    }

    /// Locks every lane.
    pub fn lock_all_lanes(&mut self, family: u32, mode: Mode) -> TxResult<()> {
        (0..LANES).try_for_each(|lane| {
            let outcome = self.attempt.locks.lock_hashed(
                self.collection.namespace.lane(family, lane),
                mode,
                self.method,
            );
            self.note(outcome)
        })
    }

    /// Locks a region of ordered keys, in the collection's table for one lock space.
    #[inline]
    pub fn lock_range<R: Region + 'static>(
        &mut self,
        table: impl FnOnce(&Locks) -> &RangeLocks<R>,
        mode: Mode,
        region: R,
    ) -> TxResult<()> {
        let outcome = self.attempt.locks.lock_range(table(&self.collection.locks), region, mode, self.method);
        self.note(outcome)
    }

    /// Whether a lock was gained since this was last asked. A result that was read without all of
    /// its locks must be read again.
    #[inline]
    pub fn gained_lock(&mut self) -> bool {
        std::mem::take(&mut self.gained_lock)
    }

    /// The collection, for a method that changes nothing.
    #[inline]
    #[track_caller]
    pub fn read(&self) -> &'a Raw {
        self.collection.shared.expect_healthy(self.method.collection);
        &self.collection.shared.raw
    }

    /// Makes the real call of a method that may change something. `change` returns the result,
    /// and the inverse unless there is nothing to undo.
    #[inline(always)]
    #[track_caller]
    pub fn write<T, Inverse>(mut self, change: impl FnOnce(&Raw) -> (T, Option<Inverse>)) -> T
    where
        Raw: 'static,
        Inverse: Fn(&Raw) + 'static,
    {
        let shared = &self.collection.shared;
        shared.expect_healthy(self.method.collection);
        let (result, inverse) = shared.change(change);
        if let Some(inverse) = inverse {
            self.watchers = usize::MAX;
            if self.method.overlaps {
                let lease = self.collection.lease(self.lane());
                self.attempt.undo.push(move || lease.undo(&inverse));
            } else {
                let shared = shared.clone();
                self.attempt.undo.push(move || shared.undo(&inverse));
            }
        }
        result
    }

    #[inline]
    fn lane(&self) -> usize {
        self.attempt.locks.owner.index() % LANES
    }

    #[inline(always)]
    fn note(&mut self, outcome: Result<Grant, Refusal>) -> TxResult<()> {
        let grant = outcome.map_err(|refusal| self.attempt.condemn(Doom::Refused(refusal)))?;
        self.gained_lock |= grant.stronger;
        Ok(())
    }
}

impl<Raw, Locks> Drop for Call<'_, Raw, Locks> {
    #[inline]
    fn drop(&mut self) {
        self.attempt.locks.watchers.truncate(self.watchers);
    }
}
