//! `auto` at run time, and on the ready collections.

use std::collections::BTreeMap;
use std::sync::Mutex;

use txboost::{atomically, boost};
use txboost_verifier::{Examiner, Solver, Verdict, front, infer};

use crate::support::{blocks, undone};

struct Ledger<K>(Mutex<(BTreeMap<K, u8>, i64)>);

/// With no `Hash`, its keys have to go into the ordered table.
#[boost(TxLedger)]
#[state(entries: Map<K, u8>, visits: i64)]
impl<K: Ord + Clone> Ledger<K> {
    #[model(match value { Some(value) => entries.insert(key, value), None => entries.remove(key) };)]
    #[lock(auto)]
    #[inverse(auto)]
    fn put(&self, key: K, value: Option<u8>) {
        let (entries, _) = &mut *self.0.lock().unwrap();
        entries.remove(&key);
        entries.extend(value.map(|value| (key, value)));
    }

    #[model(entries.get(key))]
    #[lock(auto)]
    fn get(&self, key: &K) -> Option<u8> {
        self.0.lock().unwrap().0.get(key).copied()
    }

    #[model(entries.keys().ceiling(key))]
    #[lock(auto)]
    fn ceiling(&self, key: &K) -> Option<K> {
        self.0.lock().unwrap().0.range(key..).next().map(|(key, _)| key.clone())
    }

    #[model(visits = visits.wrapping_add(count))]
    #[lock(auto)]
    #[inverse(auto)]
    fn visit(&self, count: i64) {
        self.0.lock().unwrap().1 += count;
    }

    #[model(visits)]
    #[lock(auto)]
    fn visits(&self) -> i64 {
        self.0.lock().unwrap().1
    }
}

#[test]
fn inferred_locks_and_inverses_run() {
    let it = TxLedger::new(Ledger(Mutex::new(([(10, 1), (20, 2)].into(), 0))));
    undone(|tx| Ok((it.put(tx, 10, None)?, it.put(tx, 15, Some(3))?, it.visit(tx, 4)?)));
    assert_eq!(
        atomically(|tx| Ok((it.get(tx, &10)?, it.ceiling(tx, &11)?, it.visits(tx)?))),
        (Some(1), Some(20), 0)
    );

    for (key, is_crossed) in [(10, false), (11, true), (20, true), (21, false)] {
        assert_eq!(blocks(|tx| it.ceiling(tx, &11), |tx| it.put(tx, key, None)), is_crossed);
    }
    assert!(blocks(|tx| it.visit(tx, 1), |tx| it.visits(tx)));
    assert!(!blocks(
        |tx| it.visit(tx, 1),
        |tx| Ok((it.visit(tx, 1)?, it.get(tx, &10)?, it.put(tx, 10, None)?))
    ));
    assert!(!blocks(|tx| it.visits(tx), |tx| it.put(tx, 10, None)));
}

#[test]
fn every_ready_collection_gets_locks_that_block_no_more_than_its_own() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/collections")).unwrap();
    let sources = folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let all: Vec<_> = sources.flat_map(|source| front::read_file(&source).unwrap()).collect();
    assert_eq!(all.len(), 10);
    for (options, boosted) in all {
        let draft = boosted.draft.unwrap();
        let completed = infer::afresh(&draft, true).unwrap();
        assert!(completed.verify(&draft, Solver::default()).is_empty(), "{}", options.name);
        let mut examiner = Examiner::new(&completed.model, Solver::default());
        for a in draft.model.boosted() {
            let inferred = completed.inferred.on_method(a).unwrap().concat();
            assert_eq!(
                inferred.contains("#[inverse("),
                draft.model.methods[a].inverse.is_some(),
                "{inferred}"
            );
            for b in draft.model.boosted() {
                let verdict = examiner.compare(&draft.model, [a, b]).verdict;
                assert!(matches!(verdict, Verdict::Proved), "{}: {verdict:?}", options.name);
            }
        }
    }
}
