//! The table of a collection that locks ranges of keys.

use std::sync::Arc;

use super::range_list::RangeList;
use super::{Blocker, Claim, Region, Request};
use crate::owner::Owner;
use crate::sync::Mutex;

/// The locks of one collection whose keys are ordered.
pub struct RangeLocks<R>(pub(super) Arc<Table<R>>);

impl<R> Default for RangeLocks<R> {
    fn default() -> Self {
        Self(Arc::new(Table(Mutex::new(Vec::new()))))
    }
}

pub(super) struct Table<R>(Mutex<Vec<Slot<R>>>);

/// One owner's entries of one kind. A vacant slot keeps a little room for the next owner.
struct Slot<R> {
    user: Option<(&'static Owner, Claim)>,
    list: RangeList<R>,
}

impl<R> Slot<R> {
    fn is(&self, owner: &Owner, claim: Claim) -> bool {
        self.user.is_some_and(|user| user.0.is(owner) && user.1 == claim)
    }
}

pub(super) enum Answer<R> {
    /// The owner already had all that it asked for.
    Covered,
    Granted {
        /// The owner held nothing here before.
        first: bool,
    },
    Blocked {
        blocker: Blocker,
        region: R,
        /// The owner's first [`Claim::Wanted`] here was left behind.
        wanted: bool,
    },
}

impl<R: Region + Clone> Table<R> {
    pub(super) fn acquire(&self, region: R, request: &mut Request<'_>) -> Answer<R> {
        let (me, mode) = (request.owner, request.mode);
        let slots = &mut *self.0.lock();
        let (mut blocker, mut covered) = (None, false);
        for slot in slots.iter_mut() {
            let Some((owner, claim)) = slot.user else { continue };
            if owner.is(me) {
                covered |= claim == Claim::Held && slot.list.recently_covers(&region, mode.excludes);
            } else if slot.list.conflicts(&region, mode.bit) {
                blocker = blocker.or(request.meet(owner, claim));
            }
        }
        match blocker {
            _ if covered => Answer::Covered,
            None => Answer::Granted { first: record(slots, me, Claim::Held, region, mode.excludes) },
            Some(blocker) => {
                let wanted =
                    request.insist && record(slots, me, Claim::Wanted, region.clone(), mode.excludes);
                Answer::Blocked { blocker, region, wanted }
            }
        }
    }
}

/// Returns whether this is the owner's first entry with this claim.
fn record<R: Region>(
    slots: &mut Vec<Slot<R>>,
    owner: &'static Owner,
    claim: Claim,
    region: R,
    excludes: u32,
) -> bool {
    let own = slots.iter().position(|slot| slot.is(owner, claim));
    let at = own.or_else(|| slots.iter().position(|slot| slot.user.is_none())).unwrap_or_else(|| {
        slots.push(Slot { user: None, list: RangeList::new() });
        slots.len() - 1
    });
    slots[at].user = Some((owner, claim));
    slots[at].list.push(region, excludes);
    own.is_none()
}

/// A [`Table`] of any key type, as the end of an attempt sees it.
pub(super) trait AnyTable {
    /// Runs the keys' destructors, and so may panic, though only after the locks are gone.
    fn release(&self, owner: &Owner, claim: Claim);
    /// Trades the held locks for watches in one step, so that no change can fall in between.
    fn watch(&self, owner: &'static Owner, watch: Claim);
}

impl<R: Region> AnyTable for Table<R> {
    fn release(&self, owner: &Owner, claim: Claim) {
        let slots = &mut *self.0.lock();
        if let Some(slot) = slots.iter_mut().find(|slot| slot.is(owner, claim)) {
            slot.user = None;
            slot.list.clear();
        }
        while slots.len() > 4 && slots.pop_if(|slot| slot.user.is_none()).is_some() {}
    }

    fn watch(&self, owner: &'static Owner, watch: Claim) {
        if let Some(slot) = self.0.lock().iter_mut().find(|slot| slot.is(owner, Claim::Held)) {
            slot.user = Some((owner, watch));
        }
    }
}
