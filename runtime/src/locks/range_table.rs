//! A table of locks on regions of ordered keys, under one mutex.

use arrayvec::ArrayVec;

use super::range_list::RangeList;
use super::{Blocker, Claim, Region, Request};
use crate::owner::Owner;
use crate::panics::FirstPanic;
use crate::sync::{Mutex, MutexGuard, sized};

const INLINE_ENTRIES: usize = sized(2, 1);

/// Whose an entry is, and what it means.
#[derive(Clone, Copy)]
struct Tag(&'static Owner, Claim);

impl Tag {
    #[inline]
    fn is(self, owner: &Owner, claim: Claim) -> bool {
        self.0.is(owner) && self.1 == claim
    }
}

pub(super) struct Table<R>(Mutex<Entries<R>>);

#[repr(C)]
pub(super) struct Entries<R> {
    /// The entries beyond the first few.
    lists: Vec<List<R>>,
    inline: ArrayVec<Entry<R>, INLINE_ENTRIES>,
}

/// The entries with one tag and one mode, so that a search can pass over a mode that it shares with.
struct List<R> {
    /// `None` for a spare list.
    tag: Option<Tag>,
    excludes: u32,
    regions: RangeList<R>,
}

impl<R> List<R> {
    fn is(&self, owner: &Owner, claim: Claim) -> bool {
        self.tag.is_some_and(|tag| tag.is(owner, claim))
    }
}

struct Entry<R> {
    tag: Tag,
    excludes: u32,
    region: R,
}

/// What stands between a request and its lock.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) blocker: Option<Blocker>,
    /// The owner has all that it asks for already.
    pub(super) covered: bool,
    /// Another owner has an entry, conflicting or not.
    pub(super) crowded: bool,
}

impl<R: Region> Table<R> {
    pub(super) fn new() -> Self {
        Self(Mutex::new(Entries { lists: Vec::new(), inline: ArrayVec::new() }))
    }

    #[inline]
    pub(super) fn lock(&self) -> MutexGuard<'_, Entries<R>> {
        self.0.lock()
    }
}

impl<R: Region> Entries<R> {
    pub(super) fn is_empty(&self) -> bool {
        self.inline.is_empty() && self.lists.iter().all(|list| list.tag.is_none())
    }

    #[inline]
    pub(super) fn survey(&mut self, region: &R, request: &mut Request<'_>) -> Survey {
        let (me, mode, mut survey) = (request.owner, request.mode, Survey::default());
        for Entry { tag, excludes, region: other } in &self.inline {
            if tag.0.is(me) {
                survey.covered |=
                    tag.1 == Claim::Held && mode.excludes & !excludes == 0 && other.contains(region);
            } else {
                survey.note(*tag, excludes & mode.bit != 0 && other.overlaps(region), request);
            }
        }
        for List { tag, excludes, regions } in &mut self.lists {
            match *tag {
                Some(tag) if tag.0.is(me) => {
                    survey.covered |= tag.1 == Claim::Held
                        && mode.excludes & !*excludes == 0
                        && regions.recently_covers(region)
                }
                Some(tag) => survey.note(tag, *excludes & mode.bit != 0 && regions.overlaps(region), request),
                None => {}
            }
        }
        survey
    }

    /// Returns whether this is the owner's first entry with this claim.
    #[inline]
    pub(super) fn record(&mut self, owner: &'static Owner, claim: Claim, region: R, excludes: u32) -> bool {
        let is_first = !self.lists.iter().any(|list| list.is(owner, claim))
            && !self.inline.iter().any(|entry| entry.tag.is(owner, claim));
        if let Err(full) = self.inline.try_push(Entry { tag: Tag(owner, claim), excludes, region }) {
            let own = self.lists.iter().position(|list| list.is(owner, claim) && list.excludes == excludes);
            let at =
                own.or_else(|| self.lists.iter().position(|list| list.tag.is_none())).unwrap_or_else(|| {
                    self.lists.push(List { tag: None, excludes, regions: RangeList::new() });
                    self.lists.len() - 1
                });
            let list = &mut self.lists[at];
            (list.tag, list.excludes) = (Some(Tag(owner, claim)), excludes);
            list.regions.push(full.element().region);
        }
        is_first
    }
}

impl Survey {
    #[inline]
    fn note(&mut self, other: Tag, conflicts: bool, request: &mut Request<'_>) {
        self.crowded = true;
        if conflicts {
            self.blocker = self.blocker.or(request.meet(other.0, other.1));
        }
    }
}

/// A [`Table`] of any key type, as the end of an attempt sees it.
pub(super) trait AnyTable {
    /// Runs the keys' destructors, and so may panic, though only after the locks are gone.
    fn release(&self, owner: &Owner, claim: Claim);
    /// Trades the held locks for watches in one step, so that no change can fall in between.
    fn watch(&self, owner: &Owner, watch: Claim);
}

impl<R: Region> AnyTable for Table<R> {
    fn release(&self, owner: &Owner, claim: Claim) {
        // Declared first, so that it is dropped last.
        let mut removed = ArrayVec::<_, INLINE_ENTRIES>::new();
        let Entries { lists, inline } = &mut *self.lock();
        while let Some(at) = inline.iter().position(|entry| entry.tag.is(owner, claim)) {
            removed.extend(inline.swap_pop(at));
        }
        let mut panic = FirstPanic::default();
        for list in lists.iter_mut().filter(|list| list.is(owner, claim)) {
            list.tag = None;
            panic.catch(|| list.regions.clear());
        }
        while lists.len() > 4 && lists.pop_if(|list| list.tag.is_none()).is_some() {}
        panic.resume();
    }

    fn watch(&self, owner: &Owner, watch: Claim) {
        let Entries { lists, inline } = &mut *self.lock();
        let tags = inline
            .iter_mut()
            .map(|entry| &mut entry.tag)
            .chain(lists.iter_mut().filter_map(|list| list.tag.as_mut()));
        tags.filter(|tag| tag.is(owner, Claim::Held)).for_each(|tag| tag.1 = watch);
    }
}
