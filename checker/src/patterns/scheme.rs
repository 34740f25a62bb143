//! The matching scheme: it sorts calls into kinds, and groups those that belong to one value.

use super::references::{Answer, HOLE, Signature, Step, Value};

/// How a call is matched with others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It starts the match of its argument, as `push` does. No value may be opened twice.
    Opens,
    /// It belongs to the match of its argument, as `contains` does.
    ByArgument,
    /// It belongs to the match of its result, as a `pop` that finds something does.
    ByResult,
    /// It is a match by itself, as a `pop` that finds nothing is.
    Alone,
}

/// A method, with one form of its reply.
#[derive(Clone)]
pub(super) struct Kind {
    pub(super) method: usize,
    pub(super) form: usize,
    pub(super) takes_value: bool,
    pub(super) gives_value: bool,
    /// Whether the value that it gives is always its argument.
    pub(super) echoes: bool,
    pub(super) only_reads: bool,
    pub(super) role: Role,
}

/// A call in a sequential history that has lost its values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Op {
    pub(super) kind: usize,
    /// The calls of one value have the same number. One that is alone has its own.
    pub(super) group: usize,
}

#[derive(Clone)]
pub(super) struct Scheme {
    pub(super) signatures: Vec<Signature>,
    pub(super) kinds: Vec<Kind>,
}

pub(super) fn groups(ops: &[Op]) -> usize {
    ops.iter().map(|op| op.group + 1).max().unwrap_or(0)
}

impl Kind {
    /// Whether its match is named after it. A match has one such call.
    pub(super) fn is_target(&self) -> bool {
        matches!(self.role, Role::Opens | Role::Alone)
    }

    /// The value to whose match a call belongs.
    pub(super) fn subject(&self, argument: Option<Value>, answer: Answer) -> Option<Value> {
        match self.role {
            Role::Opens | Role::ByArgument => argument,
            Role::ByResult => answer.value,
            Role::Alone => None,
        }
    }

    /// A call that belongs to `subject`, and has `other` for whatever the scheme ignores.
    pub(super) fn step(&self, subject: Value, other: Value) -> Step {
        let (argument, result) = match self.role {
            Role::Alone => (other, other),
            _ if self.echoes => (subject, subject),
            Role::ByResult => (other, subject),
            Role::Opens | Role::ByArgument => (subject, other),
        };
        let answer = Answer { form: self.form, value: self.gives_value.then_some(result) };
        Step { method: self.method, argument: self.takes_value.then_some(argument), answer }
    }
}

impl Scheme {
    /// `None` if no test of the reference has had such a reply.
    pub(super) fn kind_of(&self, Step { method, argument, answer }: Step) -> Option<usize> {
        self.kinds.iter().position(|kind| {
            (kind.method, kind.form) == (method, answer.form) && (!kind.echoes || answer.value == argument)
        })
    }

    /// Forgets the values of a run.
    pub(super) fn ops(&self, steps: &[Step]) -> Option<Vec<Op>> {
        let mut subjects = Vec::new();
        let op = |step: &Step| {
            let kind = self.kind_of(*step)?;
            let subject = self.kinds[kind].subject(step.argument, step.answer);
            let known = subjects.iter().position(|known| subject.is_some() && *known == subject);
            subjects.extend(known.is_none().then_some(subject));
            Some(Op { kind, group: known.unwrap_or(subjects.len() - 1) })
        };
        steps.iter().map(op).collect()
    }

    /// Whether a call of the history is the target of this group's match.
    pub(super) fn is_matched(&self, ops: &[Op], group: usize) -> bool {
        ops.iter().any(|op| op.group == group && self.kinds[op.kind].is_target())
    }

    /// As in `pop -> Some(_)`.
    pub(super) fn name(&self, kind: usize) -> String {
        let Kind { method, form, .. } = self.kinds[kind];
        self.signatures[method].name.clone() + &self.reply(method, form, "_")
    }

    fn reply(&self, method: usize, form: usize, value: &str) -> String {
        let form = self.signatures[method].forms.get(form).filter(|form| !form.is_empty());
        form.map(|form| format!(" -> {}", form.replace(HOLE, value))).unwrap_or_default()
    }

    pub(super) fn show(&self, step: Step, name: &dyn Fn(Value) -> String) -> String {
        let [argument, result] =
            [step.argument, step.answer.value].map(|it| it.map(name).unwrap_or_default());
        let reply = self.reply(step.method, step.answer.form, &result);
        format!("{}({argument}){reply}", self.signatures[step.method].name)
    }

    /// As in `pop() -> a`, with `_` for a value that does not matter.
    pub(super) fn show_kind(&self, kind: usize, subject: &str) -> String {
        let step = self.kinds[kind].step(Value(0), Value(1));
        self.show(step, &|value| if value.0 == 0 { subject } else { "_" }.to_owned())
    }
}
