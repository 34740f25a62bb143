//! Holds the model language to Rust: each expression is run by rustc and proved by the verifier.

#![expect(clippy::all, reason = "the long way round is what is being tested")]

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::{Bound, RangeBounds};

use crate::Solver;
use crate::obligation::Obligation;
use crate::prove::{Search, Verdict};

type Set<T> = BTreeSet<T>;
type Map<K, V> = BTreeMap<K, V>;
type Seq<T> = VecDeque<T>;

/// `==` is proved and `!=` refuted, so both the solver and the interpreter get the value right.
fn assert_means(expression: &str, value: &str) {
    for (relation, holds) in [("==", true), ("!=", false)] {
        let model = super::model(&format!(
            "#[state(n: u8)] #[invariant(({expression}) {relation} {value})] impl C {{}}"
        ));
        for &solver in Solver::ALL {
            let verdict = Search::new(&model, Obligation::Initial, solver, model.work_limit).verdict();
            let is_right = if holds {
                matches!(verdict, Verdict::Proved)
            } else {
                matches!(verdict, Verdict::Refuted(_))
            };
            assert!(is_right, "{expression} {relation} {value}");
        }
    }
}

macro_rules! as_in_rust {
    ($($expression:expr,)*) => { $(assert_means(stringify!($expression), &format!("{:?}", $expression));)* };
}

#[test]
#[rustfmt::skip]
fn integers() {
    as_in_rust! {
        (7 + 2 * 3 - 1, -7 / 2, -7 % 2, 1u64 << 40, -8i8 >> 1, !5u8, 6 & 3 | 8 ^ 1),
        (250u8.wrapping_add(10), 250u8.checked_add(10), 250u8.saturating_add(10), 250u8.overflowing_add(10)),
        (3u8.wrapping_sub(4), 3u8.checked_sub(4), 3u8.saturating_sub(4), 100i8.saturating_sub(-100)),
        ((-100i8).saturating_add(-100), (-100i8).saturating_mul(2), (-100i8).saturating_mul(-2), 16u8.checked_mul(16)),
        (i8::MIN.wrapping_div(-1), i8::MIN.checked_div(-1), i8::MIN.saturating_div(-1), 1u8.checked_rem(0)),
        (i64::MIN.wrapping_neg(), i64::MIN.checked_neg(), 1u8.checked_neg(), i8::MIN.saturating_neg()),
        ((-3i8).abs(), i8::MIN.unsigned_abs(), i8::MIN.checked_abs(), i8::MIN.wrapping_abs(), i8::MIN.abs_diff(i8::MAX)),
        ((-3i8).signum(), 0i8.signum(), 9i8.signum(), 0i8.is_positive(), (-1i8).is_negative()),
        (1u8.wrapping_shl(9), 1u8.checked_shl(8), 128u8.checked_shr(7)),
        (-1i8 as u64, 300u32 as u8, 200u8 as i8, true as u8, i64::from(-1i8), u128::MAX, i128::MIN),
        (3u8.min(4), 3u8.max(4), 9u8.clamp(1, 5), 0u8.clamp(1, 5), (1..4).contains(&4), (1..=4).contains(&4)),
    }
}

#[test]
#[rustfmt::skip]
fn options_and_patterns() {
    as_in_rust! {
        (Some(1).is_some_and(|x| x > 1), Some(1).filter(|_| false).is_none_or(|x| x > 1), Some(1).is_none()),
        (Some(1).map(|x| x + 1), Some(1).map_or(7, |x| x + 1), false.then_some(1).map_or_else(|| 7, |x| x + 1)),
        (Some(1).and(Some(2)), Some(1).or(Some(2)), false.then(|| 1).or_else(|| Some(2)), Some(Some(1)).flatten()),
        (Some(2u8).and_then(|x| x.checked_sub(3)).unwrap_or_default(), Some(1).unwrap_or(2), Some(4).expect("four")),
        (Some(1).ok_or(2), Some(1).filter(|_| false).ok_or(2).map(|x| x + 1).map_err(|e| e * 3), Some(1).ok_or(2).is_ok_and(|x| x > 1)),
        { let r: Result<u8, bool> = Err(true); (r.ok(), r.err(), r.is_err(), r.unwrap_or(4), r.map_or(1, |x| x), Ok(9) < r) },
        { let b = (Bound::Excluded(1), Bound::Included(3)); (b.contains(&1), b.contains(&2), b.contains(&3), b.contains(&4)) },
        { let b = (Bound::Included(1), Bound::Excluded(3)); (b.contains(&0), b.contains(&1), b.contains(&3), (Bound::Unbounded, b.1).contains(&0)) },
        (None < Some(0), Some(2) > Some(1), (1, 9) < (2, 0), (1, true) <= (1, false)),
        { let mut x = Some(1); (x.take(), x.replace(2), x.replace(3), *x.get_or_insert(4), x) },
        { let mut x = (1, (2, 3)); x.1.0 += 5; (std::mem::replace(&mut x.0, 9), std::mem::take(&mut x.1.1), x) },
        { let mut x = 1; let less = x > { x = 0; x }; x += { x = 10; 1 }; (less, x) },
        match (Some(4), 7) { (Some(x), y) if x > y => 0, (Some(x @ 1..=4), ..) => x, _ => 2 },
        match (false.then_some(1), Some(5)) { (Some(x), _) | (_, Some(x)) => x, _ => 0 },
        { let (mut a, mut b) = (1, (2, 3)); (a, b.0) = (b.0, a); std::mem::swap(&mut a, &mut b.1); (a, b) },
        { let (a, .., z) = (1, 2, 3, 4); let a = a + z; a },
        if let Some(x) = Some(3) && x > 3 { 1 } else if let None = Some(1) { 2 } else { 3 },
        (matches!(-3, -5..=-1 | 7), matches!(Some(2), Some(x) if x > 2), matches!(255u8, u8::MAX)),
    }
}

#[test]
#[rustfmt::skip]
fn collections() {
    as_in_rust! {
        { let mut s = Set::from([3, 1]); (s.insert(1), s.insert(2), s.remove(&3), s.remove(&3), s.len(), s.contains(&2)) },
        { let mut s = Set::from([3, -1, 2]); (s.first().copied(), s.last().copied(), s.pop_first(), s.pop_last(), s.take(&2), s.is_empty()) },
        { let mut m = Map::from([(1, 10)]); (m.insert(1, 11), m.insert(2, 20), m.remove(&1), m.get(&1).copied(), m[&2], m.len()) },
        { let mut m = Map::from([(1, 10), (2, 20)]); (m.remove_entry(&2), m.pop_last(), m.contains_key(&1)) },
        { let mut m = Map::new(); *m.entry(1).or_insert(5) += 1; *m.entry(1).or_default() += 1; let seen = m[&1]; m.clear(); (seen, m.len()) },
        { let mut q = Seq::from([1, 2]); q.push_front(0); q.push_back(3); (q.pop_front(), q.pop_back(), q.front().copied(), q.back().copied(), q.len()) },
        { let mut q = Seq::from([1, 2]); q.insert(1, 9); q[0] = 7; (q.remove(2), q.remove(2), q.contains(&9), q.contains(&2), q == Seq::from([7, 9])) },
        { let mut q: Seq<u8> = Seq::new(); (q.pop_front(), q.pop_back(), q.back().copied(), q.is_empty()) },
    }
}

#[test]
#[rustfmt::skip]
fn all_elements_at_once() {
    as_in_rust! {
        { let s = Set::from([1, 2, 5]); (s.iter().all(|x| *x < 5), s.iter().any(|x| *x == 2), s.iter().filter(|x| **x > 1).count()) },
        { let mut s = Set::from([1, 2, 5]); s.retain(|x| *x != 2); s.extend([7, 1]); s == Set::from([1, 5, 7]) },
        { let mut m = Map::from([(1, 4), (2, 4), (3, 0)]); m.retain(|k, v| *k == 3 || *v > *k * 2); m.extend([(3, 9)]); (m.len(), m[&3], m.values().any(|v| *v == 0)) },
        { let m = Map::from([(1, 4), (2, 4)]); (m.values().filter(|v| **v == 4).count(), m.iter().all(|(k, v)| k < v)) },
        { let q = Seq::from([3, 1, 3]); (q.iter().filter(|x| **x == 3).count(), q.iter().all(|x| *x > 0)) },
    }
    as_in_rust! {
        { let s = Set::from([-3i8, 2, 100]); (s.iter().sum::<i8>(), s.iter().map(|x| *x as i128).sum::<i128>(), s.iter().map(|x| x % 2).filter(|x| *x == 0).count()) },
        { let q: Seq<u8> = Seq::from([4u8, 9]).iter().map(|x| x / 2).collect(); (q.len(), q[0], q.back().copied()) },
        { let q = Seq::from([200u8, 200]); (q.iter().fold(1u8, |sum, x| sum.wrapping_add(*x)), q.iter().map(|x| u64::from(*x)).sum::<u64>()) },
        { let m = Map::from([(1, 4), (2, 4)]); let s: Set<i32> = m.values().copied().collect(); (s.len(), m.iter().map(|(k, v)| k * v).sum::<i32>()) },
        { let mut m = Map::from([(1, 4), (2, 5)]); m.extend(m.clone().iter().map(|(k, v)| (k + 1, v * 2))); (m[&1], m[&2], m[&3]) },
    }
    assert_means("(every(|a: u8| a < 2) == Set::from([0, 1]), every(|a: bool, b: bool| a < b).first())", "(true, Some((false, true)))");
    assert_means("(forall(|a: u64| a <= u64::MAX), exists(|a: i64, b: i64| 5 < a && a < b && b < 7), exists(|a: u8| a / 2 == 100))", "(true, false, true)");
}

#[test]
fn bags() {
    let bag = "let mut b = Bag::from([5, 7, 5]);";
    assert_means(
        &format!(
            "{{ {bag} (b.len(), b.count(5), b.count(6), b.first(), b.iter().filter(|x| x < 7).count()) }}"
        ),
        "(3, 2, 0, Some(5), 2)",
    );
    assert_means(
        &format!("{{ {bag} (b.remove(5), b.remove(7), b.remove(7), b.contains(7), b == Bag::from([5])) }}"),
        "(true, true, false, false, true)",
    );
}

#[test]
fn neighbours() {
    let set = "let s = Set::from([10, 20, 30]);";
    assert_means(
        &format!("{{ {set} (s.higher(20), s.ceiling(20), s.lower(20), s.floor(20)) }}"),
        "(Some(30), Some(20), Some(10), Some(20))",
    );
    assert_means(
        &format!("{{ {set} (s.higher(30), s.lower(10), s.range(10..30) == Set::from([10, 20])) }}"),
        "(None, None, true)",
    );
    assert_means(
        "{ let m = Map::from([(1, true), (2, false)]); (m.higher(1), m.keys().first()) }",
        "(Some((2, false)), Some(1))",
    );
}
