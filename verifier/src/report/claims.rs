//! Words an obligation, and the verdicts that have no counterexample.

use proc_macro2::Span;

use crate::Finding;
use crate::model::{Method, Model};
use crate::obligation::{Obligation, Party};
use crate::prove::Obstacle;

pub(crate) fn contradictory(model: &Model) -> Finding {
    let message = "contradictory axioms: no functions satisfy them all, so anything would follow from them\n\
                   help: remove one at a time to find those at fault; an axiom that can overflow counts as false";
    Finding::new(message.to_owned(), axiom_span(model))
}

pub(crate) fn undecided(model: &Model, obligation: Obligation, obstacle: Obstacle) -> Finding {
    let (claim, span) = claim(model, obligation);
    let why = match obstacle {
        Obstacle::OutOfWork => format!(
            "the solver reached its work limit\nhelp: simplify the arithmetic, or raise the limit with `#[boost(…, work_limit = {})]`",
            model.work_limit.saturating_mul(10).max(1000)
        ),
        Obstacle::TooLarge => "the question is too large to give to the solver\nhelp: use narrower integers, or fewer multiplications, divisions and updates".to_owned(),
        Obstacle::NoReplay if obligation == Obligation::Consistent => "no example of such functions was found\nhelp: state the axioms over an opaque type, and so that a few values can satisfy them".to_owned(),
        Obstacle::NoReplay => "the solver suspects a counterexample, but none that it found is real\nhelp: state the model more directly, or take a wider lock".to_owned(),
    };
    Finding::new(format!("undecided: could not prove that {claim}\n{why}"), span)
}

/// What the obligation says, and the attribute that it is about.
pub(crate) fn claim(model: &Model, obligation: Obligation) -> (String, Span) {
    let name = |method: usize| &model.methods[method].name;
    match obligation {
        Obligation::Consistent => ("some functions satisfy the axioms".to_owned(), axiom_span(model)),
        Obligation::Initial => {
            ("the initial state satisfies the invariants".to_owned(), invariant_span(model, 0))
        }
        Obligation::Keeps(at) => {
            (format!("`{}` keeps the invariants", name(at)), model.methods[at].effect.span)
        }
        Obligation::SideConditions(at) => {
            (format!("the side conditions of `{}` hold", name(at)), model.methods[at].effect.span)
        }
        Obligation::ReadOnly(at) => {
            (format!("`{}` changes nothing", name(at)), model.methods[at].effect.span)
        }
        Obligation::Inverse(at) => {
            (format!("the inverse of `{}` restores the state", name(at)), inverse_span(&model.methods[at]))
        }
        Obligation::Covers(at) => (
            format!("the locks of `{}` cover those of its inverse", name(at)),
            inverse_span(&model.methods[at]),
        ),
        Obligation::Swap([a, b]) => (
            format!(
                "{} and {} commute whenever their locks are compatible",
                party(model, a),
                party(model, b)
            ),
            lock_span(&model.methods[a.method]),
        ),
        Obligation::Tight([a, b]) => (
            format!("the locks of {} and {} are tight", party(model, a), party(model, b)),
            lock_span(&model.methods[a.method]),
        ),
        Obligation::Precise(at) => {
            let [a, b] = model.conflicts[at].methods.map(name);
            (format!("the conflict predicate of `{a}` and `{b}` is precise"), model.conflicts[at].span)
        }
        Obligation::PredicateDefined(at) => {
            let [a, b] = model.conflicts[at].methods.map(name);
            (
                format!("the side conditions of the conflict predicate of `{a}` and `{b}` hold"),
                model.conflicts[at].span,
            )
        }
        Obligation::Conflict(at) => {
            let [a, b] = model.conflicts[at].methods.map(name);
            (format!("the conflict predicate of `{a}` and `{b}` is right"), model.conflicts[at].span)
        }
    }
}

pub(super) fn party(model: &Model, party: Party) -> String {
    let [owner, callee] = [party.method, party.callee(model)].map(|method| &model.methods[method].name);
    if party.undo_site.is_some() {
        format!("`{callee}` (in the inverse of `{owner}`)")
    } else {
        format!("`{owner}`")
    }
}

pub(super) fn lock_span(method: &Method) -> Span {
    method.locks.as_ref().map_or(method.effect.span, |locks| locks.span)
}

pub(super) fn inverse_span(method: &Method) -> Span {
    method.inverse.as_ref().map_or(method.effect.span, |inverse| inverse.span)
}

pub(super) fn invariant_span(model: &Model, at: usize) -> Span {
    model.invariants.get(at).map_or_else(Span::call_site, |invariant| invariant.span)
}

fn axiom_span(model: &Model) -> Span {
    model.axioms.last().map_or_else(Span::call_site, |axiom| axiom.span)
}
