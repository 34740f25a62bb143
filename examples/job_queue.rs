//! A bounded job queue with two priorities and a clean shutdown, without a condition variable.

use txboost::collections::{TxCell, TxQueue};
use txboost::{Tx, TxResult, atomically};

const CAPACITY: usize = 8;
const JOBS: u32 = 10_000;

#[derive(Default)]
struct Jobs {
    urgent: TxQueue<u32>,
    routine: TxQueue<u32>,
    closed: TxCell<bool>,
}

impl Jobs {
    fn len(&self, tx: &mut Tx) -> TxResult<usize> {
        Ok(self.urgent.len(tx)? + self.routine.len(tx)?)
    }

    /// Waits while the queue is full.
    fn submit(&self, job: u32) {
        atomically(|tx| match self.len(tx)? {
            CAPACITY => tx.retry(),
            _ if job.is_multiple_of(10) => self.urgent.push(tx, job),
            _ => self.routine.push(tx, job),
        });
    }

    /// Waits for an urgent job, or else a routine one, or else the end.
    fn next(&self) -> Option<u32> {
        atomically(|tx| {
            assert!(self.len(tx)? <= CAPACITY);
            tx.or_else(
                |tx| tx.or_else(|tx| self.urgent.pop(tx), |tx| self.routine.pop(tx)).map(Some),
                |tx| if self.closed.get(tx)? { Ok(None) } else { tx.retry() },
            )
        })
    }
}

fn main() {
    let jobs = &Jobs::default();
    let mut done: Vec<u32> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..3).map(|_| scope.spawn(|| std::iter::from_fn(|| jobs.next()).collect::<Vec<_>>())).collect();
        std::thread::scope(|scope| {
            for parity in 0..2 {
                scope.spawn(move || (parity..JOBS).step_by(2).for_each(|job| jobs.submit(job)));
            }
        });
        atomically(|tx| jobs.closed.set(tx, true));
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    done.sort_unstable();
    assert!(done.into_iter().eq(0..JOBS), "each job is done exactly once");
    println!("{JOBS} jobs went through a queue of {CAPACITY}, each exactly once");
}
