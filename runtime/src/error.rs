//! The ways in which a transaction's closure can end early.

use std::error::Error;
use std::fmt;

/// The result of a step of a transaction. Pass its error on with `?`.
pub type TxResult<T> = Result<T, Interrupt>;

/// Says that this run of the closure cannot go on, because it met another transaction's lock or
/// asked to [retry](crate::Tx::retry).
///
/// The transaction remembers the reason itself, so dropping an `Interrupt` does not let it commit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Interrupt(pub(crate) ());

impl fmt::Display for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the transaction has to run again; pass this error on with `?`")
    }
}

/// Why the closure of [`try_atomically`](crate::try_atomically) ended early: it called [`abort`],
/// or passed on an [`Interrupt`].
#[derive(Debug)]
pub struct Abort<E>(pub(crate) Option<E>);

impl<E> From<Interrupt> for Abort<E> {
    fn from(_: Interrupt) -> Self {
        Self(None)
    }
}

/// Gives up: return this from the closure of [`try_atomically`](crate::try_atomically) or
/// [`Tx::nested`](crate::Tx::nested) to undo what it did and hand `error` to the caller.
pub fn abort<T, E>(error: E) -> Result<T, Abort<E>> {
    Err(Abort(Some(error)))
}

/// The deadline passed while the transaction was waiting. It has left no effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TimedOut(pub(crate) ());

impl fmt::Display for TimedOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the transaction did not commit before its deadline")
    }
}

impl Error for TimedOut {}
