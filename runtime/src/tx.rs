//! The handle that a transaction's closure gets.

use std::fmt;

use crate::attempt::{Attempt, Doom};
use crate::error::{Abort, Interrupt, TxResult};
use crate::handlers::{Handler, Handlers};
use crate::panics::FirstPanic;
use crate::try_tx::TryTx;

/// A running transaction. Pass it to the methods of boosted collections.
///
/// Handlers may borrow whatever lives for `'env`, that is, outside the transaction. A function
/// that takes part in a transaction can leave the lifetime out: `fn step(tx: &mut Tx)`.
pub struct Tx<'env> {
    pub(crate) attempt: Box<Attempt>,
    pub(crate) handlers: Handlers<'env>,
}

/// How far an attempt had come. The default is its start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Savepoint {
    undo: usize,
    handlers: usize,
    watchers: usize,
}

impl<'env> Tx<'env> {
    /// Undoes the transaction and sleeps until another one changes something that it has read;
    /// then the closure runs again. Use it as `return tx.retry()`.
    ///
    /// # Panics
    ///
    /// The transaction panics if it has read nothing, because it would sleep for ever.
    pub fn retry<T>(&mut self) -> TxResult<T> {
        Err(self.attempt.condemn(Doom::Retry))
    }

    /// Runs `first`. If that [retries](Self::retry), undoes its effects alone and runs `second`.
    /// If both retry, the transaction sleeps until something that either has read changes.
    pub fn or_else<T>(
        &mut self,
        first: impl FnOnce(&mut Self) -> TxResult<T>,
        second: impl FnOnce(&mut Self) -> TxResult<T>,
    ) -> TxResult<T> {
        self.attempt.may_go_on()?;
        let start = self.savepoint();
        let outcome = first(self);
        if self.take_back_retry(start) { second(self) } else { outcome }
    }

    /// Runs `body` as a part that can fail alone. If it [aborts](crate::abort) or panics, its
    /// effects are undone and those before it stay. If it succeeds, its effects commit or abort
    /// with the whole. Its locks are kept either way.
    ///
    /// The outer result is for `?`; the inner one holds the value or the error of `body`.
    pub fn nested<T, E>(
        &mut self,
        body: impl FnOnce(&mut TryTx<'_, 'env, E>) -> Result<T, Abort<E>>,
    ) -> TxResult<Result<T, E>> {
        self.attempt.may_go_on()?;
        let start = self.savepoint();
        let mut panic = FirstPanic::default();
        let outcome = panic.catch(|| TryTx::run(self, body));
        if !matches!(outcome, Some(Ok(_))) {
            self.roll_back(start, &mut panic);
        }
        panic.resume();
        self.attempt.may_go_on()?;
        match outcome {
            Some(Ok(value)) => Ok(Ok(value)),
            Some(Err(Abort(Some(error)))) => Ok(Err(error)),
            _ => Err(Interrupt(())),
        }
    }

    /// Registers a last check. It runs when the closure has returned `Ok`, or the enclosing
    /// [`nested`](Self::nested) one has, and is still part of the transaction: it can read, write
    /// and retry. To abort from it, see [`TryTx::on_validate`].
    pub fn on_validate(&mut self, check: impl FnOnce(&mut Self) -> TxResult<()> + 'env) {
        self.handlers.0.push(Handler::Validate(Some(Box::new(check))));
    }

    /// Registers the place for I/O: `action` runs once if this attempt commits, and never if the
    /// part that registered it is undone.
    ///
    /// Actions run in the order of registration after the locks are released, so they may start
    /// transactions of their own, and those of different transactions may interleave.
    pub fn on_commit(&mut self, action: impl FnOnce() + 'env) {
        self.handlers.0.push(Handler::Commit(Box::new(action)));
    }

    /// Registers a clean-up: `action` runs whenever the part that registered it is undone, be it
    /// by an abort, a conflict, a retry or a panic.
    ///
    /// Actions run newest first, after the inverses and with the locks still held. They cannot
    /// start a transaction.
    pub fn on_abort(&mut self, action: impl FnOnce() + 'env) {
        self.handlers.0.push(Handler::Abort(Box::new(action)));
    }

    #[inline]
    pub(crate) fn savepoint(&self) -> Savepoint {
        Savepoint {
            undo: self.attempt.undo.len(),
            handlers: self.handlers.0.len(),
            watchers: self.attempt.locks.watchers.len(),
        }
    }

    pub(crate) fn roll_back(&mut self, to: Savepoint, panic: &mut FirstPanic) {
        self.attempt.undo.undo_to(to.undo, panic);
        self.attempt.locks.watchers.truncate(to.watchers);
        self.handlers.abort_to(to.handlers, panic);
    }

    /// If the branch since `start` has retried, undoes it and lets the attempt go on. Its locks
    /// stay, because the choice of the other branch rests on what it read.
    pub(crate) fn take_back_retry(&mut self, start: Savepoint) -> bool {
        let retried = self.attempt.doom.take_if(|doom| matches!(doom, Doom::Retry)).is_some();
        if retried {
            let mut panic = FirstPanic::default();
            self.roll_back(start, &mut panic);
            panic.resume();
        }
        retried
    }

    /// Runs the checks registered since `from`, and those that they register, and moves `from`
    /// past them.
    #[inline]
    pub(crate) fn validate(&mut self, from: &mut Savepoint) -> TxResult<()> {
        while let Some(handler) = self.handlers.0.get_mut(from.handlers) {
            from.handlers += 1;
            if let Handler::Validate(check) = handler
                && let Some(check) = check.take()
            {
                self.attempt.may_go_on()?;
                check(self)?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Tx<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tx").finish_non_exhaustive()
    }
}
