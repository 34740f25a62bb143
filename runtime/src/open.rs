//! Open nesting: a method that is built from boosted calls runs as a transaction of its own.
//!
//! It has another owner than the transaction around it, so its locks are gone when it returns. It
//! waits only for others of its kind, which never wait for an outer lock, so no cycle can form.

use std::cell::RefCell;

use crate::attempt::{Attempt, Doom, in_transaction, set_in_transaction};
use crate::error::TxResult;
use crate::handlers::Handlers;
use crate::locks::{Patience, Release};
use crate::panics::FirstPanic;
use crate::run::prepare_next_attempt;
use crate::sync::thread_local;
use crate::tx::{Savepoint, Tx};

/// A transaction owns its attempt as a box.
type Spare = Box<Attempt>;

thread_local! {
    /// One for each depth that this thread has nested to.
    static SPARES: RefCell<Vec<Spare>> = const { RefCell::new(Vec::new()) };
}

/// Runs `body` until it commits, whatever becomes of the transaction that this thread is in.
pub fn open<'env, T>(mut body: impl FnMut(&mut Tx<'env>) -> TxResult<T>) -> T {
    let spare = SPARES.try_with(|spares| spares.borrow_mut().pop()).ok().flatten();
    let mut tx = Tx { attempt: spare.unwrap_or_else(Attempt::new), handlers: Handlers::default() };
    tx.attempt.locks.patience = Patience::until(None);
    let (was_inside, mut panic) = (in_transaction(), FirstPanic::default());
    set_in_transaction(true);
    let value = loop {
        let outcome = panic
            .catch(|| body(&mut tx).and_then(|value| tx.validate(&mut Savepoint::default()).map(|()| value)));
        let doom = tx.attempt.doom.take();
        let outcome = match (outcome, doom) {
            (Some(Ok(value)), None) => break Some(value),
            (outcome, _) => outcome,
        };
        panic.catch(|| {
            drop(outcome);
            assert!(
                !matches!(doom, Some(Doom::Retry)),
                "`retry` in a method of a boosted type would sleep with the caller's locks in hand: \
                 return a value that says so, and retry in the caller"
            );
        });
        if !prepare_next_attempt(&mut tx, doom, &mut 0, &mut panic) {
            break None;
        }
    };
    let Tx { mut attempt, mut handlers } = tx;
    attempt.locks.release(Release::Free, &mut panic);
    attempt.locks.owner.give_up_seniority();
    set_in_transaction(was_inside);
    panic.catch(|| attempt.undo.forget());
    _ = SPARES.try_with(|spares| spares.borrow_mut().push(attempt));
    handlers.commit(&mut panic);
    panic.resume();
    value.unwrap_or_else(|| unreachable!("without a deadline, only a panic stops the attempts"))
}
