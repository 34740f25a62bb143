//! What a thread does next at each place. Users' code runs once for each step that is new.

use std::rc::Rc;

use foldhash::HashMap;

use super::Decided;
use super::system::System;
use super::tape::{self, Access, End, Place, Places, Run};

const MOST_PLACES: usize = 500_000;
const LONGEST_CALL: usize = 500;
const MOST_VALUES: u32 = 4_096;

pub(super) enum Next {
    /// With one way to get here: the call, and the values that it found.
    Access {
        access: Access,
        call: u32,
        path: Vec<(Access, u32)>,
    },
    Return(u32),
}

pub(super) struct Edge {
    /// The value that the access leaves.
    pub(super) new: u32,
    pub(super) text: String,
    pub(super) marks: usize,
    /// The place that it leads to, or the message of a panic.
    pub(super) to: Result<u32, String>,
}

#[derive(Default)]
pub(super) struct Automaton {
    places: Places,
    next: Vec<Option<Next>>,
    starts: HashMap<u32, Rc<Edge>>,
    /// By place and old value. `None` where the thread waits.
    edges: HashMap<(u32, u32), Option<Rc<Edge>>>,
}

impl Automaton {
    /// For a place that an edge has led to.
    pub(super) fn next(&self, place: u32) -> &Next {
        self.next[place as usize].as_ref().unwrap_or_else(|| unreachable!("no edge has led here"))
    }

    pub(super) fn start<Call>(&mut self, system: &mut dyn System<Call>, call: u32) -> Decided<Rc<Edge>> {
        if !self.starts.contains_key(&call) {
            let edge = self.find(system, call, Vec::new())?.ok_or(tape::UNREPEATABLE)?;
            self.starts.insert(call, edge);
        }
        Ok(self.starts[&call].clone())
    }

    pub(super) fn edge<Call>(
        &mut self,
        system: &mut dyn System<Call>,
        place: u32,
        old: u32,
    ) -> Decided<Option<Rc<Edge>>> {
        if let Some(known) = self.edges.get(&(place, old)) {
            return Ok(known.clone());
        }
        let Next::Access { access, call, path } = self.next(place) else { return Ok(None) };
        let location = access.location;
        if path.len() > LONGEST_CALL || self.places.numbers.len() > MOST_PLACES {
            return Err(format!(
                "a call has too many states at {location}: write its loops with `retry` or `repeat`, and keep its values few"
            ));
        }
        if old > MOST_VALUES {
            return Err(format!(
                "what is used at {location} takes over {MOST_VALUES} values: try `calls_each`"
            ));
        }
        let edge = self.find(system, *call, [&path[..], &[(*access, old)]].concat())?;
        self.edges.insert((place, old), edge.clone());
        Ok(edge)
    }

    fn find<Call>(
        &mut self,
        system: &mut dyn System<Call>,
        call: u32,
        path: Vec<(Access, u32)>,
    ) -> Decided<Option<Rc<Edge>>> {
        let Run { effect, marks, end } =
            tape::run(&mut self.places, call, path.clone(), || system.run(call))?;
        let to = match end {
            End::Waits => return Ok(None),
            End::Panics(message) => Err(message),
            End::Wants(place, access) => Ok(self.settle(place, Next::Access { access, call, path })?),
            End::Returns(reply) => {
                let place = self.places.numbers.number(Place::Returning { call, reply });
                Ok(self.settle(place, Next::Return(reply))?)
            }
        };
        let (new, text) = effect.map(|effect| (effect.new, effect.text)).unwrap_or_default();
        Ok(Some(Rc::new(Edge { new, text, marks, to })))
    }

    fn settle(&mut self, place: u32, next: Next) -> Decided<u32> {
        let access = |next: &Next| if let Next::Access { access, .. } = next { Some(*access) } else { None };
        self.next.resize_with(self.places.numbers.len(), || None);
        let wanted = access(&next);
        let agrees = access(self.next[place as usize].get_or_insert(next)) == wanted;
        agrees.then_some(place).ok_or_else(|| tape::UNREPEATABLE.to_owned())
    }
}
