//! Users' callbacks for the end of a transaction.

use crate::error::TxResult;
use crate::panics::FirstPanic;
use crate::tx::Tx;

pub(crate) type Validator<'env> = Box<dyn FnOnce(&mut Tx<'env>) -> TxResult<()> + 'env>;

pub(crate) enum Handler<'env> {
    /// `None` once it has run.
    Validate(Option<Validator<'env>>),
    Commit(Box<dyn FnOnce() + 'env>),
    Abort(Box<dyn FnOnce() + 'env>),
}

/// In the order of registration.
#[derive(Default)]
pub(crate) struct Handlers<'env>(pub(crate) Vec<Handler<'env>>);

impl Handlers<'_> {
    #[inline]
    pub(crate) fn commit(&mut self, panic: &mut FirstPanic) {
        if self.0.is_empty() {
            return;
        }
        for handler in self.0.drain(..) {
            panic.catch(|| match handler {
                Handler::Commit(run) => run(),
                other => drop(other),
            });
        }
    }

    /// Drops the handlers after the first `kept`, newest first, and runs those for an abort.
    pub(crate) fn abort_to(&mut self, kept: usize, panic: &mut FirstPanic) {
        for handler in self.0.drain(kept..).rev() {
            panic.catch(|| match handler {
                Handler::Abort(run) => run(),
                other => drop(other),
            });
        }
    }
}
