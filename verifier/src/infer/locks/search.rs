//! Picks a candidate for each method: the cheapest that keep all known conflicts apart.
//! It is a branch and bound over constraints between pairs.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::Candidate;
use crate::interp::{HeldLock, Step, Trial, Value};
use crate::model::Model;

/// After so many steps, the best choice so far will do.
const STEPS: usize = 5_000;
/// Stands for all spaces at once.
pub(super) const EVERYWHERE: usize = usize::MAX;

/// Two calls that do not commute, so that their locks must meet.
struct Example {
    inputs: Vec<Value>,
    calls: [Step; 2],
    /// What each call would hold under each candidate.
    held: [Vec<OnceCell<Vec<HeldLock>>>; 2],
}

/// A method and one of its candidates.
type Pick = (usize, usize);

pub(super) struct Search<'a> {
    /// With the new modes, and without the locks that are looked for.
    model: &'a Model,
    /// For each method, the cheapest first. One with written locks has a single, empty candidate.
    candidates: &'a [Vec<Candidate>],
    examples: BTreeMap<[usize; 2], Vec<Example>>,
    /// How many of a pair's examples two picks are known to keep apart.
    passed: BTreeMap<[Pick; 2], usize>,
    banned: BTreeSet<[Pick; 2]>,
    steps: usize,
    best: Option<(u32, Vec<usize>)>,
}

impl<'a> Search<'a> {
    pub(super) fn new(model: &'a Model, candidates: &'a [Vec<Candidate>]) -> Self {
        let (examples, passed, banned) = Default::default();
        Self { model, candidates, examples, passed, banned, steps: 0, best: None }
    }

    /// Returns false if even the last candidates would not keep the calls apart, so that a written
    /// lock is at fault.
    pub(super) fn learn(&mut self, inputs: &[Value], mut calls: [Step; 2]) -> bool {
        calls.sort_by_key(|call| call.method);
        let methods = calls.each_ref().map(|call| call.method);
        let held = methods.map(|method| vec![OnceCell::new(); self.candidates[method].len()]);
        let example = Example { inputs: inputs.to_vec(), calls, held };
        let can_be_met =
            self.separates(&example, methods.map(|method| (method, self.candidates[method].len() - 1)));
        self.examples.entry(methods).or_default().extend(can_be_met.then_some(example));
        can_be_met
    }

    /// Rules out two picks together, unless there is nothing stronger to try.
    pub(super) fn ban(&mut self, mut picks: [Pick; 2]) -> bool {
        picks.sort_unstable();
        picks.iter().any(|&(method, pick)| pick + 1 < self.candidates[method].len())
            && self.banned.insert(picks)
    }

    fn separates(&self, example: &Example, picks: [Pick; 2]) -> bool {
        let [a, b] = [0, 1].map(|side| {
            let (call, (method, pick)) = (&example.calls[side], picks[side]);
            example.held[side][pick].get_or_init(|| {
                let own = self.candidates[method][pick]
                    .held(&Trial::new(self.model, &example.inputs), &call.frame());
                [own, call.locks.clone()].concat()
            })
        });
        let meet = |a: &HeldLock, b: &HeldLock| match (a.space, b.space) {
            (EVERYWHERE, _) => b.overlaps(b),
            (_, EVERYWHERE) => a.overlaps(a),
            _ => a.space == b.space && a.overlaps(b),
        };
        a.iter().any(|a| b.iter().any(|b| self.model.excludes(a.mode, b.mode) && meet(a, b)))
    }

    fn allows(&mut self, a: Pick, b: Pick) -> bool {
        let picks = [a.min(b), a.max(b)];
        let examples = self.examples.get(&picks.map(|pick| pick.0)).map_or(&[][..], Vec::as_slice);
        if self.banned.contains(&picks) || examples.is_empty() {
            return !self.banned.contains(&picks);
        }
        let (known, all) = (self.passed.get(&picks).copied().unwrap_or(0), examples.len());
        let allows = examples[known..].iter().all(|example| self.separates(example, picks));
        if allows {
            self.passed.insert(picks, all);
        } else {
            self.banned.insert(picks);
        }
        allows
    }

    /// The index of a candidate for each method.
    pub(super) fn solve(&mut self) -> Option<Vec<usize>> {
        // Readers never conflict with each other, so once the rest is settled each takes its best.
        let mut order: Vec<_> = (0..self.candidates.len()).collect();
        order.sort_by_key(|&method| {
            (self.candidates[method].len() > 1, !self.model.methods[method].changes())
        });
        (self.steps, self.best) = (0, None);
        self.extend(&order, &mut Vec::new(), 0);
        self.best.take().map(|(_, picks)| picks)
    }

    fn fits(&mut self, pick: Pick, settled: &[Pick]) -> bool {
        self.allows(pick, pick) && settled.iter().all(|&other| self.allows(pick, other))
    }

    fn extend(&mut self, open: &[usize], settled: &mut Vec<Pick>, cost: u32) {
        self.steps += 1;
        let Some((&method, rest)) = open.split_first() else {
            let mut picks = settled.clone();
            picks.sort_unstable();
            self.best = Some((cost, picks.into_iter().map(|(_, pick)| pick).collect()));
            return;
        };
        let candidates = self.candidates;
        let least_of_rest: u32 = rest.iter().map(|&later| candidates[later][0].cost).sum();
        for (pick, candidate) in candidates[method].iter().enumerate() {
            let bound = cost + candidate.cost + least_of_rest;
            if self.steps > STEPS || self.best.as_ref().is_some_and(|(best, _)| bound >= *best) {
                return;
            }
            if self.fits((method, pick), settled) {
                settled.push((method, pick));
                self.extend(rest, settled, cost + candidate.cost);
                settled.pop();
                if !self.model.methods[method].changes() {
                    return;
                }
            }
        }
    }
}
