//! Runs a closure again and again until an attempt commits or aborts.

use std::convert::Infallible;
use std::time::Instant;

use crate::attempt::{Attempt, Doom, in_transaction, set_in_transaction};
use crate::boosted::poisonings;
use crate::error::{Abort, TimedOut, TxResult};
use crate::handlers::Handlers;
use crate::locks::{Patience, Refusal, Release};
use crate::panics::FirstPanic;
use crate::try_tx::TryTx;
use crate::tx::{Savepoint, Tx};

/// Runs `body` as one transaction: other transactions see all of its effects or none.
///
/// The closure may run more than once, so do I/O through [`Tx::on_commit`].
///
/// # Panics
///
/// If `body` panics, its effects are undone and the panic goes on. Calling this inside a
/// transaction panics: pass `tx` on, or use [`Tx::nested`].
#[track_caller]
#[inline]
pub fn atomically<'env, T>(body: impl FnMut(&mut Tx<'env>) -> TxResult<T>) -> T {
    without_deadline(run_to_commit(None, body))
}

/// Like [`atomically`], for a closure that may give up with [`abort`](crate::abort). Its effects
/// are then undone, and its error is returned.
#[track_caller]
#[inline]
pub fn try_atomically<'env, T, E>(
    mut body: impl FnMut(&mut TryTx<'_, 'env, E>) -> Result<T, Abort<E>>,
) -> Result<T, E> {
    without_deadline(run(None, |tx| TryTx::run(tx, &mut body)))
}

/// Like [`atomically`], but waits for locks and in [`Tx::retry`] no longer than until `deadline`.
///
/// The closure always runs at least once, and is never cut short while it computes.
#[track_caller]
pub fn atomically_until<'env, T>(
    deadline: Instant,
    body: impl FnMut(&mut Tx<'env>) -> TxResult<T>,
) -> Result<T, TimedOut> {
    run_to_commit(Some(deadline), body)
}

/// Like [`try_atomically`], with the deadline of [`atomically_until`].
#[track_caller]
pub fn try_atomically_until<'env, T, E>(
    deadline: Instant,
    mut body: impl FnMut(&mut TryTx<'_, 'env, E>) -> Result<T, Abort<E>>,
) -> Result<Result<T, E>, TimedOut> {
    run(Some(deadline), |tx| TryTx::run(tx, &mut body))
}

#[inline]
fn without_deadline<T>(outcome: Result<T, TimedOut>) -> T {
    outcome.unwrap_or_else(|_| unreachable!("timed out without a deadline"))
}

#[track_caller]
#[inline]
fn run_to_commit<'env, T>(
    deadline: Option<Instant>,
    mut body: impl FnMut(&mut Tx<'env>) -> TxResult<T>,
) -> Result<T, TimedOut> {
    let Ok(value) = run::<T, Infallible>(deadline, |tx| {
        let value = body(tx)?;
        tx.validate(&mut Savepoint::default())?;
        Ok(value)
    })?;
    Ok(value)
}

#[track_caller]
#[inline]
fn run<'env, T, E>(
    deadline: Option<Instant>,
    mut body: impl FnMut(&mut Tx<'env>) -> Result<T, Abort<E>>,
) -> Result<Result<T, E>, TimedOut> {
    let mut tx = begin(deadline);
    let mut retries = 0;
    loop {
        let mut panic = FirstPanic::default();
        let outcome = panic.catch(|| body(&mut tx));
        match (outcome, tx.attempt.doom.take()) {
            (Some(Ok(value)), None) => {
                commit(tx, panic);
                return Ok(Ok(value));
            }
            (Some(Err(Abort(Some(error)))), None) => {
                give_up(tx, panic);
                return Ok(Err(error));
            }
            (outcome, doom) => {
                panic.catch(|| drop(outcome));
                if !prepare_next_attempt(&mut tx, doom, &mut retries, &mut panic) {
                    give_up(tx, panic);
                    return Err(TimedOut(()));
                }
            }
        }
    }
}

#[track_caller]
#[inline]
fn begin<'env>(deadline: Option<Instant>) -> Tx<'env> {
    assert!(
        !in_transaction(),
        "a transaction cannot start inside another: pass `tx` to the inner code, \
         or nest it with `tx.nested(|tx| …)`"
    );
    let mut attempt = Attempt::for_this_thread();
    attempt.locks.patience = Patience::until(deadline);
    attempt.poisonings_seen = poisonings();
    set_in_transaction(true);
    Tx { attempt, handlers: Handlers::default() }
}

#[inline]
fn commit(tx: Tx<'_>, panic: FirstPanic) {
    #[cfg(feature = "stats")]
    tx.attempt.locks.owner.counters.count_commit();
    finish(tx, panic);
}

#[cold]
fn give_up(mut tx: Tx<'_>, mut panic: FirstPanic) {
    #[cfg(feature = "stats")]
    tx.attempt.locks.owner.counters.count_abort();
    tx.roll_back(Savepoint::default(), &mut panic);
    finish(tx, panic);
}

/// Makes final whatever has not been rolled back.
fn finish(Tx { mut attempt, mut handlers }: Tx<'_>, mut panic: FirstPanic) {
    attempt.locks.release(Release::Free, &mut panic);
    attempt.locks.owner.give_up_seniority();
    // Destructors of logged values, and commit handlers, are free to start transactions.
    set_in_transaction(false);
    panic.catch(|| attempt.undo.forget());
    attempt.keep_for_this_thread();
    handlers.commit(&mut panic);
    panic.resume();
}

/// Undoes a failed attempt and waits until another makes sense. Returns false if there is to be
/// none, because of a panic or the deadline.
#[cold]
pub(crate) fn prepare_next_attempt(
    tx: &mut Tx<'_>,
    doom: Option<Doom>,
    retries: &mut u64,
    panic: &mut FirstPanic,
) -> bool {
    tx.roll_back(Savepoint::default(), panic);
    let attempt = &mut *tx.attempt;
    if panic.happened() {
        return false;
    }
    let misuse = match doom {
        Some(Doom::Refused(Refusal::TimedOut)) => return false,
        Some(Doom::Refused(Refusal::GiveWay(blocker))) => {
            attempt.locks.release(Release::Free, panic);
            return !panic.happened() && blocker.outlast(attempt.locks.patience.deadline);
        }
        Some(Doom::Retry) if attempt.locks.count() > 0 => {
            *retries += 1;
            return sleep_until_change(attempt, *retries, panic);
        }
        Some(Doom::Retry) => "`retry` in a transaction that has read nothing: no change could ever wake it",
        None => "the closure returned an `Interrupt` that came from another transaction or attempt",
    };
    panic.catch(|| panic!("{misuse}"));
    false
}

fn sleep_until_change(attempt: &mut Attempt, retries: u64, panic: &mut FirstPanic) -> bool {
    let locks = &mut attempt.locks;
    #[cfg(feature = "stats")]
    locks.owner.counters.count_wait();
    // A waiter that keeps waking in vain may be losing a race each time, so now and then it gets
    // the first look. Not every time: that would put the writers in lockstep with it.
    let reserve = retries > 1 && (retries.is_power_of_two() || retries.is_multiple_of(64));
    // Seniority must not outlast a wait that may never end, or others would give way for ever.
    locks.owner.give_up_seniority();
    locks.patience = Patience::until(locks.patience.deadline);
    if reserve {
        locks.owner.become_senior();
    }
    locks.release(Release::Watch { reserve }, panic);
    // Nobody can change a poisoned collection, so look again if this may have read one.
    let poisonings = poisonings();
    let missed_poisoning = std::mem::replace(&mut attempt.poisonings_seen, poisonings) != poisonings;
    !panic.happened()
        && !locks.patience.is_over()
        && (missed_poisoning || locks.owner.sleep_until_woken(locks.patience.deadline))
}
