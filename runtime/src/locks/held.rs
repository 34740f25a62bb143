//! One transaction's side of the lock tables: what it has, and how it lets go.

use std::sync::Arc;

use super::range_table::{AnyTable, Entries, Survey, Table};
use super::{Blocker, Claim, LockId, Mode, Patience, RangeLocks, Refusal, Region, Request, Watchers, hashed};
use crate::call::Method;
use crate::owner::Owner;
use crate::panics::FirstPanic;
use crate::sync::MutexGuard;
use crate::undo::KEPT_CAPACITY;

/// Where a transaction has an entry that it must take away again.
enum Place {
    Hashed(LockId),
    Ranges(Arc<dyn AnyTable>),
}

/// What becomes of the locks at the end of an attempt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Release {
    Free,
    /// They turn into watches. With `reserve`, nobody junior gets at them between the wake-up and
    /// the end of the next attempt.
    Watch {
        reserve: bool,
    },
}

pub(crate) struct HeldLocks {
    pub(crate) owner: &'static Owner,
    pub(crate) patience: Patience,
    /// The sleepers who read what this attempt has changed. It is enough to look for them while
    /// taking a lock: none can arrive under a lock that conflicts with its own.
    pub(crate) watchers: Watchers,
    hashed: Vec<LockId>,
    tables: Vec<Arc<dyn AnyTable>>,
    range_count: usize,
    /// Entries other than held locks: this attempt's wants, and the last one's watches.
    pending: Vec<(Place, Claim)>,
    /// Some lane locks and what they exclude, since most calls ask for the same again.
    lanes: [(LockId, u32); 4],
}

impl HeldLocks {
    pub(crate) fn new(owner: &'static Owner) -> Self {
        Self {
            owner,
            patience: Patience::default(),
            watchers: Watchers::default(),
            hashed: Vec::new(),
            tables: Vec::new(),
            range_count: 0,
            pending: Vec::new(),
            lanes: Default::default(),
        }
    }

    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.hashed.len() + self.range_count
    }

    #[inline]
    fn request(&mut self, mode: Mode) -> Request<'_> {
        Request { owner: self.owner, mode, insist: self.owner.is_senior(), watchers: &mut self.watchers }
    }

    #[inline(always)]
    pub(crate) fn lock_hashed(
        &mut self,
        id: LockId,
        mode: Mode,
        method: &'static Method,
    ) -> Result<Grant, Refusal> {
        let Some((new, stronger)) = hashed::acquire_alone(id, self.owner, mode.excludes) else {
            return self.lock_among_others(id, mode, method);
        };
        if new {
            self.hashed.push(id);
        }
        Ok(Grant { stronger, watched: false })
    }

    #[cold]
    #[inline(never)]
    fn lock_among_others(
        &mut self,
        id: LockId,
        mode: Mode,
        method: &'static Method,
    ) -> Result<Grant, Refusal> {
        loop {
            match hashed::acquire(id, &mut self.request(mode)) {
                hashed::Answer::Granted { new, stronger, watched } => {
                    if new {
                        self.hashed.push(id);
                    }
                    return Ok(Grant { stronger, watched });
                }
                hashed::Answer::Blocked { blocker, wanted } => {
                    self.wait(blocker, wanted.then_some(Place::Hashed(id)), method)?;
                }
            }
        }
    }

    /// Like [`lock_hashed`](Self::lock_hashed), for a lock that the attempt probably has already.
    #[inline(always)]
    pub(crate) fn lock_lane(
        &mut self,
        id: LockId,
        mode: Mode,
        method: &'static Method,
    ) -> Result<Grant, Refusal> {
        let (known, excludes) = self.lanes[id.index(self.lanes.len())];
        if known == id && mode.excludes & !excludes == 0 {
            Ok(Grant::NOTHING_NEW)
        } else {
            self.lock_new_lane(id, mode, method)
        }
    }

    #[inline(never)]
    fn lock_new_lane(&mut self, id: LockId, mode: Mode, method: &'static Method) -> Result<Grant, Refusal> {
        let grant = self.lock_hashed(id, mode, method)?;
        // With a watcher about, each call must look for itself whether to wake it.
        if !grant.watched {
            self.lanes[id.index(self.lanes.len())] = (id, mode.excludes);
        }
        Ok(grant)
    }

    #[inline]
    pub(crate) fn lock_range<R: Region + 'static>(
        &mut self,
        locks: &RangeLocks<R>,
        region: R,
        mode: Mode,
        method: &'static Method,
    ) -> Result<Grant, Refusal> {
        while let Some(mut entries) = locks.lock_first() {
            let survey = entries.survey(&region, &mut self.request(mode));
            if survey.crowded && locks.stretches().is_none() {
                locks.sample(&region, &entries);
            }
            match (survey.blocker.filter(|_| !survey.covered), locks.stretches()) {
                (None, None) => {
                    return Ok(self.grant_range(&locks.first, &mut entries, &survey, region, mode));
                }
                (None, Some(_)) => break,
                (Some(blocker), stretches) => {
                    // After the cut, nobody can overtake in the first table.
                    let wanted = self.owner.is_senior() && stretches.is_none();
                    self.wait_for_range(
                        &locks.first,
                        entries,
                        wanted.then_some((&region, mode)),
                        blocker,
                        method,
                    )?;
                }
            }
        }
        let tables = locks.stretches().map_or(&[][..], |stretches| stretches.touching(&region));
        let mut grant = Grant::NOTHING_NEW;
        for (table, region) in tables.iter().zip(std::iter::repeat_n(region, tables.len())) {
            grant.stronger |= loop {
                let mut entries = table.lock();
                let survey = entries.survey(&region, &mut self.request(mode));
                let Some(blocker) = survey.blocker.filter(|_| !survey.covered) else {
                    break self.grant_range(table, &mut entries, &survey, region, mode).stronger;
                };
                self.wait_for_range(
                    table,
                    entries,
                    self.owner.is_senior().then_some((&region, mode)),
                    blocker,
                    method,
                )?;
            };
        }
        Ok(grant)
    }

    #[inline]
    fn grant_range<R: Region + 'static>(
        &mut self,
        table: &Arc<Table<R>>,
        entries: &mut Entries<R>,
        survey: &Survey,
        region: R,
        mode: Mode,
    ) -> Grant {
        if !survey.covered {
            self.range_count += 1;
            if entries.record(self.owner, Claim::Held, region, mode.excludes) {
                self.tables.push(table.clone());
            }
        }
        Grant { stronger: !survey.covered, watched: false }
    }

    #[cold]
    fn wait_for_range<R: Region + 'static>(
        &mut self,
        table: &Arc<Table<R>>,
        mut entries: MutexGuard<'_, Entries<R>>,
        want: Option<(&R, Mode)>,
        blocker: Blocker,
        method: &'static Method,
    ) -> Result<(), Refusal> {
        let is_new = want.is_some_and(|(region, mode)| {
            entries.record(self.owner, Claim::Wanted, region.clone(), mode.excludes)
        });
        drop(entries);
        self.wait(blocker, is_new.then(|| Place::Ranges(table.clone())), method)
    }

    #[cold]
    fn wait(
        &mut self,
        blocker: Blocker,
        wanted: Option<Place>,
        method: &'static Method,
    ) -> Result<(), Refusal> {
        self.pending.extend(wanted.map(|place| (place, Claim::Wanted)));
        let outcome = self.patience.wait(self.owner, self.count(), blocker);
        #[cfg(feature = "stats")]
        crate::stats::count_conflict(method, matches!(outcome, Err(Refusal::GiveWay(_))));
        #[cfg(not(feature = "stats"))]
        let _ = method;
        outcome
    }

    /// Ends the attempt, and wakes the `watchers`.
    #[inline]
    pub(crate) fn release(&mut self, how: Release, panic: &mut FirstPanic) {
        let owner = self.owner;
        // Before the locks go, so that a reservation leaves no gap.
        self.watchers.mark_woken();
        if !self.pending.is_empty() {
            self.withdraw_pending(panic);
        }
        match how {
            Release::Free => {
                for id in self.hashed.drain(..) {
                    hashed::release(id, owner, Claim::Held);
                }
                while let Some(table) = self.tables.pop() {
                    panic.catch(move || table.release(owner, Claim::Held));
                }
            }
            Release::Watch { reserve } => self.watch(if reserve { Claim::Reserved } else { Claim::Watched }),
        }
        owner.end_attempt();
        self.watchers.ring();
        self.hashed.shrink_to(KEPT_CAPACITY);
        self.tables.shrink_to(KEPT_CAPACITY);
        self.range_count = 0;
        self.lanes = Default::default();
    }

    #[cold]
    fn withdraw_pending(&mut self, panic: &mut FirstPanic) {
        let owner = self.owner;
        for (place, claim) in std::mem::take(&mut self.pending) {
            match place {
                Place::Hashed(id) => hashed::release(id, owner, claim),
                Place::Ranges(table) => _ = panic.catch(move || table.release(owner, claim)),
            }
        }
    }

    #[cold]
    fn watch(&mut self, claim: Claim) {
        self.owner.clear_woken();
        for id in self.hashed.drain(..) {
            hashed::watch(id, self.owner, claim);
            self.pending.push((Place::Hashed(id), claim));
        }
        for table in self.tables.drain(..) {
            table.watch(self.owner, claim);
            self.pending.push((Place::Ranges(table), claim));
        }
    }
}

/// How a lock was granted.
pub(crate) struct Grant {
    /// The attempt now keeps out something that it did not before.
    pub(crate) stronger: bool,
    watched: bool,
}

impl Grant {
    const NOTHING_NEW: Self = Self { stronger: false, watched: false };
}
