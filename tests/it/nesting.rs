//! Partial rollback, and handlers.

use std::cell::RefCell;

use txboost::collections::{TxCell, TxStack};
use txboost::{abort, atomically, try_atomically};

use crate::support::{blocks, panic_of};

#[test]
fn a_nested_abort_or_panic_undoes_only_its_part() {
    let stack = TxStack::new();
    atomically(|tx| {
        stack.push(tx, 1)?;
        let outer = tx.nested(|tx| {
            stack.push(tx, 2)?;
            let inner =
                tx.nested::<(), _>(|tx| stack.push(tx, 3).map_err(Into::into).and_then(|()| abort("inner")))?;
            assert_eq!(inner, Err("inner"));
            Ok::<_, txboost::Abort<()>>(stack.len(tx)?)
        })?;
        assert_eq!(outer, Ok(2));
        assert_eq!(
            panic_of(|| tx.nested::<(), ()>(|tx| Ok(stack.push(tx, 4).map(|()| panic!("mine"))?))),
            "mine"
        );
        stack.push(tx, 5)
    });
    assert_eq!(atomically(|tx| stack.snapshot(tx)), [1, 2, 5]);
}

#[test]
fn a_nested_success_falls_with_the_whole() {
    let cell = TxCell::new(0);
    let outcome: Result<(), _> = try_atomically(|tx| {
        tx.nested::<_, ()>(|tx| Ok(cell.set(tx, 1)?))?.unwrap();
        abort("outer")
    });
    assert_eq!((outcome, atomically(|tx| cell.get(tx))), (Err("outer"), 0));
}

#[test]
fn what_an_undone_part_has_read_stays_locked() {
    let cell = TxCell::new(0);
    assert!(blocks(|tx| tx.nested::<(), _>(|tx| abort(cell.get(tx)?)), |tx| cell.set(tx, 1)));
    assert!(blocks(
        |tx| tx.or_else(|tx| cell.get(tx).and_then(|_| tx.retry()), |_| Ok(())),
        |tx| cell.set(tx, 1)
    ));
}

#[test]
fn handlers_run_once_and_in_order() {
    let (cell, log) = (TxCell::new(0), RefCell::new(Vec::new()));
    let note = |event: &'static str| {
        let log = &log;
        move || log.borrow_mut().push(event)
    };
    atomically(|tx| {
        tx.on_commit(note("commit 1"));
        tx.on_abort(note("never"));
        tx.nested::<(), _>(|tx| {
            tx.on_abort(note("abort 2"));
            tx.on_abort(note("abort 1"));
            tx.on_commit(note("never"));
            tx.on_validate(|_| unreachable!());
            abort(())
        })?
        .unwrap_err();
        tx.on_validate(|tx| {
            note("validate")();
            tx.on_commit(|| atomically(|tx| cell.update(tx, |value| value * 10).map(|_| note("commit 2")())));
            cell.set(tx, 4)
        });
        note("body")();
        Ok(())
    });
    assert_eq!(log.take(), ["abort 1", "abort 2", "body", "validate", "commit 1", "commit 2"]);
    assert_eq!(atomically(|tx| cell.get(tx)), 40);
}

#[test]
fn validation_sees_the_final_state_and_can_abort() {
    let balance = TxCell::new(5);
    let spend = |amounts: &[i32]| {
        try_atomically(|tx| {
            tx.on_validate(|tx| if balance.get(tx)? < 0 { abort("overdrawn") } else { Ok(()) });
            Ok(amounts.iter().try_for_each(|amount| balance.update(tx, |old| old - amount).map(drop))?)
        })
    };
    assert_eq!((spend(&[9, -6]), spend(&[3])), (Ok(()), Err("overdrawn")));
    assert_eq!(atomically(|tx| balance.get(tx)), 2);
}

#[test]
fn a_panicking_handler_stops_neither_the_commit_nor_the_others() {
    let (cell, ran) = (TxCell::new(0), std::cell::Cell::new(false));
    let message = panic_of(|| {
        atomically(|tx| {
            tx.on_commit(|| panic!("mine"));
            tx.on_commit(|| ran.set(true));
            cell.set(tx, 1)
        });
    });
    assert_eq!((message.as_str(), ran.get(), atomically(|tx| cell.get(tx))), ("mine", true, 1));
}
