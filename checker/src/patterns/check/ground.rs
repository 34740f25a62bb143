//! Finds the calls that could form a pattern, given their times.
//!
//! A pattern has one or two matches. Wherever it goes from one to the other, the first call must start
//! before the second ends. That is one coordinate of a point, so the partners of a match are found without
//! a look at every other.

use std::ops::{ControlFlow, Range};

use super::dominance::{DIMENSIONS, Point, Tree};
use super::matches::{Call, Presence};
use super::{Stop, Work};
use crate::patterns::scheme::{Op, Scheme};

/// Gets the calls of each instance, in the pattern's order, and tells how many bytes it holds by now.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&[usize]) -> ControlFlow<(), usize>;

pub(super) struct Ground<'a> {
    pub(super) scheme: &'a Scheme,
    pub(super) calls: &'a [Call],
    pub(super) groups: &'a [Range<usize>],
}

impl Ground<'_> {
    pub(super) fn instances(
        &self,
        pattern: &[Op],
        work: &mut Work,
        visit: Visit<'_>,
    ) -> Result<ControlFlow<()>, Stop> {
        let [first, second] =
            [0, 1].map(|side| (0..pattern.len()).filter(|&at| pattern[at].group == side).collect::<Vec<_>>());
        let kinds = |slots: &[usize]| slots.iter().map(|&at| pattern[at].kind).collect::<Vec<_>>();
        let mut visit = |instance: &[usize], work: &mut Work| match visit(instance) {
            ControlFlow::Continue(bytes) => work.hold(bytes).map(ControlFlow::Continue),
            ControlFlow::Break(()) => Ok(ControlFlow::Break(())),
        };
        if second.is_empty() {
            return self.embed(&kinds(&first), work, &mut visit);
        }
        let mut firsts = Vec::new();
        _ = self.embed(&kinds(&first), work, &mut |calls, work| {
            firsts.extend_from_slice(calls);
            work.hold(32 * firsts.len()).map(ControlFlow::Continue)
        })?;
        let crossings: Vec<_> = (1..pattern.len())
            .filter(|&at| pattern[at - 1].group != pattern[at].group)
            .take(DIMENSIONS)
            .collect();
        let mut instance = vec![0; pattern.len()];
        let fill = |instance: &mut [usize], slots: &[usize], calls: &[usize]| {
            slots.iter().zip(calls).for_each(|(&slot, &call)| instance[slot] = call)
        };
        // The bits are flipped where the first match must be the later one, so that it is always the less.
        let point = |instance: &[usize], side: usize| -> Point {
            std::array::from_fn(|axis| {
                let Some(&at) = crossings.get(axis) else { return side as u32 };
                let time = if pattern[at].group == side {
                    self.calls[instance[at]].end
                } else {
                    self.calls[instance[at - 1]].start
                };
                if pattern[at].group == 0 { !time } else { time }
            })
        };
        let points = firsts.chunks(first.len()).zip(0..).map(|(calls, number)| {
            fill(&mut instance, &first, calls);
            (point(&instance, 0), number)
        });
        let (tree, mut found) = (Tree::new(points.collect(), crossings.len()), Vec::new());
        self.embed(&kinds(&second), work, &mut |calls, work| {
            fill(&mut instance, &second, calls);
            work.spend(tree.below(point(&instance, 1), &mut found))?;
            work.spend(found.len())?;
            // The partner that is over soonest says most about what went wrong.
            found.sort_unstable_by_key(|&number| {
                self.calls[firsts[(number as usize + 1) * first.len() - 1]].end
            });
            for number in found.drain(..) {
                let partner = &firsts[number as usize * first.len()..][..first.len()];
                fill(&mut instance, &first, partner);
                let are_two = self.calls[partner[0]].group != self.calls[calls[0]].group;
                if are_two && self.can_be_in_order(&instance) && visit(&instance, work)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }

    fn can_be_in_order(&self, instance: &[usize]) -> bool {
        let mut earliest = 0;
        instance.iter().all(|&call| {
            earliest = earliest.max(self.calls[call].start);
            earliest < self.calls[call].end
        })
    }

    /// Visits each way to pick calls of these kinds from a group that surely has no other changing call.
    fn embed(&self, kinds: &[usize], work: &mut Work, visit: Embed<'_>) -> Result<ControlFlow<()>, Stop> {
        let is_extra = |call: &Call| {
            call.presence == Presence::Sure
                && !self.scheme.kinds[call.kind].only_reads
                && !kinds.contains(&call.kind)
        };
        let mut picked = Vec::new();
        work.spend(self.groups.len())?;
        for group in self.groups.iter().filter(|&group| !self.calls[group.clone()].iter().any(is_extra)) {
            if self.pick(group, kinds, &mut picked, work, visit)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn pick(
        &self,
        group: &Range<usize>,
        kinds: &[usize],
        picked: &mut Vec<usize>,
        work: &mut Work,
        visit: Embed<'_>,
    ) -> Result<ControlFlow<()>, Stop> {
        let Some(&kind) = kinds.get(picked.len()) else { return visit(picked, work) };
        let first = group.start + self.calls[group.clone()].partition_point(|call| call.kind < kind);
        for call in (first..group.end).take_while(|&call| self.calls[call].kind == kind) {
            work.spend(1)?;
            if self.calls[call].presence == Presence::Absent || picked.contains(&call) {
                continue;
            }
            picked.push(call);
            if self.can_be_in_order(picked) && self.pick(group, kinds, picked, work, visit)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            picked.pop();
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The instance is avoided if one of these calls takes effect before the other.
    pub(super) fn escapes(calls: &[Call], instance: &[usize]) -> impl Iterator<Item = [usize; 2]> {
        instance
            .windows(2)
            .filter(|pair| !calls[pair[0]].precedes(&calls[pair[1]]))
            .map(|pair| [pair[1], pair[0]])
    }
}

type Embed<'a> = &'a mut dyn FnMut(&[usize], &mut Work) -> Result<ControlFlow<()>, Stop>;
