//! What is known of the order of the calls, and why.
//!
//! Each call has bounds on the time at which it takes effect. An ordered pair narrows the bounds, bounds
//! order other pairs, and a clause with one pair left orders that. This may miss a consequence, which costs
//! only time.

mod blame;

use blame::Obstacle;

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use foldhash::HashMap;

use super::matches::{Call, Presence};

/// A place on the trail.
type Event = u32;
/// For what the history itself says.
const GIVEN: Event = Event::MAX;
/// Twice the number of a pair, and 1 more if its second call goes first.
type Literal = u32;
/// A call in more pairs than this is looked at again only when its bounds have moved far.
const CROWD: usize = 256;

#[derive(Clone, Copy)]
enum Fact {
    Order(Literal),
    /// With the earliest (0) or latest (1) time as it was before.
    Bound {
        call: u32,
        side: u8,
        old: (u32, Event),
    },
}

#[derive(Clone, Copy)]
enum Reason {
    Choice,
    Clause(u32),
    Events([Event; 2]),
}

/// A reason, and an event that is at odds with it.
pub(crate) struct Conflict(Reason, Event);

struct Pair {
    calls: [u32; 2],
    order: Option<(Literal, Event)>,
    /// For each of its literals, the start of the list of clauses that have it.
    mentions: [u32; 2],
}

struct Clause {
    literals: Range<u32>,
    groups: [u32; 2],
}

struct Node {
    bounds: [(u32, Event); 2],
    pairs: Vec<u32>,
    /// How far apart its bounds were when its pairs were last looked at.
    span: u32,
    is_queued: bool,
    is_placed: bool,
}

pub(super) struct Network<'a> {
    calls: &'a [Call],
    nodes: Vec<Node>,
    pairs: Vec<Pair>,
    numbers: HashMap<[u32; 2], u32>,
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    /// A clause, and the rest of its list. The first entry ends every list.
    mentions: Vec<(u32, u32)>,
    trail: Vec<(Fact, Reason)>,
    /// The first event whose consequences have not been drawn.
    next: usize,
    moved: VecDeque<u32>,
    is_dropped: Vec<bool>,
    /// Since it was last taken.
    pub(super) effort: usize,
}

impl<'a> Network<'a> {
    pub(super) fn new(calls: &'a [Call], groups: usize) -> Self {
        let node = |call: &Call| Node {
            bounds: [(call.start, GIVEN), (call.end, GIVEN)],
            pairs: Vec::new(),
            span: call.end - call.start,
            is_queued: false,
            is_placed: call.presence == Presence::Absent,
        };
        let (pairs, numbers, clauses, literals, trail, moved) = Default::default();
        let (nodes, mentions, is_dropped) =
            (calls.iter().map(node).collect(), vec![(0, 0)], vec![false; groups]);
        Self {
            calls,
            nodes,
            pairs,
            numbers,
            clauses,
            literals,
            mentions,
            trail,
            next: 0,
            moved,
            is_dropped,
            effort: 0,
        }
    }

    /// Roughly, with room for the tables to double.
    pub(super) fn bytes(&self) -> usize {
        200 * self.nodes.len() + 150 * self.pairs.len() + 24 * (self.clauses.len() + self.literals.len())
    }

    pub(super) fn bounds(&self, call: usize) -> [u32; 2] {
        self.nodes[call].bounds.map(|(time, _)| time)
    }

    pub(super) fn is_waiting(&self, call: usize) -> bool {
        !self.nodes[call].is_placed && !self.is_dropped[self.calls[call].group]
    }

    pub(super) fn is_dropped(&self, group: usize) -> bool {
        self.is_dropped[group]
    }

    /// Goes on without these matches.
    pub(super) fn drop_groups(&mut self, groups: &BTreeSet<usize>) {
        groups.iter().for_each(|&group| self.is_dropped[group] = true);
    }

    /// Of these pairs, one must go in its order. They are calls of those two groups.
    pub(super) fn require(
        &mut self,
        pairs: impl Iterator<Item = [usize; 2]>,
        groups: [usize; 2],
    ) -> Result<(), Conflict> {
        if groups.iter().any(|&group| self.is_dropped[group]) {
            return Ok(());
        }
        let (clause, first) = (self.clauses.len() as u32, self.literals.len() as u32);
        for pair in pairs {
            let literal = self.literal(pair);
            let head = &mut self.pairs[literal as usize / 2].mentions[literal as usize % 2];
            self.mentions.push((clause, std::mem::replace(head, self.mentions.len() as u32)));
            self.literals.push(literal);
        }
        self.clauses
            .push(Clause { literals: first..self.literals.len() as u32, groups: groups.map(|it| it as u32) });
        self.revise(clause)
    }

    fn literal(&mut self, [first, second]: [usize; 2]) -> Literal {
        let (calls, fresh) = ([first.min(second) as u32, first.max(second) as u32], self.pairs.len() as u32);
        let number = *self.numbers.entry(calls).or_insert(fresh);
        if number == fresh {
            self.pairs.push(Pair { calls, order: None, mentions: [0; 2] });
            calls.iter().for_each(|&call| self.nodes[call as usize].pairs.push(number));
            self.order_by_bounds(number);
        }
        2 * number + u32::from(first > second)
    }

    /// The earlier call, and the later one.
    fn ends(&self, literal: Literal) -> [usize; 2] {
        [0, 1].map(|side| self.pairs[literal as usize / 2].calls[(side ^ literal as usize) & 1] as usize)
    }

    fn order(&self, literal: Literal) -> Option<(Literal, Event)> {
        self.pairs[literal as usize / 2].order
    }

    /// The pair has no order yet.
    fn set(&mut self, literal: Literal, reason: Reason) {
        self.pairs[literal as usize / 2].order = Some((literal, self.trail.len() as Event));
        self.trail.push((Fact::Order(literal), reason));
    }

    fn order_by_bounds(&mut self, pair: u32) {
        for literal in [2 * pair, 2 * pair + 1] {
            let [earlier, later] = self.ends(literal);
            let (latest, earliest) = (self.nodes[earlier].bounds[1], self.nodes[later].bounds[0]);
            if latest.0 < earliest.0 {
                return self.set(literal, Reason::Events([latest.1, earliest.1]));
            }
        }
    }

    fn revise(&mut self, number: u32) -> Result<(), Conflict> {
        let (Clause { literals, groups }, mut open) = (&self.clauses[number as usize], None);
        self.effort += 1;
        if groups.iter().any(|&group| self.is_dropped[group as usize]) {
            return Ok(());
        }
        for &literal in &self.literals[literals.start as usize..literals.end as usize] {
            match self.order(literal) {
                Some((chosen, _)) if chosen != literal => {}
                None if open.is_none() => open = Some(literal),
                _ => return Ok(()),
            }
        }
        let reason = Reason::Clause(number);
        open.map(|literal| self.set(literal, reason)).ok_or(Conflict(reason, GIVEN))
    }

    /// The later call cannot take effect before the earlier one can, nor the earlier after the later.
    fn narrow(&mut self, literal: Literal, event: Event) -> Result<(), Conflict> {
        let [earlier, later] = self.ends(literal);
        if !self.is_waiting(earlier) || !self.is_waiting(later) {
            return Ok(());
        }
        for (side, from, to) in [(0, earlier, later), (1, later, earlier)] {
            let ((time, source), node) = (self.nodes[from].bounds[side], &mut self.nodes[to]);
            let (old, reason) = (node.bounds[side], Reason::Events([event, source]));
            let [is_news, is_too_far] =
                [old.0, node.bounds[1 - side].0].map(|it| if side == 0 { time > it } else { time < it });
            if is_too_far {
                return Err(Conflict(reason, node.bounds[1 - side].1));
            } else if is_news {
                node.bounds[side] = (time, self.trail.len() as Event);
                self.trail.push((Fact::Bound { call: to as u32, side: side as u8, old }, reason));
                self.moved.extend((!std::mem::replace(&mut node.is_queued, true)).then_some(to as u32));
            }
        }
        Ok(())
    }

    /// After a conflict, it can go on once that conflict's matches are dropped.
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            while let Some(&(fact, _)) = self.trail.get(self.next) {
                if let Fact::Order(literal) = fact {
                    self.narrow(literal, self.next as Event)?;
                    let mut at = self.pairs[literal as usize / 2].mentions[1 - literal as usize % 2];
                    while at != 0 {
                        let clause;
                        (clause, at) = self.mentions[at as usize];
                        self.revise(clause)?;
                    }
                }
                self.next += 1;
            }
            let Some(call) = self.moved.pop_front() else { return Ok(()) };
            self.reconsider(call as usize)?;
        }
    }

    fn reconsider(&mut self, call: usize) -> Result<(), Conflict> {
        let ([earliest, latest], node) = (self.bounds(call), &mut self.nodes[call]);
        node.is_queued = false;
        if node.pairs.len() > CROWD && latest - earliest > node.span / 8 * 7 {
            return Ok(());
        }
        node.span = latest - earliest;
        self.effort += node.pairs.len();
        for at in 0..self.nodes[call].pairs.len() {
            let pair = self.nodes[call].pairs[at];
            match self.order(2 * pair) {
                Some((literal, event)) => self.narrow(literal, event)?,
                None if self.ends(2 * pair).iter().all(|&it| self.is_waiting(it)) => {
                    self.order_by_bounds(pair)
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Puts a call before all that are waiting, unless that leads to a conflict.
    pub(super) fn place(&mut self, call: usize) -> Result<(), Obstacle> {
        let mark = self.trail.len();
        self.nodes[call].is_placed = true;
        let Err(conflict) = self.put_first(call).and_then(|()| self.propagate()) else { return Ok(()) };
        let mut obstacle = Obstacle::default();
        self.trace(&conflict, mark as Event, &mut obstacle);
        if let Conflict(Reason::Choice, event) = conflict
            && let (Fact::Order(literal), _) = self.trail[event as usize]
        {
            obstacle.rivals.push(self.ends(literal)[0]);
        }
        for (fact, _) in self.trail.drain(mark..).rev() {
            match fact {
                Fact::Order(literal) => self.pairs[literal as usize / 2].order = None,
                Fact::Bound { call, side, old } => self.nodes[call as usize].bounds[usize::from(side)] = old,
            }
        }
        self.moved.drain(..).for_each(|moved| self.nodes[moved as usize].is_queued = false);
        (self.next, self.nodes[call].is_placed) = (mark, false);
        Err(obstacle)
    }

    fn put_first(&mut self, call: usize) -> Result<(), Conflict> {
        for at in 0..self.nodes[call].pairs.len() {
            let pair = self.nodes[call].pairs[at];
            let literal = 2 * pair + u32::from(self.ends(2 * pair)[0] != call);
            self.effort += 1;
            match self.order(literal) {
                _ if !self.is_waiting(self.ends(literal)[1]) => {}
                Some((chosen, event)) if chosen != literal => return Err(Conflict(Reason::Choice, event)),
                Some(_) => {}
                None => self.set(literal, Reason::Choice),
            }
        }
        Ok(())
    }
}
