//! `retry`, `or_else` and deadlines.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use txboost::collections::{TxCell, TxCounter, TxMap, TxOrderedSet, TxQueue};
use txboost::{Tx, TxResult, abort, atomically, atomically_until, try_atomically};

use crate::support::{BOMB, TxCells, alone_with_poison, panic_of, undone, would_wait};

/// Runs `waiter` until it succeeds, and `meanwhile` once its first attempt has retried. Returns its
/// value and how often it has looked.
fn wait_for<T: Send>(waiter: impl Fn(&mut Tx) -> TxResult<T> + Sync, meanwhile: impl FnOnce()) -> (T, usize) {
    let _turn = alone_with_poison();
    let (gate, (retried, heard)) = (TxCell::new(()), mpsc::channel());
    thread::scope(|scope| {
        let sleeper = scope.spawn(|| {
            let mut looks = 0;
            let value = atomically(|tx| {
                gate.get(tx)?;
                // Only a retry reaches the second branch; a conflict does not count as a look.
                tx.or_else(&waiter, |tx| {
                    looks += 1;
                    retried.send(()).unwrap();
                    tx.retry()
                })
            });
            (value, looks + 1)
        });
        heard.recv().unwrap();
        // The gate is free once the attempt has traded its locks for watches.
        undone(|tx| gate.set(tx, ()));
        meanwhile();
        sleeper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[test]
fn only_a_committed_change_to_what_was_read_wakes() {
    let (map, set, queue, counter) = (TxMap::new(), TxOrderedSet::new(), TxQueue::new(), TxCounter::new());
    let waiter = |tx: &mut Tx| match (map.remove(tx, &1)?, set.range(tx, 10..20)?.len(), queue.pop_front(tx)?)
    {
        (None, 0, None::<()>) => tx.retry(),
        (found, ..) => Ok(found),
    };
    let meanwhile = || {
        for key in 20..2000 {
            atomically(|tx| Ok((map.insert(tx, key, key)?, set.insert(tx, key)?)));
            undone(|tx| Ok((map.insert(tx, 1, 0)?, set.insert(tx, 15)?)));
            atomically(|tx| {
                Ok((
                    map.get(tx, &1)?,
                    map.remove(tx, &1)?,
                    set.remove(tx, &15)?,
                    queue.pop_front(tx)?,
                    counter.add(tx, 1)?,
                ))
            });
            atomically(|tx| tx.nested::<(), ()>(|tx| abort(queue.push(tx, ())?)).map(drop));
        }
        atomically(|tx| map.insert(tx, 1, 7));
    };
    assert_eq!(wait_for(waiter, meanwhile), (Some(7), 2));
}

#[test]
fn each_kind_of_lock_wakes() {
    fn until(tx: &mut Tx, holds: bool) -> TxResult<()> {
        if holds { Ok(()) } else { tx.retry() }
    }
    let (map, set, counter) = (TxMap::new(), TxOrderedSet::new(), TxCounter::new());
    wait_for(
        |tx| map.is_empty(tx).and_then(|empty| until(tx, !empty)),
        || _ = atomically(|tx| map.insert(tx, 1, 1)),
    );
    wait_for(
        |tx| map.contains_key(tx, &1).and_then(|there| until(tx, !there)),
        || atomically(|tx| map.clear(tx)),
    );
    wait_for(
        |tx| set.higher(tx, &5).and_then(|next| until(tx, next.is_some())),
        || _ = atomically(|tx| set.insert(tx, 9)),
    );
    // The first addition changes nothing, and must not hide the second.
    let add = || atomically(|tx| counter.add(tx, 0).and_then(|()| counter.add(tx, 1)));
    assert_eq!(wait_for(|tx| counter.get(tx).and_then(|total| until(tx, total > 0)), add).1, 2);
}

#[test]
fn or_else_undoes_the_first_branch_alone_and_wakes_for_either() {
    for ready in 0..2 {
        let (queues, marks) = ([TxQueue::new(), TxQueue::new()], TxQueue::new());
        let branch = |tx: &mut Tx, at: usize| marks.push(tx, at).and_then(|()| queues[at].pop(tx));
        let waiter =
            |tx: &mut Tx| marks.push(tx, 9).and_then(|()| tx.or_else(|tx| branch(tx, 0), |tx| branch(tx, 1)));
        assert_eq!(wait_for(waiter, || atomically(|tx| queues[ready].push(tx, "item"))), ("item", 2));
        assert_eq!(atomically(|tx| marks.snapshot(tx)), [9, ready]);
    }
}

#[test]
fn a_swallowed_retry_still_retries_and_an_abort_skips_the_other_branch() {
    let queue = TxQueue::new();
    assert!(would_wait(|tx| Ok(queue.pop(tx).unwrap_or(0))));
    assert_eq!(atomically(|tx| tx.or_else(|tx| Ok(queue.pop(tx).unwrap_or(0)), |_| Ok(1))), 1);
    assert_eq!(try_atomically(|tx| tx.or_else(|_| abort("first"), |_| Ok(()))), Err("first"));
    assert_eq!(
        try_atomically::<(), _>(|tx| tx.or_else(txboost::TryTx::retry, |_| abort("second"))),
        Err("second")
    );
}

#[test]
fn retry_with_nothing_read_panics() {
    assert!(
        panic_of(|| atomically::<()>(|tx| tx.or_else(Tx::retry, Tx::retry))).contains("has read nothing")
    );
}

#[test]
fn a_deadline_ends_the_wait_and_leaves_nothing_behind() {
    let (queue, cell) = (TxQueue::<u8>::new(), TxCell::new(0));
    let deadline = Instant::now() + Duration::from_millis(20);
    let outcome = atomically_until(deadline, |tx| cell.set(tx, 1).and_then(|()| queue.pop(tx)));
    assert!(outcome.is_err() && Instant::now() >= deadline);
    assert_eq!(atomically_until(deadline, |tx| cell.get(tx)), Ok(0));
}

#[test]
fn poisoning_wakes_a_waiter() {
    let cells = TxCells::with(&[]);
    let waiter = |tx: &mut Tx| cells.get(tx, 1).and_then(|_| tx.retry::<()>());
    let poison = || _ = panic_of(|| atomically(|tx| cells.set(tx, 2, BOMB)));
    assert!(panic_of(|| wait_for(waiter, poison)).contains("is poisoned"));
}

/// The rival takes back each item that it offers, and the waiter is made to be slower every time.
#[test]
fn an_old_waiter_is_not_starved_by_a_faster_rival() {
    let _turn = alone_with_poison();
    let (queue, (go, cue), (retried, heard)) = (&TxQueue::new(), mpsc::channel(), mpsc::channel());
    thread::scope(|scope| {
        scope.spawn(move || {
            atomically(|tx| {
                _ = cue.recv();
                queue.pop(tx).inspect_err(|_| _ = retried.send(()))
            });
        });
        let rival_is_held_back = |_| {
            go.send(()).unwrap();
            heard.recv().unwrap();
            atomically(|tx| queue.push(tx, ()));
            would_wait(|tx| queue.pop_front(tx))
        };
        let round = (0..8).position(rival_is_held_back);
        // Whatever came of it, the waiter must be able to finish.
        drop(go);
        atomically(|tx| queue.push(tx, ()));
        assert_eq!(round, Some(1));
    });
}
