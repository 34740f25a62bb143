//! Finds a matching scheme under which the reference is faithful and normal (the paper's section 8).
//!
//! The paper asks a solver for any function of given predicates. Here the predicates are fixed: the
//! kind of a call, and whether values are equal. Runs show which calls only read and which values
//! matter, and that leaves a few schemes to try. Fewer opening calls come first, since each of those
//! narrows the histories that can be checked.

use super::oracle::Oracle;
use super::premises::{self, RUNS};
use crate::patterns::references::{Step, Value};
use crate::patterns::scheme::{Kind, Role};
use crate::patterns::{Cause, Refusal};

/// A set of kinds is a word of bits.
const MOST_KINDS: usize = 64;
/// Of the kinds that may open a match. Every subset of them is a scheme.
const MOST_OPENERS: usize = 8;
/// No run has this value.
const UNUSED: usize = 99;

/// Leaves the scheme in the oracle.
pub(super) fn infer(oracle: &mut Oracle<'_>, given: &[(String, Role)]) -> Result<(), Refusal> {
    let runs = (0..RUNS).map(|number| oracle.run(number)).collect::<Result<Vec<_>, _>>()?;
    premises::ignores_which_values(oracle, &runs)?;
    oracle.scheme.kinds = kinds(&runs);
    if oracle.scheme.kinds.len() > MOST_KINDS {
        return Err(Refusal::new(Cause::Limit, format!("there are more than {MOST_KINDS} kinds of call")));
    }
    for run in &runs {
        (0..run.len()).try_for_each(|at| observe(oracle, run, at))?;
    }
    let is_given = obey(oracle, given)?;
    let may_open = |&at: &usize| {
        let kind = &oracle.scheme.kinds[at];
        kind.role == Role::ByArgument && !kind.only_reads && !is_given[at]
    };
    let openers: Vec<_> = (0..is_given.len()).filter(may_open).collect();
    if openers.len() > MOST_OPENERS {
        return Err(Refusal::new(
            Cause::Limit,
            format!("more than {MOST_OPENERS} kinds of call could open a match; give their roles"),
        ));
    }
    let mut choices: Vec<u32> = (0..1 << openers.len()).collect();
    choices.sort_by_key(|choice| choice.count_ones());
    let mut failures = Vec::new();
    for choice in choices {
        for (bit, &at) in openers.iter().enumerate() {
            oracle.scheme.kinds[at].role =
                if choice >> bit & 1 == 1 { Role::Opens } else { Role::ByArgument };
        }
        match premises::is_faithful_and_normal(oracle)? {
            Some(failure) => failures.push(failure),
            None => {
                let opening = openers.iter().filter(|&&at| oracle.scheme.kinds[at].role == Role::Opens);
                let effects =
                    opening.map(|&at| premises::has_effect(oracle, at)).collect::<Result<Vec<_>, _>>()?;
                if !effects.contains(&false) {
                    return Ok(());
                }
            }
        }
    }
    // The scheme that lasted longest is most likely the one that was meant.
    let best = failures.into_iter().rev().max_by_key(|(run, _)| *run);
    best.map_or(Ok(()), |(_, refusal)| Err(refusal))
}

/// Each only reads, and ignores its argument, until a run shows otherwise.
fn kinds(runs: &[Vec<Step>]) -> Vec<Kind> {
    let mut steps: Vec<_> = runs.iter().flatten().collect();
    steps.sort_by_key(|step| (step.method, step.answer.form));
    let kind = |same: &[&Step]| {
        let Step { method, argument, answer } = *same[0];
        let (takes_value, gives_value) = (argument.is_some(), answer.value.is_some());
        let echoes = gives_value && same.iter().all(|step| step.answer.value == step.argument);
        let role = if gives_value && !echoes { Role::ByResult } else { Role::Alone };
        Kind { method, form: answer.form, takes_value, gives_value, echoes, only_reads: true, role }
    };
    steps.chunk_by(|a, b| (a.method, a.answer.form) == (b.method, b.answer.form)).map(kind).collect()
}

/// Tries a run without one of its calls, and with other arguments there.
fn observe(oracle: &mut Oracle<'_>, run: &[Step], at: usize) -> Result<(), Refusal> {
    let Some(index) = oracle.scheme.kind_of(run[at]) else { return Ok(()) };
    let (mut kind, mut changed) = (oracle.scheme.kinds[index].clone(), run.to_vec());
    if kind.takes_value && kind.role == Role::Alone {
        let neighbour: Option<Value> = run[..at].iter().rev().find_map(|step| step.argument);
        for other in neighbour.into_iter().chain([oracle.value(UNUSED)]) {
            changed[at] = oracle.scheme.kinds[index].step(other, other);
            kind.role = if oracle.allows(&changed)? { kind.role } else { Role::ByArgument };
        }
    }
    changed.remove(at);
    kind.only_reads = kind.only_reads && oracle.allows(&changed)?;
    oracle.scheme.kinds[index] = kind;
    Ok(())
}

/// Sets the roles that the user gave, and tells which kinds those are.
fn obey(oracle: &mut Oracle<'_>, given: &[(String, Role)]) -> Result<Vec<bool>, Refusal> {
    let (scheme, squeezed) = (&mut oracle.scheme, |text: &str| text.split_whitespace().collect::<String>());
    let names: Vec<_> = (0..scheme.kinds.len()).map(|kind| scheme.name(kind)).collect();
    let mut is_given = vec![false; names.len()];
    for (calls, role) in given {
        let is_meant = |&at: &usize| {
            [&names[at], &scheme.signatures[scheme.kinds[at].method].name]
                .map(|it| squeezed(it))
                .contains(&squeezed(calls))
        };
        let meant: Vec<_> = (0..names.len()).filter(is_meant).collect();
        if meant.is_empty() {
            return Err(Refusal::new(
                Cause::Setting,
                format!("there are no calls `{calls}`, only `{}`", names.join("`, `")),
            ));
        }
        for at in meant {
            let kind = &mut scheme.kinds[at];
            let lack = match role {
                Role::Opens | Role::ByArgument => (!kind.takes_value).then_some("argument"),
                Role::ByResult => (!kind.gives_value).then_some("value in its result"),
                Role::Alone => None,
            };
            if let Some(lack) = lack {
                return Err(Refusal::new(
                    Cause::Setting,
                    format!("`{}` has no {lack} to be matched by", names[at]),
                ));
            }
            (kind.role, kind.only_reads, is_given[at]) =
                (*role, kind.only_reads && *role != Role::Opens, true);
        }
    }
    Ok(is_given)
}
