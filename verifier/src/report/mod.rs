//! Words a verdict as an error message, and picks the attribute that it points at.

mod claims;
mod show;

pub(crate) use claims::{claim, contradictory, undecided};

use proc_macro2::Span;

use crate::Finding;
use crate::interp::{Broken, Failure, Order, Step, Value, Violation, opaque_values};
use crate::model::{Fault, IntOp, Model};
use crate::obligation::{Obligation, Party};
use crate::prove::Counterexample;
use claims::{invariant_span, inverse_span, lock_span, party};
pub(crate) use show::Show;

pub(crate) fn refuted(model: &Model, obligation: Obligation, found: &Counterexample) -> Finding {
    let mut report =
        Report { model, show: Show::new(model, &found.inputs), lines: Vec::new(), culprit: None };
    let (headline, span) = report.tell(obligation, &found.violation, &found.inputs[..model.state.len()]);
    for ty in &model.quantified {
        let values: Vec<_> =
            opaque_values(&found.inputs, ty).iter().map(|value| report.show.value(value, ty)).collect();
        let values = if values.is_empty() {
            "one value".to_owned()
        } else {
            format!("just the values {}", values.join(", "))
        };
        report.lines.push(format!("note: a proof covers types of any size, and here `{ty}` has {values}"));
    }
    if let (Some(order), Some(from)) = (report.show.order(), report.lines.first_mut()) {
        *from += &format!(", where {order}");
    }
    Finding { message: [vec![headline], report.lines].concat().join("\n"), span, culprit: report.culprit }
}

/// What went wrong, and what to do about it.
fn describe(fault: Fault) -> (&'static str, &'static str) {
    match fault {
        Fault::Overflow(IntOp::Div | IntOp::Rem) => (
            "a division can be by zero, or overflow",
            "rule the case out, or use `checked_div` or `checked_rem`",
        ),
        Fault::Overflow(IntOp::Shl | IntOp::Shr) => {
            ("a shift can be too far", "rule the case out, or use `checked_shl` or `checked_shr`")
        }
        Fault::Overflow(_) => (
            "arithmetic can overflow",
            "use the `wrapping_`, `checked_` or `saturating_` method that the real code uses, or rule the case out with an `#[invariant]`",
        ),
        Fault::Unwrap => (
            "what is unwrapped can be `None` or `Err`",
            "handle that case, or rule it out with an `#[invariant]`",
        ),
        Fault::Index => ("a key or an index can be missing", "use `get`, or rule the case out"),
        Fault::NoMatch => ("a value can match no pattern", "add an arm for it"),
        Fault::NoCandidate => (
            "nothing may satisfy the condition of a `choose`",
            "handle that case first, or rule it out with an `#[invariant]`",
        ),
        Fault::Clash => (
            "a parallel update can give one key two values",
            "make the value depend on the new key alone, or rule the case out with an `#[invariant]`",
        ),
        Fault::Assertion => {
            ("an assertion can fail", "handle the case, or rule it out with an `#[invariant]`")
        }
    }
}

struct Report<'a> {
    model: &'a Model,
    show: Show<'a>,
    /// All but the headline.
    lines: Vec<String>,
    culprit: Option<usize>,
}

impl Report<'_> {
    /// Writes the story, and returns the headline and its place.
    fn tell(&mut self, obligation: Obligation, violation: &Violation, state: &[Value]) -> (String, Span) {
        let model = self.model;
        if obligation != Obligation::Initial {
            self.lines.push(format!("from {}", self.show.state(state)));
        }
        match violation {
            Violation::AxiomsHold => unreachable!("that the axioms hold is no finding"),
            Violation::BadStart { state, broken } => {
                self.lines.push(format!("it is {}", self.show.state(state)));
                let span = self.broken(broken);
                self.lines.push(
                    "help: a field starts empty or zero, unless `= value` follows its type in `#[state]`"
                        .to_owned(),
                );
                ("broken invariant: the initial state does not satisfy it".to_owned(), span)
            }
            Violation::NotKept { call, after, broken } => {
                self.sequence(std::slice::from_ref(call), Some(after));
                (
                    format!("broken invariant: `{}` does not keep it", model.methods[call.method].name),
                    self.broken(broken),
                )
            }
            Violation::Fault { failure, calls } => self.fault(failure, calls),
            Violation::Changed { call, after } => {
                self.sequence(std::slice::from_ref(call), Some(after));
                self.not_read_only(call.method)
            }
            Violation::NotRestored { call, undo, after } => {
                let method = &model.methods[call.method];
                self.sequence(&[std::slice::from_ref(call), undo].concat(), Some(after));
                let headline = match method.inverse {
                    Some(_) => format!("wrong inverse: undoing `{}` does not restore the state", method.name),
                    None => {
                        format!("wrong inverse: `{}` changes the state but has no `#[inverse]`", method.name)
                    }
                };
                (headline, inverse_span(method))
            }
            Violation::NotCovered { call, inner, lock } => {
                let [outer, callee] = [call.method, inner.method].map(|method| &model.methods[method].name);
                let (call_text, inner_text) = (self.show.step(call), self.show.step(inner));
                let (held, needed) =
                    (self.show.locks(&call.locks), self.show.locks(std::slice::from_ref(lock)));
                self.lines.push(format!("  {call_text} holds {held}\n  {inner_text} needs {needed}"));
                self.lines.push(format!("help: other transactions run between the calls of an inverse, so `{outer}` must hold the locks of all but the last"));
                (
                    format!("wrong inverse: undoing `{outer}` calls `{callee}` without its lock"),
                    inverse_span(&model.methods[call.method]),
                )
            }
            Violation::Misjudged { orders, undone } => {
                let states_differ =
                    orders.swapped.as_ref().is_some_and(|swapped| swapped.after != orders.written.after);
                for order in std::iter::once(&orders.written).chain(&orders.swapped) {
                    self.sequence(&order.steps, states_differ.then_some(&order.after));
                }
                self.lines.extend(
                    orders
                        .swapped
                        .is_none()
                        .then(|| "  in the other order, they cannot make the same choices".to_owned()),
                );
                match obligation {
                    Obligation::Swap(parties) => self.compatible(parties, &orders.written, undone),
                    Obligation::Tight(_) => self.needless(&orders.written),
                    _ => self.wrong_predicate(obligation, &orders.written),
                }
            }
        }
    }

    fn sequence(&mut self, steps: &[Step], after: Option<&Vec<Value>>) {
        let (steps, after) =
            (self.show.steps(steps), after.map(|after| format!(", leaving {}", self.show.state(after))));
        self.lines.push(format!("  {steps}{}", after.unwrap_or_default()));
    }

    fn broken(&mut self, broken: &Broken) -> Span {
        match broken {
            Broken::False(at) => invariant_span(self.model, *at),
            Broken::Failing(failure) => {
                self.lines.push(format!("in the invariant, {}", describe(failure.fault).0));
                failure.span
            }
        }
    }

    fn fault(&mut self, failure: &Failure, calls: &[(usize, Vec<Value>)]) -> (String, Span) {
        let place = match calls.iter().map(|call| &self.model.methods[call.0].name).collect::<Vec<_>>()[..] {
            [method] => format!("`{method}`"),
            [a, b] => format!("the conflict predicate of `{a}` and `{b}`"),
            _ => "the initial state".to_owned(),
        };
        let calls: Vec<_> = calls.iter().map(|(method, args)| self.show.call(*method, args)).collect();
        let (problem, help) = describe(failure.fault);
        self.lines.extend((!calls.is_empty()).then(|| format!("  {}", calls.join("; "))));
        self.lines.push(format!("help: {help}"));
        (format!("failed side condition: in {place}, {problem}"), failure.span)
    }

    fn not_read_only(&mut self, at: usize) -> (String, Span) {
        let method = &self.model.methods[at];
        let mut captures = self
            .model
            .methods
            .iter()
            .flat_map(|owner| owner.captures.iter().map(move |capture| (owner, capture)));
        match captures.find(|(_, capture)| capture.method == at) {
            Some((owner, capture)) if !method.locks_read_result() => {
                self.lines
                    .push("help: a capture is never undone, so it must be of a read-only method".to_owned());
                (
                    format!(
                        "wrong inverse: `{}` captures `{}`, which changes the state",
                        owner.name, method.name
                    ),
                    capture.span,
                )
            }
            _ => {
                self.lines.push("help: the call would run before its lock is known; capture a read-only method with `#[before]`, and lock by that".to_owned());
                (
                    format!("wrong lock: `{}` uses `result` in a lock, but changes the state", method.name),
                    lock_span(method),
                )
            }
        }
    }

    fn wrong_predicate(&mut self, obligation: Obligation, order: &Order) -> (String, Span) {
        let [a, b] = order.steps.each_ref().map(|step| &self.model.methods[step.method].name);
        let (headline, at) = match obligation {
            Obligation::Precise(at) => {
                (format!("imprecise conflict predicate: it holds, yet `{a}` and `{b}` commute"), at)
            }
            Obligation::Conflict(at) => {
                (format!("wrong conflict predicate: it is false, yet `{a}` and `{b}` do not commute"), at)
            }
            _ => unreachable!("only a predicate or a lock can misjudge two calls"),
        };
        (headline, self.model.conflicts[at].span)
    }

    fn needless(&mut self, order: &Order) -> (String, Span) {
        let [a, b] = order.steps.each_ref().map(|step| &self.model.methods[step.method]);
        let [a_locks, b_locks] = order.steps.each_ref().map(|step| self.show.locks(&step.locks));
        self.lines
            .push(format!("`{}` holds {a_locks} and `{}` holds {b_locks}, which conflict", a.name, b.name));
        (
            format!("loose lock: `{}` and `{}` wait for each other although they commute", a.name, b.name),
            lock_span(a),
        )
    }

    fn compatible(
        &mut self,
        parties: [Party; 2],
        order: &Order,
        undone: &[Option<Step>; 2],
    ) -> (String, Span) {
        let model = self.model;
        let holders = [0, 1].map(|at| undone[at].as_ref().unwrap_or(&order.steps[at]));
        let [a, b] = holders.map(|holder| {
            format!("`{}` holds {}", model.methods[holder.method].name, self.show.locks(&holder.locks))
        });
        let both_lock = holders.iter().all(|holder| !holder.locks.is_empty());
        self.lines.push(format!("{a} and {b}{}", if both_lock { ", which are compatible" } else { "" }));
        let names = parties.map(|one| party(model, one));
        let headline =
            format!("{} and {} may run in different transactions but do not commute", names[0], names[1]);
        if let Some(undoing) = parties.iter().find(|party| party.undo_site.is_some()) {
            return (format!("wrong inverse: {headline}"), inverse_span(&model.methods[undoing.method]));
        }
        // Either lock could be widened, but these are the usual mistakes, the likeliest first.
        let suspicion = |step: &&Step| {
            let method = &model.methods[step.method];
            let writes_under_read = method.inverse.is_some() && step.locks.iter().all(|lock| lock.mode == 0);
            (!method.real.is_inherited, step.locks.is_empty(), writes_under_read, method.locks_read_result())
        };
        let culprit = holders.into_iter().rev().max_by_key(suspicion).unwrap_or(holders[0]);
        self.culprit = Some(culprit.method);
        (format!("wrong lock: {headline}"), lock_span(&model.methods[culprit.method]))
    }
}
