//! Random transactions over every collection, with aborts and panics, checked against a serial run.
//!
//! Each attempt draws a ticket after its last call, while it still holds all its locks, so the
//! tickets give a serial order that also respects real time. Replayed in that order, every attempt,
//! committed or not, must see just what it saw.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use txboost::collections::{
    TxCell, TxCounter, TxMap, TxMultiMap, TxMultiSet, TxOrderedMap, TxOrderedSet, TxPriorityQueue, TxQueue,
    TxSet, TxStack,
};
use txboost::{Tx, TxResult, abort, try_atomically};

/// Which call, with a key and a value.
type Call = (u8, i64, i64);

/// Lists each call once for the real collections and once for plain ones, so that the two stay in step.
macro_rules! calls {
    (|$it:ident, $tx:ident, $key:ident, $value:ident| $($number:literal => $real:expr, $plain:expr;)*) => {
        const KINDS: &[u8] = &[$($number),*];

        fn real($it: &Real, $tx: &mut Tx, (kind, $key, $value): Call) -> TxResult<String> {
            Ok(match kind { $($number => format!("{:?}", $real?),)* _ => unreachable!() })
        }

        fn plain($it: &mut Plain, (kind, $key, $value): Call) -> String {
            match kind { $($number => format!("{:?}", $plain),)* _ => unreachable!() }
        }
    };
}

#[derive(Default)]
struct Real {
    map: TxMap<i64, i64>,
    set: TxSet<i64>,
    tree: TxOrderedMap<i64, i64>,
    sorted: TxOrderedSet<i64>,
    counter: TxCounter,
    cell: TxCell<i64>,
    queue: TxQueue<i64>,
    stack: TxStack<i64>,
    bag: TxMultiSet<i64>,
    pairs: TxMultiMap<i64, i64>,
    heap: TxPriorityQueue<i64>,
}

#[derive(Default, Clone)]
struct Plain {
    map: BTreeMap<i64, i64>,
    set: BTreeSet<i64>,
    tree: BTreeMap<i64, i64>,
    sorted: BTreeSet<i64>,
    counter: i64,
    cell: i64,
    queue: VecDeque<i64>,
    stack: Vec<i64>,
    bag: Vec<i64>,
    pairs: BTreeSet<(i64, i64)>,
    heap: BinaryHeap<i64>,
}

calls! { |it, tx, key, value|
    0 => it.map.get(tx, &key), it.map.get(&key);
    1 => it.map.insert(tx, key, value), it.map.insert(key, value);
    2 => it.map.remove(tx, &key), it.map.remove(&key);
    3 => it.map.len(tx), it.map.len();
    4 => it.set.insert(tx, key), it.set.insert(key);
    5 => it.set.contains(tx, &key), it.set.contains(&key);
    6 => it.set.clear(tx), it.set.clear();
    7 => it.tree.insert(tx, key, value), it.tree.insert(key, value);
    8 => it.tree.pop_first(tx), it.tree.pop_first();
    9 => it.tree.range(tx, key..key + 3), it.tree.range(key..key + 3).collect::<Vec<_>>();
    10 => it.sorted.insert(tx, key), it.sorted.insert(key);
    11 => it.sorted.remove(tx, &key), it.sorted.remove(&key);
    12 => it.sorted.higher(tx, &key), it.sorted.range(key + 1..).next();
    13 => it.sorted.lower(tx, &key), it.sorted.range(..key).next_back();
    14 => it.counter.add(tx, value), it.counter += value;
    15 => it.counter.get(tx), it.counter;
    16 => it.cell.replace(tx, value), std::mem::replace(&mut it.cell, value);
    17 => it.queue.push(tx, value), it.queue.push_back(value);
    18 => it.queue.pop_front(tx), it.queue.pop_front();
    19 => it.stack.push(tx, value), it.stack.push(value);
    20 => it.stack.try_pop(tx), it.stack.pop();
    21 => it.bag.insert(tx, key), it.bag.push(key);
    22 => it.bag.remove(tx, &key), it.bag.iter().position(|&x| x == key).map(|at| it.bag.swap_remove(at)).is_some();
    23 => it.bag.count(tx, &key), it.bag.iter().filter(|&&x| x == key).count();
    24 => it.pairs.insert(tx, key, value % 3), it.pairs.insert((key, value % 3));
    25 => it.pairs.remove(tx, &key, &(value % 3)), it.pairs.remove(&(key, value % 3));
    26 => it.pairs.count(tx, &key), it.pairs.range((key, 0)..(key, 3)).count();
    27 => it.heap.push(tx, key), it.heap.push(key);
    28 => it.heap.try_pop(tx), it.heap.pop();
    29 => it.heap.peek(tx), it.heap.peek();
}

struct Attempt {
    ticket: u64,
    seen: Vec<(Call, String)>,
    committed: bool,
}

fn run_thread(collections: &Real, clock: &AtomicU64, thread: u64) -> Vec<Attempt> {
    let (mut rng, mut attempts) = (fastrand::Rng::with_seed(thread), Vec::new());
    for _ in 0..1500 {
        let calls: Vec<_> = (0..rng.u8(1..7))
            .map(|_| (KINDS[rng.usize(..KINDS.len())], rng.i64(0..10), rng.i64(0..1000)))
            .collect();
        let (ending, pause) = (rng.u8(..8), rng.usize(..20));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            try_atomically(|tx| {
                let seen: Vec<_> =
                    calls.iter().map_while(|&call| Some((call, real(collections, tx, call).ok()?))).collect();
                attempts.push(Attempt { ticket: clock.fetch_add(1, SeqCst), seen, committed: false });
                // Lets others run into the locks, however few cores there are.
                if pause < 3 {
                    std::thread::yield_now();
                }
                match ending {
                    0 => abort(()),
                    1 => resume_unwind(Box::new(())),
                    _ => Ok(()),
                }
            })
        }));
        attempts.last_mut().unwrap().committed = matches!(outcome, Ok(Ok(())));
    }
    attempts
}

#[test]
fn every_attempt_sees_a_serial_state() {
    let (collections, clock) = (Real::default(), AtomicU64::new(0));
    let mut attempts: Vec<_> = std::thread::scope(|scope| {
        let (collections, clock) = (&collections, &clock);
        let threads: Vec<_> =
            (0..8).map(|seed| scope.spawn(move || run_thread(collections, clock, seed))).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    attempts.sort_by_key(|attempt| attempt.ticket);
    let mut state = Plain::default();
    for Attempt { ticket, seen, committed } in attempts {
        let mut draft = state.clone();
        for (call, result) in seen {
            assert_eq!(result, plain(&mut draft, call), "{call:?} with ticket {ticket}");
        }
        if committed {
            state = draft;
        }
    }
}
