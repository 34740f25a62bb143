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
    /// A plan for these groups, or else patterns of which every order of them has one.
    pub(super) fn solve(
        patterns: &Patterns,
        matches: &'a Matches<'a>,
        groups: &[usize],
        work: &mut Work,
    ) -> Result<Result<Plan, Vec<Occurrence>>, Stop> {
        let all: Vec<_> = groups.iter().flat_map(|&group| matches.groups[group].clone()).collect();
        // Repeats may be taken out too, and a few of them often show the fault.
        let identity = |call: &usize| (matches.calls[*call].group, matches.calls[*call].kind);
        let repeats = all.chunk_by(|a, b| identity(a) == identity(b));
        let few: Vec<_> =
            repeats.flat_map(|same| same.iter().take(2).chain(same.iter().skip(2).last())).copied().collect();
        if few.len() < all.len()
            && Self::new(patterns, matches, &few, false, work)?.untie(&[], work)?.is_err()
        {
            return Self::explain(patterns, matches, &few).map(Err);
        }
        match Self::new(patterns, matches, &all, false, work)?.untie(&[], work)? {
            Ok(plan) => Ok(Ok(plan)),
            Err(_) => Self::explain(patterns, matches, &all).map(Err),
        }
    }

    /// Few instances, of which every order of these calls has one.
    fn explain(
        patterns: &Patterns,
        matches: &'a Matches<'a>,
        origins: &[usize],
    ) -> Result<Vec<Occurrence>, Stop> {
        // Solving the same calls has kept to the limits.
        let work = &mut Work::new(Limits { steps: u64::MAX / 2, bytes: usize::MAX });
        let mut knot = Self::new(patterns, matches, origins, true, work)?;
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

    /// `origins` ascend, and have every kind of call of their groups.
    fn new(
        patterns: &Patterns,
        matches: &'a Matches<'a>,
        origins: &[usize],
        explains: bool,
        work: &mut Work,
    ) -> Result<Self, Stop> {
        let calls: Vec<_> = origins.iter().map(|&call| matches.calls[call]).collect();
        let (mut ranges, mut optional) =
            (Vec::<Range<usize>>::new(), HashMap::<usize, Vec<usize>>::default());
        for group in calls.chunk_by(|a, b| a.group == b.group) {
            let first = ranges.last().map_or(0, |last| last.end);
            ranges.push(first..first + group.len());
            optional.insert(
                group[0].group,
                (first..first + group.len()).filter(|&it| calls[it].presence != Presence::Sure).collect(),
            );
        }
        let (session, variables, clauses, switches) = Default::default();
        let mut knot = Self {
            matches,
            calls: calls.clone(),
            origins: origins.to_vec(),
            session,
            variables,
            clauses,
            switches,
        };
        let ground = Ground { scheme: &patterns.scheme, calls: &calls, groups: &ranges };
        for (number, pattern) in patterns.histories.iter().enumerate() {
            let flow = ground.instances(pattern, work, &mut |instance| {
                let mut ways: Vec<_> = Ground::escapes(&calls, instance).map(Way::Before).collect();
                // With one more changing call, or one fewer, a match is another than the pattern's.
                let mates = instance.iter().flat_map(|&call| &optional[&calls[call].group]);
                ways.extend(mates.map(|&mate| {
                    if instance.contains(&mate) { Way::Absent(mate) } else { Way::Present(mate) }
                }));
                let is_certain = ways.is_empty();
                if explains {
                    knot.switches.push((knot.session.fresh(), number, instance.to_vec()));
                    ways.extend(knot.switches.last().map(|(switch, ..)| Way::Plain(-switch)));
                }
                knot.require(ways);
                if is_certain {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(400 * knot.clauses.len())
                }
            })?;
            work.spend(knot.clauses.len())?;
            if flow.is_break() {
                break;
            }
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
