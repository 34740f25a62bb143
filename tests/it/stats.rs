//! The counters of the `stats` feature. Other tests run beside this one, so totals are lower bounds.

use txboost::collections::TxQueue;
use txboost::{atomically, boost, stats};

use crate::support::{blocks, would_wait};

struct Gate;

#[boost(TxGate)]
#[state(unused: bool)]
impl Gate {
    #[model()]
    #[lock(write(..))]
    #[allow(clippy::unused_self)]
    fn pass(&self) {}
}

#[test]
fn conflicts_are_counted_by_method() {
    let (gate, before) = (TxGate::new(Gate), stats::snapshot());
    atomically(|tx| gate.pass(tx));
    assert!((0..3).all(|_| blocks(|tx| gate.pass(tx), |tx| gate.pass(tx))));
    assert!(would_wait(|tx| TxQueue::<u8>::new().pop(tx)));
    let after = stats::snapshot();
    assert!(
        after.commits > before.commits && after.aborts >= before.aborts + 7 && after.waits > before.waits
    );
    assert!(after.to_string().contains("\n  TxGate::pass: 3 conflicts, 0 restarts"), "{after}");
}
