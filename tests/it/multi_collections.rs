//! The collections that hold repeats, and `retain` on all.

use std::collections::{BinaryHeap, HashMap, HashSet};

use txboost::atomically;
use txboost::collections::{
    TxMap, TxMultiMap, TxMultiSet, TxOrderedMap, TxOrderedSet, TxPriorityQueue, TxQueue, TxSet, TxStack,
};

use crate::support::{against_std, blocks, undone, while_holding};

#[test]
fn multi_set_and_priority_queue() {
    let (bag, queue) = (TxMultiSet::new(), TxPriorityQueue::new());
    against_std(BinaryHeap::new(), |tx, twin, rng| {
        let item = rng.u8(..10);
        let copies = twin.iter().filter(|other| **other == item).count();
        assert_eq!(
            (bag.count(tx, &item)?, bag.contains(tx, &item)?, queue.peek(tx)?),
            (copies, copies > 0, twin.peek().copied())
        );
        assert_eq!(
            (bag.len(tx)?, queue.len(tx)?, queue.is_empty(tx)?),
            (twin.len(), twin.len(), twin.is_empty())
        );
        match rng.u8(..50) {
            0 => {
                bag.clear(tx)?;
                queue.clear(tx)?;
                twin.clear();
            }
            1..4 => {
                bag.retain(tx, |x| *x != item)?;
                queue.retain(tx, |x| *x != item)?;
                twin.retain(|x| *x != item);
            }
            4 => assert!(queue.snapshot(tx)?.into_iter().rev().eq(twin.clone().into_sorted_vec())),
            5..20 => {
                let top = twin.pop();
                assert_eq!((queue.try_pop(tx)?, bag.remove(tx, &top.unwrap_or(item))?), (top, top.is_some()));
            }
            _ => {
                bag.insert(tx, item)?;
                queue.push(tx, item)?;
                twin.push(item);
            }
        }
        Ok(())
    });
}

#[test]
fn multi_map() {
    let map = TxMultiMap::new();
    against_std(HashSet::new(), |tx, twin, rng| {
        let (key, value) = (rng.u8(..5), rng.u8(..5));
        let row: HashSet<_> = twin.iter().filter(|(own, _)| *own == key).map(|&(_, value)| value).collect();
        assert_eq!(
            (map.count(tx, &key)?, map.contains(tx, &key, &value)?),
            (row.len(), row.contains(&value))
        );
        assert_eq!(
            (map.len(tx)?, map.snapshot(tx)?, map.get(tx, &key)?),
            (twin.len(), twin.clone(), row.clone())
        );
        match rng.u8(..50) {
            0 => {
                map.retain(tx, |_, own| *own != value)?;
                twin.retain(|pair| pair.1 != value);
            }
            1..4 => {
                assert_eq!(map.remove_all(tx, &key)?, row);
                twin.retain(|pair| pair.0 != key);
            }
            4..25 => assert_eq!(map.remove(tx, &key, &value)?, twin.remove(&(key, value))),
            _ => assert_eq!(map.insert(tx, key, value)?, twin.insert((key, value))),
        }
        Ok(())
    });
}

#[test]
fn what_commutes_overlaps_in_time() {
    let (bag, map, queue) = (TxMultiSet::new(), TxMultiMap::new(), TxPriorityQueue::from([5]));
    // The other insertion is undone after this one has committed.
    while_holding(|tx| bag.insert(tx, 1), || atomically(|tx| bag.insert(tx, 1)));
    assert_eq!(atomically(|tx| bag.snapshot(tx)), HashMap::from([(1, 1)]));
    assert!(blocks(|tx| bag.insert(tx, 1), |tx| bag.count(tx, &1)));
    assert!(!blocks(|tx| map.insert(tx, 1, 1), |tx| map.insert(tx, 1, 2)));
    assert!(
        blocks(|tx| map.get(tx, &1), |tx| map.insert(tx, 1, 2))
            && !blocks(|tx| map.get(tx, &1), |tx| map.insert(tx, 2, 1))
    );
    assert!(!blocks(|tx| queue.push(tx, 9), |tx| queue.push(tx, 9)));
    for (item, beats_top) in [(4, false), (5, false), (6, true)] {
        assert_eq!(blocks(|tx| queue.peek(tx), |tx| queue.push(tx, item)), beats_top);
        assert_eq!(blocks(|tx| queue.push(tx, item), |tx| queue.peek(tx)), beats_top);
    }
}

#[test]
fn retain_keeps_what_it_is_told_to_and_can_be_undone() {
    macro_rules! check {
        ($collection:expr, $keep:expr, $after:literal) => {
            let collection = $collection;
            undone(|tx| collection.retain(tx, $keep));
            assert_eq!(atomically(|tx| collection.len(tx)), 3);
            atomically(|tx| collection.retain(tx, $keep));
            assert_eq!(format!("{collection:?}"), $after);
        };
    }
    check!(TxMap::from([(1, 0), (2, 2), (3, 0)]), |key, value| key == value, "TxMap({2: 2})");
    check!(
        TxOrderedMap::from([(1, 0), (2, 2), (3, 0)]),
        |key, value| key != value,
        "TxOrderedMap({1: 0, 3: 0})"
    );
    check!(TxSet::from([1, 2, 3]), |x| *x == 2, "TxSet({2})");
    check!(TxOrderedSet::from([1, 2, 3]), |x| *x != 2, "TxOrderedSet({1, 3})");
    check!(TxQueue::from([3, 2, 1]), |x| *x != 2, "TxQueue([3, 1])");
    check!(TxStack::from([3, 2, 1]), |x| *x != 2, "TxStack([3, 1])");
    check!(TxPriorityQueue::from([1, 2, 3]), |x| *x != 2, "TxPriorityQueue([3, 1])");
}
