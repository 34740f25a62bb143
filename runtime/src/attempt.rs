//! The state of the running attempt. A thread reuses it, so that transactions do not allocate.

use std::cell::Cell;

use crate::error::{Interrupt, TxResult};
use crate::locks::{HeldLocks, Refusal};
use crate::owner::Owner;
use crate::sync::thread_local;
use crate::undo::UndoLog;

/// Why an attempt cannot commit, whatever its closure goes on to return.
#[derive(Clone, Copy)]
pub(crate) enum Doom {
    Refused(Refusal),
    Retry,
}

pub(crate) struct Attempt {
    pub(crate) doom: Option<Doom>,
    pub(crate) locks: HeldLocks,
    pub(crate) undo: UndoLog,
    /// How many collections had been poisoned when the transaction began, or last retried.
    pub(crate) poisonings_seen: u64,
}

thread_local! {
    static SPARE: Cell<Option<Box<Attempt>>> = const { Cell::new(None) };
    static IN_TRANSACTION: Cell<bool> = const { Cell::new(false) };
}

#[inline]
pub(crate) fn in_transaction() -> bool {
    IN_TRANSACTION.with(Cell::get)
}

#[inline]
pub(crate) fn set_in_transaction(inside: bool) {
    IN_TRANSACTION.with(|flag| flag.set(inside));
}

impl Attempt {
    #[inline]
    pub(crate) fn for_this_thread() -> Box<Self> {
        // The spare is gone in a commit handler, and in the destructor of another thread-local.
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(Self::new)
    }

    #[cold]
    pub(crate) fn new() -> Box<Self> {
        Box::new(Self {
            doom: None,
            locks: HeldLocks::new(Owner::check_out()),
            undo: UndoLog::default(),
            poisonings_seen: 0,
        })
    }

    #[inline]
    pub(crate) fn keep_for_this_thread(self: Box<Self>) {
        _ = SPARE.try_with(|spare| spare.set(Some(self)));
    }

    #[inline]
    pub(crate) fn may_go_on(&self) -> TxResult<()> {
        match self.doom {
            None => Ok(()),
            Some(_) => Err(Interrupt(())),
        }
    }

    /// The first reason stands: what follows a swallowed conflict may rest on made-up values.
    #[cold]
    pub(crate) fn condemn(&mut self, doom: Doom) -> Interrupt {
        self.doom.get_or_insert(doom);
        Interrupt(())
    }
}

impl Drop for Attempt {
    fn drop(&mut self) {
        self.locks.owner.check_in();
    }
}
