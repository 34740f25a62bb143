//! The specification, made deterministic: a frontier is every way in which the calls so far can
//! have taken effect. A schedule is linearizable for as long as some way is left.

use foldhash::{HashMap, HashSet};

use super::machine::{Points, Setup};
use super::system::System;
use super::{Decided, MOST_THREADS};
use crate::intern::{Interner, hash};

const MOST_REPLIES: u32 = 126;
/// Fewer ways are compared faster than the answer is looked up.
const WORTH_REMEMBERING: usize = 8;
/// In a status: the model changed at the call's mark.
const CHANGED: u8 = 0x80;

/// The place that each thread had before the threads were sorted.
pub(super) type Order = [u8; MOST_THREADS];

/// A byte for each thread, which is 0 until its call has taken effect and then 1 more than the
/// reply, and above those the model's state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Way(u128);

impl Way {
    fn state(self) -> u32 {
        (self.0 >> 96) as u32
    }

    fn status(self, thread: usize) -> u8 {
        (self.0 >> (8 * thread)) as u8
    }

    fn with(self, state: u32, thread: usize, status: u8) -> Self {
        let others = self.0 << 32 >> 32 & !(0xFF << (8 * thread));
        Self(u128::from(state) << 96 | others | u128::from(status) << (8 * thread))
    }

    fn reordered(self, order: &Order) -> Self {
        let (old, mut new) = (self.0.to_le_bytes(), self.0.to_le_bytes());
        order.iter().zip(&mut new).for_each(|(&from, byte)| *byte = old[usize::from(from)]);
        Self(u128::from_le_bytes(new))
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Frontier {
    calls: Vec<Option<u32>>,
    /// In order.
    ways: Vec<Way>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Event {
    Invoke(u32),
    Access { writes: bool },
    Mark,
    Return(u32),
}

pub(super) struct Frontiers {
    setup: Setup,
    /// The group of each thread.
    groups: Vec<usize>,
    all: Interner<Frontier>,
    /// For each frontier, a bit for each thread that can change places with the one before it.
    ties: Vec<u16>,
    /// For each frontier and thread, a bit for each status that it has in some way. Statuses may share bits.
    statuses: Vec<[u32; MOST_THREADS]>,
    inclusions: HashMap<(u32, u32, Order), bool>,
    successors: HashMap<(u32, usize, Event), Option<(u32, Order)>>,
    outcomes: HashMap<(u32, u32), Vec<(u32, u8)>>,
    pub(super) bytes: u64,
}

pub(super) fn unchanged() -> Order {
    std::array::from_fn(|thread| thread as u8)
}

impl Frontiers {
    /// The first frontier has the number 0.
    pub(super) fn new(mut states: Vec<u32>, groups: Vec<usize>, setup: Setup) -> Self {
        states.sort_unstable();
        let ways = states.into_iter().map(|state| Way(0).with(state, 0, 0)).collect();
        let (calls, (all, ties, statuses, inclusions, successors, outcomes)) =
            (vec![None; groups.len()], Default::default());
        let mut frontiers =
            Self { setup, groups, all, ties, statuses, inclusions, successors, outcomes, bytes: 0 };
        frontiers.number(Frontier { calls, ways });
        frontiers
    }

    pub(super) fn ties(&self, frontier: u32) -> u16 {
        self.ties[frontier as usize]
    }

    /// With symmetry, the threads of each group by their keys, and then by how open their fates are.
    pub(super) fn order_by(&self, frontier: u32, key: impl Fn(usize) -> u32) -> Order {
        let (mut order, statuses) = (unchanged(), &self.statuses[frontier as usize]);
        if self.setup.symmetry {
            let rank = |at: usize| (self.groups[at], key(at), statuses[at].count_ones(), statuses[at]);
            order[..self.groups.len()].sort_by_key(|&at| rank(at.into()));
        }
        order
    }

    /// Whether each way of one frontier is a way of the other, where their orders pair the threads.
    pub(super) fn is_within(&mut self, (small, own): (u32, &Order), (large, other): (u32, &Order)) -> bool {
        let [few, many] = [small, large].map(|frontier| &self.statuses[frontier as usize]);
        let mut pairs = own.iter().zip(other).take(self.groups.len());
        if pairs.any(|(&a, &b)| few[usize::from(a)] & !many[usize::from(b)] != 0) {
            return false;
        }
        let mut order = unchanged();
        own.iter().zip(other).for_each(|(&from, &to)| order[usize::from(to)] = from);
        let [few, many] = [small, large].map(|frontier| &self.all[frontier].ways);
        let compare = || few.iter().all(|way| many.binary_search(&way.reordered(&order)).is_ok());
        match few.len() {
            count if count > many.len() => false,
            ..WORTH_REMEMBERING => compare(),
            _ => *self.inclusions.entry((small, large, order)).or_insert_with(|| {
                self.bytes += 64;
                compare()
            }),
        }
    }

    /// `None` if no way is left.
    pub(super) fn after<Call>(
        &mut self,
        system: &mut dyn System<Call>,
        from: u32,
        thread: usize,
        event: Event,
    ) -> Decided<Option<(u32, Order)>> {
        if let Some(known) = self.successors.get(&(from, thread, event)) {
            return Ok(*known);
        }
        let (mut calls, mut ways) = (self.all[from].calls.clone(), self.all[from].ways.clone());
        match event {
            Event::Invoke(call) => {
                calls[thread] = Some(call);
                if self.setup.points == Points::Anywhere {
                    self.close(system, &calls, &mut ways, thread)?;
                }
            }
            Event::Access { writes } => {
                for way in ways.clone().into_iter().filter(|way| way.status(thread) == 0) {
                    let outcomes = self.outcomes(system, way.state(), calls[thread].unwrap_or(0))?.iter();
                    let allowed = outcomes.filter(|(state, _)| writes || *state == way.state());
                    ways.extend(allowed.map(|&(state, status)| way.with(state, thread, status)));
                }
            }
            Event::Mark => {
                for way in
                    std::mem::take(&mut ways).into_iter().filter(|way| way.status(thread) & CHANGED == 0)
                {
                    let outcomes = self.outcomes(system, way.state(), calls[thread].unwrap_or(0))?.iter();
                    let flag = |state| if state == way.state() { 0 } else { CHANGED };
                    ways.extend(
                        outcomes.map(|&(state, status)| way.with(state, thread, status | flag(state))),
                    );
                }
            }
            Event::Return(reply) => {
                calls[thread] = None;
                ways.retain(|way| u32::from(way.status(thread) & !CHANGED) == reply + 1);
                ways.iter_mut().for_each(|way| *way = way.with(way.state(), thread, 0));
            }
        }
        let next = (!ways.is_empty()).then(|| self.sorted(Frontier { calls, ways }));
        self.successors.insert((from, thread, event), next);
        self.bytes += 96;
        Ok(next)
    }

    /// Adds the ways in which the newcomer has taken effect, and then any of the others.
    fn close<Call>(
        &mut self,
        system: &mut dyn System<Call>,
        calls: &[Option<u32>],
        ways: &mut Vec<Way>,
        newcomer: usize,
    ) -> Decided<()> {
        let (old, mut added, mut at) = (ways.len(), HashSet::default(), 0);
        while let Some(&way) = ways.get(at) {
            for thread in (0..calls.len()).filter(|&it| (at >= old || it == newcomer) && way.status(it) == 0)
            {
                let Some(call) = calls[thread] else { continue };
                let outcomes = self.outcomes(system, way.state(), call)?.iter();
                ways.extend(
                    outcomes
                        .map(|&(state, status)| way.with(state, thread, status))
                        .filter(|&it| added.insert(it)),
                );
            }
            self.setup.afford(self.bytes + 64 * ways.len() as u64)?;
            at += 1;
        }
        Ok(())
    }

    fn outcomes<Call>(
        &mut self,
        system: &mut dyn System<Call>,
        state: u32,
        call: u32,
    ) -> Decided<&[(u32, u8)]> {
        use std::collections::hash_map::Entry;
        let vacant = match self.outcomes.entry((state, call)) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let outcomes = system.specify(state, call)?;
        if outcomes.iter().any(|&(_, reply)| reply >= MOST_REPLIES) {
            return Err(format!(
                "the calls have over {MOST_REPLIES} different replies: try `calls_each`, or fewer values"
            ));
        }
        self.bytes += 256;
        Ok(vacant.insert(outcomes.into_iter().map(|(state, reply)| (state, reply as u8 + 1)).collect()))
    }

    /// With symmetry, threads are sorted by the part that they play. Any order within a group would be right.
    fn sorted(&mut self, Frontier { calls, mut ways }: Frontier) -> (u32, Order) {
        let (threads, mut order) = (calls.len(), unchanged());
        ways.sort_unstable();
        ways.dedup();
        if self.setup.symmetry {
            let mut parts = [0u64; MOST_THREADS];
            for way in &ways {
                let own = |thread: usize| hash(&(calls[thread], way.status(thread)));
                let whole =
                    (0..threads).fold(hash(&way.state()), |sum, thread| sum.wrapping_add(own(thread)));
                (0..threads).for_each(|thread| {
                    parts[thread] = parts[thread].wrapping_add(hash(&(whole, way.status(thread))))
                });
            }
            order[..threads].sort_by_key(|&it| {
                (self.groups[usize::from(it)], calls[usize::from(it)], parts[usize::from(it)])
            });
            ways.iter_mut().for_each(|way| *way = way.reordered(&order));
            ways.sort_unstable();
        }
        ways.shrink_to_fit();
        let calls = order[..threads].iter().map(|&from| calls[usize::from(from)]).collect();
        (self.number(Frontier { calls, ways }), order)
    }

    fn number(&mut self, frontier: Frontier) -> u32 {
        let number = self.all.number(frontier);
        if number as usize == self.ties.len() {
            let Frontier { calls, ways } = &self.all[number];
            let is_tied = |&thread: &usize| {
                let mut swap = unchanged();
                swap.swap(thread - 1, thread);
                (self.groups[thread - 1], calls[thread - 1]) == (self.groups[thread], calls[thread])
                    && ways.iter().all(|way| ways.binary_search(&way.reordered(&swap)).is_ok())
            };
            let tied = (1..calls.len()).filter(|_| self.setup.symmetry).filter(is_tied);
            self.ties.push(tied.map(|thread| 1 << thread).sum());
            self.statuses.push(std::array::from_fn(|at| {
                ways.iter().fold(0, |bits, way| bits | 1 << (way.status(at) % 32))
            }));
            self.bytes += 256 + size_of_val(&ways[..]) as u64;
        }
        number
    }
}

#[test]
fn a_frontier_is_within_another_only_with_every_way() {
    let setup =
        Setup { calls: None, points: Points::Anywhere, symmetry: true, partial_order: true, bytes: 0 };
    let mut frontiers = Frontiers::new(vec![0], vec![0, 0], setup);
    // Both when the answer is remembered, and when it is not.
    for states in [1, WORTH_REMEMBERING as u32] {
        let [small, large, mirrored] =
            [&[[0, 0], [1, 2]][..], &[[0, 0], [1, 2], [2, 2]], &[[0, 0], [2, 1], [1, 1], [2, 2]]].map(
                |statuses| {
                    let of = |state| {
                        statuses.iter().map(move |&[a, b]| Way(0).with(state, 0, a).with(state, 1, b))
                    };
                    let mut ways: Vec<_> = (0..states).flat_map(of).collect();
                    ways.sort_unstable();
                    frontiers.number(Frontier { calls: vec![Some(0); 2], ways })
                },
            );
        let (same, mut swapped) = (unchanged(), unchanged());
        swapped.swap(0, 1);
        assert!(frontiers.is_within((small, &same), (large, &same)));
        assert!(!frontiers.is_within((large, &same), (small, &same)));
        assert!(!frontiers.is_within((small, &same), (mirrored, &same)));
        assert!(frontiers.is_within((small, &same), (mirrored, &swapped)));
    }
}
