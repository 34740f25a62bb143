//! The regions that one owner has locked in one table and one mode.
//!
//! Adding is a push. A long list gets an index, of sorted runs that merge like the digits of a
//! binary counter, when somebody else has to search it or when it has doubled. Indexing also drops
//! repeats.

use std::ops::Range;

use super::Region;
use crate::sync::sized;

/// How many of the newest locks are searched one by one. A call's own locks must fit in here, or
/// it would never find its result covered; the verifier's limit on locks sees to that.
const RECENT: usize = 32;
const SHORTEST_RUN: usize = sized(32, 2);
const SHORTEST_UNASKED_RUN: usize = 1024;
const KEPT_CAPACITY: usize = 16;

struct Locked<R> {
    region: R,
    /// In a sorted run: the position of the region that reaches furthest, up to this one.
    furthest: usize,
}

pub(super) struct RangeList<R> {
    locks: Vec<Locked<R>>,
    /// Consecutive stretches of `locks`, from its start.
    runs: Vec<Range<usize>>,
}

impl<R: Region> RangeList<R> {
    pub(super) fn new() -> Self {
        Self { locks: Vec::new(), runs: Vec::new() }
    }

    pub(super) fn push(&mut self, region: R) {
        self.locks.push(Locked { region, furthest: 0 });
    }

    pub(super) fn clear(&mut self) {
        self.runs.clear();
        self.locks.clear();
        self.locks.shrink_to(KEPT_CAPACITY);
    }

    /// Whether one of the newest locks contains the region.
    pub(super) fn recently_covers(&mut self, region: &R) -> bool {
        self.index_beyond(self.indexed().max(SHORTEST_UNASKED_RUN));
        self.locks.iter().rev().take(RECENT).any(|lock| lock.region.contains(region))
    }

    pub(super) fn overlaps(&mut self, region: &R) -> bool {
        self.index_beyond(SHORTEST_RUN);
        let overlaps = |lock: &Locked<R>| lock.region.overlaps(region);
        self.locks[self.indexed()..].iter().any(overlaps)
            || self.runs.iter().any(|run| self.candidates(run, region).any(overlaps))
    }

    fn indexed(&self) -> usize {
        self.runs.last().map_or(0, |run| run.end)
    }

    /// A superset of the run's locks that overlap `region`.
    fn candidates<'a>(&'a self, run: &Range<usize>, region: &'a R) -> impl Iterator<Item = &'a Locked<R>> {
        let (run, wanted) = (&self.locks[run.clone()], region.first());
        let started = run.partition_point(|lock| lock.region.first().start() <= wanted.end());
        let reaches = move |lock: &&Locked<R>| run[lock.furthest].region.first().end() >= wanted.start();
        run[..started].iter().rev().take_while(reaches)
    }

    /// Indexes all but the newest locks, if this many wait for it.
    #[inline]
    fn index_beyond(&mut self, waiting: usize) {
        if self.locks.len() - self.indexed() >= RECENT + waiting {
            self.index_older_locks();
        }
    }

    #[cold]
    fn index_older_locks(&mut self) {
        let mut new = self.indexed()..self.locks.len() - RECENT;
        // A run leaves the index before it is touched, so a key's `cmp` may panic.
        while let Some(run) = self.runs.pop_if(|run| run.len() <= 2 * new.len()) {
            new.start = run.start;
        }
        let run = &mut self.locks[new.clone()];
        run.sort_by(|a, b| a.region.first().start().cmp(&b.region.first().start()));
        let (mut kept, mut furthest) = (0, 0);
        for at in 0..run.len() {
            if kept == 0 || !run[furthest].region.contains(&run[at].region) {
                run.swap(kept, at);
                if run[kept].region.first().end() > run[furthest].region.first().end() {
                    furthest = kept;
                }
                run[kept].furthest = furthest;
                kept += 1;
            }
        }
        self.locks.drain(new.start + kept..new.end);
        self.runs.push(new.start..new.start + kept);
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Bound;

    use super::*;
    use crate::locks::Interval;

    fn random_interval(rng: &mut fastrand::Rng) -> Interval<u32> {
        let start = rng.u32(..20_000);
        let end = start + rng.u32(..40);
        let mut bound = |key| if rng.bool() { Bound::Included(key) } else { Bound::Excluded(key) };
        match Interval::Range(bound(start), bound(end)) {
            range if start.is_multiple_of(3) => range,
            _ => Interval::Point(start),
        }
    }

    #[test]
    fn the_index_finds_what_a_scan_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut list, mut plain) = (RangeList::new(), Vec::new());
        let mut found = [0; 2];
        for _ in 0..2000 {
            plain.push(random_interval(&mut rng));
            list.push(plain[plain.len() - 1].clone());

            let probe = random_interval(&mut rng);
            let expected = plain.iter().any(|region| region.overlaps(&probe));
            assert_eq!(list.overlaps(&probe), expected, "{probe:?}");
            found[usize::from(expected)] += 1;
        }
        assert!(found.iter().all(|&count| count > 200), "{found:?}");
        assert!(list.runs.len() <= 11 && list.locks.len() - list.indexed() < RECENT + SHORTEST_RUN);
    }
}
