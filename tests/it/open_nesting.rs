//! Boosted types that are built from boosted types.

use std::sync::Arc;

use txboost::collections::{TxCell, TxMap};
use txboost::{Tx, TxResult, atomically, boost};

use crate::support::{alone_with_poison, blocks, panic_of, undone, while_holding, would_wait};

/// Every member sits in one of a few slots, so calls on different members meet in the inner map.
#[derive(Default)]
struct Slots {
    rows: TxMap<u8, Vec<u32>>,
    changes: Arc<TxCell<u32>>,
}

fn slot(member: u32) -> u8 {
    u8::from(member.is_multiple_of(2))
}

#[boost(TxSlots)]
#[state(members: Set<u32>)]
impl Slots {
    #[model(members.contains(x))]
    #[lock(read(x))]
    fn contains(&self, tx: &mut Tx<'_>, x: u32) -> TxResult<bool> {
        Ok(self.rows.get(tx, &slot(x))?.is_some_and(|row| row.contains(&x)))
    }

    #[model(members.insert(x);)]
    #[lock(write(x))]
    #[before(had = self.contains(x))]
    #[inverse(if !had { self.remove(x); })]
    fn insert(&self, tx: &mut Tx<'_>, x: u32) -> TxResult<()> {
        self.remove(tx, x)?;
        self.rows.update(tx, slot(x), |row| Some([row.unwrap_or_default(), vec![x]].concat())).map(drop)
    }

    #[model(members.remove(x))]
    #[lock(write(x))]
    #[inverse(if result { self.insert(x); })]
    fn remove(&self, tx: &mut Tx<'_>, x: u32) -> TxResult<bool> {
        let had = self.contains(tx, x)?;
        self.changes.update(tx, |count| count + 1)?;
        self.rows.update(tx, slot(x), |row| Some(row?.into_iter().filter(|&other| other != x).collect()))?;
        Ok(had)
    }

    #[model(())]
    fn misbehave(&self, tx: &mut Tx<'_>, by_retrying: bool) -> TxResult<()> {
        self.changes.set(tx, 1000)?;
        assert!(by_retrying, "boom");
        tx.retry()
    }
}

/// Two levels deep.
struct Pairs(TxSlots);

#[boost(TxPairs)]
#[state(members: Set<u16>)]
impl Pairs {
    #[model(if add { members.insert(x) } else { members.remove(x) })]
    #[lock(write(x))]
    #[inverse(if result { self.set(x, !add); })]
    fn set(&self, tx: &mut Tx<'_>, x: u16, add: bool) -> TxResult<bool> {
        let had = self.0.contains(tx, 2 * u32::from(x))?;
        for half in [2 * u32::from(x), 2 * u32::from(x) + 1] {
            if add { self.0.insert(tx, half)? } else { self.0.remove(tx, half).map(drop)? }
        }
        Ok(had != add)
    }
}

#[test]
fn only_the_outer_lock_stays() {
    let slots = TxSlots::new(Slots::default());
    assert!(!blocks(|tx| slots.insert(tx, 2), |tx| slots.insert(tx, 4)));
    assert!(blocks(|tx| slots.insert(tx, 2), |tx| slots.contains(tx, 2)));
}

#[test]
fn an_abort_runs_the_outer_inverse_and_spares_what_others_did_since() {
    let slots = TxSlots::new(Slots::default());
    atomically(|tx| slots.insert(tx, 6));
    while_holding(
        |tx| slots.insert(tx, 2).and_then(|()| slots.remove(tx, 6)),
        || assert!(!would_wait(|tx| slots.insert(tx, 4))),
    );
    let rows = slots.into_inner().rows;
    assert_eq!(atomically(|tx| rows.get(tx, &1)), Some(vec![4, 6]));
}

#[test]
fn inner_transactions_that_collide_run_again_at_every_depth() {
    let pairs = TxPairs::new(Pairs(TxSlots::new(Slots::default())));
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let pairs = &pairs;
            scope.spawn(move || {
                for x in (thread..120).step_by(4) {
                    assert!(atomically(|tx| pairs.set(tx, x, true)));
                    undone(|tx| Ok((pairs.set(tx, x, false)?, pairs.set(tx, x + 1000, true)?)));
                }
            });
        }
    });
    let rows = pairs.into_inner().0.into_inner().rows;
    let mut members: Vec<_> = atomically(|tx| rows.snapshot(tx)).into_values().flatten().collect();
    members.sort_unstable();
    assert_eq!(members, (0..240).collect::<Vec<_>>());
}

#[test]
fn misuse_panics_and_leaves_nothing_behind() {
    let _turn = alone_with_poison();
    let changes = Arc::new(TxCell::new(0));
    let slots = TxSlots::new(Slots { changes: changes.clone(), rows: TxMap::new() });
    assert_eq!(panic_of(|| atomically(|tx| slots.misbehave(tx, false))), "boom");
    assert!(panic_of(|| atomically(|tx| slots.misbehave(tx, true))).starts_with("`retry` in a method"));
    let with_the_inner_lock = || atomically(|tx| changes.get(tx).and_then(|_| slots.insert(tx, 1)));
    assert!(panic_of(with_the_inner_lock).contains("needs a lock that its caller's transaction holds"));
    assert!(!would_wait(|tx| changes.replace(tx, 5).map(|old| assert_eq!(old, 0))));
}
