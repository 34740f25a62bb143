//! The inverses of the calls that a transaction has made so far.

use smallbox::{SmallBox, smallbox};

use crate::panics::FirstPanic;

/// The most records whose room a thread keeps between transactions.
pub(crate) const KEPT_CAPACITY: usize = 256;

/// A record of up to six words is stored in place, so that logging a call does not allocate.
#[derive(Default)]
pub(crate) struct UndoLog(Vec<SmallBox<dyn Fn(), [usize; 6]>>);

impl UndoLog {
    #[inline(always)]
    pub(crate) fn push(&mut self, inverse: impl Fn() + 'static) {
        self.0.push(smallbox!(inverse));
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Runs the inverses after the first `kept`, newest first.
    pub(crate) fn undo_to(&mut self, kept: usize, panic: &mut FirstPanic) {
        for inverse in self.0.drain(kept..).rev() {
            panic.catch(&*inverse);
            panic.catch(|| drop(inverse));
        }
    }

    #[inline]
    pub(crate) fn forget(&mut self) {
        self.0.clear();
        self.0.shrink_to(KEPT_CAPACITY);
    }
}
