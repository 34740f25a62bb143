//! A register with `read`, `write` and `cas`.

use crate::history::search::Reading;
use crate::history::value::Value;
use crate::history::{Call, Error};
use crate::intern::Interner;
use crate::linearize::Specification;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// It starts as `nil`, and a failed `cas` saw another value.
    Etcd,
    /// It starts as 0, and a read of `nil` saw anything.
    Knossos,
}

#[derive(Clone, Copy)]
enum Action {
    Saw(u32),
    SawOtherThan(u32),
    Write(u32),
    Swap(u32, u32),
}

/// Values are numbered, the first one with 0.
pub(super) struct Register(Vec<Option<Action>>);

impl Register {
    pub(super) fn read<'a>(calls: &'a [Call], dialect: Dialect) -> Result<Self, Error> {
        let (mut values, is_etcd) = (Interner::<&Value>::default(), dialect == Dialect::Etcd);
        values.number(if is_etcd { &Value::Nil } else { &Value::Int(0) });
        let action = |call: &'a Call| {
            Ok(match (&*call.method, &call.input) {
                ("read", _) => (call.output().filter(|seen| is_etcd || **seen != Value::Nil))
                    .map(|seen| Action::Saw(values.number(seen))),
                ("write", new) => (!call.is_refused()).then(|| Action::Write(values.number(new))),
                ("cas", Value::List(pair)) if let [old, new] = &pair[..] => match call.is_refused() {
                    true => (is_etcd || !call.has_failed()).then(|| Action::SawOtherThan(values.number(old))),
                    false => Some(Action::Swap(values.number(old), values.number(new))),
                },
                ("cas", _) => return Err(call.error("`cas` takes `[old new]`")),
                _ => return Err(call.error("a register has only `read`, `write` and `cas`")),
            })
        };
        calls.iter().map(action).collect::<Result<_, _>>().map(Self)
    }
}

impl Specification for Register {
    type State = u32;

    fn apply(&mut self, &held: &u32, call: usize, next: &mut Vec<u32>) -> Option<()> {
        next.extend(match self.0[call]? {
            Action::Saw(value) => (held == value).then_some(held),
            Action::SawOtherThan(value) => (held != value).then_some(held),
            Action::Write(new) => Some(new),
            Action::Swap(old, new) => (held == old).then_some(new),
        });
        Some(())
    }
}

impl Reading for Register {
    fn initial(&self) -> u32 {
        0
    }

    fn only_reads(&self, call: usize) -> Option<bool> {
        Some(matches!(self.0[call]?, Action::Saw(_) | Action::SawOtherThan(_)))
    }
}
