//! The table for locks that a hash can name. There is one for the whole process, so that a
//! collection pays no memory for it.
//!
//! Equal keys have equal ids, so they always meet. Unequal keys with the same 64-bit id wait for
//! each other needlessly, which is safe.

use std::hash::{BuildHasher, Hash};

use arrayvec::ArrayVec;
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::{Blocker, Claim, Request};
use crate::owner::Owner;
use crate::sync::{AtomicU64, Latch, Ordering::Relaxed, global, sized};

/// A lock that most transactions share is split into this many, one for each group of threads, so
/// that they do not write to one cache line. Whoever conflicts with it takes them all.
pub(crate) const LANES: usize = sized(16, 2);
const BUCKETS: usize = sized(512, 2);
const INLINE_ENTRIES: usize = sized(4, 1);

/// A type that can be the key of a point lock.
#[diagnostic::on_unimplemented(
    message = "a lock's key must implement `Hash`, and `{Self}` does not",
    label = "locked here",
    note = "derive `Hash` for the key's type, or add it to the bounds of the impl"
)]
pub trait HashKey: Hash {}

#[diagnostic::do_not_recommend]
impl<T: Hash + ?Sized> HashKey for T {}

/// Sets one collection's locks apart from every other's.
#[derive(Clone, Copy)]
pub(crate) struct Namespace(u64);

impl Namespace {
    pub(crate) fn fresh() -> Self {
        global! { static COLLECTIONS: AtomicU64 = AtomicU64::new(0); }
        Self(foldhash::quality::FixedState::default().hash_one(COLLECTIONS.fetch_add(1, Relaxed)))
    }

    #[inline]
    pub(crate) fn lock(self, family: u32, key: impl Hash) -> LockId {
        LockId(FixedState::with_seed(self.lane(family, 0).0).hash_one(key))
    }

    /// No two lanes of a family share a bucket.
    #[inline]
    pub(crate) fn lane(self, family: u32, lane: usize) -> LockId {
        let number = u64::from(family) * LANES as u64 + lane as u64;
        LockId(self.0.wrapping_add(number.wrapping_mul(0x9E30_1000_7F4A_7C15)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct LockId(u64);

impl LockId {
    #[inline]
    fn bucket(self) -> &'static Latch<Bucket> {
        &TABLE[self.index(BUCKETS)].0
    }

    /// The overflow table indexes by the lowest and the highest bits, so these are others.
    #[inline]
    pub(super) fn index(self, slots: usize) -> usize {
        (self.0 >> 44) as usize % slots
    }
}

/// At most one for each lock, owner and claim.
struct Entry {
    id: LockId,
    owner: &'static Owner,
    /// The union over the modes that the owner has asked for.
    excludes: u32,
    claim: Claim,
}

impl Entry {
    #[inline]
    fn is(&self, id: LockId, owner: &Owner, claim: Claim) -> bool {
        self.id == id && self.owner.is(owner) && self.claim == claim
    }
}

#[repr(C)]
struct Bucket {
    overflow: Option<Box<HashTable<Entry>>>,
    inline: ArrayVec<Entry, INLINE_ENTRIES>,
}

#[repr(align(128))]
struct Padded(Latch<Bucket>);

global! {
    static TABLE: [Padded; BUCKETS] = [const {
        Padded(Latch::new(Bucket { overflow: None, inline: ArrayVec::new_const() }))
    }; BUCKETS];
}

impl Bucket {
    fn entries(&mut self, id: LockId) -> impl Iterator<Item = &mut Entry> {
        let spilled = self.overflow.iter_mut().flat_map(move |table| table.iter_hash_mut(id.0));
        self.inline.iter_mut().chain(spilled).filter(move |entry| entry.id == id)
    }

    /// Returns whether the entry is new.
    fn record(&mut self, new: Entry) -> bool {
        let old = self.entries(new.id).find(|old| old.is(new.id, new.owner, new.claim));
        if let Some(old) = old {
            old.excludes |= new.excludes;
            return false;
        }
        if let Err(full) = self.inline.try_push(new) {
            let new = full.element();
            let table = self.overflow.get_or_insert_default();
            table.insert_unique(new.id.0, new, |entry| entry.id.0);
        }
        true
    }

    /// The general case of [`release`].
    #[inline(never)]
    fn release_among_others(&mut self, id: LockId, owner: &Owner, claim: Claim) {
        if let Some(at) = self.inline.iter().position(|entry| entry.is(id, owner, claim)) {
            self.inline.swap_pop(at);
        } else if let Some(table) = &mut self.overflow {
            _ = table.find_entry(id.0, |entry| entry.is(id, owner, claim)).map(|found| found.remove());
            if table.is_empty() {
                self.overflow = None;
            } else if table.len() < table.capacity() / 16 {
                table.shrink_to_fit(|entry| entry.id.0);
            }
        }
    }

    fn acquire_among_others(&mut self, id: LockId, request: &mut Request<'_>) -> Answer {
        let mut entry =
            Entry { id, owner: request.owner, excludes: request.mode.excludes, claim: Claim::Held };
        let (mut blocker, mut covered, mut watched) = (None, false, false);
        for other in self.entries(entry.id) {
            if other.owner.is(request.owner) {
                covered |= other.claim == Claim::Held && entry.excludes & !other.excludes == 0;
                continue;
            }
            watched |= other.claim != Claim::Held;
            if other.excludes & request.mode.bit != 0 {
                blocker = blocker.or(request.meet(other.owner, other.claim));
            }
        }
        match blocker {
            Some(blocker) if !covered => {
                entry.claim = Claim::Wanted;
                let wanted = request.insist && self.record(entry);
                Answer::Blocked { blocker, wanted }
            }
            _ => Answer::Granted { new: self.record(entry), stronger: !covered, watched },
        }
    }
}

pub(super) enum Answer {
    Granted {
        /// The owner did not hold this lock before, in any mode.
        new: bool,
        /// It now keeps out a mode that it did not before.
        stronger: bool,
        /// Somebody waits for this lock, or for a change under it.
        watched: bool,
    },
    Blocked {
        blocker: Blocker,
        /// A new [`Claim::Wanted`] was left behind.
        wanted: bool,
    },
}

/// The usual case: nobody else is in the bucket. Returns whether the lock is new to the owner and
/// whether it is stronger, or `None` if this takes [`acquire`].
#[inline(always)]
pub(super) fn acquire_alone(id: LockId, owner: &'static Owner, excludes: u32) -> Option<(bool, bool)> {
    let bucket = &mut *id.bucket().lock();
    match (&mut bucket.inline[..], &bucket.overflow) {
        ([], None) => {
            bucket.inline.push(Entry { id, owner, excludes, claim: Claim::Held });
            Some((true, true))
        }
        ([only], None) if only.is(id, owner, Claim::Held) => {
            let stronger = excludes & !only.excludes != 0;
            only.excludes |= excludes;
            Some((false, stronger))
        }
        _ => None,
    }
}

pub(super) fn acquire(id: LockId, request: &mut Request<'_>) -> Answer {
    id.bucket().lock().acquire_among_others(id, request)
}

#[inline]
pub(super) fn release(id: LockId, owner: &Owner, claim: Claim) {
    let bucket = &mut *id.bucket().lock();
    match &bucket.inline[..] {
        [only] if only.is(id, owner, claim) => bucket.inline.clear(),
        _ => bucket.release_among_others(id, owner, claim),
    }
}

/// Trades a held lock for a watch in one step, so that no change can fall in between.
pub(super) fn watch(id: LockId, owner: &Owner, watch: Claim) {
    for entry in id.bucket().lock().entries(id) {
        if entry.is(id, owner, Claim::Held) {
            entry.claim = watch;
        }
    }
}
