//! Tests of the whole verifier. Each runs on every solver in the build.

mod advice;
mod enumeration;
mod forms;
mod functions;
mod generator;
mod inference;
mod language;
mod reuse;
mod sums;
mod verdicts;

use crate::model::Model;
use crate::{Solver, front, verify};

/// The last model of the source. A lone item needs no `#[boost]`.
fn try_model(source: &str) -> syn::Result<Model> {
    let header = if source.contains("#[boost") { "" } else { "#[boost(Wrapper)]" };
    front::read_file(&format!("{header} {source}"))?.pop().unwrap().1.draft.map(|draft| draft.model)
}

/// Each finding, or else each error, must start with the corresponding one of `expected`.
#[track_caller]
fn assert_findings(source: &str, expected: &[&str]) {
    let model = try_model(source);
    for &solver in Solver::ALL {
        let found: Vec<_> = match &model {
            Ok(model) => verify(model, solver).into_iter().map(|finding| finding.message).collect(),
            Err(errors) => errors.into_iter().map(|error| error.to_string()).collect(),
        };
        let agrees = found.len() == expected.len()
            && found.iter().zip(expected).all(|(found, start)| found.starts_with(start));
        assert!(agrees, "{solver:?} found:\n{}", found.join("\n\n"));
    }
}

fn model(source: &str) -> Model {
    try_model(source).unwrap_or_else(|error| panic!("{error}\nin\n{source}"))
}
