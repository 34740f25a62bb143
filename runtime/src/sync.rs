//! Every primitive that the runtime synchronises with. The crate's own tests swap in shuttle's,
//! so that its scheduler explores the real code.

#[cfg(test)]
use shuttle as source;
#[cfg(not(test))]
use std as source;

pub(crate) use source::hint::spin_loop;
pub(crate) use source::sync::atomic::{AtomicBool, AtomicU64};
pub(crate) use source::sync::{Condvar, MutexGuard};
pub(crate) use source::thread::yield_now;
pub(crate) use source::thread_local;
pub(crate) use std::sync::atomic::Ordering;

use std::sync::PoisonError;
use std::time::Instant;

/// Picks the real size, or a tiny one that brings every slow path within a model checker's reach.
pub(crate) const fn sized(real: usize, modelled: usize) -> usize {
    if cfg!(test) { modelled } else { real }
}

/// Declares a static that shuttle builds anew for each execution.
macro_rules! global {
    ($(#[$doc:meta])* static $name:ident: $type:ty = $value:expr;) => {
        #[cfg(not(test))]
        $(#[$doc])*
        static $name: $type = $value;
        #[cfg(test)]
        shuttle::lazy_static! { static ref $name: $type = $value; }
    };
}
pub(crate) use global;

/// A mutex without poisoning: its users keep their data valid across a panic.
#[derive(Default)]
pub(crate) struct Mutex<T>(source::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(source::sync::Mutex::new(value))
    }

    #[inline]
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
pub(crate) use Mutex as Latch;

/// A mutex for a few instructions that run no code of the user's. Unlocking it is a plain store.
#[cfg(not(test))]
pub(crate) struct Latch<T>(spin::mutex::SpinMutex<T>);

#[cfg(not(test))]
impl<T> Latch<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(spin::mutex::SpinMutex::new(value))
    }

    #[inline]
    pub(crate) fn lock(&self) -> spin::mutex::SpinMutexGuard<'_, T> {
        self.0.try_lock().unwrap_or_else(|| self.lock_contended())
    }

    /// A long wait means that the holder has lost its core, perhaps to this thread.
    #[cold]
    fn lock_contended(&self) -> spin::mutex::SpinMutexGuard<'_, T> {
        let mut tries = 0;
        loop {
            match tries {
                0..100 => spin_loop(),
                100..200 => yield_now(),
                _ => std::thread::sleep(std::time::Duration::from_micros(50)),
            }
            tries = 200.min(tries + 1);
            if !self.0.is_locked()
                && let Some(guard) = self.0.try_lock()
            {
                return guard;
            }
        }
    }
}

/// Sleeps until `done` holds, and returns false if the deadline comes first.
pub(crate) fn sleep_until(
    mutex: &Mutex<()>,
    signal: &Condvar,
    deadline: Option<Instant>,
    mut done: impl FnMut() -> bool,
) -> bool {
    let mut guard = mutex.lock();
    while !done() {
        guard = match deadline.map(|at| at.checked_duration_since(Instant::now())) {
            None => signal.wait(guard).unwrap_or_else(PoisonError::into_inner),
            Some(None) => return false,
            Some(Some(left)) => {
                let woken = signal.wait_timeout(guard, left);
                woken.unwrap_or_else(PoisonError::into_inner).0
            }
        };
    }
    true
}
