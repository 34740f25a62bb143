//! An object that holds one value or none: a plain register, a lock, or a set as to one of its values.

use crate::history::search::{Reading, parts};
use crate::history::{Call, Error};
use crate::linearize::Specification;
use crate::patterns::{Answer, BuiltIn, Seen, Value};

type Transition = dyn Fn(&mut Option<Value>, usize, Option<Value>) -> Answer;

pub(super) struct Slot {
    transition: Box<Transition>,
    seen: Vec<Option<Seen>>,
}

impl Slot {
    /// Also gives the independent parts.
    pub(super) fn read(calls: &[Call], model: BuiltIn) -> Result<(Self, Vec<Vec<usize>>), Error> {
        let seen = model.read(calls)?;
        let parts =
            parts(calls.iter().map(|call| (&call.key, (model == BuiltIn::Set).then_some(&call.input))));
        Ok((Self { transition: Box::new(model.transition()), seen }, parts))
    }

    /// The next state, if the call can have its result in this one.
    fn next(&self, mut held: Option<Value>, call: &Seen) -> Option<Option<Value>> {
        let answer = (self.transition)(&mut held, call.method, call.argument);
        call.ending.is_none_or(|(_, recorded)| recorded == answer).then_some(held)
    }
}

impl Specification for Slot {
    type State = Option<Value>;

    fn apply(&mut self, held: &Option<Value>, call: usize, next: &mut Vec<Option<Value>>) -> Option<()> {
        next.extend(self.next(*held, self.seen[call].as_ref()?));
        Some(())
    }
}

impl Reading for Slot {
    fn initial(&self) -> Option<Value> {
        None
    }

    /// It is tried on an empty slot, and on one with each value that it names.
    fn only_reads(&self, call: usize) -> Option<bool> {
        let call = self.seen[call].as_ref()?;
        let states = [None, call.argument, call.ending.and_then(|(_, answer)| answer.value)];
        let named = states.into_iter().chain((states == [None; 3]).then_some(Some(Value::ANY)));
        Some(named.into_iter().all(|held| self.next(held, call).is_none_or(|next| next == held)))
    }
}
