//! A string under each key, with `get`, `put` and `append`.
//!
//! A string matters only by which results it can still grow into. So no string is ever built, and
//! all those that nobody saw are one state.

use std::borrow::Cow;

use crate::history::search::Reading;
use crate::history::value::Value;
use crate::history::{Call, Error};
use crate::linearize::Specification;

enum Action<'a> {
    Saw(Cow<'a, str>),
    Put(Cow<'a, str>),
    Append(Cow<'a, str>),
}

pub(super) struct Strings<'a> {
    actions: Vec<Option<Action<'a>>>,
    /// Every result, in order and once.
    seen: Vec<Cow<'a, str>>,
}

/// The results that start with the string, and its length.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Prefix {
    first: usize,
    end: usize,
    length: usize,
}

fn text(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::Nil => Some("".into()),
        Value::Int(number) => Some(number.to_string().into()),
        other => other.word().map(Cow::from),
    }
}

impl<'a> Strings<'a> {
    pub(super) fn read(calls: &'a [Call]) -> Result<Self, Error> {
        let action = |call: &'a Call| {
            let input = || text(&call.input).ok_or_else(|| call.error("the value must be a string"));
            let action = match (&*call.method, call.output()) {
                ("get", None) => return Ok(None),
                ("get", Some(seen)) => {
                    Action::Saw(text(seen).ok_or_else(|| call.result_error("the result must be a string"))?)
                }
                ("put", _) => Action::Put(input()?),
                ("append", _) => Action::Append(input()?),
                _ => return Err(call.error("`kv` has only `get`, `put` and `append`")),
            };
            Ok((!call.is_refused()).then_some(action))
        };
        let actions: Vec<_> = calls.iter().map(action).collect::<Result<_, _>>()?;
        let result =
            |action: &Action<'a>| if let Action::Saw(text) = action { Some(text.clone()) } else { None };
        let mut seen: Vec<_> = actions.iter().flatten().filter_map(result).collect();
        seen.sort_unstable();
        seen.dedup();
        Ok(Self { actions, seen })
    }

    fn append(&self, Prefix { first, end, length }: Prefix, more: &str) -> Prefix {
        let first = first + self.seen[first..end].partition_point(|seen| &seen[length..] < more);
        let count = self.seen[first..end].partition_point(|seen| seen[length..].starts_with(more));
        if count == 0 {
            Prefix::default()
        } else {
            Prefix { first, end: first + count, length: length + more.len() }
        }
    }
}

impl Specification for Strings<'_> {
    type State = Prefix;

    fn apply(&mut self, &held: &Prefix, call: usize, next: &mut Vec<Prefix>) -> Option<()> {
        next.extend(match self.actions[call].as_ref()? {
            Action::Saw(seen) => {
                (held.first < held.end && held.length == seen.len() && self.seen[held.first] == *seen)
                    .then_some(held)
            }
            Action::Put(new) => Some(self.append(self.initial(), new)),
            Action::Append(more) => Some(self.append(held, more)),
        });
        Some(())
    }
}

impl Reading for Strings<'_> {
    fn initial(&self) -> Prefix {
        Prefix { first: 0, end: self.seen.len(), length: 0 }
    }

    fn only_reads(&self, call: usize) -> Option<bool> {
        Some(matches!(self.actions[call].as_ref()?, Action::Saw(_)))
    }
}
