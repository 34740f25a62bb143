//! The state of the whole system, and the single steps that change it.

use std::rc::Rc;

use super::automaton::{Automaton, Edge, Next};
use super::frontier::{Event, Frontiers, Order};
use super::system::System;
use super::tape::Access;
use super::{Decided, MOST_THREADS};

/// When a call may take effect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Points {
    /// At any time between its start and its end, which is what linearizability allows.
    Anywhere,
    /// At one of its own accesses, and to change the model, at one that changes memory.
    Own,
    Marked,
}

#[derive(Clone, Copy)]
pub(super) struct Setup {
    pub(super) calls: Option<u8>,
    pub(super) points: Points,
    pub(super) symmetry: bool,
    pub(super) partial_order: bool,
    pub(super) bytes: u64,
}

impl Setup {
    pub(super) fn afford(&self, bytes: u64) -> Decided<()> {
        let advice = "try fewer threads or values, `calls_each`, or marked points";
        (bytes <= self.bytes)
            .then_some(())
            .ok_or_else(|| format!("it needs more than {} MiB: {advice}", self.bytes >> 20))
    }
}

/// Threads that run the same program.
pub(super) struct Group {
    pub(super) count: usize,
    /// The calls to choose from, at each turn of a round.
    pub(super) turns: Vec<Vec<u32>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Thread {
    /// `None` between calls.
    pub(super) place: Option<u32>,
    /// How many calls it has made; without a limit, in this round.
    pub(super) made: u8,
    /// Which one it is, wherever symmetry has put it. No part of the state.
    pub(super) id: u8,
}

impl Thread {
    pub(super) fn word(self) -> u32 {
        self.place.map_or(0, |place| place + 1) << 8 | u32::from(self.made)
    }

    pub(super) fn of(word: u32, id: u8) -> Self {
        Self { place: (word >> 8).checked_sub(1), made: word as u8, id }
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) frontier: u32,
    /// The index of each cell's value.
    pub(super) memory: Vec<u32>,
    pub(super) threads: Vec<Thread>,
}

impl State {
    pub(super) fn position(&self, id: u8) -> usize {
        self.threads.iter().position(|thread| thread.id == id).unwrap_or_default()
    }

    fn reorder(&mut self, order: &Order) {
        let mut old = [Thread::default(); MOST_THREADS];
        old[..self.threads.len()].copy_from_slice(&self.threads);
        self.threads.iter_mut().zip(order).for_each(|(thread, &from)| *thread = old[usize::from(from)]);
    }
}

/// A thread's id, and which of its calls it starts, if it starts one.
pub(super) type Move = (u8, Option<usize>);

/// What a thread is about to do.
pub(super) enum Step {
    Invoke(u32, Rc<Edge>),
    Access(Access, Rc<Edge>),
    Return(u32),
    Wait(Access),
}

pub(super) enum Fault {
    Panic(String),
    Reply,
    Mark,
    Deadlock,
}

pub(super) struct Machine<Call> {
    pub(super) system: Box<dyn System<Call>>,
    pub(super) setup: Setup,
    pub(super) frontiers: Frontiers,
    automaton: Automaton,
    cells: usize,
    groups: Vec<Group>,
    group_of: Vec<usize>,
}

impl<Call> Machine<Call> {
    pub(super) fn new(
        mut system: Box<dyn System<Call>>,
        cells: usize,
        groups: Vec<Group>,
        setup: Setup,
    ) -> Self {
        let group_of: Vec<_> =
            groups.iter().enumerate().flat_map(|(at, group)| vec![at; group.count]).collect();
        let frontiers = Frontiers::new(system.initial(), group_of.clone(), setup);
        Self { system, setup, frontiers, automaton: Automaton::default(), cells, groups, group_of }
    }

    pub(super) fn initial(&self) -> State {
        let threads = (0..self.group_of.len() as u8).map(|id| Thread::of(0, id)).collect();
        State { frontier: 0, memory: vec![0; self.cells], threads }
    }

    /// The calls that the thread at this position can start.
    pub(super) fn options(&self, state: &State, at: usize) -> &[u32] {
        let (Thread { place, made, .. }, turns) = (state.threads[at], &self.groups[self.group_of[at]].turns);
        if place.is_some() || self.setup.calls == Some(made) {
            &[]
        } else {
            &turns[usize::from(made) % turns.len()]
        }
    }

    /// `None` if there is no such move.
    pub(super) fn peek(&mut self, state: &State, (id, option): Move) -> Decided<Option<Step>> {
        let at = state.position(id);
        if let Some(option) = option {
            let Some(&call) = self.options(state, at).get(option) else { return Ok(None) };
            return Ok(Some(Step::Invoke(call, self.automaton.start(&mut *self.system, call)?)));
        }
        let Some(place) = state.threads[at].place else { return Ok(None) };
        Ok(Some(match *self.automaton.next(place) {
            Next::Return(reply) => Step::Return(reply),
            Next::Access { access, .. } => {
                let edge =
                    self.automaton.edge(&mut *self.system, place, state.memory[access.cell.unwrap_or(0)])?;
                edge.map_or(Step::Wait(access), |edge| Step::Access(access, edge))
            }
        }))
    }

    pub(super) fn take(&mut self, state: &mut State, id: u8, step: &Step) -> Decided<Option<Fault>> {
        let edge = match step {
            Step::Wait(_) => return Ok(None),
            Step::Return(reply) => {
                let at = state.position(id);
                let round =
                    if self.setup.calls.is_some() { 256 } else { self.groups[self.group_of[at]].turns.len() };
                state.threads[at] = Thread {
                    place: None,
                    made: ((usize::from(state.threads[at].made) + 1) % round) as u8,
                    id,
                };
                return Ok((!self.tell(state, id, Event::Return(*reply))?).then_some(Fault::Reply));
            }
            Step::Invoke(call, edge) => self.tell(state, id, Event::Invoke(*call)).map(|_| edge)?,
            Step::Access(access, edge) => {
                let writes =
                    std::mem::replace(&mut state.memory[access.cell.unwrap_or(0)], edge.new) != edge.new;
                if self.setup.points == Points::Own {
                    self.tell(state, id, Event::Access { writes })?;
                }
                edge
            }
        };
        for _ in 0..self.marks(edge) {
            if !self.tell(state, id, Event::Mark)? {
                return Ok(Some(Fault::Mark));
            }
        }
        let at = state.position(id);
        state.threads[at].place = edge.to.as_ref().ok().copied();
        Ok(edge.to.as_ref().err().cloned().map(Fault::Panic))
    }

    pub(super) fn marks(&self, edge: &Edge) -> usize {
        if self.setup.points == Points::Marked { edge.marks } else { 0 }
    }

    /// Whether the specification can follow.
    fn tell(&mut self, state: &mut State, id: u8, event: Event) -> Decided<bool> {
        let next = self.frontiers.after(&mut *self.system, state.frontier, state.position(id), event)?;
        let Some((frontier, order)) = next else { return Ok(false) };
        state.frontier = frontier;
        state.reorder(&order);
        Ok(true)
    }

    /// Whether some thread is in a call, and all those wait. A new call cannot free what others hold.
    pub(super) fn is_deadlocked(&mut self, state: &State) -> Decided<bool> {
        let mut waits = false;
        for thread in &state.threads {
            match self.peek(state, (thread.id, None))? {
                Some(Step::Wait(_)) => waits = true,
                Some(_) => return Ok(false),
                None => {}
            }
        }
        Ok(waits)
    }
}
