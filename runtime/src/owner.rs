//! The identity under which a thread holds locks, and the signals that others send it.

use std::cell::Cell;
use std::time::Instant;

use crate::sync::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use crate::sync::{AtomicBool, AtomicU64, Condvar, Mutex, global, sleep_until, thread_local};

const NO_TICKET: u64 = u64::MAX;
const HAS_SLEEPERS: u64 = 1;

/// One for each thread that runs transactions, and for each depth of open nesting there.
/// Owners are reused and never freed, so a lock table
/// can point at one without counting references.
#[repr(align(128))]
pub(crate) struct Owner {
    index: usize,
    /// Tells the thread that has it from all others, past or present.
    thread: AtomicU64,
    /// | bits | meaning |
    /// |------|---------|
    /// | 1..  | how many attempts have ended |
    /// | 0    | somebody sleeps on `attempt_ended` |
    epoch: AtomicU64,
    /// A starving transaction's rank: the lower, the more senior.
    ticket: AtomicU64,
    /// Waits for a lock while it holds others.
    blocked: AtomicBool,
    /// Something that it read before it retried has changed.
    woken: AtomicBool,
    sleep: Mutex<()>,
    attempt_ended: Condvar,
    read_changed: Condvar,
    #[cfg(feature = "stats")]
    pub(crate) counters: crate::stats::Counters,
}

struct Registry {
    /// Every owner, and whether a thread has it.
    owners: Vec<(&'static Owner, bool)>,
    tickets: u64,
    threads: u64,
}

global! {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry { owners: Vec::new(), tickets: 0, threads: 0 });
}

thread_local! {
    static THREAD: Cell<u64> = const { Cell::new(0) };
}

impl Owner {
    /// Takes the free owner with the lowest index, which spreads live threads over the lanes.
    pub(crate) fn check_out() -> &'static Self {
        let Registry { owners, threads, .. } = &mut *REGISTRY.lock();
        if THREAD.with(Cell::get) == 0 {
            *threads += 1;
            THREAD.with(|number| number.set(*threads));
        }
        let thread = THREAD.with(Cell::get);
        if let Some((owner, taken)) = owners.iter_mut().find(|(_, taken)| !taken) {
            owner.thread.store(thread, Relaxed);
            *taken = true;
            return owner;
        }
        let owner = Box::leak(Box::new(Self {
            index: owners.len(),
            thread: AtomicU64::new(thread),
            epoch: AtomicU64::new(0),
            ticket: AtomicU64::new(NO_TICKET),
            blocked: AtomicBool::new(false),
            woken: AtomicBool::new(false),
            sleep: Mutex::new(()),
            attempt_ended: Condvar::new(),
            read_changed: Condvar::new(),
            #[cfg(feature = "stats")]
            counters: Default::default(),
        }));
        owners.push((owner, true));
        owner
    }

    pub(crate) fn check_in(&self) {
        REGISTRY.lock().owners[self.index].1 = false;
    }

    pub(crate) fn all() -> Vec<&'static Self> {
        let owners = &REGISTRY.lock().owners;
        owners.iter().map(|&(owner, _)| owner).collect()
    }

    #[inline]
    pub(crate) fn index(&self) -> usize {
        self.index
    }

    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    /// Two owners on one thread are a transaction and one that is open-nested in it.
    pub(crate) fn shares_thread(&self, other: &Self) -> bool {
        self.thread.load(Relaxed) == other.thread.load(Relaxed)
    }

    #[inline]
    pub(crate) fn is_senior(&self) -> bool {
        self.ticket.load(Relaxed) != NO_TICKET
    }

    pub(crate) fn outranks(&self, other: &Self) -> bool {
        self.ticket.load(Relaxed) < other.ticket.load(Relaxed)
    }

    pub(crate) fn become_senior(&self) {
        if !self.is_senior() {
            // Stored under the mutex, so that whoever draws a later ticket sees this one.
            // Otherwise two owners could each believe that they outrank the other.
            let mut registry = REGISTRY.lock();
            registry.tickets += 1;
            self.ticket.store(registry.tickets, Relaxed);
        }
    }

    #[inline]
    pub(crate) fn give_up_seniority(&self) {
        self.ticket.store(NO_TICKET, Relaxed);
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.blocked.load(Relaxed)
    }

    pub(crate) fn set_blocked(&self, blocked: bool) {
        self.blocked.store(blocked, Relaxed);
    }

    /// Names the attempt that is running now.
    #[inline]
    pub(crate) fn epoch(&self) -> u64 {
        self.epoch.load(Acquire) >> 1
    }

    /// Tells everybody who waits for this attempt that its locks are gone.
    #[inline]
    pub(crate) fn end_attempt(&self) {
        let next = (self.epoch() + 1) << 1;
        if self.epoch.swap(next, AcqRel) & HAS_SLEEPERS != 0 {
            self.notify(&self.attempt_ended);
        }
    }

    /// Returns false if the deadline comes first.
    pub(crate) fn sleep_past(&self, epoch: u64, deadline: Option<Instant>) -> bool {
        sleep_until(&self.sleep, &self.attempt_ended, deadline, || {
            self.epoch.fetch_or(HAS_SLEEPERS, AcqRel) >> 1 != epoch
        })
    }

    pub(crate) fn is_woken(&self) -> bool {
        self.woken.load(Acquire)
    }

    pub(crate) fn clear_woken(&self) {
        self.woken.store(false, SeqCst);
    }

    /// The first half of a wake-up; [`ring`](Self::ring) must follow.
    pub(crate) fn mark_woken(&self) {
        self.woken.store(true, Release);
    }

    pub(crate) fn ring(&self) {
        self.notify(&self.read_changed);
    }

    /// Returns false if the deadline comes first.
    pub(crate) fn sleep_until_woken(&self, deadline: Option<Instant>) -> bool {
        sleep_until(&self.sleep, &self.read_changed, deadline, || self.is_woken())
    }

    #[cold]
    fn notify(&self, signal: &Condvar) {
        // Passing through the mutex keeps the signal from falling between a sleeper's check and
        // its sleep.
        drop(self.sleep.lock());
        signal.notify_all();
    }
}
