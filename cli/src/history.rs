//! `cargo txboost history`

use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use serde_json::json;
use txboost_checker::history::{Call, History, Limits, Model, Verdict, Violation};

use crate::outcome::{Problem, Status};
use crate::output::{self, html, timeline};
use crate::{args, source};

const MOST_BYTES: u64 = 256 << 20;
/// Of the calls of a prefix, and of those beside the one that is stuck.
const MOST_SHOWN: usize = 12;

pub(crate) fn run(args: &args::History) -> Result<Status, Problem> {
    let (model, name) = (model(args)?, args.file.display().to_string());
    let bytes = read(&args.file).map_err(|error| format!("cannot read `{name}`: {error}"))?;
    let in_file = |error| format!("`{name}`: {error}");
    let (history, mut limits) = (History::parse(bytes).map_err(in_file)?, Limits::default());
    (limits.steps, limits.bytes) = (args.steps, args.memory.saturating_mul(1 << 20));
    let (verdict, calls) = (history.check_within(&model, limits).map_err(in_file)?, history.calls());
    let (status, summary, violation) = match &verdict {
        Verdict::Linearizable => (Status::Holds, "linearizable".to_owned(), None),
        Verdict::Violated(violation) => (Status::Refuted, "not linearizable".to_owned(), Some(violation)),
        Verdict::Undecided(reason) => {
            let advice = if reason.contains("needs more") {
                "; `--steps` and `--memory` raise the limits"
            } else {
                ""
            };
            (Status::Undecided, format!("undecided: {reason}{advice}"), None)
        }
    };
    let headline = format!("{summary} ({} calls, as `{}`)", calls.len(), args.model);
    if args.json {
        let call = |&at: &usize| json!({ "line": calls[at].line(), "process": calls[at].process(), "call": calls[at].to_string() });
        let violation = violation.map(|it| json!({ "prefix": it.prefix.iter().map(call).collect::<Vec<_>>(), "stuck": call(&it.stuck) }));
        let report = json!({ "status": status, "errors": [], "summary": summary, "calls": calls.len(), "violation": violation });
        output::print(format_args!("{report:#}\n"));
    } else {
        output::print(format_args!(
            "{headline}\n{}",
            violation.map(|it| explain(calls, it)).unwrap_or_default()
        ));
    }
    if let Some(path) = &args.html {
        html::write(path, &timeline::page(&name, status, &headline, calls, violation))?;
    }
    Ok(status)
}

fn model(args: &args::History) -> Result<Model, Problem> {
    let Some(path) = &args.source else {
        return Model::named(&args.model)
            .map_err(|error| format!("{error}; for a `#[boost]` wrapper, add `--source PATH`").into());
    };
    let subjects = source::subjects(std::slice::from_ref(path), std::slice::from_ref(&args.model))?;
    let [subject] = &subjects[..] else {
        let titles: Vec<_> = subjects.iter().map(|it| format!("{} ({})", it.title(), it.place)).collect();
        return Err(format!("there are several such models: {}", titles.join(", ")).into());
    };
    let draft = subject.draft.as_ref().map_err(|errors| subject.errors(errors).remove(0))?;
    Model::from_draft(draft)
        .map_err(|error| Problem { message: error.to_string(), place: Some(subject.place.clone()) })
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    if file.metadata()?.len() > MOST_BYTES
        || file.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES
    {
        return Err(std::io::Error::other(format!("it is larger than {} MiB", MOST_BYTES >> 20)));
    }
    Ok(bytes)
}

pub(crate) fn explain(calls: &[Call], Violation { among, prefix, stuck, .. }: &Violation) -> String {
    let mut text = String::new();
    let mut list = |heading: &str, chosen: &[usize]| {
        _ = writeln!(text, "{heading}");
        let hidden = chosen.len().saturating_sub(MOST_SHOWN);
        if hidden > 0 {
            _ = writeln!(text, "    … {hidden} earlier calls");
        }
        for call in chosen[hidden..].iter().map(|&at| &calls[at]) {
            _ = writeln!(text, "    line {}, process {}: {call}", call.line(), call.process());
        }
    };
    let scope = if among.len() < calls.len() {
        format!(" of the {} calls on these keys", among.len())
    } else {
        String::new()
    };
    list(
        &format!(
            "the longest linearizable prefix{scope}{}",
            if prefix.is_empty() { " is empty" } else { ":" }
        ),
        prefix,
    );
    list("this cannot follow, in any order:", &[*stuck]);
    let placed: std::collections::HashSet<_> = prefix.iter().chain([stuck]).collect();
    let overlaps = |at: &usize| {
        let call = &calls[*at];
        !placed.contains(at)
            && Some(call.start()) < calls[*stuck].end()
            && call.end() > Some(calls[*stuck].start())
    };
    let beside: Vec<_> = among.iter().copied().filter(overlaps).collect();
    if !beside.is_empty() {
        list("nor do these help, which overlap it:", &beside);
    }
    text
}
