//! A history as a page: a lane for each process, with time going right.

use std::collections::HashMap;

use maud::{Markup, html};
use txboost_checker::history::{Call, Violation};

use super::html::document;
use crate::outcome::Status;

/// Those up to the fault, or else the last.
const MOST_CALLS: usize = 400;
const LEGEND: [(&str, &str); 3] =
    [("tight", "in the prefix, numbered in its order"), ("wrong", "cannot follow"), ("free", "not placed")];

pub(crate) fn page(
    name: &str,
    status: Status,
    headline: &str,
    calls: &[Call],
    violation: Option<&Violation>,
) -> String {
    let mut shown = violation.map_or_else(|| (0..calls.len()).collect(), |it| it.among.clone());
    let last = violation.and_then(|it| calls[it.stuck].end()).unwrap_or(usize::MAX);
    shown.retain(|&at| calls[at].start() < last);
    let first = shown.len().saturating_sub(MOST_CALLS);
    let is_stuck = |at| violation.is_some_and(|it| it.stuck == at);
    let shown: Vec<_> =
        (0..).zip(shown).filter(|&(place, at)| place >= first || is_stuck(at)).map(|(_, at)| at).collect();
    let body = html! {
        h1 { (name) " " span.status.holds[status == Status::Holds] { (status.word()) } }
        p.sentence { (headline) "." @if shown.len() < calls.len() { " The timeline shows " (shown.len()) " of them." } }
        @if violation.is_some() {
            ul.legend { @for (class, meaning) in LEGEND { li { span class={ "cell " (class) } { "\u{a0}" } (meaning) } } }
        }
        div.timeline { (lanes(calls, &shown, violation)) }
        @if let Some(violation) = violation { pre { (crate::history::explain(calls, violation)) } }
    };
    document(name, &body)
}

fn lanes(calls: &[Call], shown: &[usize], violation: Option<&Violation>) -> Markup {
    // A column for each start and end that is shown, after the one with the names.
    let mut times: Vec<_> =
        shown.iter().flat_map(|&at| [Some(calls[at].start()), calls[at].end()]).flatten().collect();
    times.sort_unstable();
    let column = |time: usize| 2 + times.partition_point(|&it| it < time);
    let ranks: HashMap<_, _> = violation.iter().flat_map(|it| it.prefix.iter().copied().zip(1..)).collect();
    // Where each call has a process of its own, a lane takes any call that fits.
    let mut names: Vec<_> = shown.iter().map(|&at| calls[at].process()).collect();
    names.sort_by_key(|name| (name.len(), name.clone()));
    names.dedup();
    let is_packed = names.len() == shown.len() && names.len() > 8;
    let mut busy_until: Vec<usize> = Vec::new();
    let mut row = |call: &Call| {
        let free = busy_until.iter().position(|&end| end < call.start()).unwrap_or(busy_until.len());
        busy_until.resize(busy_until.len().max(free + 1), 0);
        busy_until[free] = call.end().unwrap_or(usize::MAX);
        1 + names.iter().position(|name| !is_packed && *name == call.process()).unwrap_or(free)
    };
    html! {
        div.lanes {
            @for (row, name) in (1..).zip(&names).filter(|_| !is_packed) {
                div.lane style={ "grid-row:" (row) } { "process " (name) }
            }
            @for (at, call) in shown.iter().map(|&at| (at, &calls[at])) {
                @let rank = ranks.get(&at);
                @let class = if violation.is_some_and(|it| it.stuck == at) { "wrong" } else if rank.is_some() { "tight" } else { "free" };
                @let columns = format!("{}/{}", column(call.start()), 1 + column(call.end().unwrap_or(usize::MAX)));
                div.call.(class).endless[call.end().is_none()] style={ "grid-row:" (row(call)) ";grid-column:" (columns) }
                    title={ "line " (call.line()) ", process " (call.process()) ": " (call) } {
                    @if let Some(rank) = rank { b { (rank) } " " }
                    (call)
                }
            }
        }
    }
}
