//! Counters that show how transactions fare, and where they get in each other's way.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::call::Method;
use crate::owner::Owner;
use crate::sync::{Mutex, global};

/// Totals over all threads since the process started.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Transactions that committed.
    pub commits: u64,
    /// Transactions that aborted, panicked or timed out.
    pub aborts: u64,
    /// Times that a transaction went to sleep in `retry`.
    pub waits: u64,
    /// Times that a call found its lock taken.
    pub conflicts: u64,
    /// The conflicts by method, the most frequent first.
    pub methods: Vec<MethodStats>,
}

/// The conflicts of one method, over all collections of its type.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodStats {
    /// The name of the collection's type, such as `TxMap`.
    pub collection: &'static str,
    /// The method's name.
    pub method: &'static str,
    /// Times that a call of it found its lock taken.
    pub conflicts: u64,
    /// Those conflicts that made the transaction roll back and run again.
    pub restarts: u64,
}

/// Reads the counters. Transactions that run meanwhile may be counted in part.
pub fn snapshot() -> Stats {
    let mut methods: Vec<_> = METHODS.lock().values().cloned().collect();
    methods.sort_by_key(|method| std::cmp::Reverse(method.conflicts));
    let owners = Owner::all();
    let total = |counter: fn(&Counters) -> &AtomicU64| {
        owners.iter().map(|owner| counter(&owner.counters).load(Relaxed)).sum()
    };
    Stats {
        commits: total(|counters| &counters.commits),
        aborts: total(|counters| &counters.aborts),
        waits: total(|counters| &counters.waits),
        conflicts: methods.iter().map(|method| method.conflicts).sum(),
        methods,
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { commits, aborts, waits, conflicts, methods } = self;
        write!(f, "{commits} commits, {aborts} aborts, {waits} waits, {conflicts} conflicts")?;
        for MethodStats { collection, method, conflicts, restarts } in methods {
            write!(f, "\n  {collection}::{method}: {conflicts} conflicts, {restarts} restarts")?;
        }
        Ok(())
    }
}

/// One thread's share, which only that thread writes.
#[derive(Default)]
pub(crate) struct Counters {
    commits: AtomicU64,
    aborts: AtomicU64,
    waits: AtomicU64,
}

impl Counters {
    pub(crate) fn count_commit(&self) {
        self.commits.fetch_add(1, Relaxed);
    }

    pub(crate) fn count_abort(&self) {
        self.aborts.fetch_add(1, Relaxed);
    }

    pub(crate) fn count_wait(&self) {
        self.waits.fetch_add(1, Relaxed);
    }
}

global! {
    static METHODS: Mutex<BTreeMap<(&'static str, &'static str), MethodStats>> = Mutex::new(BTreeMap::new());
}

pub(crate) fn count_conflict(&Method { collection, name: method, .. }: &Method, restarts: bool) {
    let mut methods = METHODS.lock();
    let fresh = MethodStats { collection, method, conflicts: 0, restarts: 0 };
    let counts = methods.entry((collection, method)).or_insert(fresh);
    counts.conflicts += 1;
    counts.restarts += u64::from(restarts);
}
