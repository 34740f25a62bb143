//! The regions that one owner has locked in one collection.
//!
//! Adding is a push. Only when somebody else has to search a long list does it get an index:
//! sorted runs, merged like the digits of a binary counter.

use std::ops::Range;

use super::Region;
use crate::sync::sized;
use crate::undo::KEPT_CAPACITY;

/// How many of the newest locks are searched one by one. A call's own locks must fit in here, or
/// it would never find its result covered; the verifier's limit on locks sees to that.
const RECENT: usize = 32;
const SHORTEST_RUN: usize = sized(32, 2);

struct Locked<R> {
    region: R,
    excludes: u32,
    /// In a sorted run: the position of the region that reaches furthest, up to this one.
    furthest: usize,
}

pub(super) struct RangeList<R> {
    locks: Vec<Locked<R>>,
    /// Consecutive stretches of `locks`, from its start.
    runs: Vec<Range<usize>>,
    /// The union over `locks`.
    excludes: u32,
}

impl<R: Region> RangeList<R> {
    pub(super) fn new() -> Self {
        Self { locks: Vec::new(), runs: Vec::new(), excludes: 0 }
    }

    pub(super) fn push(&mut self, region: R, excludes: u32) {
        self.excludes |= excludes;
        self.locks.push(Locked { region, excludes, furthest: 0 });
    }

    pub(super) fn clear(&mut self) {
        self.excludes = 0;
        self.runs.clear();
        self.locks.clear();
        self.locks.shrink_to(KEPT_CAPACITY / 16);
    }

    /// Whether one of the newest locks makes this one needless.
    pub(super) fn recently_covers(&self, region: &R, excludes: u32) -> bool {
        let mut recent = self.locks.iter().rev().take(RECENT);
        recent.any(|lock| excludes & !lock.excludes == 0 && lock.region.contains(region))
    }

    pub(super) fn conflicts(&mut self, region: &R, mode_bit: u32) -> bool {
        if self.excludes & mode_bit == 0 {
            return false;
        }
        if self.locks.len() - self.indexed() >= RECENT + SHORTEST_RUN {
            self.index_older_locks();
        }
        let conflicts = |lock: &Locked<R>| lock.excludes & mode_bit != 0 && lock.region.overlaps(region);
        self.locks[self.indexed()..].iter().any(conflicts)
            || self.runs.iter().any(|run| self.candidates(run, region).any(conflicts))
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

    #[cold]
    fn index_older_locks(&mut self) {
        let mut new = self.indexed()..self.locks.len() - RECENT;
        // A run leaves the index before it is touched, so a key's `cmp` may panic.
        while let Some(run) = self.runs.pop_if(|run| run.len() <= 2 * new.len()) {
            new.start = run.start;
        }
        let run = &mut self.locks[new.clone()];
        run.sort_by(|a, b| a.region.first().start().cmp(&b.region.first().start()));
        let mut furthest = 0;
        for at in 0..run.len() {
            if run[at].region.first().end() > run[furthest].region.first().end() {
                furthest = at;
            }
            run[at].furthest = furthest;
        }
        self.runs.push(new);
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
            let (region, excludes) = (random_interval(&mut rng), rng.u32(1..4));
            list.push(region.clone(), excludes);
            plain.push((region, excludes));

            let (probe, bit) = (random_interval(&mut rng), 1 << rng.u32(..2));
            let expected =
                plain.iter().any(|(region, excludes)| excludes & bit != 0 && region.overlaps(&probe));
            assert_eq!(list.conflicts(&probe, bit), expected, "{probe:?}");
            found[usize::from(expected)] += 1;
        }
        assert!(found.iter().all(|&count| count > 200), "{found:?}");
        assert!(list.runs.len() <= 11 && list.indexed() > 1900);
    }
}
