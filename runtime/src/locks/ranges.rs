//! The locks of a collection that locks ranges of keys.
//!
//! They start in one table. Once threads keep meeting there, a sample of their keys cuts the key
//! space into stretches with a table each, and a lock goes into every stretch that it touches. The
//! first table takes no new entries then, but is still consulted until it has emptied.

use std::sync::{Arc, OnceLock};

use super::Region;
use super::interval::Edge;
use super::range_table::{Entries, Table};
use crate::sync::Ordering::{Acquire, Release};
use crate::sync::{AtomicBool, Mutex, MutexGuard, sized};

const STRETCHES: usize = sized(64, 2);
const SAMPLES: usize = sized(8 * STRETCHES, 2);

/// The lock tables of one collection whose keys are ordered.
pub struct RangeLocks<R: Region> {
    pub(super) first: Arc<Table<R>>,
    /// Locked only under `first`.
    samples: Mutex<Vec<R::Key>>,
    /// Set only under `first`, after `stretches`.
    is_cut: AtomicBool,
    first_has_emptied: AtomicBool,
    stretches: OnceLock<Stretches<R>>,
}

pub(super) struct Stretches<R: Region> {
    /// The least key of each table but the first.
    fences: Vec<R::Key>,
    tables: Vec<Arc<Table<R>>>,
}

impl<R: Region> Default for RangeLocks<R> {
    fn default() -> Self {
        Self {
            first: Arc::new(Table::new()),
            samples: Mutex::new(Vec::new()),
            is_cut: AtomicBool::new(false),
            first_has_emptied: AtomicBool::new(false),
            stretches: OnceLock::new(),
        }
    }
}

impl<R: Region> RangeLocks<R> {
    #[inline]
    pub(super) fn stretches(&self) -> Option<&Stretches<R>> {
        self.is_cut.load(Acquire).then(|| self.stretches.get()).flatten()
    }

    /// The first table, locked, unless it is out of use for good.
    #[inline]
    pub(super) fn lock_first(&self) -> Option<MutexGuard<'_, Entries<R>>> {
        if self.first_has_emptied.load(Acquire) {
            return None;
        }
        let entries = self.first.lock();
        if self.stretches().is_some() && entries.is_empty() {
            self.first_has_emptied.store(true, Release);
        }
        Some(entries)
    }

    /// Notes a region that was asked for while another owner was in the first table.
    #[cold]
    pub(super) fn sample(&self, region: &R, _first: &Entries<R>) {
        let Edge::Near(key, _) = region.first().start() else { return };
        let mut samples = self.samples.lock();
        samples.push(key.clone());
        if samples.len() >= SAMPLES {
            let mut samples = std::mem::take(&mut *samples);
            samples.sort();
            let mut fences: Vec<_> = samples.into_iter().step_by(SAMPLES / STRETCHES).skip(1).collect();
            fences.dedup();
            let tables = (0..=fences.len()).map(|_| Arc::new(Table::new())).collect();
            _ = self.stretches.set(Stretches { fences, tables });
            self.is_cut.store(true, Release);
        }
    }
}

impl<R: Region> Stretches<R> {
    /// Two regions that overlap have one of these in common. There is always at least one.
    #[inline]
    pub(super) fn touching(&self, region: &R) -> &[Arc<Table<R>>] {
        let (start, end) = (region.first().start(), region.first().end());
        let first = self.fences.partition_point(|fence| Edge::at(fence) <= start);
        let further = self.fences[first..].iter().take_while(|&fence| Edge::at(fence) <= end).count();
        &self.tables[first..=first + further]
    }
}
