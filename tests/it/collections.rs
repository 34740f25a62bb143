//! The ready collections behave as std's do, and overlap where they promise to.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{Hash, Hasher};
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::RangeBounds;
use std::sync::Arc;

use txboost::atomically;
use txboost::collections::{TxCell, TxCounter, TxMap, TxOrderedMap, TxOrderedSet, TxQueue, TxSet, TxStack};

use crate::support::{against_std, blocks, panic_of, undone, while_holding, would_wait};

#[test]
fn hashed_map_and_set() {
    let (map, set) = (TxMap::new(), TxSet::new());
    against_std(HashMap::new(), |tx, twin, rng| {
        let (key, value) = (rng.u8(..40).to_string(), rng.u8(..));
        assert_eq!(
            (map.contains_key(tx, key.as_str())?, set.contains(tx, key.as_str())?),
            (twin.contains_key(&key), twin.contains_key(&key))
        );
        match rng.u8(..100) {
            0 => {
                map.clear(tx)?;
                set.clear(tx)?;
                twin.clear();
            }
            1..5 => assert_eq!(
                (map.snapshot(tx)?, set.snapshot(tx)?),
                (twin.clone(), twin.keys().cloned().collect())
            ),
            5..10 => assert_eq!(
                (map.len(tx)?, set.len(tx)?, map.is_empty(tx)?),
                (twin.len(), twin.len(), twin.is_empty())
            ),
            10..40 => assert_eq!(
                (set.remove(tx, &key)?, map.remove(tx, &key)?),
                (twin.contains_key(&key), twin.remove(&key))
            ),
            40..50 => {
                let new = map.update(tx, key.clone(), |old| old.and_then(|old: u8| old.checked_sub(100)))?;
                assert_eq!(new, twin.remove(&key).and_then(|old: u8| old.checked_sub(100)));
                twin.extend(new.map(|new| (key.clone(), new)));
                assert_eq!(map.get(tx, &key)?, new);
                _ = new.is_none() && set.remove(tx, &key)?;
            }
            _ => assert_eq!(
                (set.insert(tx, key.clone())?, map.insert(tx, key.clone(), value)?),
                (!twin.contains_key(&key), twin.insert(key, value))
            ),
        }
        Ok(())
    });
}

#[test]
fn ordered_map_and_set() {
    let (map, set) = (TxOrderedMap::new(), TxOrderedSet::new());
    against_std(BTreeMap::new(), |tx, twin, rng| {
        let (key, value) = (rng.u16(..2000), rng.u8(..));
        let both = |entry: Option<(&u16, &u8)>| {
            (entry.map(|(key, value)| (*key, *value)), entry.map(|(key, _)| *key))
        };
        assert_eq!(
            (map.higher(tx, &key)?, set.higher(tx, &key)?),
            both(twin.range((Excluded(key), Unbounded)).next())
        );
        assert_eq!((map.lower(tx, &key)?, set.lower(tx, &key)?), both(twin.range(..key).next_back()));
        assert_eq!((map.get_key_value(tx, &key)?, set.get(tx, &key)?), both(twin.get_key_value(&key)));
        match rng.u16(..3000) {
            0 => {
                map.clear(tx)?;
                set.clear(tx)?;
                twin.clear();
            }
            1..20 => assert_eq!(
                (map.snapshot(tx)?, set.len(tx)?, map.len(tx)?),
                (twin.clone(), twin.len(), twin.len())
            ),
            20..150 => {
                let range = (
                    Included(key),
                    [Included, Excluded, |_| Unbounded][rng.usize(..3)](
                        (key + rng.u16(..300)).saturating_sub(20),
                    ),
                );
                let inside: Vec<_> =
                    twin.clone().into_iter().filter(|(key, _)| range.contains(key)).collect();
                assert_eq!(set.range(tx, range)?, inside.iter().map(|entry| entry.0).collect::<Vec<_>>());
                assert_eq!(map.range(tx, range)?, inside);
                // Empties whole leaves.
                for (key, _) in inside.iter().filter(|_| value < 10) {
                    assert_eq!((set.remove(tx, key)?, map.remove(tx, key)?), (true, twin.remove(key)));
                }
            }
            150..300 => assert_eq!(
                (map.pop_first(tx)?, set.pop_first(tx)?),
                both(twin.pop_first().as_ref().map(|(key, value)| (key, value)))
            ),
            300..450 => assert_eq!(
                (map.pop_last(tx)?, set.pop_last(tx)?),
                both(twin.pop_last().as_ref().map(|(key, value)| (key, value)))
            ),
            _ => assert_eq!(
                (set.insert(tx, key)?, map.insert(tx, key, value)?),
                (!twin.contains_key(&key), twin.insert(key, value))
            ),
        }
        Ok(())
    });
}

#[test]
fn queue_stack_counter_and_cell() {
    let (queue, stack, counter, cell) = (TxQueue::new(), TxStack::new(), TxCounter::new(), TxCell::new(0));
    against_std((VecDeque::new(), Vec::new(), 0i64), |tx, (deque, vec, number), rng| {
        let item = rng.i64(..);
        assert_eq!(
            (queue.front(tx)?, queue.back(tx)?, stack.last(tx)?),
            (deque.front().copied(), deque.back().copied(), vec.last().copied())
        );
        assert_eq!(
            (counter.get(tx)?, cell.get(tx)?, queue.len(tx)?, stack.is_empty(tx)?),
            (*number, *number, deque.len(), vec.is_empty())
        );
        match rng.u8(..40) {
            0 => {
                queue.clear(tx)?;
                stack.clear(tx)?;
                deque.clear();
                vec.clear();
            }
            1 => assert_eq!((queue.snapshot(tx)?, stack.snapshot(tx)?), (deque.clone().into(), vec.clone())),
            2 => {
                counter.set(tx, item)?;
                cell.set(tx, item)?;
                *number = item;
            }
            3..8 => {
                counter.add(tx, item)?;
                *number = cell.update(tx, |old| old.wrapping_add(item))?;
            }
            8..18 => assert_eq!((queue.pop_front(tx)?, stack.try_pop(tx)?), (deque.pop_front(), vec.pop())),
            18..20 => assert_eq!(queue.pop_back(tx)?, deque.pop_back()),
            20..24 => {
                queue.push_front(tx, item)?;
                deque.push_front(item);
            }
            _ => {
                queue.push(tx, item)?;
                stack.push(tx, item)?;
                deque.push_back(item);
                vec.push(item);
            }
        }
        Ok(())
    });
}

/// Equal to every other, but told apart by its label.
#[derive(Clone, Debug)]
struct Twin(#[expect(dead_code, reason = "read through `Debug`")] &'static str);

impl PartialEq for Twin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Twin {}

impl Hash for Twin {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl PartialOrd for Twin {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Twin {
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }
}

#[test]
fn undo_restores_the_stored_key() {
    macro_rules! check {
        ($collection:expr, $($value:expr)?) => {
            let collection = $collection;
            undone(|tx| {
                collection.insert(tx, Twin("overwriting") $(, $value)?)?;
                collection.remove(tx, &Twin("removing"))?;
                collection.insert(tx, Twin("inserting") $(, $value)?)?;
                collection.clear(tx)
            });
            assert!(format!("{collection:?}").contains("stored"), "{collection:?}");
        };
    }
    check!(TxMap::from([(Twin("stored"), 0)]), 1);
    check!(TxOrderedMap::from([(Twin("stored"), 0)]), 1);
    check!(TxSet::from([Twin("stored")]),);
    check!(TxOrderedSet::from([Twin("stored")]),);
}

#[test]
fn what_commutes_overlaps_in_time() {
    let (map, set, counter) = (TxMap::from([(1, 1)]), TxOrderedSet::from([10, 20, 30]), TxCounter::new());
    assert!(!blocks(|tx| map.insert(tx, 1, 2), |tx| map.insert(tx, 2, 2)));
    assert!(blocks(|tx| map.get(tx, &7), |tx| map.insert(tx, 7, 2)));
    assert!(
        blocks(|tx| map.get(tx, &7), |tx| map.clear(tx)) && !blocks(|tx| map.get(tx, &7), |tx| map.len(tx))
    );
    assert!(blocks(|tx| map.update(tx, 1, |old| old), |tx| map.get(tx, &1)));
    assert!(
        !blocks(|tx| counter.add(tx, 1), |tx| counter.add(tx, 1))
            && blocks(|tx| counter.add(tx, 1), |tx| counter.get(tx))
    );
    for key in 0..40 {
        assert_eq!(
            blocks(|tx| set.range(tx, 12..25), |tx| set.insert(tx, key)),
            (12..25).contains(&key),
            "{key}"
        );
        assert_eq!(
            blocks(|tx| set.remove(tx, &key), |tx| set.higher(tx, &10)),
            (11..=20).contains(&key),
            "{key}"
        );
    }
}

#[test]
fn ranges_stay_exact_once_the_lock_table_is_cut() {
    let set: TxOrderedSet<u32> = TxOrderedSet::new();
    // Meeting another transaction this often cuts the table, with that one's lock still in it.
    while_holding(
        |tx| set.range(tx, 400..600),
        || {
            for key in (0..1000).chain(0..1000) {
                assert_eq!(would_wait(|tx| set.remove(tx, &key)), (400..600).contains(&key), "{key}");
            }
        },
    );
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let start = rng.u32(..1000);
        let (range, key) = (start..start + rng.u32(..100), start.saturating_sub(20) + rng.u32(..140));
        assert_eq!(
            blocks(|tx| set.range(tx, range.clone()), |tx| set.insert(tx, key)),
            range.contains(&key),
            "{range:?} {key}"
        );
    }
}

#[test]
fn a_collection_can_come_out_of_another_and_be_dropped() {
    let groups: TxMap<&str, Arc<TxSet<u32>>> = TxMap::from([("admins", Arc::new(TxSet::from([1])))]);
    undone(|tx| {
        groups.remove(tx, &"admins")?.unwrap().insert(tx, 2)?;
        groups.update(tx, "new", |_| Some(Arc::default()))?.unwrap().insert(tx, 3)
    });
    assert_eq!(format!("{:?}", atomically(|tx| groups.snapshot(tx))), r#"{"admins": TxSet({1})}"#);
}

#[test]
fn debug_neither_waits_nor_shows_what_may_be_undone() {
    let cell = TxCell::new(1);
    assert_eq!(while_holding(|tx| cell.set(tx, 2), || format!("{cell:?}")), "TxCell(<locked>)");
    assert_eq!(atomically(|_| Ok(format!("{cell:?}"))), "TxCell(<in a transaction>)");
    assert_eq!(format!("{cell:?} {:?}", TxCounter::from(3)), "TxCell(1) TxCounter(3)");
}

#[test]
fn a_panic_in_update_does_not_poison() {
    let map = TxMap::from([(1, 1)]);
    assert_eq!(panic_of(|| atomically(|tx| map.update(tx, 1, |_| panic!("mine")))), "mine");
    assert_eq!(atomically(|tx| map.get(tx, &1)), Some(1));
}
