//! Looks for patterns in long runs of the reference itself. A capacity shows only there.

use std::collections::HashMap;

use fastrand::Rng;

use crate::history::Limits;
use crate::patterns::check::{self, Outcome, Stop, Work};
use crate::patterns::references::{Seen, Step, Trust, Value};
use crate::patterns::scheme::Role;
use crate::patterns::{Cause, Patterns, Refusal};

/// How many values a run adds: to a reference whose code is known, and to any other.
const SIZES: [usize; 2] = [24, 1_100];

/// A method, and its argument if it takes one.
type Request = (usize, Value);

pub(super) fn holds_when_large(patterns: &Patterns) -> Result<(), Refusal> {
    let size = SIZES[usize::from(patterns.reference.trust() == Trust::Unseen)];
    let load = Workload::new(patterns, size);
    let others = &load.others;
    let run = |draining| holds_on(patterns, load.followed_by(draining), Limits::default());
    run(load.taking_turns())?;
    // Each method goes through all values, or is called again and again with one.
    for (first, &method) in others.iter().enumerate() {
        let methods = others[first..].iter().chain(&others[..first]);
        run(methods.flat_map(|&it| values(size).map(move |value| (it, value))).collect())?;
        run(vec![(method, Value(2)); size])?;
    }
    Ok(())
}

/// Before a history is blamed, the reference gets the same calls, and must not show a pattern itself.
pub(in crate::patterns) fn holds_on_history(
    patterns: &Patterns,
    seen: &[Seen],
    limits: Limits,
) -> Result<(), Refusal> {
    let trust = patterns.reference.trust();
    if trust == Trust::BuiltIn {
        return Ok(());
    }
    let times: [fn(&Seen) -> usize; 2] = [|it| it.start, |it| it.ending.map_or(it.start, |(end, _)| end)];
    for time in times {
        let mut order = seen.to_vec();
        order.sort_by_key(time);
        holds_on(
            patterns,
            order.iter().map(|it| (it.method, it.argument.unwrap_or(Value::ANY))).collect(),
            limits,
        )?;
    }
    if trust == Trust::Unseen && seen.len() > SIZES[1] {
        let load = Workload::new(patterns, seen.len());
        holds_on(patterns, load.followed_by(load.taking_turns()), limits)?;
    }
    Ok(())
}

/// Calls that fill the reference, and the methods that are left to drain it.
struct Workload {
    size: usize,
    filling: Vec<Request>,
    others: Vec<usize>,
}

/// Those that fill it, and one more.
fn values(size: usize) -> impl Iterator<Item = Value> {
    (2..size as u128 + 3).map(Value)
}

impl Workload {
    fn new(patterns: &Patterns, size: usize) -> Self {
        let opens = |method: &usize| {
            patterns.scheme.kinds.iter().any(|it| it.method == *method && it.role == Role::Opens)
        };
        let (opening, others): (Vec<_>, Vec<_>) = patterns.methods.iter().copied().partition(opens);
        let mut rng = Rng::with_seed(2);
        let filling =
            values(size).take(size).filter_map(|value| Some((rng.choice(opening.iter().copied())?, value)));
        Self { size, filling: filling.collect(), others }
    }

    fn taking_turns(&self) -> Vec<Request> {
        values(self.size).flat_map(|value| self.others.iter().map(move |&it| (it, value))).collect()
    }

    fn followed_by(&self, draining: Vec<Request>) -> Vec<Request> {
        [&self.filling[..], &draining].concat()
    }
}

fn holds_on(patterns: &Patterns, requests: Vec<Request>, limits: Limits) -> Result<(), Refusal> {
    let (scheme, mut work) = (&patterns.scheme, Work::new(limits));
    let stopped =
        |stop: Stop| Refusal::new(Cause::Limit, stop.reason(limits, &|place| format!("call {}", place + 1)));
    let (mut instance, mut run, mut openings) = (patterns.reference.start(), Vec::new(), HashMap::new());
    for (place, (method, value)) in requests.into_iter().enumerate() {
        let (argument, name) =
            (scheme.signatures[method].takes_value.then_some(value), &scheme.signatures[method].name);
        work.spend(instance.cost()).map_err(stopped)?;
        let answer = instance.call(method, argument, None);
        let Some((answer, kind)) =
            answer.and_then(|answer| Some((answer, scheme.kind_of(Step { method, argument, answer })?)))
        else {
            let message =
                format!("after {place} calls, `{name}` fails or has a reply that short runs never have");
            return Err(Refusal::new(Cause::NotNormal, message));
        };
        let subject = scheme.kinds[kind].subject(argument, answer);
        *openings.entry(subject).or_insert(0) += usize::from(scheme.kinds[kind].role == Role::Opens);
        run.push((
            subject,
            Seen { place, method, argument, start: 2 * place, ending: Some((2 * place + 1, answer)) },
        ));
    }
    let seen: Vec<_> =
        run.iter().filter(|(subject, _)| openings[subject] < 2).map(|(_, seen)| *seen).collect();
    match check::decide(patterns, &seen, &mut work) {
        Ok(Outcome::Breaks(found)) => {
            let pattern = found.first().map(|first| first.pattern.to_string()).unwrap_or_default();
            let message = format!(
                "in a run of {} calls it does what it rejects in a short one: `{pattern}`",
                run.len()
            );
            Err(Refusal::new(Cause::NotNormal, message))
        }
        Ok(Outcome::Fits) | Err(Stop::Outside(..)) => Ok(()),
        Err(stop) => Err(stopped(stop)),
    }
}
