//! Concrete sequences, stored as runs of equal items so that they can be of any length.

use super::Value;

/// Neighbouring runs differ and none is empty, so equal sequences have equal runs.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sequence(Vec<(Value, u128)>);

impl Sequence {
    pub(crate) fn from_runs(runs: impl IntoIterator<Item = (Value, u128)>) -> Self {
        let mut merged: Vec<(Value, u128)> = Vec::new();
        for (item, count) in runs.into_iter().filter(|(_, count)| *count > 0) {
            match merged.last_mut() {
                Some(last) if last.0 == item => last.1 += count,
                _ => merged.push((item, count)),
            }
        }
        Self(merged)
    }

    pub(crate) fn runs(&self) -> &[(Value, u128)] {
        &self.0
    }

    pub(crate) fn len(&self) -> u128 {
        self.0.iter().map(|(_, count)| count).sum()
    }

    pub(crate) fn get(&self, index: u128) -> Option<Value> {
        self.slice(index, index + 1).find(|(_, count)| *count > 0).map(|(item, _)| item)
    }

    /// Replaces `removed` items from `index` on with `item`.
    pub(crate) fn splice(&self, index: u128, removed: u128, item: Option<&Value>) -> Self {
        let item = item.map(|item| (item.clone(), 1));
        Self::from_runs(self.slice(0, index).chain(item).chain(self.slice(index + removed, u128::MAX)))
    }

    fn slice(&self, from: u128, to: u128) -> impl Iterator<Item = (Value, u128)> {
        self.0.iter().scan(0, move |end, (item, count)| {
            let start = std::mem::replace(end, *end + count);
            Some((item.clone(), to.min(*end).saturating_sub(from.max(start))))
        })
    }
}
