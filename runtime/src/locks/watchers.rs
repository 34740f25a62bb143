//! The sleepers that an attempt must wake if it commits.

use crate::owner::Owner;

/// Each at most once, in the order in which they were met.
#[derive(Default)]
pub(crate) struct Watchers {
    list: Vec<&'static Owner>,
    /// Where each owner was last put in `list`, by its index. It may be there no longer.
    places: Vec<usize>,
}

impl Watchers {
    pub(super) fn add(&mut self, watcher: &'static Owner) {
        self.places.resize(self.places.len().max(watcher.index() + 1), 0);
        let place = &mut self.places[watcher.index()];
        if !self.list.get(*place).is_some_and(|known| known.is(watcher)) {
            *place = self.list.len();
            self.list.push(watcher);
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.list.truncate(len);
    }

    #[inline]
    pub(super) fn mark_woken(&self) {
        self.list.iter().for_each(|watcher| watcher.mark_woken());
    }

    /// Completes the wake-ups, and forgets them.
    #[inline]
    pub(super) fn ring(&mut self) {
        while let Some(watcher) = self.list.pop() {
            watcher.ring();
        }
    }
}
