//! A queue or a stack.

use std::collections::HashMap;

use crate::history::search::Reading;
use crate::history::{Call, Error};
use crate::linearize::Specification;
use crate::patterns::{Answer, BuiltIn, Seen};

/// The number of all values that nobody saw come out, whose order cannot matter.
const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Action {
    Add(u32),
    /// `None` if it never returned.
    Remove(Option<u32>),
    SawEmpty,
}

pub(super) struct Container {
    is_stack: bool,
    actions: Vec<Option<Action>>,
}

impl Container {
    pub(super) fn read(calls: &[Call], model: BuiltIn) -> Result<Self, Error> {
        let calls = model.read(calls)?;
        let removed: HashMap<_, _> =
            calls.iter().flatten().filter_map(|call| call.ending?.1.value).zip(0..).collect();
        let action = |call: Seen| match (call.argument, call.ending) {
            (Some(value), _) => Action::Add(removed.get(&value).copied().unwrap_or(UNSEEN)),
            (None, Some((_, Answer { value: None, .. }))) => Action::SawEmpty,
            (None, ending) => Action::Remove(ending.and_then(|(_, answer)| Some(removed[&answer.value?]))),
        };
        Ok(Self {
            is_stack: model == BuiltIn::Stack,
            actions: calls.iter().map(|call| call.map(action)).collect(),
        })
    }
}

impl Specification for Container {
    type State = Vec<u32>;

    fn apply(&mut self, items: &Vec<u32>, call: usize, next: &mut Vec<Vec<u32>>) -> Option<()> {
        next.extend(match self.actions[call]? {
            Action::Add(value) => Some([&items[..], &[value]].concat()),
            Action::SawEmpty => items.is_empty().then(Vec::new),
            Action::Remove(seen) => {
                let taken = if self.is_stack { items.split_last() } else { items.split_first() };
                taken
                    .filter(|(value, _)| seen.is_none_or(|seen| seen == **value))
                    .map(|(_, rest)| rest.to_vec())
            }
        });
        Some(())
    }

    fn weight(items: &Vec<u32>) -> usize {
        16 + size_of_val(&items[..])
    }
}

impl Reading for Container {
    fn initial(&self) -> Vec<u32> {
        Vec::new()
    }

    fn only_reads(&self, call: usize) -> Option<bool> {
        Some(matches!(self.actions[call]?, Action::SawEmpty))
    }
}
