//! txboost and its peers, each as a way to run one job.

use std::collections::{BTreeSet, HashMap};
use std::convert::Infallible;
use std::hash::BuildHasher;
use std::ops::Bound::{Excluded, Unbounded};
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use crossbeam_skiplist::SkipSet;
use dashmap::DashMap;
use foldhash::fast::RandomState;
use parking_lot::{Mutex, MutexGuard};
use txboost::collections::{TxCounter, TxMap, TxOrderedSet};
use txboost::{Interrupt, Tx, atomically};

use crate::common::{Access, Contender, Job, KEYS, Workload};

pub const TXBOOST: &str = "txboost";
pub const FLOOR: &str = "floor";
pub const MUTEX: &str = "one mutex";
pub const STRIPED: &str = "striped mutexes";
pub const STMS: [&str; 2] = ["stm", "fast-stm"];

type Map = HashMap<u64, u64, RandomState>;

/// Keeps a counter off the cache lines of its neighbours.
#[derive(Default)]
#[repr(align(128))]
struct Padded<T>(T);

/// Implements [`Access`] from one expression for each operation.
macro_rules! access {
    ($type:ty, $error:ty, |$this:ident, $key:ident, $value:pat_param| $read:expr, $insert:expr, $remove:expr $(, $count:expr)?) => {
        impl Access for $type {
            type Error = $error;
            fn read(&mut $this, $key: u64) -> Result<Option<u64>, $error> { let found = $read; Ok(found) }
            fn insert(&mut $this, $key: u64, $value: u64) -> Result<(), $error> { $insert; Ok(()) }
            fn remove(&mut $this, $key: u64) -> Result<(), $error> { $remove; Ok(()) }
            $(fn count(&mut $this) -> Result<(), $error> { $count; Ok(()) })?
        }
    };
}

access!(
    (&TxMap<u64, u64>, &TxCounter, &mut Tx<'_>),
    Interrupt,
    |self, key, value| self.0.get(self.2, &key)?,
    self.0.insert(self.2, key, value)?,
    self.0.remove(self.2, &key)?,
    self.1.add(self.2, 1)?
);
access!(
    (&TxOrderedSet<u64>, &mut Tx<'_>),
    Interrupt,
    |self, key, _| self.0.higher(self.1, &key)?,
    self.0.insert(self.1, key)?,
    self.0.remove(self.1, &key)?
);
access!(
    (&DashMap<u64, u64, RandomState>, &AtomicI64),
    Infallible,
    |self, key, value| self.0.get(&key).map(|found| *found),
    self.0.insert(key, value),
    self.0.remove(&key),
    self.1.fetch_add(1, Relaxed)
);
access!(
    &SkipSet<u64>,
    Infallible,
    |self, key, _| self.lower_bound(Excluded(&key)).map(|found| *found),
    self.get_or_insert(key),
    SkipSet::remove(self, &key)
);
access!(
    &mut (Map, i64),
    Infallible,
    |self, key, value| self.0.get(&key).copied(),
    self.0.insert(key, value),
    self.0.remove(&key),
    self.1 += 1
);
access!(
    &mut BTreeSet<u64>,
    Infallible,
    |self, key, _| self.range((Excluded(key), Unbounded)).next().copied(),
    BTreeSet::insert(self, key),
    BTreeSet::remove(self, &key)
);

const STRIPES: usize = 1024;

struct Striped {
    hasher: RandomState,
    stripes: Vec<Padded<Mutex<Map>>>,
    /// Held only for the addition, which commutes; that is this contender's best case.
    counter: Padded<Mutex<i64>>,
}

/// The stripes of one job, in order.
struct Stripes<'a>(&'a Striped, [Option<(usize, MutexGuard<'a, Map>)>; 8]);

impl Striped {
    fn stripe(&self, key: u64) -> usize {
        (self.hasher.hash_one(key) >> 32) as usize % STRIPES
    }

    fn lock(&self, job: &Job) -> Stripes<'_> {
        let (mut order, mut held) = ([0; 8], Stripes(self, Default::default()));
        let order = &mut order[..job.workload.calls()];
        order.iter_mut().zip(job.keys).for_each(|(stripe, key)| *stripe = self.stripe(key.into()));
        order.sort_unstable();
        for (slot, same) in held.1.iter_mut().zip(order.chunk_by(usize::eq)) {
            *slot = Some((same[0], self.stripes[same[0]].0.lock()));
        }
        held
    }
}

impl Stripes<'_> {
    fn of(&mut self, key: u64) -> &mut Map {
        let stripe = self.0.stripe(key);
        &mut self.1.iter_mut().flatten().find(|held| held.0 == stripe).unwrap().1
    }
}

access!(
    Stripes<'_>,
    Infallible,
    |self, key, value| self.of(key).get(&key).copied(),
    self.of(key).insert(key, value),
    self.of(key).remove(&key),
    *self.0.counter.0.lock() += 1
);

/// One `TVar` for each key, in either STM crate.
macro_rules! stm {
    ($name:expr, $stm:ident, $workload:expr) => {{
        type Vars = HashMap<u64, $stm::TVar<Option<u64>>, RandomState>;
        struct In<'a>(&'a Vars, &'a $stm::TVar<i64>, &'a mut $stm::Transaction);
        access!(
            In<'_>,
            $stm::StmError,
            |self, key, value| self.0[&key].read(self.2)?,
            self.0[&key].write(self.2, Some(value))?,
            self.0[&key].write(self.2, None)?,
            self.1.modify(self.2, |count| count + 1)?
        );
        let mut vars: Vars = (0..KEYS).map(|key| (key, $stm::TVar::new(None))).collect();
        vars.extend($workload.initial_keys().map(|key| (key, $stm::TVar::new(Some(key)))));
        let counter = $stm::TVar::new(0);
        contender($name, move |job| $stm::atomically(|tx| job.run(In(&vars, &counter, tx))))
    }};
}

fn contender<T>(name: &'static str, run: impl Fn(&Job) -> T + Sync + 'static) -> Contender {
    (name, Box::new(move |job| _ = run(job)))
}

/// txboost comes first.
pub fn all(workload: Workload) -> Vec<Contender> {
    let entries = || workload.initial_keys().map(|key| (key, key));
    if workload == Workload::Ordered {
        let (ours, floor): (TxOrderedSet<_>, SkipSet<_>) =
            (workload.initial_keys().collect(), workload.initial_keys().collect());
        let locked = Mutex::new(workload.initial_keys().collect::<BTreeSet<_>>());
        return vec![
            contender(TXBOOST, move |job| atomically(|tx| job.run((&ours, tx)))),
            contender(FLOOR, move |job| job.run(&floor)),
            contender(MUTEX, move |job| job.run(&mut *locked.lock())),
        ];
    }
    let ours = (entries().collect::<TxMap<_, _>>(), TxCounter::new());
    let floor = Box::new((entries().collect::<DashMap<_, _, RandomState>>(), Padded(AtomicI64::new(0))));
    let locked = Mutex::new((entries().collect::<Map>(), 0));
    let stripes = (0..STRIPES).map(|_| Padded::default()).collect();
    let striped = Striped { hasher: RandomState::default(), stripes, counter: Padded::default() };
    entries().for_each(|(key, value)| _ = striped.stripes[striped.stripe(key)].0.lock().insert(key, value));
    vec![
        contender(TXBOOST, move |job| atomically(|tx| job.run((&ours.0, &ours.1, tx)))),
        contender(FLOOR, move |job| job.run((&floor.0, &floor.1.0))),
        contender(MUTEX, move |job| job.run(&mut *locked.lock())),
        contender(STRIPED, move |job| job.run(striped.lock(job))),
        stm!(STMS[0], stm, workload),
        stm!(STMS[1], fast_stm, workload),
    ]
}
