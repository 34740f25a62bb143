//! The runtime keeps apart just the locks that the verifier takes to conflict.

use std::collections::BTreeSet;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;
use std::sync::Mutex;

use txboost::{atomically, boost};

use crate::support::{blocks, while_holding, would_wait};

/// Three modes: 0 is `read`, 1 is `write`, and 2 shares with itself.
fn modes_conflict(a: u8, b: u8) -> bool {
    a != b || a == 1
}

struct Nothing;

#[boost(TxGrid)]
#[state(unused: bool)]
#[mode(add, shares = [add])]
impl Nothing {
    #[model()]
    #[lock(match (mode, row, column) {
        (0, Some(row), Some(column)) => read((row, column)),
        (0, Some(row), None) => read((row, ..)),
        (0, None, Some(column)) => read((.., column)),
        (0, None, None) => read(..),
        (1, Some(row), Some(column)) => write((row, column)),
        (1, Some(row), None) => write((row, ..)),
        (1, None, Some(column)) => write((.., column)),
        (1, None, None) => write((.., ..)),
        (_, Some(row), Some(column)) => add((row, column)),
        (_, Some(row), None) => add((row, ..)),
        (_, None, Some(column)) => add((.., column)),
        (_, None, None) => add(..),
    })]
    #[allow(clippy::unused_self)]
    fn cell(&self, mode: u8, row: Option<&str>, column: Option<u8>) {
        _ = (mode, row, column);
    }
}

#[boost(TxBands)]
#[state(unused: bool)]
#[mode(add, shares = [add])]
impl Nothing {
    #[model()]
    #[lock(match mode { 0 => read((row, keys)), 1 => write((row, keys)), _ => add((.., keys)) })]
    #[allow(clippy::unused_self)]
    fn band(&self, mode: u8, row: bool, keys: (Bound<i8>, Bound<i8>)) {
        _ = (mode, row, keys);
    }
}

#[boost(TxWhole)]
#[state(unused: bool)]
#[mode(add, shares = [add])]
impl Nothing {
    #[model()]
    #[lock(match mode { 0 => read(..), 1 => write(..), _ => add(..) })]
    #[allow(clippy::unused_self)]
    fn whole(&self, mode: u8) {
        _ = mode;
    }
}

#[test]
fn cells_rows_columns_and_the_whole() {
    let grid = TxGrid::new(Nothing);
    let regions = [None, Some("a"), Some("b")]
        .into_iter()
        .flat_map(|row| [None, Some(1), Some(2)].map(|column| (row, column)));
    let locks: Vec<_> = regions.flat_map(|(row, column)| [0, 1, 2].map(|mode| (mode, row, column))).collect();
    for (a, b) in locks.iter().flat_map(|a| locks.iter().map(move |b| (a, b))) {
        let meet = a.1.zip(b.1).is_none_or(|(a, b)| a == b) && a.2.zip(b.2).is_none_or(|(a, b)| a == b);
        let blocked = blocks(|tx| grid.cell(tx, a.0, a.1, a.2), |tx| grid.cell(tx, b.0, b.1, b.2));
        assert_eq!(blocked, meet && modes_conflict(a.0, b.0), "{a:?} and {b:?}");
    }
}

#[test]
fn ranges_in_a_column() {
    let (bands, mut rng) = (TxBands::new(Nothing), fastrand::Rng::with_seed(1));
    // Even ends, so that every range that is not empty holds an integer.
    let bound =
        |rng: &mut fastrand::Rng| [Included, Excluded, |_| Unbounded][rng.usize(..3)](2 * rng.i8(-1..2));
    for _ in 0..1500 {
        let [a, b] = [(); 2].map(|()| (rng.u8(..3), rng.bool(), (bound(&mut rng), bound(&mut rng))));
        let meet = (a.1 == b.1 || a.0 == 2 || b.0 == 2)
            && (-4..4).any(|key| a.2.contains(&key) && b.2.contains(&key));
        let blocked = blocks(|tx| bands.band(tx, a.0, a.1, a.2), |tx| bands.band(tx, b.0, b.1, b.2));
        assert_eq!(blocked, meet && modes_conflict(a.0, b.0), "{a:?} and {b:?}");
    }
}

#[test]
fn whole_locks_and_their_upgrades() {
    let whole = TxWhole::new(Nothing);
    for (a, upgrade, b) in (0..27).map(|digits| (digits % 3, digits / 3 % 3, digits / 9)) {
        let blocked =
            blocks(|tx| whole.whole(tx, a).and_then(|()| whole.whole(tx, upgrade)), |tx| whole.whole(tx, b));
        assert_eq!(blocked, modes_conflict(a, b) || modes_conflict(upgrade, b), "{a}, {upgrade} and {b}");
    }
    let other = TxWhole::new(Nothing);
    assert!(!blocks(|tx| whole.whole(tx, 1), |tx| other.whole(tx, 1)));
}

#[test]
fn many_locks_neither_collide_nor_get_lost() {
    let (grid, bands) = (TxGrid::new(Nothing), TxBands::new(Nothing));
    let rows: Vec<_> = (0..40_000).map(|row| row.to_string()).collect();
    let hold = |tx: &mut txboost::Tx| {
        rows.iter().step_by(2).try_for_each(|row| grid.cell(tx, 1, Some(row), Some(0)))?;
        (i8::MIN..=i8::MAX)
            .step_by(2)
            .try_for_each(|key| bands.band(tx, 1, true, (Included(key), Included(key))))
    };
    while_holding(hold, || {
        for (at, row) in rows.iter().enumerate() {
            assert_eq!(would_wait(|tx| grid.cell(tx, 0, Some(row), Some(0))), at % 2 == 0, "{row}");
        }
        for key in i8::MIN..=i8::MAX {
            assert_eq!(
                would_wait(|tx| bands.band(tx, 0, true, (Included(key), Included(key)))),
                key % 2 == 0,
                "{key}"
            );
        }
    });
    assert!(!would_wait(|tx| grid.cell(tx, 1, None, None)));
}

type Intruder = Box<dyn FnOnce(&mut BTreeSet<String>) + Send>;

/// After its next look, `higher` lets the intruder change the set.
#[derive(Default)]
struct Words(Mutex<BTreeSet<String>>, Mutex<Option<Intruder>>);

#[boost(TxWords)]
#[state(words: Set<String>)]
impl Words {
    #[model(words.higher(word))]
    #[lock(match result { Some(next) => read(word..=next), None => read(word..) })]
    fn higher(&self, word: &str) -> Option<String> {
        let mut words = self.0.lock().unwrap();
        let next = words.range::<str, _>((Excluded(word), Unbounded)).next().cloned();
        if let Some(intruder) = self.1.lock().unwrap().take() {
            intruder(&mut words);
        }
        next
    }

    #[model(words.contains(word))]
    #[lock(write(word))]
    fn reserve(&self, word: String) -> bool {
        self.0.lock().unwrap().contains(&word)
    }

    #[model()]
    #[before(next = self.higher(word))]
    #[lock(if let Some(next) = next { write(next) })]
    #[allow(clippy::unused_self)]
    fn reserve_next(&self, word: &str) {
        _ = word;
    }
}

fn words(intruder: Option<Intruder>) -> TxWords {
    TxWords::new(Words(Mutex::new(["c", "f"].map(String::from).into()), Mutex::new(intruder)))
}

#[test]
fn a_lock_follows_the_result() {
    let words = words(None);
    for (key, is_locked) in [("a", false), ("b", true), ("bb", true), ("c", true), ("d", false)] {
        assert_eq!(
            blocks(|tx| words.higher(tx, "b"), |tx| words.reserve(tx, key.to_owned())),
            is_locked,
            "{key}"
        );
    }
    assert!(blocks(|tx| words.higher(tx, "f"), |tx| words.reserve(tx, "zzz".to_owned())));
}

#[test]
fn a_result_that_changes_before_it_is_locked_is_read_again() {
    let words = words(Some(Box::new(|words| _ = words.remove("c"))));
    let found = |tx: &mut txboost::Tx| words.higher(tx, "b").map(|next| assert_eq!(next.unwrap(), "f"));
    assert!(blocks(found, |tx| words.reserve(tx, "e".to_owned())));
    assert_eq!(atomically(|tx| words.higher(tx, "f")), None);
}

#[test]
fn a_capture_holds_its_methods_locks_and_can_name_another() {
    let words = words(None);
    assert!(blocks(|tx| words.reserve_next(tx, "b"), |tx| words.reserve(tx, "bb".to_owned())));
    assert!(blocks(|tx| words.reserve_next(tx, "b"), |tx| words.higher(tx, "c")));
    assert!(!blocks(|tx| words.reserve_next(tx, "b"), |tx| words.higher(tx, "d")));
}
