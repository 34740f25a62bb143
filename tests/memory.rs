//! Memory follows what is live. A binary of its own, because it replaces the allocator and needs
//! the lock table to itself.

use allocation_counter::measure;
use txboost::atomically;
use txboost::collections::{TxCell, TxCounter, TxMap, TxOrderedMap, TxOrderedSet};

fn footprint<T>(make: impl FnOnce() -> T) -> usize {
    let mut kept = None;
    usize::try_from(measure(|| kept = Some(make())).bytes_current).unwrap() + size_of::<T>()
}

#[test]
fn memory() {
    let (map, counter): (TxMap<u64, u64>, _) = ((0..1000).map(|key| (key, 0)).collect(), TxCounter::new());
    let ordered: TxOrderedMap<u64, u64> = (0..1000).map(|key| (key, 0)).collect();
    let transfer = |key: u64| {
        atomically(|tx| {
            for key in [key, 999 - key] {
                let balance = map.get(tx, &key)?.unwrap();
                map.insert(tx, key, balance + 1)?;
                ordered.update(tx, key, |old| old)?;
            }
            counter.add(tx, 1)
        });
    };
    transfer(0);
    assert_eq!(measure(|| (0..1000).for_each(transfer)).count_total, 0, "uncontended locks do not allocate");

    let cell = footprint(|| {
        let cell = TxCell::new(0u64);
        atomically(|tx| cell.set(tx, 1));
        cell
    });
    assert!(cell < 100, "{cell}");
    let empty = [footprint(TxMap::<u64, u64>::new), footprint(TxOrderedSet::<u64>::new)];
    assert!(empty.iter().all(|&bytes| bytes < 2500), "{empty:?}");

    let repeats =
        measure(|| atomically(|tx| (0..100_000).try_for_each(|key| ordered.get(tx, &(key % 100)).map(drop))));
    assert!(repeats.bytes_max < 200 << 10, "locking a key again takes no more room: {repeats:?}");

    let left = measure(|| {
        atomically(|tx| {
            (0..100_000)
                .try_for_each(|key| map.get(tx, &key).and(ordered.get(tx, &key)).and(counter.add(tx, 1)))
        });
        (0..100_000)
            .for_each(|key| _ = atomically(|tx| Ok((map.get(tx, &!key)?, ordered.higher(tx, &!key)?))));
    });
    assert!(left.bytes_current < 32 << 10, "what a huge transaction leaves behind: {left:?}");
}
