//! `cargo txboost patterns`

use serde_json::json;
use txboost_checker::patterns::{Cause, Inference, Pattern, Patterns};

use crate::args::{self, role_name};
use crate::outcome::{Problem, Status};
use crate::{model, output};

pub(crate) fn run(args: &args::Patterns) -> Result<Status, Problem> {
    let mut inference = Inference::from(&model::find(&args.model)?);
    if !args.methods.is_empty() {
        inference = inference.only(&args.methods);
    }
    let inference =
        args.roles.iter().fold(inference, |inference, (calls, role)| inference.role(calls, *role));
    match inference.run() {
        Ok(patterns) if args.json => output::print(format_args!("{:#}\n", report(&patterns, args.formula))),
        Ok(patterns) if args.formula => output::print(format_args!("{}\n\n{patterns}\n", patterns.formula())),
        Ok(patterns) => output::print(format_args!("{patterns}\n")),
        Err(refusal) if refusal.cause() == Cause::Setting => return Err(refusal.to_string().into()),
        Err(refusal) => {
            let may_help =
                args.model.source.is_some() && args.methods.is_empty() && refusal.cause() != Cause::Limit;
            let help =
                if may_help { "\nhelp: `--methods` can leave out a method that is to blame" } else { "" };
            let report = json!({ "status": Status::Undecided, "errors": [], "reason": refusal.to_string(), "patterns": null });
            output::print(if args.json {
                format!("{report:#}\n")
            } else {
                format!("undecided: {refusal}{help}\n")
            });
            return Ok(Status::Undecided);
        }
    }
    Ok(Status::Holds)
}

pub(crate) fn to_json(pattern: &Pattern) -> serde_json::Value {
    json!({ "number": pattern.number(), "calls": pattern.calls(), "without": pattern.without() })
}

fn report(patterns: &Patterns, with_formula: bool) -> serde_json::Value {
    let roles =
        patterns.roles().into_iter().map(|(calls, role)| json!({ "calls": calls, "role": role_name(role) }));
    json!({
        "status": Status::Holds,
        "errors": [],
        "roles": roles.collect::<Vec<_>>(),
        "left_out": patterns.left_out(),
        "patterns": patterns.as_slice().iter().map(to_json).collect::<Vec<_>>(),
        "formula": with_formula.then(|| patterns.formula()),
    })
}
