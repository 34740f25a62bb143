//! Pages with no scripts and nothing to fetch, and the one with the matrices.

use std::path::Path;

use annotate_snippets::{Level, Renderer};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::render;
use super::words::MARKS;
use crate::outcome::{Problem, Status};
use crate::verify::{Pair, Report};

/// Overwrites only a page: `--html *.rs` without a name for it would destroy a source file.
pub(crate) fn write(path: &Path, page: &str) -> Result<(), Problem> {
    let is_page =
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"));
    if !is_page && path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0) {
        return Err(format!(
            "`--html` will not overwrite `{}`, whose name does not end in `.html`",
            path.display()
        )
        .into());
    }
    std::fs::write(path, page).map_err(|error| format!("cannot write `{}`: {error}", path.display()).into())
}

pub(super) fn document(title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "txboost: " (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (body) }
        }
    };
    page.into_string()
}

pub(crate) fn page(reports: &[Report]) -> String {
    let body = html! {
        h1 { "Conflicts and locks" }
        ul.legend {
            @for mark in &MARKS { li { span class={ "cell " (mark.class) } { (mark.symbol) } (mark.meaning) } }
        }
        @for (at, report) in reports.iter().enumerate() { (section(at, report)) }
    };
    document("conflicts and locks", &body)
}

fn section(at: usize, report: &Report) -> Markup {
    html! {
        section {
            h2 { (report.name) " " span.status.holds[report.status == Status::Holds] { (report.status.word()) } }
            p.place { (report.place) }
            @if !report.methods.is_empty() {
                div.panes {
                    (matrix(at, report))
                    div.details {
                        @for (number, pair) in report.pairs.iter().enumerate() {
                            article id={ "pair-" (at) "-" (number) } { (details(pair)) }
                        }
                        p.hint { "Choose a cell to see its condition or its counterexample." }
                    }
                }
            }
            @for error in &report.errors { pre.error { (render(Level::ERROR, error, &Renderer::plain())) } }
            @if !report.questions.is_empty() { (questions(report)) }
        }
    }
}

fn matrix(at: usize, report: &Report) -> Markup {
    html! {
        table.matrix {
            tr { td {} @for name in &report.methods { th scope="col" { span { (name) } } } }
            @for (row, name) in report.methods.iter().enumerate() {
                tr {
                    th scope="row" { (name) }
                    @for (number, pair) in (0..report.methods.len()).map(|column| report.pair(row, column)) {
                        @let (mark, [a, b]) = (pair.mark(), &pair.methods);
                        td {
                            a class={ "cell " (mark.class) } href={ "#pair-" (at) "-" (number) }
                                title={ (a) ", " (b) ": " (mark.meaning) } { (mark.symbol) }
                        }
                    }
                }
            }
        }
    }
}

fn details(pair: &Pair) -> Markup {
    let (words, condition) = pair.conflict();
    html! {
        h3 { code { (pair.calls) } }
        p { "They " (words) @if let Some(condition) = condition { " " code { (condition) } } "." }
        p.sentence { (pair.about_locks()) "." }
        @if let Some(witness) = &pair.witness { pre { (witness) } }
        @for (method, lock) in pair.tighter_locks() { p { "Tighter, on " code { (method) } ": " code { (lock) } } }
    }
}

fn questions(report: &Report) -> Markup {
    html! {
        details {
            summary { (report.questions.len()) " questions" }
            table.questions {
                tr { th { "#" } th { "Verdict" } th { "Clauses" } th { "ms" } th { "Claim" } }
                @for question in &report.questions {
                    tr {
                        td { (question.number) }
                        td { (question.verdict.word()) @if question.is_advice { " (advice)" } }
                        td { (question.clauses) }
                        td { (format!("{:.2}", question.milliseconds)) }
                        td { (question.claim) @if let Some(detail) = &question.detail { pre { (detail) } } }
                    }
                }
            }
        }
    }
}
