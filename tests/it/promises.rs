//! What every transaction guarantees.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, mpsc};
use std::thread;

use txboost::{abort, atomically, try_atomically};

use crate::support::{BOMB, TxCells, alone_with_poison, panic_of, while_holding, would_wait};

#[test]
fn an_abort_undoes_in_reverse_order() {
    let cells = TxCells::with(&[(1, 10)]);
    let outcome: Result<(), _> = try_atomically(|tx| {
        for value in 1..=3 {
            cells.set(tx, 1, value)?;
            cells.set(tx, 2, value)?;
        }
        abort(cells.get(tx, 1)?)
    });
    assert_eq!(outcome, Err(3));
    assert_eq!(atomically(|tx| Ok((cells.set(tx, 1, 0)?, cells.set(tx, 2, 0)?))), (Some(10), None));
}

#[test]
fn opposite_orders_and_rival_upgrades_do_not_deadlock() {
    for [first, second] in [[(1, 2), (2, 1)], [(1, 1), (1, 1)]] {
        let (cells, both_hold) = (TxCells::with(&[]), Barrier::new(2));
        let run = |(held, wanted)| {
            let mut is_first_attempt = true;
            atomically(|tx| {
                let seen = cells.get(tx, held)?;
                if std::mem::take(&mut is_first_attempt) {
                    both_hold.wait();
                }
                cells.set(tx, wanted, seen + 1)
            });
        };
        thread::scope(|scope| {
            scope.spawn(|| run(first));
            run(second);
        });
        assert_eq!(cells.read([1, 2]).into_iter().max(), Some(2), "one of them saw the other");
    }
}

#[test]
fn a_swallowed_conflict_stops_the_commit_and_the_abort() {
    for aborts in [false, true] {
        let (cells, (conflicted, heard)) = (TxCells::with(&[(1, 5)]), mpsc::channel());
        let outcome = thread::scope(|scope| {
            let copy = || {
                try_atomically(|tx| {
                    cells.set(tx, 3, 1)?;
                    let seen = cells.get(tx, 1).inspect_err(|_| conflicted.send(()).unwrap()).unwrap_or(-1);
                    _ = cells.set(tx, 2, seen);
                    if aborts { abort(seen) } else { Ok(seen) }
                })
            };
            let copier = while_holding(|tx| cells.set(tx, 1, 99), || (scope.spawn(copy), heard.recv()).0);
            copier.join().unwrap()
        });
        assert_eq!((outcome, cells.read([2])), if aborts { (Err(5), [0]) } else { (Ok(5), [5]) });
    }
}

#[test]
fn a_panic_undoes_and_unlocks() {
    let cells = TxCells::with(&[(1, 10)]);
    let message = panic_of(|| atomically::<()>(|tx| cells.set(tx, 1, 11).map(|_| panic!("mine"))));
    assert_eq!(message, "mine");
    thread::scope(|scope| scope.spawn(|| assert!(!would_wait(|tx| cells.add(tx, 1, 0)))).join().unwrap());
    assert_eq!(cells.read([1]), [10]);
}

#[test]
fn a_panic_in_a_method_or_an_inverse_poisons_that_collection_alone() {
    let _turn = alone_with_poison();
    for in_inverse in [false, true] {
        let (healthy, faulty) =
            (TxCells::with(&[]), TxCells::with(&[(1, if in_inverse { BOMB } else { 0 })]));
        let message = panic_of(|| {
            try_atomically::<(), ()>(|tx| {
                healthy.set(tx, 1, 1)?;
                faulty.set(tx, 1, if in_inverse { 0 } else { BOMB })?;
                healthy.set(tx, 2, 2)?;
                abort(())
            })
        });
        assert!(message.contains("boom"), "{message}");
        assert_eq!(healthy.read([1, 2]), [0, 0]);
        assert!(panic_of(|| faulty.read([7])).contains("`TxCells` is poisoned"));
        assert!(panic_of(|| faulty.into_inner()).contains("`TxCells` is poisoned"));
    }
}

#[test]
fn the_closures_panic_survives_a_panicking_inverse() {
    let _turn = alone_with_poison();
    let cells = TxCells::with(&[(1, BOMB)]);
    assert_eq!(panic_of(|| atomically::<()>(|tx| cells.set(tx, 1, 0).map(|_| panic!("mine")))), "mine");
}

#[test]
fn a_collection_can_be_made_moved_and_dropped_inside() {
    let kept = Arc::new(TxCells::with(&[(1, 10)]));
    let outcome: Result<(), ()> = try_atomically(|tx| {
        let local = TxCells::with(&[]);
        local.set(tx, 1, 1)?;
        let moved = Box::new(local);
        assert_eq!(moved.set(tx, 1, 2)?, Some(1));
        drop(moved);
        kept.clone().set(tx, 1, 11)?;
        abort(())
    });
    assert_eq!((outcome, kept.read([1])), (Err(()), [10]));
}

#[test]
fn into_inner_never_gives_out_changes_that_may_be_undone() {
    let message = panic_of(|| {
        atomically(|tx| {
            let cells = TxCells::with(&[]);
            cells.set(tx, 1, 1)?;
            Ok(cells.into_inner())
        })
    });
    assert!(message.contains("`TxCells::into_inner` inside a transaction"), "{message}");

    let (hand_over, handed) = mpsc::channel();
    let maker = thread::spawn(move || {
        try_atomically::<(), ()>(|tx| {
            let cells = TxCells::with(&[(1, 10)]);
            cells.set(tx, 1, 11)?;
            hand_over.send(cells).unwrap();
            abort(())
        })
    });
    assert_eq!(handed.recv().unwrap().into_inner().get(1), 10);
    maker.join().unwrap().unwrap_err();
}

#[test]
fn a_transaction_inside_another_says_how_to_nest() {
    let cells = TxCells::with(&[]);
    let message = panic_of(|| atomically(|tx| cells.set(tx, 1, 1).map(|_| cells.read([1]))));
    assert!(message.contains("tx.nested"), "{message}");
    assert_eq!(cells.read([1]), [0]);
}

#[test]
fn an_interrupt_from_another_transaction_is_refused() {
    let (cells, mut stolen) = (TxCells::with(&[]), None);
    while_holding(
        |tx| cells.set(tx, 1, 1),
        || would_wait(|tx| cells.get(tx, 1).inspect_err(|error| stolen = Some(error.clone()))),
    );
    assert!(panic_of(|| atomically::<()>(|_| Err(stolen.clone().unwrap()))).contains("another transaction"));
}

#[test]
fn a_transaction_can_run_in_a_thread_locals_destructor() {
    struct Farewell(Arc<TxCells>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            atomically(|tx| self.0.add(tx, 1, 1));
        }
    }
    thread_local!(static FAREWELL: std::cell::Cell<Option<Farewell>> = const { std::cell::Cell::new(None) });
    let cells = Arc::new(TxCells::with(&[]));
    let farewell = Farewell(cells.clone());
    let leave = move || {
        let cells = farewell.0.clone();
        FAREWELL.set(Some(farewell));
        atomically(|tx| cells.add(tx, 1, 1));
    };
    thread::spawn(leave).join().unwrap();
    assert_eq!(cells.read([1]), [2]);
}

/// The writers stop only when the reader is done, so a starved reader would hang this.
#[test]
fn a_long_reader_finishes_among_short_writers_and_never_sees_half_a_transfer() {
    const ACCOUNTS: u32 = 500;
    let (cells, done, transfers) = (TxCells::with(&[]), AtomicBool::new(false), AtomicUsize::new(0));
    thread::scope(|scope| {
        for seed in 0..8 {
            let (mut rng, cells, done, transfers) =
                (fastrand::Rng::with_seed(seed), &cells, &done, &transfers);
            scope.spawn(move || {
                while !done.load(SeqCst) {
                    let (from, to, aborts) = (rng.u32(..ACCOUNTS), rng.u32(..ACCOUNTS), rng.bool());
                    _ = try_atomically(|tx| {
                        cells.add(tx, from, -1)?;
                        if aborts { abort(()) } else { Ok(cells.add(tx, to, 1)?) }
                    });
                    transfers.fetch_add(1, SeqCst);
                }
            });
        }
        let mut totals = Vec::new();
        while totals.len() < 50 || transfers.load(SeqCst) < 20_000 {
            atomically(|tx| {
                (0..ACCOUNTS)
                    .map(|key| cells.get(tx, key))
                    .sum::<Result<i64, _>>()
                    .map(|total| totals.push(total))
            });
        }
        done.store(true, SeqCst);
        assert!(totals.iter().all(|&total| total == 0), "{totals:?}");
    });
}
