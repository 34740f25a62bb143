//! Searches each independent part of a history, and sums up.

use super::value::Value;
use super::{Call, DeadEnd, Limits, Verdict, Violation};
use crate::intern::Interner;
use crate::linearize::{Answer, Budget, Interval, Specification, linearize};

/// Each part first gets this many steps a call, so that a hard part cannot hide another's plain fault.
const FIRST_TRY: u64 = 2_000;

/// The calls of a history as one model reads them.
pub(super) trait Reading: Specification {
    /// How many steps one look at a call counts for.
    const COST: u64 = 1;

    fn initial(&self) -> Self::State;

    /// `None` for a call that tells nothing and changes nothing.
    fn only_reads(&self, call: usize) -> Option<bool>;
}

/// The calls with each label, in the order of their first.
pub(crate) fn parts<Label: Eq + std::hash::Hash>(labels: impl Iterator<Item = Label>) -> Vec<Vec<usize>> {
    let (mut numbers, mut parts) = (Interner::default(), Vec::new());
    for (call, label) in labels.enumerate() {
        let number = numbers.number(label) as usize;
        parts.resize(parts.len().max(number + 1), Vec::new());
        parts[number].push(call);
    }
    parts
}

pub(super) fn search<R: Reading>(
    mut reading: R,
    calls: &[Call],
    parts: &[Vec<usize>],
    limits: Limits,
) -> Verdict {
    let (mut steps, mut kinds) =
        (limits.steps / R::COST, Interner::<(&str, &Option<Value>, &Value)>::default());
    let mut interval = |call: usize| {
        let (own, only_reads) = (&calls[call], reading.only_reads(call)?);
        let kind =
            if own.end().is_some() { 0 } else { kinds.number((&own.method, &own.key, &own.input)) as usize };
        Some(Interval { call, start: own.start, end: own.end(), only_reads, kind })
    };
    let mut open: Vec<(_, Vec<_>)> =
        parts.iter().map(|part| (part, part.iter().copied().filter_map(&mut interval).collect())).collect();
    let (initial, mut reason) = ([reading.initial()], None);
    for share in [FIRST_TRY, u64::MAX].into_iter().skip(usize::from(parts.len() == 1)) {
        for (part, intervals) in std::mem::take(&mut open) {
            let granted = steps.min(share.saturating_mul(part.len() as u64));
            let mut budget = Budget { steps: granted, bytes: limits.bytes };
            let answer = linearize(&mut reading, &initial, &intervals, &mut budget);
            steps -= granted - budget.steps;
            match answer {
                Answer::Fits => {}
                Answer::Stuck { order, stuck } => {
                    let dead_end = Some(DeadEnd { among: part.clone(), prefix: order, stuck });
                    return Verdict::Violated(Violation { occurrences: Vec::new(), dead_end });
                }
                Answer::OutOfSteps => open.push((part, intervals)),
                Answer::OutOfMemory => {
                    reason = Some(format!("the search needs more than {} MiB", limits.bytes >> 20))
                }
                Answer::Unknown => {
                    reason = Some("the model cannot be evaluated exactly on these calls".to_owned())
                }
            }
        }
    }
    let out_of_steps =
        (!open.is_empty()).then(|| format!("the search needs more than {} steps", limits.steps));
    reason.or(out_of_steps).map_or(Verdict::Linearizable, Verdict::Undecided)
}
