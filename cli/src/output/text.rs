//! Reports for a terminal.

use std::fmt::{self, Write};

use super::words::MARKS;
use super::{BAD, BOLD, DOUBTFUL, GOOD, diagnose, print, style_of};
use crate::infer::{self, Attributes};
use crate::outcome::Status;
use crate::verify::{Locks, Pair, Report};

pub(crate) fn verified(report: &Report) {
    let mut text = String::new();
    if report.status != Status::BadInput {
        _ = questions(&mut text, report).and_then(|()| matrix(&mut text, report));
    }
    print(text);
    report.errors.iter().for_each(diagnose);
}

pub(crate) fn inferred(report: &infer::Report) {
    let mut text = String::new();
    if report.status != Status::BadInput {
        _ = to_paste(&mut text, report);
    }
    print(text);
    report.errors.iter().for_each(diagnose);
}

fn indented(out: &mut String, depth: usize, lines: &str) -> fmt::Result {
    lines.lines().try_for_each(|line| writeln!(out, "{:depth$}{line}", ""))
}

fn questions(out: &mut String, report: &Report) -> fmt::Result {
    writeln!(out, "{BOLD}{}{BOLD:#} at {}: {}\n", report.name, report.place, report.status.word())?;
    writeln!(out, "    #  verdict    clauses        ms  claim")?;
    for question in &report.questions {
        let (style, word) = match question.verdict {
            Status::Refuted if question.is_advice => (DOUBTFUL, "imprecise"),
            Status::Holds => (GOOD, "proved"),
            verdict => (style_of(verdict), verdict.word()),
        };
        let (number, clauses, time) = (question.number, question.clauses, question.milliseconds);
        writeln!(out, "{number:>5}  {style}{word:<9}{style:#} {clauses:>8} {time:>9.2}  {}", question.claim)?;
        let witness =
            question.detail.iter().filter(|_| question.is_advice).filter_map(|it| it.split_once('\n'));
        witness.into_iter().try_for_each(|(_, witness)| indented(out, 9, witness))?;
    }
    if !report.inferred.on_methods.is_empty() {
        let mut inferred = String::new();
        attributes(&mut inferred, &report.inferred)?;
        writeln!(out, "\n  Inferred:")?;
        indented(out, 2, &inferred)?;
    }
    writeln!(out)
}

fn matrix(out: &mut String, report: &Report) -> fmt::Result {
    let (width, count) =
        (report.methods.iter().map(|name| name.chars().count()).max().unwrap_or(0), report.methods.len());
    let cell = count.to_string().len() + 1;
    let numbers: String = (1..=count).map(|number| format!("{number:>cell$}")).collect();
    writeln!(out, "{:>cell$}  {:width$} {numbers}", "", "")?;
    for (row, name) in report.methods.iter().enumerate() {
        write!(out, "{:>cell$}  {name:width$} ", row + 1)?;
        for column in 0..count {
            let (_, pair) = report.pair(row, column);
            let style = match pair.locks {
                Locks::Tight => GOOD,
                Locks::Wrong => BAD,
                _ => DOUBTFUL,
            };
            write!(out, "{style}{:>cell$}{style:#}", pair.mark().symbol)?;
        }
        writeln!(out)?;
    }
    let shown = MARKS.iter().filter(|mark| report.pairs.iter().any(|pair| pair.mark().symbol == mark.symbol));
    writeln!(
        out,
        "\n  {}\n",
        shown.map(|mark| format!("{} {}", mark.symbol, mark.meaning)).collect::<Vec<_>>().join("   ")
    )?;
    let mut notable = report.pairs.iter().filter(|pair| !pair.always_commute || pair.locks != Locks::Tight);
    notable.try_for_each(|it| pair(out, it))?;
    writeln!(out)
}

fn pair(out: &mut String, pair: &Pair) -> fmt::Result {
    let (words, condition) = pair.conflict();
    writeln!(
        out,
        "  {BOLD}{}{BOLD:#} {words}{}",
        pair.calls,
        condition.map(|it| format!(" {it}")).unwrap_or_default()
    )?;
    let witness = pair.witness.as_ref().filter(|_| pair.locks == Locks::Loose);
    writeln!(out, "    {}{}", pair.about_locks(), if witness.is_some() { ":" } else { "" })?;
    witness.into_iter().try_for_each(|witness| indented(out, 6, witness))?;
    pair.tighter_locks()
        .into_iter()
        .try_for_each(|(method, lock)| writeln!(out, "    {GOOD}tighter{GOOD:#}, on `{method}`: {lock}"))
}

/// Valid Rust, but for what the attributes go on.
fn to_paste(out: &mut String, report: &infer::Report) -> fmt::Result {
    let caveat =
        if report.status == Status::Holds { "" } else { ". Not all of this is proved: see the errors." };
    writeln!(out, "{BOLD}// {} at {}{caveat}{BOLD:#}", report.name, report.place)?;
    let (commuting, conflicting): (Vec<_>, Vec<_>) =
        report.conditions.iter().partition(|it| it.always_commute);
    for condition in conflicting.into_iter().chain(commuting) {
        writeln!(
            out,
            "{}{}",
            condition.attribute,
            if condition.is_exact { "" } else { " // sound, but not exact" }
        )?;
    }
    attributes(out, &report.inferred)?;
    writeln!(out)
}

fn attributes(out: &mut String, attributes: &Attributes) -> fmt::Result {
    attributes.on_impl.iter().try_for_each(|attribute| writeln!(out, "{attribute}"))?;
    for on in &attributes.on_methods {
        let remark = match on.attributes[..] {
            _ if on.keeps_inverse => ", with the inverse that is written",
            [] => ": nothing",
            _ => "",
        };
        writeln!(out, "\n// on `{}`{remark}", on.method)?;
        on.attributes.iter().try_for_each(|attribute| writeln!(out, "{attribute}"))?;
    }
    Ok(())
}
