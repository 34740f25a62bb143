//! Has the SAT solver order a few matches, and settle what the calls that never returned did to them.
//!
//! There is a variable for each pair that a clause mentions. That the pairs make no cycle, and that there
//! are enough calls which never returned, is added only where a solution breaks it.

use std::ops::{ControlFlow, Range};

use foldhash::{HashMap, HashSet};
use txboost_verifier::{Session, Solved};

use super::ground::Ground;
use super::matches::{Call, Matches, Presence};
use super::sweep::{Swept, sweep};
use super::{Stop, Work};
use crate::history::Limits;
use crate::patterns::{Occurrence, Patterns};

const STEPS_A_CONFLICT: u64 = 400;
/// For cutting an explanation down, which changes no verdict.
const STEPS_TO_SHORTEN: u64 = 10_000_000;

/// How the matches of a knot avoid every pattern. Calls are those of [`Matches::calls`].
pub(super) struct Plan {
    /// Pairs that must go in this order.
    pub(super) edges: Vec<[usize; 2]>,
    /// The calls that may be there and are, each with the recorded one that did it.
    pub(super) taken: Vec<(usize, usize)>,
}

/// A way to satisfy a clause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Way {
    Absent(usize),
    /// A variable that only the solver needs.
    Plain(i32),
    Before([usize; 2]),
    Present(usize),
}

pub(super) struct Knot<'a> {
    matches: &'a Matches<'a>,
    /// Its own, and then points in time that stand for the starts of calls which never returned.
    calls: Vec<Call>,
    /// Where its own are in [`Matches::calls`].
    origins: Vec<usize>,
    session: Session,
    /// A call's presence is under the pair of it and itself.
    variables: HashMap<[usize; 2], i32>,
    clauses: Vec<Vec<(i32, Way)>>,
    /// While it explains: a variable that turns on each instance, with its pattern and its calls.
    switches: Vec<(i32, usize, Vec<usize>)>,
}

impl<'a> Knot<'a> {
    /// `None` if these groups have no order.
    pub(super) fn solve(
        patterns: &Patterns,
        matches: &'a Matches<'a>,
        groups: &[usize],
        work: &mut Work,
    ) -> Result<Option<Plan>, Stop> {
        Ok(Self::new(patterns, matches, groups, false, work)?.untie(&[], work)?.ok())
    }

    /// Few instances, of which every order of these groups has one.
    pub(super) fn explain(
        patterns: &Patterns,
        matches: &'a Matches<'a>,
        groups: &[usize],
    ) -> Result<Vec<Occurrence>, Stop> {
        let work = &mut Work::new(Limits::default());
        let mut knot = Self::new(patterns, matches, groups, true, work)?;
        let mut core: Vec<_> = knot.switches.iter().map(|(switch, ..)| *switch).collect();
        let (mut needed, mut trial) = (0, core.clone());
        work.steps = STEPS_TO_SHORTEN;
        while let Ok(outcome) = knot.untie(&trial, work) {
            match outcome {
                Ok(_) => needed += 1,
                Err(used) => core.retain(|switch| used.contains(switch)),
            }
            let Some(spared) = core.len().checked_sub(needed + 1) else { break };
            trial = [&core[..spared], &core[spared + 1..]].concat();
        }
        let mut found = Vec::new();
        for (_, pattern, calls) in
            knot.switches.iter().filter(|(switch, ..)| core.binary_search(switch).is_ok())
        {
            let calls = calls.iter().map(|&call| &knot.calls[call]);
            found.extend(calls.clone().filter_map(|call| matches.unless_it_happened(patterns, call)));
            found.push(Occurrence {
                pattern: patterns.patterns[*pattern].clone(),
                calls: calls.map(|call| matches.seen[call.seen].place).collect(),
            });
        }
        found.sort_by_key(|it| (std::cmp::Reverse(it.calls.len()), it.calls.clone()));
        found.dedup();
        Ok(found)
    }

    fn new(
        patterns: &Patterns,
        matches: &'a Matches<'a>,
        groups: &[usize],
        explains: bool,
        work: &mut Work,
    ) -> Result<Self, Stop> {
        let (mut origins, mut ranges) = (Vec::new(), Vec::<Range<usize>>::new());
        for &group in groups {
            ranges.push(origins.len()..origins.len() + matches.groups[group].len());
            origins.extend(matches.groups[group].clone());
        }
        let calls: Vec<_> = origins.iter().map(|&call| matches.calls[call]).collect();
        let (session, variables, clauses, switches) = Default::default();
        let mut knot = Self { matches, calls: calls.clone(), origins, session, variables, clauses, switches };
        let ground = Ground { scheme: &patterns.scheme, calls: &calls, groups: &ranges };
        let is_optional = |call: &usize| calls[*call].presence != Presence::Sure;
        for (number, pattern) in patterns.histories.iter().enumerate() {
            _ = ground.instances(pattern, work, &mut |instance| {
                let mut ways: Vec<_> = Ground::escapes(&calls, instance).map(Way::Before).collect();
                ways.extend(instance.iter().copied().filter(is_optional).map(Way::Absent));
                // One more changing call makes the match another than the pattern's.
                let mates = instance
                    .iter()
                    .flat_map(|call| ranges[ranges.partition_point(|it| it.end <= *call)].clone());
                ways.extend(
                    mates.filter(|call| is_optional(call) && !instance.contains(call)).map(Way::Present),
                );
                if explains {
                    knot.switches.push((knot.session.fresh(), number, instance.to_vec()));
                    ways.extend(knot.switches.last().map(|(switch, ..)| Way::Plain(-switch)));
                }
                knot.require(ways);
                ControlFlow::Continue(400 * knot.clauses.len())
            })?;
            work.spend(knot.clauses.len())?;
        }
        Ok(knot)
    }

    /// Solvers try `false` first. That makes calls absent, and orders them by their ends.
    fn literal(&mut self, way: Way) -> i32 {
        let (key, is_positive) = match way {
            Way::Plain(literal) => return literal,
            Way::Absent(call) | Way::Present(call) => ([call; 2], way == Way::Present(call)),
            Way::Before([a, b]) => ([a.min(b), a.max(b)], (self.calls[a].end, a) > (self.calls[b].end, b)),
        };
        let variable = *self.variables.entry(key).or_insert_with(|| self.session.fresh());
        if is_positive { variable } else { -variable }
    }

    fn require(&mut self, mut ways: Vec<Way>) {
        ways.sort();
        ways.dedup();
        let clause: Vec<_> = ways.into_iter().map(|way| (self.literal(way), way)).collect();
        self.session.clause(clause.iter().map(|(literal, _)| *literal));
        self.clauses.push(clause);
    }

    /// Gives a plan, or those of the assumptions that rule every one out.
    fn untie(&mut self, assumptions: &[i32], work: &mut Work) -> Result<Result<Plan, HashSet<i32>>, Stop> {
        loop {
            let (solved, conflicts) = self.session.solve(assumptions, work.steps / STEPS_A_CONFLICT + 1);
            work.spend((conflicts * STEPS_A_CONFLICT) as usize + 4 * self.clauses.len() + self.calls.len())?;
            work.hold(400 * self.clauses.len() + 100 * self.session.size())?;
            let values = match solved {
                Solved::Satisfied(values) => values,
                Solved::Unsatisfiable => {
                    return Ok(Err(self.session.failed_assumptions().into_iter().collect()));
                }
                Solved::GaveUp => return Err(Stop::Steps),
            };
            let (members, edges) = self.needs(&values);
            let order = match sweep(&self.calls, &members, &edges) {
                Swept::Order(order) => order,
                Swept::Cycles(cycles) => {
                    for cycle in cycles {
                        let clause: Vec<_> =
                            cycle.into_iter().map(|pair| -self.literal(Way::Before(pair))).collect();
                        self.session.clause(clause);
                    }
                    continue;
                }
            };
            match self.hand_out(&order) {
                Err((pool, count)) => self.ration(pool, count),
                Ok(taken) => {
                    let edges = edges
                        .iter()
                        .filter_map(|&[a, b]| Some([*self.origins.get(a)?, *self.origins.get(b)?]));
                    return Ok(Ok(Plan { edges: edges.collect(), taken }));
                }
            }
        }
    }

    /// As few calls and ordered pairs of a solution as satisfy the clauses. The rest are left free.
    fn needs(&self, values: &[bool]) -> (Vec<usize>, Vec<[usize; 2]>) {
        let mut needed = HashSet::default();
        let holding = |clause: &'_ [(i32, Way)]| -> Vec<Way> {
            clause
                .iter()
                .filter(|(literal, _)| values[literal.unsigned_abs() as usize] == (*literal > 0))
                .map(|(_, way)| *way)
                .collect()
        };
        let mut ways: Vec<_> = self.clauses.iter().map(|clause| holding(clause)).collect();
        ways.sort_by_key(Vec::len);
        let mut edges = Vec::new();
        for ways in ways {
            if let Some(&way) = ways.first().filter(|_| !ways.iter().any(|way| needed.contains(way))) {
                needed.insert(way);
                edges.extend(if let Way::Before(pair) = way { Some(pair) } else { None });
            }
        }
        let is_there = |call: &usize| {
            self.calls[*call].presence == Presence::Sure || needed.contains(&Way::Present(*call))
        };
        edges.retain(|pair| pair.iter().all(is_there));
        ((0..self.calls.len()).filter(is_there).collect(), edges)
    }

    /// The calls of a pool go, earliest first, to those that need one. Fails with a pool and how many of
    /// its calls had started when one more was needed.
    fn hand_out(&self, order: &[(usize, u32)]) -> Result<Vec<(usize, usize)>, (usize, usize)> {
        let (mut used, mut taken) = (HashMap::<usize, usize>::default(), Vec::new());
        for &(call, latest) in order {
            let Presence::Maybe(pool) = self.calls[call].presence else { continue };
            let (all, count) = (&self.matches.pools[pool], used.entry(pool).or_default());
            let seen = all.get(*count).filter(|&&seen| (self.matches.seen[seen].start as u32) < latest);
            taken.push((self.origins[call], *seen.ok_or((pool, *count))?));
            *count += 1;
        }
        Ok(taken)
    }

    /// At most `count` calls of the pool take effect before the next one of it starts.
    fn ration(&mut self, pool: usize, count: usize) {
        let takers: Vec<_> = (0..self.calls.len())
            .filter(|&call| self.calls[call].presence == Presence::Maybe(pool))
            .collect();
        let moment = self.matches.pools[pool].get(count).map(|&seen| {
            let start = self.matches.seen[seen].start as u32;
            self.calls.push(Call {
                start,
                end: start + 1,
                presence: Presence::Sure,
                ..self.calls[takers[0]]
            });
            self.calls.len() - 1
        });
        let mut counted = Vec::new();
        for call in takers {
            let is_early = self.session.fresh();
            counted.push(is_early);
            let is_late = moment.map(|moment| Way::Before([moment, call]));
            self.require([Way::Absent(call), Way::Plain(is_early)].into_iter().chain(is_late).collect());
        }
        self.session.at_most(count, &counted);
    }
}
