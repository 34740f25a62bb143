//! The handle that a closure gets if it may abort.

use std::collections::VecDeque;
use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::error::Abort;
use crate::tx::Tx;

type Validator<'env, E> = Box<dyn FnOnce(&mut TryTx<'_, 'env, E>) -> Result<(), Abort<E>> + 'env>;

/// A running transaction that may [`abort`](crate::abort) with an `E`.
///
/// It dereferences to [`Tx`], so pass it wherever a `&mut Tx` is wanted. Its own methods are
/// those of `Tx` with this error type.
pub struct TryTx<'tx, 'env, E> {
    tx: &'tx mut Tx<'env>,
    checks: VecDeque<Validator<'env, E>>,
}

impl<'tx, 'env, E> TryTx<'tx, 'env, E> {
    /// Runs `body` and then the checks that it registered.
    #[inline]
    pub(crate) fn run<T>(
        tx: &'tx mut Tx<'env>,
        body: impl FnOnce(&mut Self) -> Result<T, Abort<E>>,
    ) -> Result<T, Abort<E>> {
        let mut checked = tx.savepoint();
        let mut this = Self { tx, checks: VecDeque::new() };
        let value = body(&mut this)?;
        this.tx.validate(&mut checked)?;
        while let Some(check) = this.checks.pop_front() {
            this.tx.attempt.may_go_on()?;
            check(&mut this)?;
            this.tx.validate(&mut checked)?;
        }
        Ok(value)
    }

    /// See [`Tx::retry`].
    pub fn retry<T>(&mut self) -> Result<T, Abort<E>> {
        Ok(self.tx.retry()?)
    }

    /// See [`Tx::or_else`]. An abort in `first` is passed on, and `second` does not run.
    pub fn or_else<T>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<T, Abort<E>>,
        second: impl FnOnce(&mut Self) -> Result<T, Abort<E>>,
    ) -> Result<T, Abort<E>> {
        self.tx.attempt.may_go_on()?;
        let (start, checks) = (self.tx.savepoint(), self.checks.len());
        let outcome = first(self);
        if !self.tx.take_back_retry(start) {
            return outcome;
        }
        self.checks.truncate(checks);
        second(self)
    }

    /// See [`Tx::on_validate`]. This check can also abort, and runs after those that cannot.
    pub fn on_validate(
        &mut self,
        check: impl FnOnce(&mut TryTx<'_, 'env, E>) -> Result<(), Abort<E>> + 'env,
    ) {
        self.checks.push_back(Box::new(check));
    }
}

impl<'env, E> Deref for TryTx<'_, 'env, E> {
    type Target = Tx<'env>;

    fn deref(&self) -> &Self::Target {
        self.tx
    }
}

impl<E> DerefMut for TryTx<'_, '_, E> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.tx
    }
}

impl<E> fmt::Debug for TryTx<'_, '_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TryTx").finish_non_exhaustive()
    }
}
