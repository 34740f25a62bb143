//! The references that the command line knows by name.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use super::{Answer, Reference, Seen, Sequential, Trust, Value};
use crate::history::{Call, Error};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Register,
    Queue,
    Stack,
    Set,
    Lock,
    WorkStealingQueue,
}

const CONTAINER_ALIASES: [(&str, &str); 4] =
    [("enqueue", "add"), ("push", "add"), ("dequeue", "remove"), ("pop", "remove")];

impl BuiltIn {
    pub(crate) fn reference(self) -> Rc<dyn Sequential> {
        let container = |remove: fn(&mut VecDeque<Value>) -> Option<Value>| {
            let mut reference =
                known(VecDeque::new()).method_of_value("add", VecDeque::push_back).method("remove", remove);
            (reference.aliases, reference.stores_blanks) = (&CONTAINER_ALIASES, true);
            reference
        };
        match self {
            Self::Register | Self::Lock => Rc::new(self.of_one_value()),
            Self::Queue => Rc::new(container(VecDeque::pop_front)),
            Self::Stack => Rc::new(container(VecDeque::pop_back)),
            Self::Set => Rc::new(set()),
            Self::WorkStealingQueue => {
                let mut reference = known(VecDeque::new())
                    .method_of_value("give", VecDeque::push_back)
                    .method("take", VecDeque::pop_front)
                    .method("steal", VecDeque::pop_front);
                reference.stores_blanks = true;
                Rc::new(reference)
            }
        }
    }

    /// Each call at its place, or `None` if it did not happen.
    pub(crate) fn read(self, calls: &[Call]) -> Result<Vec<Option<Seen>>, Error> {
        let mut seen = vec![None; calls.len()];
        self.reference().read(calls)?.into_iter().flatten().for_each(|call| seen[call.place] = Some(call));
        Ok(seen)
    }

    fn of_one_value(self) -> Reference<Option<Value>> {
        if self == Self::Register {
            return known(None)
                .method_of_value("write", |held, new| *held = Some(new))
                .method("read", |held| *held);
        }
        let lock = |holder: &mut Option<Value>, key| {
            let before = *holder;
            *holder = before.or(Some(key));
            before
        };
        known(None).method_of_value("lock", lock).method("unlock", Option::take)
    }

    /// The methods of a register, of a lock, or of a set on one of its values, for a search to follow.
    pub(crate) fn transition(self) -> impl Fn(&mut Option<Value>, usize, Option<Value>) -> Answer {
        let (own, set) = (self.of_one_value(), set());
        move |held, method, argument| {
            if self != Self::Set {
                return own.run(held, method, argument);
            }
            let mut members = held.iter().copied().collect();
            let answer = set.run(&mut members, method, argument);
            *held = members.pop_first();
            answer
        }
    }
}

fn set() -> Reference<BTreeSet<Value>> {
    let mut reference = known(BTreeSet::new())
        .method_of_value("insert", BTreeSet::insert)
        .method_of_value("remove", |members, value| members.remove(&value))
        .method_of_value("contains", |members, value| members.contains(&value));
    reference.presence = &[false, true, true];
    reference
}

fn known<S: Clone + 'static>(initial: S) -> Reference<S> {
    let mut reference = Reference::new(initial);
    reference.trust = Trust::BuiltIn;
    reference
}
