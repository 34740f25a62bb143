//! One try at an order: it draws what the patterns force, and places the calls from first to last.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::ground::Ground;
use super::matches::{Call, Matches, Presence};
use super::network::{Conflict, Network};
use super::{Stop, Work};
use crate::patterns::{Patterns, scheme};

/// For each conflict, the matches that it follows from.
type Conflicts = Vec<BTreeSet<usize>>;

struct Round<'a> {
    matches: &'a Matches<'a>,
    calls: &'a [Call],
    network: Network<'a>,
    conflicts: Conflicts,
}

/// `calls` are all there or absent, and `edges` are pairs whose order is settled.
pub(super) fn order(
    patterns: &Patterns,
    matches: &Matches<'_>,
    calls: &[Call],
    edges: &[[usize; 2]],
    work: &mut Work,
) -> Result<Result<Vec<usize>, Conflicts>, Stop> {
    let mut round =
        Round { matches, calls, network: Network::new(calls, matches.groups.len()), conflicts: Vec::new() };
    // No more conflicts than this can be mended, so any more would only take time to list.
    let mendable = edges.len() + matches.pools.iter().map(Vec::len).sum::<usize>();
    for &edge in edges {
        let outcome = round.network.require([edge].into_iter(), edge.map(|call| calls[call].group));
        round.note(outcome);
    }
    // Patterns of one match narrow the times of long calls, which leaves fewer instances of the others.
    for last_group in [0, 1] {
        round.settle();
        let narrowed = |(at, call): (usize, &Call)| {
            let [start, end] = round.network.bounds(at);
            Call { start, end, ..*call }
        };
        let narrowed: Vec<_> = calls.iter().enumerate().map(narrowed).collect();
        let ground = Ground { scheme: &patterns.scheme, calls: &narrowed, groups: &matches.groups };
        for pattern in patterns.histories.iter().filter(|ops| scheme::groups(ops) == last_group + 1) {
            let mut require = |instance: &[usize]| {
                let second = pattern.iter().position(|op| op.group == last_group).unwrap_or(0);
                let groups = [0, second].map(|at| calls[instance[at]].group);
                let outcome = round.network.require(Ground::escapes(calls, instance), groups);
                round.note(outcome);
                if round.conflicts.len() > mendable {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(round.network.bytes())
                }
            };
            if ground.instances(pattern, work, &mut require)?.is_break() {
                return Ok(Err(round.conflicts));
            }
        }
    }
    round.settle();
    let order = if round.conflicts.len() > mendable { Vec::new() } else { round.descend(work)? };
    Ok(if round.conflicts.is_empty() { Ok(order) } else { Err(round.conflicts) })
}

impl Round<'_> {
    fn note(&mut self, outcome: Result<(), Conflict>) {
        if let Err(conflict) = outcome {
            let groups = self.network.blame(&conflict);
            self.set_aside(groups);
        }
    }

    /// The round goes on without them, to find the other conflicts too. Where a call that never returned
    /// could mend some of them, the rest stay, and may show that more need mending.
    fn set_aside(&mut self, groups: BTreeSet<usize>) {
        let calls = |group: &usize| self.matches.groups[*group].clone();
        let is_mendable = |group: &usize| {
            !self.network.is_dropped(*group)
                && calls(group).any(|call| self.calls[call].presence == Presence::Absent)
        };
        let mendable: BTreeSet<_> = groups.iter().copied().filter(is_mendable).collect();
        self.network.drop_groups(if mendable.is_empty() { &groups } else { &mendable });
        self.conflicts.push(groups);
    }

    fn settle(&mut self) {
        while let Err(conflict) = self.network.propagate() {
            self.note(Err(conflict));
        }
    }

    /// The call that must take effect soonest goes next, or else one that is in its way.
    fn descend(&mut self, work: &mut Work) -> Result<Vec<usize>, Stop> {
        let calls = self.calls;
        let [by_start, by_end] = [|call: &Call| call.start, |call: &Call| call.end].map(|time| {
            let mut sorted: Vec<_> = (0..calls.len()).collect();
            sorted.sort_by_key(|&at| time(&calls[at]));
            sorted
        });
        let (mut coming, mut running, mut order) = (by_start.into_iter().peekable(), Vec::new(), Vec::new());
        for ending in by_end {
            let has_started = |call: &usize| calls[*call].start < calls[ending].end;
            running.extend(std::iter::from_fn(|| coming.next_if(has_started)));
            while self.network.is_waiting(ending) {
                running.retain(|&call| self.network.is_waiting(call));
                work.spend(running.len() + std::mem::take(&mut self.network.effort))?;
                let due = running.iter().copied().min_by_key(|&call| self.network.bounds(call)[1]);
                order.extend(self.place_one(due.unwrap_or(ending), ending));
            }
        }
        Ok(order)
    }

    /// Only a call that starts before `ending` ends can go next.
    fn place_one(&mut self, due: usize, ending: usize) -> Option<usize> {
        let (mut candidates, mut obstacles, mut tried) = (vec![due], Vec::new(), 0);
        while let Some(&call) = candidates.get(tried) {
            tried += 1;
            let rivals = if self.calls[ending].precedes(&self.calls[call]) {
                vec![ending]
            } else {
                let Err(obstacle) = self.network.place(call) else { return Some(call) };
                let rivals = obstacle.rivals.clone();
                obstacles.push(obstacle);
                rivals
            };
            for rival in rivals {
                candidates.extend((!candidates.contains(&rival)).then_some(rival));
            }
        }
        let mut groups = self.network.blame_all(obstacles);
        groups.extend(candidates.iter().map(|&call| self.calls[call].group));
        self.set_aside(groups);
        None
    }
}
