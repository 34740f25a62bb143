//! Concrete sets and maps. Consecutive keys with one value are stored as a run, so that a
//! counterexample can have billions of members.

use std::ops::Bound;

use super::Value;
use crate::model::Type;

/// A run up to this long is shown, and shrunk, key by key.
const SHORT: u128 = 8;

/// The keys from `first` to `first.plus(count - 1)`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Run {
    pub(crate) first: Value,
    pub(crate) count: u128,
    pub(crate) value: Value,
}

impl Run {
    pub(super) fn key(&self, at: u128) -> Value {
        self.first.plus(at).unwrap_or_else(|| self.first.clone())
    }

    pub(crate) fn last(&self) -> Value {
        self.key(self.count - 1)
    }

    /// How many of its keys come before `key`, or with `inclusive` not after it.
    fn count_below(&self, key: &Value, inclusive: bool) -> u128 {
        let rank = |key: &Value| key.last_number().map_or(0, |(rank, _)| rank);
        match () {
            () if *key < self.first => 0,
            () if *key > self.last() => self.count,
            () => rank(key) - rank(&self.first) + u128::from(inclusive),
        }
    }
}

/// The runs are sorted and as long as they can be, so equal tables have equal runs.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Table(Vec<Run>);

impl Table {
    /// Drops a run that overlaps an earlier one.
    pub(crate) fn from_runs(mut runs: Vec<Run>) -> Self {
        runs.retain(|run| run.count > 0 && run.first.plus(run.count - 1).is_some());
        runs.sort();
        let mut merged: Vec<Run> = Vec::new();
        for run in runs {
            match merged.last_mut() {
                Some(last) if last.last() >= run.first => {}
                Some(last)
                    if last.value == run.value
                        && last.first.plus(last.count).as_ref() == Some(&run.first) =>
                {
                    last.count += run.count;
                }
                _ => merged.push(run),
            }
        }
        Self(merged)
    }

    pub(crate) fn from_entries(entries: impl IntoIterator<Item = (Value, Value)>) -> Self {
        Self::from_runs(entries.into_iter().map(|(first, value)| Run { first, count: 1, value }).collect())
    }

    pub(crate) fn runs(&self) -> &[Run] {
        &self.0
    }

    /// The runs, with each short one split into its keys.
    pub(crate) fn short_runs(&self) -> Vec<Run> {
        let split = |run: &Run| match run.count {
            ..=SHORT => (0..run.count)
                .map(|at| Run { first: run.key(at), count: 1, value: run.value.clone() })
                .collect(),
            _ => vec![run.clone()],
        };
        self.0.iter().flat_map(split).collect()
    }

    pub(crate) fn len(&self) -> u128 {
        self.0.iter().map(|run| run.count).sum()
    }

    /// A bag's length.
    pub(crate) fn total(&self) -> u128 {
        self.0.iter().fold(0, |total, run| run.count.saturating_mul(run.value.bits()).saturating_add(total))
    }

    /// Of values that are integers, as the bits of 128.
    pub(crate) fn sum(&self) -> u128 {
        let wide = |value: &Value| match value {
            Value::Int(int, _) if int.is_negative(value.bits()) => value.bits() | !int.mask(),
            _ => value.bits(),
        };
        self.0.iter().fold(0, |sum, run| wide(&run.value).wrapping_mul(run.count).wrapping_add(sum))
    }

    pub(crate) fn get(&self, key: &Value) -> Option<&Value> {
        let run = self.0[..self.0.partition_point(|run| run.first <= *key)].last()?;
        (*key <= run.last()).then_some(&run.value)
    }

    pub(crate) fn put(&self, key: &Value, value: Option<&Value>) -> Self {
        // Only the key's own run and its two neighbours can change.
        let after = self.0.partition_point(|run| run.first <= *key);
        let near = after.saturating_sub(2)..self.0.len().min(after + 1);
        let window = Self(self.0[near.clone()].to_vec());
        let mut runs = window.within(Bound::Unbounded, Bound::Excluded(key)).0;
        runs.extend(value.map(|value| Run { first: key.clone(), count: 1, value: value.clone() }));
        runs.extend(window.within(Bound::Excluded(key), Bound::Unbounded).0);
        Self([&self.0[..near.start], &Self::from_runs(runs).0, &self.0[near.end..]].concat())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (Value, &Value)> {
        self.0.iter().flat_map(|run| (0..run.count).map(move |at| (run.key(at), &run.value)))
    }

    pub(crate) fn within(&self, start: Bound<&Value>, end: Bound<&Value>) -> Self {
        let clip = |run: &Run| {
            let skipped = match start {
                Bound::Included(key) => run.count_below(key, false),
                Bound::Excluded(key) => run.count_below(key, true),
                Bound::Unbounded => 0,
            };
            let reached = match end {
                Bound::Included(key) => run.count_below(key, true),
                Bound::Excluded(key) => run.count_below(key, false),
                Bound::Unbounded => run.count,
            };
            (skipped < reached).then(|| Run {
                first: run.key(skipped),
                count: reached - skipped,
                value: run.value.clone(),
            })
        };
        Self(self.0.iter().filter_map(clip).collect())
    }

    /// Where both have a key, `other`'s value counts.
    pub(crate) fn union(&self, other: &Self) -> Self {
        other.0.iter().fold(self.clone(), |whole, run| {
            let (below, above) = (
                whole.within(Bound::Unbounded, Bound::Excluded(&run.first)),
                whole.within(Bound::Excluded(&run.last()), Bound::Unbounded),
            );
            Self::from_runs([below.0, vec![run.clone()], above.0].concat())
        })
    }

    pub(crate) fn keys(&self) -> Self {
        Self::from_runs(self.0.iter().map(|run| Run { value: Value::unit(), ..run.clone() }).collect())
    }

    /// Adds `count` keys from `start` upwards and around, none of them among the sorted `taken`.
    /// Gives up if they do not fit into a few thousand runs, and loses those that meet a run of its own.
    pub(crate) fn padded(
        &self,
        start: Value,
        value: &Value,
        mut count: u128,
        taken: &[Value],
        key_type: &Type,
    ) -> Option<Self> {
        let (mut runs, mut taken) = (self.0.clone(), taken.to_vec());
        let (mut next, mut wrapped) = (start.clone(), false);
        for _ in 0..4096 {
            if count == 0 {
                return Some(Self::from_runs(runs));
            }
            let room = next.last_number().map_or(0, |(rank, top)| top - rank).saturating_add(1);
            let mut run = Run { first: next, count: count.min(room), value: value.clone() };
            if let Some(obstacle) = taken.iter().find(|key| **key >= run.first) {
                run.count = run.count_below(obstacle, false);
            }
            count -= run.count;
            let successor = run.key(run.count.saturating_sub(1)).successor(key_type);
            runs.push(run);
            next = match successor {
                Some(key) => key,
                None if wrapped => break,
                None => {
                    taken.retain(|key| *key < start);
                    taken.push(start.clone());
                    wrapped = true;
                    Value::least(key_type)
                }
            };
            if wrapped && next >= start {
                break;
            }
        }
        (count == 0).then(|| Self::from_runs(runs))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::model::IntType;

    const I8: IntType = IntType { bits: 8, signed: true, pointer: false };

    fn key(flag: bool, number: i8) -> Value {
        Value::Data(0, [Value::Bool(flag), Value::int(I8, u128::from(number as u8))].into())
    }

    #[test]
    fn behaves_as_a_btree_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut table, mut plain) = (Table::default(), BTreeMap::new());
        for _ in 0..3000 {
            let [a, b] = [(); 2]
                .map(|()| key(rng.bool(), rng.i8(-6..6).wrapping_add(if rng.bool() { i8::MIN } else { 0 })));
            let value = (rng.u8(..4) > 0).then(|| Value::Bool(rng.u8(..8) == 0));
            table = table.put(&a, value.as_ref());
            match value {
                Some(value) => plain.insert(a.clone(), value),
                None => plain.remove(&a),
            };
            assert_eq!(table, Table::from_entries(plain.clone()));
            assert_eq!((table.len(), table.get(&b)), (plain.len() as u128, plain.get(&b)));
            let between = plain.clone().into_iter().filter(|(key, _)| a < *key && *key <= b);
            assert_eq!(table.within(Bound::Excluded(&a), Bound::Included(&b)), Table::from_entries(between));
        }
    }

    #[test]
    fn padding_fills_a_small_type_exactly() {
        let (ty, taken) = (Type::tuple([Type::Bool, Type::Int(I8)]), [key(false, 3), key(true, 9)]);
        let pad = |count| Table::default().padded(key(true, 0), &Value::unit(), count, &taken, &ty);
        let full = pad(510).unwrap();
        assert_eq!(full.len(), 510);
        assert!(taken.iter().all(|key| full.get(key).is_none()));
        assert_eq!(pad(511), None);
    }
}
