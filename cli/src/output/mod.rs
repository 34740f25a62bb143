//! Results go to standard output; errors and progress go to standard error.

pub(crate) mod html;
pub(crate) mod text;
pub(crate) mod timeline;
mod words;

use std::fmt;
use std::io::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::json;

use crate::outcome::{Problem, Status};
use crate::source::Subject;

const BOLD: Style = Style::new().bold();
const GOOD: Style = AnsiColor::Green.on_default();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default();
const BAD: Style = AnsiColor::Red.on_default().bold();

/// A reader that has gone away, as `head` does, changes neither the work nor the exit status.
pub(crate) fn print(text: impl fmt::Display) {
    _ = write!(anstream::stdout(), "{text}");
}

fn print_aside(text: impl fmt::Display) {
    _ = writeln!(anstream::stderr(), "{text}");
}

/// As rustc would.
fn render(level: Level<'_>, Problem { message, place }: &Problem, renderer: &Renderer) -> String {
    let title = level.secondary_title(message.as_str());
    let group = match place {
        Some(place) => {
            let source = Snippet::source(place.file.text.as_str()).path(place.path.as_str());
            title.element(source.annotation(AnnotationKind::Primary.span(place.bytes.clone())))
        }
        None => Group::with_title(title),
    };
    renderer.render(&[group])
}

fn diagnose(problem: &Problem) {
    print_aside(format_args!("{}\n", render(Level::ERROR, problem, &Renderer::styled())));
}

pub(crate) fn warn(problem: &Problem) {
    print_aside(format_args!("{}\n", render(Level::WARNING, problem, &Renderer::styled())));
}

/// Ends a run that cannot go on.
pub(crate) fn complain(problem: &Problem, as_json: bool) -> Status {
    diagnose(problem);
    if as_json {
        print(format_args!(
            "{:#}\n",
            json!({ "status": Status::BadInput, "errors": [problem], "types": [] })
        ));
    }
    Status::BadInput
}

/// Sums up the statuses of the types, and prints the reports if they are wanted as JSON.
pub(crate) fn conclude(statuses: impl Iterator<Item = Status>, json: Option<impl Serialize>) -> Status {
    let statuses: Vec<_> = statuses.collect();
    let status = statuses.iter().copied().max().unwrap_or(Status::Holds);
    if let Some(reports) = json {
        print(format_args!("{:#}\n", json!({ "status": status, "errors": [], "types": reports })));
    }
    let (style, holding) =
        (style_of(status).bold(), statuses.iter().filter(|&&it| it == Status::Holds).count());
    print_aside(format_args!("{style}{:>12}{style:#} {holding} of {} proved", "Finished", statuses.len()));
    status
}

fn style_of(status: Status) -> Style {
    match status {
        Status::Holds => GOOD,
        Status::Undecided => DOUBTFUL,
        Status::Refuted | Status::BadInput => BAD,
    }
}

/// A line for each type, and on a terminal a bar for its questions.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn start(verb: &str, subject: &Subject) -> Self {
        let style = GOOD.bold();
        print_aside(format_args!("{style}{verb:>12}{style:#} {} ({})", subject.title(), subject.place));
        let bar = ProgressStyle::with_template("             [{bar:30}] {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::no_length().with_style(bar.progress_chars("=> ")))
    }

    pub(crate) fn expect(&mut self, steps: usize) {
        self.0.set_length(steps as u64);
    }

    pub(crate) fn step(&mut self) {
        self.0.inc(1);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
