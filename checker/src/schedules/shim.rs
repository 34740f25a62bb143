//! What algorithms are written with. Outside an exploration it all works for real, if slowly.

use std::convert::Infallible;
use std::fmt::Debug;
use std::ops::{ControlFlow, Deref, DerefMut};
use std::panic::Location;
use std::sync::PoisonError;

use super::tape::{self, Access, Effect};

/// A piece of shared memory.
struct Cell<T> {
    /// Its number, if it was made for an exploration.
    id: Option<usize>,
    /// In an exploration, every value that it has had, so that a state holds only an index. Outside, its value.
    values: std::sync::Mutex<Vec<T>>,
}

/// What an access does to a value: the new one, and what the thread learns. `None` if it has to wait.
type Change<T> = Option<(T, Learns)>;

/// The less a thread learns, the more of its states are one.
enum Learns {
    Value,
    Only(bool),
}

impl<T: Clone + PartialEq + Debug> Cell<T> {
    fn new(value: T) -> Self {
        Self { id: tape::new_cell(), values: vec![value].into() }
    }

    /// Gives the old value. `tell` describes the step, from the old value and the new.
    #[track_caller]
    fn access(&self, releases: bool, change: impl Fn(&T) -> Change<T>, tell: impl Fn(&T, &T) -> String) -> T {
        let values = || self.values.lock().unwrap_or_else(PoisonError::into_inner);
        if !tape::is_running() {
            loop {
                if let [value, ..] = &mut values()[..]
                    && let Some((new, _)) = change(value)
                {
                    return std::mem::replace(value, new);
                }
                std::thread::yield_now();
            }
        }
        let access = Access { cell: self.id, releases, location: Location::caller() };
        let index = tape::access(access, |index| {
            let mut values = values();
            let (new, learns) = change(&values[index as usize])?;
            let text = tell(&values[index as usize], &new);
            let known = values.iter().position(|value| tape::is_same(value, &new)).unwrap_or(values.len());
            if known == values.len() {
                values.push(new);
            }
            let learnt = if let Learns::Only(outcome) = learns { outcome.into() } else { index };
            Some(Effect { new: known as u32, learnt, text })
        });
        values()[index as usize].clone()
    }
}

/// A sequentially consistent atomic. It holds any small value, such as an index with its version.
pub struct Atomic<T>(Cell<T>);

impl<T: Copy + PartialEq + Debug> Atomic<T> {
    /// One that holds `value`.
    pub fn new(value: T) -> Self {
        Self(Cell::new(value))
    }

    /// Reads it.
    #[track_caller]
    pub fn load(&self) -> T {
        self.0.access(false, |old| Some((*old, Learns::Value)), |old, _| format!("loads {old:?}"))
    }

    /// Writes it.
    #[track_caller]
    pub fn store(&self, new: T) {
        self.0.access(false, |_| Some((new, Learns::Only(true))), |_, _| format!("stores {new:?}"));
    }

    /// Writes `new` if it holds `expected`, and tells whether it did.
    #[track_caller]
    pub fn compare_and_set(&self, expected: T, new: T) -> bool {
        let change =
            |old: &T| Some((if *old == expected { new } else { *old }, Learns::Only(*old == expected)));
        let tell = |old: &T, _: &T| match *old == expected {
            true => format!("changes {old:?} to {new:?}"),
            false => format!("finds {old:?}, not {expected:?}"),
        };
        self.0.access(false, change, tell) == expected
    }

    /// Changes it in one step, and gives the old value: `swap`, `fetch_add` and their like.
    #[track_caller]
    pub fn update(&self, change: impl Fn(T) -> T) -> T {
        self.0.access(
            false,
            |old| Some((change(*old), Learns::Value)),
            |old, new| format!("changes {old:?} to {new:?}"),
        )
    }
}

impl<T: Copy + PartialEq + Debug + Default> Default for Atomic<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// A lock around a value.
pub struct Mutex<T>(Cell<(bool, T)>);

/// Unlocks its [`Mutex`] when it is dropped.
pub struct MutexGuard<'a, T: Clone + PartialEq + Debug> {
    mutex: &'a Mutex<T>,
    value: T,
}

impl<T: Clone + PartialEq + Debug> Mutex<T> {
    /// One that holds `value`, and is free.
    pub fn new(value: T) -> Self {
        Self(Cell::new((false, value)))
    }

    /// Waits until it is free, and takes it.
    #[track_caller]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        let change =
            |(is_held, value): &(bool, T)| (!is_held).then(|| ((true, value.clone()), Learns::Value));
        MutexGuard {
            mutex: self,
            value: self.0.access(false, change, |(_, value), _| format!("locks {value:?}")).1,
        }
    }
}

impl<T: Clone + PartialEq + Debug + Default> Default for Mutex<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Clone + PartialEq + Debug> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Clone + PartialEq + Debug> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: Clone + PartialEq + Debug> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        let change = |_: &_| Some(((false, self.value.clone()), Learns::Only(true)));
        self.mutex.0.access(true, change, |_, (_, value)| format!("unlocks {value:?}"));
    }
}

/// A loop that ends when `attempt` gives `Some`. A failed attempt leaves no trace in the thread's
/// state, so the explorer sees that it has been there before.
///
/// It must change no local state, which would be forgotten too. `Fn + Sync` rules out the usual ways.
pub fn retry<R: Clone + PartialEq + Debug + 'static>(attempt: impl Fn() -> Option<R> + Sync) -> R {
    repeat((), |()| attempt().map_or(ControlFlow::Continue(()), ControlFlow::Break))
}

/// As [`retry`], for a loop that carries a value from one round to the next.
pub fn repeat<S, R>(first: S, round: impl Fn(S) -> ControlFlow<R, S> + Sync) -> R
where
    S: Clone + PartialEq + Debug + 'static,
    R: Clone + PartialEq + Debug + 'static,
{
    let (entry, mut carried) = (tape::place(), first);
    loop {
        tape::forget_since(entry, ControlFlow::<Infallible, _>::Continue(carried.clone()));
        match round(carried) {
            ControlFlow::Continue(next) => carried = next,
            ControlFlow::Break(result) => {
                tape::forget_since(entry, ControlFlow::<_, Infallible>::Break(result.clone()));
                return result;
            }
        }
    }
}

/// Marks the latest access as the moment at which the call takes effect. A later mark may replace
/// one at which the model did not change. It counts only in a [marked](super::Explorer::marked) exploration.
pub fn linearize_here() {
    tape::mark();
}
