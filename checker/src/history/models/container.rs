//! A queue or a stack.

use std::collections::{HashMap, HashSet};

use crate::history::search::Reading;
use crate::history::value::Value;
use crate::history::{Call, Error};
use crate::linearize::Specification;
use crate::patterns::BuiltIn;

/// The methods that add, and those that remove.
type Names = [&'static [&'static str]; 2];

const USUAL: Names = [&["add", "enqueue", "push"], &["remove", "dequeue", "pop"]];
const STEALING: Names = [&["give"], &["take", "steal"]];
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
        let [adding, removing] = if model == BuiltIn::WorkStealingQueue { STEALING } else { USUAL };
        let named = |names: &'static [&str]| calls.iter().filter(move |call| names.contains(&&*call.method));
        let seen: HashMap<_, _> = named(removing).filter_map(Call::output).zip(0..).collect();
        let added: HashSet<_> = named(adding).map(|call| &call.input).collect();
        let means_empty = |value: &Value| value.is_blank() && !added.contains(value);
        let action = |call: &Call| {
            let action = match call.output() {
                _ if adding.contains(&&*call.method) => {
                    Action::Add(seen.get(&call.input).copied().unwrap_or(UNSEEN))
                }
                _ if !removing.contains(&&*call.method) => {
                    return Err(call.error(format_args!(
                        "the model has only {}",
                        [adding, removing].concat().join(", ")
                    )));
                }
                Some(value) if means_empty(value) => Action::SawEmpty,
                output => Action::Remove(output.map(|value| seen[value])),
            };
            let is_void =
                if matches!(action, Action::Add(_)) { call.is_refused() } else { call.has_failed() };
            Ok((!is_void).then_some(action))
        };
        Ok(Self {
            is_stack: model == BuiltIn::Stack,
            actions: calls.iter().map(action).collect::<Result<_, _>>()?,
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
