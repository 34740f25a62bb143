//! Which collection should lie under `TxMap` and `TxOrderedSet`? Boosts each candidate in the same
//! way, and runs it beside the ready-made one. Run it with `cargo bench --bench backends`.

#[expect(dead_code, reason = "the throughput benchmark uses the rest")]
mod common;

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use common::{Access, Contender, Workload, is_selected, measure, median};
use foldhash::fast::RandomState;
use txboost::collections::{TxMap, TxOrderedSet};
use txboost::{Interrupt, Tx, TxResult, atomically, boost};

/// `read` is `get` for a map, and `higher` for an ordered set, whose values are its keys.
trait Backend: Default + Send + Sync + 'static {
    fn read(&self, key: u64) -> Option<u64>;
    fn put(&self, key: u64, value: u64) -> Option<u64>;
    fn delete(&self, key: u64) -> Option<u64>;
}

macro_rules! backend {
    ($type:ty, |$this:ident, $key:ident, $value:pat_param| $read:expr, $put:expr, $delete:expr) => {
        impl Backend for $type {
            fn read(&$this, $key: u64) -> Option<u64> { $read }
            fn put(&$this, $key: u64, $value: u64) -> Option<u64> { $put }
            fn delete(&$this, $key: u64) -> Option<u64> { $delete }
        }
    };
}

type Dash = dashmap::DashMap<u64, u64, RandomState>;
type Scc = scc::HashMap<u64, u64, RandomState>;
type Papaya = papaya::HashMap<u64, u64, RandomState>;
type Skip = crossbeam_skiplist::SkipSet<u64>;
type SccTree = scc::TreeIndex<u64, ()>;
type Locked = parking_lot::RwLock<BTreeSet<u64>>;

backend!(
    Dash,
    |self, key, value| self.get(&key).map(|found| *found),
    self.insert(key, value),
    self.remove(&key).map(|old| old.1)
);
backend!(
    Scc,
    |self, key, value| self.read_sync(&key, |_, found| *found),
    self.upsert_sync(key, value),
    self.remove_sync(&key).map(|old| old.1)
);
backend!(
    Papaya,
    |self, key, value| self.pin().get(&key).copied(),
    self.pin().insert(key, value).copied(),
    self.pin().remove(&key).copied()
);
backend!(
    Skip,
    |self, key, _| self.lower_bound(Excluded(&key)).map(|found| *found),
    self.contains(&key).then_some(key).or_else(|| Some(self.insert(key)).and(None)),
    self.remove(&key).map(|_| key)
);
backend!(
    SccTree,
    |self, key, _| self.range((Excluded(key), Unbounded), &scc::Guard::new()).next().map(|found| *found.0),
    self.insert_sync(key, ()).err().map(|_| key),
    self.remove_sync(&key).then_some(key)
);
backend!(
    Locked,
    |self, key, _| self.read().range((Excluded(key), Unbounded)).next().copied(),
    self.write().replace(key),
    self.write().take(&key)
);

struct Hashed<B>(B);

#[boost(TxHashed)]
#[state(entries: Map<u64, u64>)]
impl<B: Backend> Hashed<B> {
    #[model(entries.get(key))]
    #[lock(read(key))]
    fn get(&self, key: &u64) -> Option<u64> {
        self.0.read(*key)
    }

    #[model(entries.insert(key, value))]
    #[lock(write(key))]
    #[inverse(match result { Some(old) => self.insert(key, old), None => self.remove(key) })]
    fn insert(&self, key: u64, value: u64) -> Option<u64> {
        self.0.put(key, value)
    }

    #[model(entries.remove(key))]
    #[lock(write(key))]
    #[inverse(if let Some(old) = result { self.insert(key, old); })]
    fn remove(&self, key: &u64) -> Option<u64> {
        self.0.delete(*key)
    }

    /// Stands in for `clear`, so that every call pays for an intention lock as in `TxMap`.
    #[model()]
    #[lock(write(..))]
    fn exclusive(&self) {}
}

struct Ordered<B>(B);

#[boost(TxOrdered)]
#[state(members: Set<u64>)]
impl<B: Backend> Ordered<B> {
    #[model(members.higher(key))]
    #[lock(read((Excluded(key), result.map_or(Unbounded, |next| Included(next)))))]
    fn higher(&self, key: &u64) -> Option<u64> {
        self.0.read(*key)
    }

    #[model(members.insert(key))]
    #[lock(write(key))]
    #[inverse(if result { self.remove(key); })]
    fn insert(&self, key: u64) -> bool {
        self.0.put(key, key).is_none()
    }

    #[model(members.remove(key))]
    #[lock(write(key))]
    #[inverse(if result { self.insert(key); })]
    fn remove(&self, key: &u64) -> bool {
        self.0.delete(*key).is_some()
    }
}

/// A contender over any transactional collection that has `$read`, `insert` and `remove`.
macro_rules! contender {
    ($name:expr, $workload:expr, $type:ty, $new:expr, $read:ident $(, $value:ident)?) => {{
        struct In<'a, 'env>(&'a $type, &'a mut Tx<'env>);
        impl Access for In<'_, '_> {
            type Error = Interrupt;
            fn read(&mut self, key: u64) -> TxResult<Option<u64>> { self.0.$read(self.1, &key) }
            fn insert(&mut self, key: u64, _value: u64) -> TxResult<()> {
                $(let $value = _value;)?
                self.0.insert(self.1, key $(, $value)?).map(drop)
            }
            fn remove(&mut self, key: u64) -> TxResult<()> { self.0.remove(self.1, &key).map(drop) }
        }
        let collection: $type = $new;
        $workload.initial_keys().for_each(|key| atomically(|tx| In(&collection, tx).insert(key, key)));
        let contender: Contender = ($name, Box::new(move |job| atomically(|tx| job.run(In(&collection, tx)))));
        contender
    }};
}

fn main() {
    println!("| Workload | Underneath | 1 thread | 2 threads | 8 threads |\n|---|---|--:|--:|--:|");
    for workload in [Workload::Transfer, Workload::EightCalls, Workload::Ordered]
        .into_iter()
        .filter(|&each| is_selected(each))
    {
        let contenders = if workload == Workload::Ordered {
            vec![
                contender!("`TxOrderedSet`", workload, TxOrderedSet<u64>, TxOrderedSet::new(), higher),
                contender!(
                    "crossbeam-skiplist",
                    workload,
                    TxOrdered<Skip>,
                    TxOrdered::new(Ordered(Skip::default())),
                    higher
                ),
                contender!(
                    "scc",
                    workload,
                    TxOrdered<SccTree>,
                    TxOrdered::new(Ordered(SccTree::default())),
                    higher
                ),
                contender!(
                    "one `RwLock<BTreeSet>`",
                    workload,
                    TxOrdered<Locked>,
                    TxOrdered::new(Ordered(Locked::default())),
                    higher
                ),
            ]
        } else {
            vec![
                contender!("`TxMap`", workload, TxMap<u64, u64>, TxMap::new(), get, value),
                contender!(
                    "dashmap",
                    workload,
                    TxHashed<Dash>,
                    TxHashed::new(Hashed(Dash::default())),
                    get,
                    value
                ),
                contender!("scc", workload, TxHashed<Scc>, TxHashed::new(Hashed(Scc::default())), get, value),
                contender!(
                    "papaya",
                    workload,
                    TxHashed<Papaya>,
                    TxHashed::new(Hashed(Papaya::default())),
                    get,
                    value
                ),
            ]
        };
        let rates = measure(workload, &contenders, &[1, 2, 8]);
        for (at, (name, _)) in contenders.iter().enumerate() {
            let relative = |rates: &Vec<Vec<f64>>| {
                median(rates[at].iter().zip(&rates[0]).map(|(own, ready)| own / ready).collect())
            };
            let cells: Vec<_> = rates
                .iter()
                .map(|rates| format!("{:.2} ({:.2})", relative(rates), median(rates[at].clone())))
                .collect();
            println!("| {} | {name} | {} |", workload.name(), cells.join(" | "));
        }
    }
}
