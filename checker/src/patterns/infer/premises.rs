//! Tests, on short seeded runs, what the patterns need to be true of the reference.

use fastrand::Rng;

use super::oracle::Oracle;
use super::order::{Removal, reductions, renumbered};
use crate::patterns::references::{Step, Value};
use crate::patterns::scheme::{Op, groups};
use crate::patterns::{Cause, Refusal};

pub(super) const RUNS: usize = 300;

fn changed_by_values(
    oracle: &Oracle<'_>,
    cause: Cause,
    run: &[Step],
    other: &[Step],
) -> Result<Option<Refusal>, Refusal> {
    let Some((at, _)) = oracle.first_difference(other)? else { return Ok(None) };
    let mut both = [run[..=at].to_vec(), other[..=at].to_vec()];
    for spared in (0..at).rev() {
        let shorter = both.clone().map(|steps| [&steps[..spared], &steps[spared + 1..]].concat());
        if oracle.allows(&shorter[0])? && !oracle.allows(&shorter[1])? {
            both = shorter;
        }
    }
    let message = format!("it gives {}, but not {}", oracle.show(&both[0]), oracle.show(&both[1]));
    Ok(Some(Refusal::new(cause, message)))
}

/// The runs hold with their values in the opposite order, and with the greatest values.
pub(super) fn ignores_which_values(oracle: &Oracle<'_>, runs: &[Vec<Step>]) -> Result<(), Refusal> {
    let least = oracle.value(0).0;
    for (run, is_high) in
        [false, true].into_iter().flat_map(|is_high| runs.iter().map(move |run| (run, is_high)))
    {
        let most = run.iter().filter_map(|step| step.argument).max().map_or(0, |value| value.0);
        let top = if is_high { oracle.reference.greatest_value() } else { most.max(least + 1) + least };
        let is_made_up = |at: &usize| {
            run[*at]
                .answer
                .value
                .is_some_and(|value| run[..=*at].iter().all(|step| step.argument != Some(value)))
        };
        if let Some(at) = (0..run.len()).find(is_made_up) {
            return Err(Refusal::new(
                Cause::DependsOnValues,
                format!("in {}, it gives a value that it was not given", oracle.show(&run[..=at])),
            ));
        }
        let mirrored = |value: Value| Value(top - value.0);
        let mirror = |mut step: Step| {
            (step.argument, step.answer.value) =
                (step.argument.map(mirrored), step.answer.value.map(mirrored));
            step
        };
        let other: Vec<_> = run.iter().copied().map(mirror).collect();
        if !other.iter().filter_map(|step| step.argument).any(|value| oracle.reference.is_reserved(value)) {
            changed_by_values(oracle, Cause::DependsOnValues, run, &other)?.map_or(Ok(()), Err)?;
        }
    }
    Ok(())
}

/// Under the oracle's scheme, a run's history says all that matters of it, and holds with calls taken
/// out. Gives the number of the first run that shows otherwise.
pub(super) fn is_faithful_and_normal(oracle: &Oracle<'_>) -> Result<Option<(usize, Refusal)>, Refusal> {
    for number in 0..RUNS {
        let run = oracle.run(number)?;
        let Some(ops) = oracle.scheme.ops(&run) else { return Err(rare_reply(oracle, &run)) };
        // Arguments that the scheme ignores are first all new, and then each of the run's values in turn.
        let plainest = oracle.steps(&ops);
        let with = |other: usize| {
            ops.iter()
                .map(|op| oracle.scheme.kinds[op.kind].step(oracle.value(op.group), oracle.value(other)))
                .collect::<Vec<_>>()
        };
        let colliding = (0..groups(&ops)).map(with).filter(|steps| *steps != plainest);
        for (accepted, other) in
            colliding.map(|steps| (&plainest, steps)).chain([(&run, plainest.clone())]).rev()
        {
            if let Some(refusal) = changed_by_values(oracle, Cause::NotFaithful, accepted, &other)? {
                return Ok(Some((number, refusal)));
            }
        }
        if broken_reduction(oracle, &ops)?.is_some() {
            return Ok(Some((number, not_normal(oracle, ops)?)));
        }
    }
    Ok(None)
}

/// Whether some run needs a call of this kind. One that changes nothing on a new value opens nothing.
pub(super) fn has_effect(oracle: &Oracle<'_>, kind: usize) -> Result<bool, Refusal> {
    for number in 0..RUNS {
        let run = oracle.run(number)?;
        for at in (0..run.len()).filter(|&at| oracle.scheme.kind_of(run[at]) == Some(kind)) {
            if !oracle.allows(&[&run[..at], &run[at + 1..]].concat())? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn rare_reply(oracle: &Oracle<'_>, run: &[Step]) -> Refusal {
    Refusal::new(
        Cause::NotNormal,
        format!("a reply in {} is one that shorter runs never have", oracle.show(run)),
    )
}

/// The first history one step below that `accepts` rejects.
pub(super) fn rejected_reduction(
    oracle: &Oracle<'_>,
    ops: &[Op],
    accepts: impl Fn(&[Op]) -> Result<bool, Refusal>,
) -> Result<Option<(Removal, Vec<Op>)>, Refusal> {
    for (removal, smaller) in reductions(&oracle.scheme, ops) {
        if !accepts(&smaller)? {
            return Ok(Some((removal, smaller)));
        }
    }
    Ok(None)
}

/// It remembers no verdict, so the scheme may still change.
fn broken_reduction(oracle: &Oracle<'_>, ops: &[Op]) -> Result<Option<(Removal, Vec<Op>)>, Refusal> {
    rejected_reduction(oracle, ops, |smaller| oracle.allows(&oracle.steps(smaller)))
}

/// Shortens an accepted history that has a rejected one below it, and tells of both.
pub(super) fn not_normal(oracle: &Oracle<'_>, mut ops: Vec<Op>) -> Result<Refusal, Refusal> {
    for at in (0..ops.len()).rev() {
        let shorter = renumbered(ops[..at].iter().chain(&ops[at + 1..]));
        if oracle.allows(&oracle.steps(&shorter))? && broken_reduction(oracle, &shorter)?.is_some() {
            ops = shorter;
        }
    }
    let (removal, smaller) = broken_reduction(oracle, &ops)?.unwrap_or((Removal::Match, Vec::new()));
    let removed = match removal {
        Removal::Match => "one match",
        Removal::ReadOnly => "a call that seemed only to read",
        Removal::Duplicate => "a repeated call",
        Removal::Unmatched => "an unmatched call",
    };
    let [whole, rest] = [&ops, &smaller].map(|ops| oracle.show(&oracle.steps(ops)));
    Ok(Refusal::new(
        Cause::NotNormal,
        format!("it gives {whole}, but not {rest}, which is that without {removed}"),
    ))
}

/// Runs that are spoilt, and then cut down as far as they stay rejected, end as known patterns.
pub(super) fn is_predictable(oracle: &Oracle<'_>, patterns: &[Vec<Op>]) -> Result<(), Refusal> {
    let mut rng = Rng::with_seed(1);
    for number in 0..RUNS {
        let run = oracle.run(RUNS + number)?;
        let mut ops = oracle.scheme.ops(&run).ok_or_else(|| rare_reply(oracle, &run))?;
        let Some(last) = ops.len().checked_sub(1) else { continue };
        let moved = if rng.u8(..4) == 0 { ops[rng.usize(..=last)] } else { ops.remove(rng.usize(..=last)) };
        let is_second_target = oracle.scheme.kinds[moved.kind].is_target() && ops.contains(&moved);
        if !is_second_target && rng.u8(..4) > 0 {
            ops.insert(rng.usize(..=last), moved);
        }
        let mut least = renumbered(ops.iter());
        if oracle.accepts(&least)? {
            continue;
        }
        while let Some((_, smaller)) = rejected_reduction(oracle, &least, |ops| oracle.accepts(ops))? {
            least = smaller;
        }
        if !patterns.contains(&least) {
            let message = format!(
                "it rejects {}, though no history with one match fewer shows a new fault",
                oracle.show(&oracle.steps(&least))
            );
            return Err(Refusal::new(Cause::NotPredictable, message));
        }
    }
    Ok(())
}
