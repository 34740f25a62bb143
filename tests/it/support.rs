//! A small boosted map, and ways to force an interleaving.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Barrier, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use txboost::{Tx, TxResult, atomically, atomically_until, boost};

/// Poisoning wakes every waiter in the process, so tests that do it keep apart from those that count
/// wake-ups.
pub fn alone_with_poison() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Storing this value panics.
pub const BOMB: i64 = -666;

#[derive(Default)]
pub struct Cells(Mutex<BTreeMap<u32, i64>>);

#[boost(TxCells)]
#[state(cells: Map<u32, i64>)]
impl Cells {
    #[model(cells.get(key).unwrap_or(0))]
    #[lock(read(key))]
    pub fn get(&self, key: u32) -> i64 {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(&key).copied().unwrap_or(0)
    }

    #[model(cells.insert(key, value))]
    #[lock(write(key))]
    #[inverse(self.restore(key, result))]
    pub fn set(&self, key: u32, value: i64) -> Option<i64> {
        self.restore(key, Some(value))
    }

    #[model(match old { Some(old) => cells.insert(key, old), None => cells.remove(key) })]
    #[undo_only]
    fn restore(&self, key: u32, old: Option<i64>) -> Option<i64> {
        assert_ne!(old, Some(BOMB), "boom");
        let mut cells = self.0.lock().unwrap();
        match old {
            Some(old) => cells.insert(key, old),
            None => cells.remove(&key),
        }
    }
}

impl TxCells {
    pub fn with(cells: &[(u32, i64)]) -> Self {
        Self::new(Cells(Mutex::new(cells.iter().copied().collect())))
    }

    pub fn add(&self, tx: &mut Tx, key: u32, amount: i64) -> TxResult<()> {
        let old = self.get(tx, key)?;
        self.set(tx, key, old + amount).map(drop)
    }

    pub fn read<const N: usize>(&self, keys: [u32; N]) -> [i64; N] {
        let values: Vec<_> = atomically(|tx| keys.iter().map(|&key| self.get(tx, key)).collect());
        values.try_into().unwrap()
    }
}

/// Runs `meanwhile` while another thread's transaction has done `holder` and not yet ended. That
/// transaction is then undone.
pub fn while_holding<A, T>(
    holder: impl Fn(&mut Tx) -> TxResult<A> + Sync,
    meanwhile: impl FnOnce() -> T,
) -> T {
    let (holding, done) = (Barrier::new(2), Barrier::new(2));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            txboost::try_atomically::<(), ()>(|tx| {
                holder(tx)?;
                holding.wait();
                done.wait();
                txboost::abort(())
            })
        });
        holding.wait();
        let outcome = catch_unwind(AssertUnwindSafe(meanwhile));
        done.wait();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs `body` and aborts.
pub fn undone<T>(body: impl Fn(&mut Tx) -> TxResult<T>) {
    let outcome = txboost::try_atomically::<(), ()>(|tx| {
        body(tx)?;
        txboost::abort(())
    });
    assert_eq!(outcome, Err(()));
}

/// Whether `body` would have to wait. It commits if not.
pub fn would_wait<T>(body: impl FnMut(&mut Tx) -> TxResult<T>) -> bool {
    atomically_until(Instant::now(), body).is_err()
}

/// Whether a transaction that has done `first` keeps out `second`. Neither has a lasting effect.
pub fn blocks<A, B>(
    first: impl Fn(&mut Tx) -> TxResult<A> + Sync,
    second: impl Fn(&mut Tx) -> TxResult<B>,
) -> bool {
    while_holding(first, || {
        let attempt = txboost::try_atomically_until::<(), ()>(Instant::now(), |tx| {
            second(tx)?;
            txboost::abort(())
        });
        attempt.is_err()
    })
}

/// The message of the panic that `body` must end in.
pub fn panic_of<T>(body: impl FnOnce() -> T) -> String {
    let Err(payload) = catch_unwind(AssertUnwindSafe(body)) else { panic!("no panic") };
    let text = payload.downcast_ref::<&str>().map(ToString::to_string);
    text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap()
}

/// Runs random transactions on a collection and on its twin from std. A third of them abort.
pub fn against_std<Twin: Clone>(
    mut twin: Twin,
    step: impl Fn(&mut Tx, &mut Twin, &mut fastrand::Rng) -> TxResult<()>,
) {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1500 {
        let mut draft = twin.clone();
        let outcome = txboost::try_atomically(|tx| {
            (0..rng.u8(..30)).try_for_each(|_| step(tx, &mut draft, &mut rng))?;
            if rng.u8(..3) == 0 { txboost::abort(()) } else { Ok(()) }
        });
        if outcome.is_ok() {
            twin = draft;
        }
    }
}
