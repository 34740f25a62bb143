//! From a reference to its patterns, after Emmi and Enea, *Symbolic Abstract Data Type Inference*.

mod enumerate;
mod long_runs;
mod matching;
mod oracle;
mod order;
mod premises;

pub(super) use long_runs::holds_on_history;

use std::rc::Rc;

use super::references::{HOLE, Sequential};
use super::scheme::Op;
use super::{Cause, Pattern, Patterns, Refusal, Role};
use oracle::Oracle;

pub(super) fn infer(
    reference: Rc<dyn Sequential>,
    only: Option<&[String]>,
    roles: &[(String, Role)],
) -> Result<Patterns, Refusal> {
    let methods = methods(&*reference, only)?;
    let mut oracle = Oracle::new(&*reference, &methods);
    matching::infer(&mut oracle, roles)?;
    if let Some(doubt) = reference.doubt(&methods) {
        return Err(Refusal::new(Cause::Limit, format!("tests could miss what the model does: {doubt}")));
    }
    let (histories, shapes) = enumerate::patterns(&oracle)?;
    premises::is_predictable(&oracle, &histories)?;
    let pattern =
        |(at, ops): (usize, &Vec<Op>)| Ok(Pattern::new(at + 1, &oracle.scheme, ops, fault(&oracle, ops)?));
    let patterns = histories.iter().enumerate().map(pattern).collect::<Result<_, Refusal>>()?;
    let scheme = oracle.scheme;
    let patterns = Patterns { reference, methods, scheme, histories, patterns, shapes };
    long_runs::holds_when_large(&patterns).map(|()| patterns)
}

fn methods(reference: &dyn Sequential, only: Option<&[String]>) -> Result<Vec<usize>, Refusal> {
    let all = reference.signatures();
    let names = || all.iter().map(|own| &*own.name).collect::<Vec<_>>().join(", ");
    if let Some(name) = only.into_iter().flatten().find(|name| all.iter().all(|own| own.name != **name)) {
        return Err(Refusal::new(Cause::Setting, format!("there is no method `{name}`, only {}", names())));
    }
    if let Some((_, own)) =
        all.iter().enumerate().find(|(at, own)| all[..*at].iter().any(|it| it.name == own.name))
    {
        return Err(Refusal::new(Cause::Setting, format!("there are two methods `{}`", own.name)));
    }
    let wanted = (0..all.len()).filter(|&at| only.is_none_or(|names| names.contains(&all[at].name)));
    let (fitting, mut needed): (Vec<_>, Vec<_>) = wanted.partition(|&at| all[at].misfit.is_none());
    needed.retain(|&at| only.is_some() || fitting.is_empty() || !all[at].is_dispensable);
    if !needed.is_empty() {
        let why =
            |&at: &usize| format!("`{}` {}", all[at].name, all[at].misfit.as_deref().unwrap_or_default());
        let reasons = needed.iter().map(why).collect::<Vec<_>>().join(", and ");
        return Err(Refusal::new(
            Cause::Signature,
            format!("a call may take one value and give one, but {reasons}"),
        ));
    }
    if fitting.is_empty() { Err(Refusal::new(Cause::Signature, "there is no method")) } else { Ok(fitting) }
}

/// The first call of a pattern that goes wrong, and what the reference gives there.
fn fault(oracle: &Oracle<'_>, ops: &[Op]) -> Result<(usize, String), Refusal> {
    let steps = oracle.steps(ops);
    let changed = || Refusal::new(Cause::Limit, "the reference does not give the same replies each time");
    let (at, own) = oracle.first_difference(&steps)?.ok_or_else(changed)?;
    // The pattern's letters would be taken for the history's own values.
    let source =
        steps[..at].iter().position(|step| step.argument.is_some() && step.argument == own.answer.value);
    let reply = || oracle.scheme.signatures[own.method].forms[own.answer.form].replace(HOLE, "its argument");
    Ok((at, source.map_or_else(reply, |source| format!("the value of call {}", source + 1))))
}
