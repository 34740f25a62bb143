//! A history as a page: a lane for each process, with time going right.

use std::collections::HashMap;

use maud::{Markup, html};
use txboost_checker::history::{Call, History, Violation};

use super::html::document;
use crate::outcome::Status;

/// Those at the fault, or else the last.
const MOST_CALLS: usize = 400;
/// How many calls are shown on each side of one that is part of a pattern, in a long history.
const NEIGHBOURS: usize = 2;

/// Which calls to draw, and how.
struct Marks {
    shown: Vec<usize>,
    /// The class of a call, and its number in an order.
    marks: HashMap<usize, (&'static str, Option<usize>)>,
    legend: &'static [(&'static str, &'static str)],
}

impl Marks {
    fn new(calls: &[Call], violation: Option<&Violation>) -> Self {
        let last = |shown: &[usize]| shown[shown.len().saturating_sub(MOST_CALLS)..].to_vec();
        let all: Vec<_> = (0..calls.len()).collect();
        match violation {
            Some(Violation { occurrences, .. }) if !occurrences.is_empty() => {
                let numbered = occurrences.iter().flat_map(|it| it.calls.iter().copied().zip(1..));
                let marks: HashMap<_, _> = numbered
                    .map(|(at, rank)| (at, ("wrong", (occurrences.len() == 1).then_some(rank))))
                    .collect();
                let reach = if calls.len() <= 8 * NEIGHBOURS {
                    calls.len()
                } else {
                    NEIGHBOURS.min(MOST_CALLS / 2 / marks.len())
                };
                let mut shown: Vec<_> = marks
                    .keys()
                    .flat_map(|at| at.saturating_sub(reach)..calls.len().min(at + reach + 1))
                    .collect();
                shown.sort_unstable();
                shown.dedup();
                Self {
                    shown: last(&shown),
                    marks,
                    legend: &[("wrong", "part of a pattern"), ("free", "other calls")],
                }
            }
            Some(Violation { dead_end: Some(end), .. }) => {
                let is_in_time = |at: &usize| Some(calls[*at].start()) < calls[end.stuck].end();
                let mut shown = last(&end.among.iter().copied().filter(is_in_time).collect::<Vec<_>>());
                if !shown.contains(&end.stuck) {
                    shown.insert(0, end.stuck);
                }
                let placed = end.prefix.iter().zip(1..).map(|(&at, rank)| (at, ("tight", Some(rank))));
                let legend = &[
                    ("tight", "in the prefix, numbered in its order"),
                    ("wrong", "cannot follow"),
                    ("free", "not placed"),
                ];
                Self { shown, marks: placed.chain([(end.stuck, ("wrong", None))]).collect(), legend }
            }
            _ => Self { shown: last(&all), marks: HashMap::new(), legend: &[] },
        }
    }
}

pub(crate) fn page(
    name: &str,
    status: Status,
    headline: &str,
    history: &History,
    violation: Option<&Violation>,
) -> String {
    let (calls, marks) = (history.calls(), Marks::new(history.calls(), violation));
    let shown = marks.shown.len();
    let body = html! {
        h1 { (name) " " span.status.holds[status == Status::Holds] { (status.word()) } }
        p.sentence { (headline) "." @if shown < calls.len() { " The timeline shows " (shown) " of them." } }
        @if violation.is_some() {
            ul.legend { @for (class, meaning) in marks.legend { li { span class={ "cell " (class) } { "\u{a0}" } (meaning) } } }
        }
        div.timeline { (lanes(calls, &marks)) }
        @if let Some(violation) = violation { pre { (violation.explain(history)) } }
    };
    document(name, &body)
}

fn lanes(calls: &[Call], Marks { shown, marks, .. }: &Marks) -> Markup {
    // A column for each start and end that is shown, after the one with the names.
    let mut times: Vec<_> =
        shown.iter().flat_map(|&at| [Some(calls[at].start()), calls[at].end()]).flatten().collect();
    times.sort_unstable();
    let column = |time: usize| 2 + times.partition_point(|&it| it < time);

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
                @let (class, rank) = marks.get(&at).copied().unwrap_or(("free", None));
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
