//! `cargo txboost history`

use std::io::Read;
use std::path::Path;

use serde_json::json;
use txboost_checker::history::{Call, History, Limits, Verdict, Violation};
use txboost_checker::patterns::Occurrence;

use crate::outcome::{Problem, Status};
use crate::output::{self, html, timeline};
use crate::{args, model, patterns};

const MOST_BYTES: u64 = 256 << 20;

pub(crate) fn run(args: &args::History) -> Result<Status, Problem> {
    let (model, name) = (model::find(&args.model)?, args.file.display().to_string());
    let bytes = read(&args.file).map_err(|error| format!("cannot read `{name}`: {error}"))?;
    let in_file = |error| format!("`{name}`: {error}");
    let (history, mut limits) = (History::parse(bytes).map_err(in_file)?, Limits::default());
    (limits.steps, limits.bytes) = (args.steps, args.memory.saturating_mul(1 << 20));
    let (verdict, calls) =
        (history.check_by(&model, args.strategy(), limits).map_err(in_file)?, history.calls());
    let (status, summary, violation) = match &verdict {
        Verdict::Linearizable => (Status::Holds, "linearizable".to_owned(), None),
        Verdict::Violated(violation) => (Status::Refuted, "not linearizable".to_owned(), Some(violation)),
        Verdict::Undecided(reason) => {
            let advice = if reason.contains("need more") || reason.contains("search needs more") {
                "; `--steps` and `--memory` raise the limits"
            } else {
                ""
            };
            (Status::Undecided, format!("undecided: {reason}{advice}"), None)
        }
    };
    let plural = if calls.len() == 1 { "" } else { "s" };
    let headline = format!("{summary} ({} call{plural}, as `{}`)", calls.len(), args.model.name);
    if args.json {
        let violation = violation.map(|it| to_json(it, calls));
        let report = json!({ "status": status, "errors": [], "summary": summary, "calls": calls.len(), "violation": violation });
        output::print(format_args!("{report:#}\n"));
    } else {
        output::print(format_args!(
            "{headline}\n{}",
            violation.map(|it| it.explain(&history) + "\n").unwrap_or_default()
        ));
    }
    if let Some(path) = &args.html {
        html::write(path, &timeline::page(&name, status, &headline, &history, violation))?;
    }
    Ok(status)
}

fn to_json(violation: &Violation, calls: &[Call]) -> serde_json::Value {
    let call = |&at: &usize| json!({ "line": calls[at].line(), "process": calls[at].process(), "call": calls[at].to_string() });
    let all = |places: &[usize]| places.iter().map(call).collect::<Vec<_>>();
    let occurrence =
        |it: &Occurrence| json!({ "pattern": patterns::to_json(&it.pattern), "calls": all(&it.calls) });
    json!({
        "occurrences": violation.occurrences.iter().map(occurrence).collect::<Vec<_>>(),
        "prefix": violation.dead_end.as_ref().map(|it| all(&it.prefix)),
        "stuck": violation.dead_end.as_ref().map(|it| call(&it.stuck)),
    })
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
