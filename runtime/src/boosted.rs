//! A collection together with what transactions need to know about it.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::attempt::in_transaction;
use crate::locks::{LANES, Namespace};
use crate::owner::Owner;
use crate::sync::Ordering::{Acquire, Release, SeqCst};
use crate::sync::{AtomicBool, AtomicU64, global, yield_now};
use crate::{Tx, TxResult};

/// The inside of a generated wrapper. `Locks` is a tuple of the collection's own range tables.
pub struct Boosted<Raw, Locks> {
    /// Undo records share this, because the wrapper may be moved or dropped before they run.
    pub(crate) shared: Arc<Shared<Raw>>,
    /// A reference to `shared` for each lane, so that threads count references on separate cache
    /// lines.
    leases: OnceLock<Box<Leases<Raw>>>,
    pub(crate) namespace: Namespace,
    pub(crate) locks: Locks,
}

type Leases<Raw> = [OnceLock<Arc<Lease<Raw>>>; LANES];

#[repr(align(64))]
pub(crate) struct Lease<Raw>(Arc<Shared<Raw>>);

pub(crate) struct Shared<Raw> {
    poisoned: AtomicBool,
    pub(crate) raw: Raw,
}

impl<Raw> Deref for Lease<Raw> {
    type Target = Shared<Raw>;

    fn deref(&self) -> &Shared<Raw> {
        &self.0
    }
}

impl<Raw, Locks: Default> Boosted<Raw, Locks> {
    /// Takes a collection over.
    pub fn new(raw: Raw) -> Self {
        let shared = Shared { poisoned: AtomicBool::new(false), raw };
        Self {
            shared: Arc::new(shared),
            leases: OnceLock::new(),
            namespace: Namespace::fresh(),
            locks: Locks::default(),
        }
    }

    /// Gives the collection back, once no transaction may still have to undo a call on it.
    #[track_caller]
    pub fn into_inner(self, name: &str) -> Raw {
        let Self { mut shared, leases, .. } = self;
        drop(leases);
        loop {
            match Arc::try_unwrap(shared) {
                Ok(alone) => {
                    alone.expect_healthy(name);
                    return alone.raw;
                }
                Err(still_shared) => shared = still_shared,
            }
            assert!(
                !in_transaction(),
                "`{name}::into_inner` inside a transaction, while changes to it may still be undone: \
                 call it after the transaction, or from `tx.on_commit`"
            );
            yield_now();
        }
    }
}

impl<Raw, Locks> Boosted<Raw, Locks> {
    /// Runs `read` as a transaction of its own if that takes no waiting, and otherwise says why not.
    pub fn try_read<T>(&self, read: impl FnMut(&mut Tx<'_>) -> TxResult<T>) -> Result<T, &'static str> {
        if self.shared.poisoned.load(Acquire) {
            return Err("poisoned");
        }
        if in_transaction() {
            return Err("in a transaction");
        }
        crate::atomically_until(Instant::now(), read).map_err(|_| "locked")
    }

    #[inline]
    pub(crate) fn lease(&self, lane: usize) -> Arc<Lease<Raw>> {
        let leases = self.leases.get_or_init(Box::default);
        leases[lane].get_or_init(|| Arc::new(Lease(self.shared.clone()))).clone()
    }
}

global! { static POISONINGS: AtomicU64 = AtomicU64::new(0); }

/// How many collections this process has poisoned.
pub(crate) fn poisonings() -> u64 {
    POISONINGS.load(SeqCst)
}

impl<Raw> Shared<Raw> {
    #[inline]
    #[track_caller]
    pub(crate) fn expect_healthy(&self, name: &str) {
        assert!(
            !self.poisoned.load(Acquire),
            "this `{name}` is poisoned: one of its methods or inverses panicked, \
             so its contents may be half changed"
        );
    }

    /// Runs code that changes the collection, and poisons it if that code panics.
    #[inline]
    pub(crate) fn change<T>(&self, change: impl FnOnce(&Raw) -> T) -> T {
        let guard = PoisonOnDrop(&self.poisoned);
        let value = change(&self.raw);
        std::mem::forget(guard);
        value
    }

    /// Inverses were proved for states of the model, which a poisoned collection may have left.
    pub(crate) fn undo(&self, inverse: impl FnOnce(&Raw)) {
        if !self.poisoned.load(Acquire) {
            self.change(inverse);
        }
    }
}

struct PoisonOnDrop<'a>(&'a AtomicBool);

impl Drop for PoisonOnDrop<'_> {
    #[cold]
    fn drop(&mut self) {
        self.0.store(true, Release);
        POISONINGS.fetch_add(1, SeqCst);
        for owner in Owner::all() {
            owner.mark_woken();
            owner.ring();
        }
    }
}
