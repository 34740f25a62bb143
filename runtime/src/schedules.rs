//! The real lock tables, undo log and wake-ups under shuttle's schedulers, which also report
//! deadlocks and runs that never end. Sizes are tiny here, so every slow path is in reach.
//!
//! Shuttle runs atomics as sequentially consistent, so this says nothing of weaker orderings.

use std::ops::Bound::{Included, Unbounded};
use std::sync::Arc;

use shuttle::rand::{Rng, thread_rng};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::sync::atomic::{AtomicI64, Ordering::SeqCst};
use shuttle::{Config, Runner, thread};

use crate::plumbing::{Boosted, Call, Interval, Method, Mode, RangeLocks, open};
use crate::{Tx, TxResult, abort, atomically, try_atomically};

const CELLS: usize = 3;
const READ: Mode = Mode { bit: 1, excludes: 2 };
const WRITE: Mode = Mode { bit: 2, excludes: 3 };
/// The two sides of the family in which keys meet the whole.
const INTENT_TO_WRITE: Mode = Mode { bit: 2 << 16, excludes: 1 };
const READ_ALL: Mode = Mode { bit: 1, excludes: 2 << 16 };
const METHOD: &Method = &Method { collection: "Cells", name: "any", overlaps: true };

type Raw = [AtomicI64; CELLS];
type Ranges = RangeLocks<Interval<usize>>;

/// A few numbers, locked as `#[boost]` would lock them in either kind of table.
struct Cells {
    boosted: Boosted<Raw, Ranges>,
    ordered: bool,
}

impl Cells {
    /// `None` is all cells.
    fn lock<'a>(
        &'a self,
        tx: &'a mut Tx<'_>,
        at: Option<usize>,
        mode: Mode,
    ) -> TxResult<Call<'a, Raw, Ranges>> {
        let mut call = Call::begin(&self.boosted, tx, METHOD)?;
        match at {
            Some(at) if self.ordered => call.lock_range(|table| table, mode, Interval::Point(at))?,
            None if self.ordered => {
                call.lock_range(|table| table, mode, Interval::Range(Included(0), Unbounded))?
            }
            None => call.lock_all_lanes(1, READ_ALL)?,
            Some(at) => {
                call.lock_key(0, mode, at)?;
                if mode.bit == WRITE.bit {
                    call.lock_own_lane(1, INTENT_TO_WRITE)?;
                }
            }
        }
        Ok(call)
    }

    fn get(&self, tx: &mut Tx<'_>, at: usize) -> TxResult<i64> {
        Ok(self.lock(tx, Some(at), READ)?.read()[at].load(SeqCst))
    }

    fn total(&self, tx: &mut Tx<'_>) -> TxResult<i64> {
        Ok(self.lock(tx, None, READ)?.read().iter().map(|cell| cell.load(SeqCst)).sum())
    }

    /// Reads and then writes, so that a missing lock loses an update.
    fn add(&self, tx: &mut Tx<'_>, at: usize, amount: i64) -> TxResult<()> {
        let old = self.get(tx, at)?;
        let undo = move |raw: &Raw| raw[at].store(old, SeqCst);
        self.lock(tx, Some(at), WRITE)?.write(|raw| (raw[at].store(old + amount, SeqCst), Some(undo)));
        Ok(())
    }

    fn take(&self, tx: &mut Tx<'_>, at: usize) -> TxResult<()> {
        self.add(tx, at, -1)?;
        if self.get(tx, at)? < 0 { tx.retry() } else { Ok(()) }
    }
}

/// Runs each of `threads` on its own thread, in many schedules, and then checks the cells.
fn explore(threads: &[fn(&Cells)], expected: [i64; CELLS], unfairly_too: bool) {
    let threads = threads.to_vec();
    let scenario = move || {
        let cells =
            Arc::new(Cells { boosted: Boosted::new(Raw::default()), ordered: thread_rng().gen_bool(0.5) });
        let spawn = |&work: &fn(&Cells)| {
            let cells = cells.clone();
            thread::spawn(move || work(&cells))
        };
        threads.iter().map(spawn).collect::<Vec<_>>().into_iter().for_each(|thread| thread.join().unwrap());
        let raw = Arc::into_inner(cells).unwrap().boosted.into_inner("Cells");
        assert_eq!(raw.map(AtomicI64::into_inner), expected);
    };
    let runs = std::env::var("TXBOOST_SCHEDULES").map_or(500, |runs| runs.parse().unwrap());
    let mut config = Config::new();
    (config.stack_size, config.silence_warnings) = (1 << 18, true);
    config.failure_persistence = shuttle::FailurePersistence::None;
    Runner::new(RandomScheduler::new_from_seed(1, runs), config.clone()).run(scenario.clone());
    if unfairly_too {
        Runner::new(PctScheduler::new_from_seed(1, 4, runs), config).run(scenario);
    }
}

fn transfer(cells: &Cells, from: usize, to: usize) {
    atomically(|tx| cells.add(tx, from, -1).and_then(|()| cells.add(tx, to, 1)));
}

fn undone_deposit(cells: &Cells) {
    _ = try_atomically::<(), ()>(|tx| {
        (0..CELLS).try_for_each(|at| cells.add(tx, at, 100))?;
        abort(())
    });
}

#[test]
fn transfers_in_a_cycle_are_atomic_to_every_attempt() {
    let audit = |cells: &Cells| {
        atomically(|tx| cells.total(tx).map(|total| assert_eq!(total, 0)));
        atomically(|tx| {
            (0..CELLS).map(|at| cells.get(tx, at)).sum::<TxResult<i64>>().map(|total| assert_eq!(total, 0))
        });
    };
    let threads: [fn(&Cells); 5] = [
        |cells| (0..2).for_each(|_| transfer(cells, 0, 1)),
        |cells| transfer(cells, 1, 2),
        |cells| transfer(cells, 2, 0),
        undone_deposit,
        audit,
    ];
    explore(&threads, [-1, 1, 0], true);
}

/// The last cell is the outer lock of a type that is built from the others.
#[test]
fn open_nested_transactions_are_atomic_and_do_not_deadlock() {
    fn nested(cells: &Cells, from: usize, to: usize) {
        open(|tx| cells.add(tx, from, -1).and_then(|()| cells.add(tx, to, 1)));
        open(|tx| Ok(cells.get(tx, 0)? + cells.get(tx, 1)?).map(|total| assert_eq!(total, 0)));
    }
    fn forth(cells: &Cells) {
        atomically(|tx| cells.get(tx, 2).map(|_| nested(cells, 0, 1)));
    }
    fn back(cells: &Cells) {
        atomically(|tx| cells.get(tx, 2).map(|_| nested(cells, 1, 0)));
    }
    explore(&[forth, forth, back, |cells| atomically(|tx| cells.add(tx, 2, 1))], [-1, 1, 1], true);
}

#[test]
fn no_wake_up_is_missed() {
    fn consume(cells: &Cells) {
        atomically(|tx| cells.take(tx, 0));
    }
    fn produce(cells: &Cells) {
        (0..3).for_each(|_| atomically(|tx| cells.add(tx, 0, 1)));
    }
    explore(&[consume, consume, consume, produce, undone_deposit], [0; CELLS], true);
}

#[test]
fn either_branch_wakes_and_so_does_any_key_under_a_whole_lock() {
    fn either(cells: &Cells) {
        atomically(|tx| tx.or_else(|tx| cells.take(tx, 0), |tx| cells.take(tx, 1)));
    }
    fn await_debt(cells: &Cells) {
        atomically(|tx| if cells.total(tx)? < 0 { Ok(()) } else { tx.retry() });
    }
    fn produce(cells: &Cells) {
        [(1, 1), (0, 1), (2, -5)]
            .into_iter()
            .for_each(|(at, amount)| atomically(|tx| cells.add(tx, at, amount)));
    }
    explore(&[either, either, await_debt, produce], [0, 0, -5], true);
}

/// The writers go on until the other two are through, so shuttle's bound on steps catches starvation.
#[test]
fn a_reader_and_a_waiter_get_past_endless_writers() {
    fn churn(cells: &Cells) {
        while atomically(|tx| cells.get(tx, 2)) < 2 {
            transfer(cells, 0, 1);
            transfer(cells, 1, 0);
        }
    }
    fn read_all(cells: &Cells) {
        atomically(|tx| cells.total(tx).and_then(|_| cells.add(tx, 2, 1)));
    }
    fn catch_a_moment(cells: &Cells) {
        atomically(|tx| if cells.get(tx, 1)? > 0 { cells.add(tx, 2, 1) } else { tx.retry() });
    }
    explore(&[churn, churn, read_all, catch_a_moment], [0, 0, 2], false);
}

/// A waiter may never commit. If it stayed senior, a writer could have to give way to it for ever.
#[test]
fn seniority_ends_with_the_next_retry() {
    fn wait(cells: &Cells) {
        let (mut retries, mut has_just_retried) = (0, false);
        atomically(|tx| {
            if std::mem::take(&mut has_just_retried) {
                assert_eq!(tx.attempt.locks.owner.is_senior(), retries == 2 || retries == 4);
            }
            if cells.get(tx, 0)? == 5 {
                return Ok(());
            }
            (retries, has_just_retried) = (retries + 1, true);
            tx.retry()
        });
    }
    explore(&[wait, |cells| (0..5).for_each(|_| atomically(|tx| cells.add(tx, 0, 1)))], [5, 0, 0], true);
}
