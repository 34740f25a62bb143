//! Each corrected model on a real collection: it commits, it is undone, and its locks act.

use std::collections::{BTreeSet, HashSet, hash_set};
use std::sync::{Mutex, RwLock};

use dashmap::{DashMap, DashSet};
use txboost::atomically;

use crate::models::class_sets::{
    CanonicalSet, ClassSet, SetWithEquivalence, TxCanonicalSet, TxClassSet, TxSetWithEquivalence,
};
use crate::models::equivalence::{Equivalence, TxEquivalence};
use crate::models::int_cell::{IntCell, TxIntCell};
use crate::models::iterators::{IterableSet, TxIterableSet};
use crate::models::map::{Table, TxTable};
use crate::models::multi_map::{MultiMap, TxMultiMap};
use crate::models::multi_set::{MultiSet, TxMultiSet};
use crate::models::ordered_set::TxSortedSet;
use crate::models::orders::{PartialOrder, TotalOrder, TxPartialOrder, TxTotalOrder};
use crate::models::queue::{Queue, TxQueue};
use crate::models::set::{TxFrugalSet, TxPlainSet};
use crate::models::stack::{Stack, TxStack};
use crate::support::{blocks, undone};

#[test]
fn int_cell() {
    let cell = TxIntCell::new(IntCell::default());
    assert_eq!(atomically(|tx| Ok((cell.put_one(tx)?, cell.put_two(tx)?, cell.put(tx, 7)?))), (1, 2, 7));
    undone(|tx| Ok((cell.set_one(tx)?, cell.set_two(tx)?, cell.set(tx, 9)?)));
    assert_eq!(atomically(|tx| cell.get(tx)), 7);
    assert!(
        blocks(|tx| cell.get(tx), |tx| cell.set_one(tx)) && !blocks(|tx| cell.get(tx), |tx| cell.get(tx))
    );
}

#[test]
fn map() {
    let map = TxTable::new(Table(DashMap::from_iter([(1, 'a'), (2, 'b')])));
    undone(|tx| Ok((map.put(tx, 1, 'x')?, map.remove(tx, &2)?, map.put(tx, 3, 'y')?)));
    assert_eq!(
        atomically(|tx| Ok((map.get(tx, &1)?, map.contains_key(tx, &2)?, map.size(tx)?))),
        (Some('a'), true, 2)
    );
    assert!(blocks(|tx| map.size(tx), |tx| map.remove(tx, &1)));
    assert!(!blocks(|tx| map.remove(tx, &2), |tx| map.remove(tx, &1)));
}

#[test]
fn multi_map() {
    let map = TxMultiMap::new(MultiMap(Mutex::default()));
    atomically(|tx| Ok((map.put(tx, 1, 'a')?, map.put(tx, 1, 'a')?)));
    undone(|tx| Ok((map.put(tx, 1, 'b')?, map.remove(tx, &1, &'a')?, map.put(tx, 2, 'c')?)));
    assert_eq!(
        atomically(|tx| Ok((map.get_one(tx, &1)?, map.contains_key(tx, &2)?, map.size(tx)?))),
        (Some('a'), false, 1)
    );
}

#[test]
fn sets() {
    let set = TxPlainSet::new(DashSet::from_iter([1, 2]));
    undone(|tx| Ok((set.add(tx, 1)?, set.add(tx, 3)?, set.remove(tx, &2)?, set.delete(tx, &1)?)));
    assert!(blocks(|tx| set.find(tx, &1), |tx| set.add(tx, 1)));
    let set = TxFrugalSet::new(set.into_inner());
    assert!(!blocks(|tx| set.find(tx, &1), |tx| set.add_frugally(tx, 1)));
    assert!(blocks(|tx| set.find(tx, &3), |tx| set.add_frugally(tx, 3)));
    assert_eq!(set.into_inner().into_iter().collect::<BTreeSet<_>>(), [1, 2].into());
}

#[test]
fn multi_set() {
    let set = TxMultiSet::new(MultiSet(Mutex::default()));
    atomically(|tx| Ok((set.add(tx, 'a')?, set.insert(tx, 'a')?)));
    undone(|tx| Ok((set.insert(tx, 'a')?, set.add(tx, 'b')?, set.remove(tx, &'a')?, set.delete(tx, &'a')?)));
    assert_eq!(set.into_inner().0.into_inner().unwrap(), [('a', 2)].into());
}

/// Bytes are equivalent if they are in one decade. It stores the first of each.
#[derive(Default)]
struct Decades(DashSet<u8>);

impl Equivalence<u8> for Decades {
    fn related(&self, x: &u8, y: &u8) -> bool {
        x / 10 == y / 10
    }
}

macro_rules! by_decade {
    ($($name:ident { $($more:item)? })*) => {$(
        impl $name<u8> for Decades {
            $($more)?

            fn add(&self, x: &u8) {
                self.0.insert(x - x % 10);
            }

            fn remove(&self, x: &u8) {
                self.0.remove(&(x - x % 10));
            }

            fn find(&self, x: &u8) -> bool {
                self.0.contains(&(x - x % 10))
            }
        }
    )*};
}

by_decade! {
    ClassSet {}
    SetWithEquivalence {}
    CanonicalSet { fn canonical(&self, x: &u8) -> u8 { x - x % 10 } }
}

impl IterableSet<u8> for Decades {
    fn snapshot(&self) -> hash_set::IntoIter<u8> {
        (0..=u8::MAX).filter(|x| ClassSet::find(self, x)).collect::<HashSet<_>>().into_iter()
    }

    fn next_unseen(&self, seen: &HashSet<u8>) -> Option<u8> {
        (0..=u8::MAX).find(|x| ClassSet::find(self, x) && !seen.contains(x))
    }
}

#[test]
fn sets_up_to_an_equivalence() {
    let classes = TxEquivalence::new(Decades::default());
    assert_eq!(
        atomically(|tx| Ok((classes.same(tx, &11, &19)?, classes.differ(tx, &19, &20)?))),
        (true, true)
    );
    macro_rules! check {
        ($wrapper:ident, $locks_everything:literal) => {
            let set = $wrapper::new(Decades::default());
            atomically(|tx| set.add(tx, &13));
            undone(|tx| Ok((set.add(tx, &17)?, set.remove(tx, &11)?, set.add(tx, &25)?)));
            assert_eq!(atomically(|tx| Ok((set.find(tx, &19)?, set.find(tx, &20)?))), (true, false));
            assert!(blocks(|tx| set.add(tx, &31), |tx| set.find(tx, &32)));
            assert_eq!(blocks(|tx| set.add(tx, &31), |tx| set.find(tx, &42)), $locks_everything);
        };
    }
    check!(TxClassSet, true);
    check!(TxSetWithEquivalence, true);
    check!(TxCanonicalSet, false);
}

#[test]
fn only_the_incremental_iterator_sees_later_changes() {
    let set = TxIterableSet::new(Decades::default());
    let counts = atomically(|tx| {
        set.add(tx, &10)?;
        let (snapshot, mut seen) = (set.snapshot(tx)?, HashSet::new());
        while let Some(member) = set.next_unseen(tx, &seen)? {
            seen.insert(member);
            set.add(tx, &20)?;
        }
        Ok((snapshot.count(), seen.len()))
    });
    assert_eq!(counts, (10, 20));
    assert!(blocks(|tx| set.snapshot(tx), |tx| set.add(tx, &30)));
}

struct Divides;
struct Descending;

impl PartialOrder<u32> for Divides {
    fn precedes(&self, x: &u32, y: &u32) -> bool {
        y.is_multiple_of(*x)
    }
}

impl PartialOrder<u32> for Descending {
    fn precedes(&self, x: &u32, y: &u32) -> bool {
        x >= y
    }
}

impl TotalOrder<u32> for Descending {}

#[test]
fn orders() {
    let (partial, total) = (TxPartialOrder::new(Divides), TxTotalOrder::new(Descending));
    let compared = atomically(|tx| {
        Ok([partial.below(tx, &2, &6)?, partial.below(tx, &2, &5)?, partial.above(tx, &2, &5)?])
    });
    assert_eq!(compared, [true, false, false]);
    assert_eq!(atomically(|tx| Ok((total.lesser(tx, 2, 5)?, total.above(tx, &2, &5)?))), (5, true));
}

#[test]
fn ordered_set() {
    let set = TxSortedSet::new(RwLock::new(BTreeSet::from([10, 20])));
    undone(|tx| Ok((set.insert(tx, 15)?, set.remove(tx, &20)?)));
    assert_eq!(atomically(|tx| Ok((set.higher(tx, &10)?, set.lower(tx, &10)?))), (Some(20), None));
    assert!(blocks(|tx| set.higher(tx, &10), |tx| set.add(tx, 15)));
    assert!(!blocks(|tx| set.higher(tx, &10), |tx| set.add(tx, 25)));
}

#[test]
fn queue_and_stack() {
    let (queue, stack) =
        (TxQueue::new(Queue(Mutex::new([1, 2].into()))), TxStack::new(Stack(Mutex::new(vec![1, 2]))));
    undone(|tx| Ok((queue.enqueue(tx, 3)?, queue.dequeue(tx)?, stack.pop(tx)?, stack.push(tx, 3)?)));
    assert_eq!(atomically(|tx| Ok((queue.dequeue(tx)?, stack.pop(tx)?))), (Some(1), Some(2)));
    assert_eq!(atomically(|tx| Ok((queue.size(tx)?, stack.size(tx)?))), (1, 1));
    assert!(
        blocks(|tx| queue.enqueue(tx, 4), |tx| queue.enqueue(tx, 5))
            && blocks(|tx| stack.pop(tx), |tx| stack.pop(tx))
    );
}
