//! Decides whether some order of concurrent calls avoids every pattern.
//!
//! Each way in which calls could form a pattern is a clause: one of their pairs must go the other way
//! round. A round propagates those clauses, and places the calls one by one. The matches that it cannot
//! place make a *knot*, which goes to the SAT solver; all other matches are finished, and stay out of it.
//! - If a knot has no order, neither has the history, since a normal type allows taking matches out.
//! - If it has one, the next round starts from that. A new conflict then lies partly outside the knot,
//!   which grows. So the rounds end.
//!
//! A complete order is run on the reference before it is believed.

mod dominance;
mod ground;
mod knot;
mod matches;
mod network;
mod round;
mod sweep;

use std::collections::BTreeSet;

use super::references::{Seen, Step};
use super::{Occurrence, Patterns};
use crate::history::Limits;
use knot::{Knot, Plan};
use matches::Matches;

pub(super) enum Outcome {
    Fits,
    /// Every order has one of these.
    Breaks(Vec<Occurrence>),
}

/// Why there is no verdict.
pub(super) enum Stop {
    Steps,
    Memory,
    /// With the calls that are to blame.
    Outside(&'static str, Vec<usize>),
}

impl Stop {
    pub(super) fn reason(&self, limits: Limits, describe: &dyn Fn(usize) -> String) -> String {
        match self {
            Self::Steps => format!("the patterns need more than {} steps", limits.steps),
            Self::Memory => format!("the patterns need more than {} MiB", limits.bytes >> 20),
            Self::Outside(why, calls) if calls.is_empty() => format!("patterns do not apply, since {why}"),
            Self::Outside(why, calls) => {
                let calls: Vec<_> = calls.iter().map(|&call| describe(call)).collect();
                format!("patterns do not apply, since {why}: {}", calls.join(" and "))
            }
        }
    }
}

/// What a check may still use.
pub(super) struct Work {
    steps: u64,
    bytes: usize,
}

impl Work {
    pub(super) fn new(Limits { steps, bytes }: Limits) -> Self {
        Self { steps, bytes }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Stop::Steps)?;
        Ok(())
    }

    fn hold(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.bytes { Err(Stop::Memory) } else { Ok(()) }
    }
}

/// Matches that are solved together, and their solution once it is known.
struct Tangle {
    groups: BTreeSet<usize>,
    plan: Option<Plan>,
}

pub(super) fn decide(patterns: &Patterns, seen: &[Seen], work: &mut Work) -> Result<Outcome, Stop> {
    if patterns.histories.iter().flatten().any(|op| op.group > 1) {
        return Err(Stop::Outside("one of them has more than two matches", Vec::new()));
    }
    let (matches, mut tangles) = (Matches::new(patterns, seen)?, Vec::<Tangle>::new());
    loop {
        let plans: Vec<_> = tangles.iter().filter_map(|tangle| tangle.plan.as_ref()).collect();
        let calls = matches.settled(plans.iter().flat_map(|plan| &plan.taken));
        let edges: Vec<_> = plans.iter().flat_map(|plan| plan.edges.iter().copied()).collect();
        let conflicts = match round::order(patterns, &matches, &calls, &edges, work)? {
            Ok(order) => {
                return replay(
                    patterns,
                    order.iter().map(|&call| matches.step(patterns, &calls[call])),
                    work,
                );
            }
            Err(conflicts) => conflicts,
        };
        tangles = merge(&matches, tangles, conflicts);
        work.spend(calls.len())?;
        for tangle in tangles.iter_mut().filter(|tangle| tangle.plan.is_none()) {
            let groups: Vec<_> = tangle.groups.iter().copied().collect();
            match Knot::solve(patterns, &matches, &groups, work)? {
                Ok(plan) => tangle.plan = Some(plan),
                Err(occurrences) => return Ok(Outcome::Breaks(occurrences)),
            }
        }
    }
}

/// Joins those that share a match, or that could share a call which never returned.
fn merge(matches: &Matches<'_>, old: Vec<Tangle>, conflicts: Vec<BTreeSet<usize>>) -> Vec<Tangle> {
    let mut tangles: Vec<Option<Tangle>> = Vec::new();
    let mut owners = foldhash::HashMap::<usize, usize>::default();
    let keys = |group: usize| matches.pools_of(group).map(|pool| matches.groups.len() + pool).chain([group]);
    for mut tangle in old.into_iter().chain(conflicts.into_iter().map(|groups| Tangle { groups, plan: None }))
    {
        let met: BTreeSet<_> = tangle
            .groups
            .iter()
            .flat_map(|&group| keys(group))
            .filter_map(|key| owners.get(&key).copied())
            .collect();
        // The largest stays where it is, so that no match is moved often.
        let home = met
            .iter()
            .copied()
            .max_by_key(|&at| tangles[at].as_ref().map(|it| it.groups.len()))
            .unwrap_or(tangles.len());
        for other in met.into_iter().filter(|&at| at != home).filter_map(|at| tangles[at].take()) {
            tangle.groups.extend(other.groups);
        }
        owners.extend(tangle.groups.iter().flat_map(|&group| keys(group)).map(|key| (key, home)));
        match tangles.get_mut(home) {
            Some(Some(host)) => {
                host.groups.extend(tangle.groups);
                host.plan = None;
            }
            _ => tangles.push(Some(tangle)),
        }
    }
    tangles.into_iter().flatten().collect()
}

fn replay(
    patterns: &Patterns,
    order: impl Iterator<Item = (usize, Step)>,
    work: &mut Work,
) -> Result<Outcome, Stop> {
    let mut instance = patterns.reference.start();
    for (place, step) in order {
        work.spend(instance.cost())?;
        if instance.follows(step) != Some(true) {
            return Err(Stop::Outside(
                "the reference rejects an order that has none of them, at",
                vec![place],
            ));
        }
    }
    Ok(Outcome::Fits)
}
