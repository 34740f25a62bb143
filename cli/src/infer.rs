//! `cargo txboost infer`

use serde::Serialize;
use txboost_verifier::Solver;
use txboost_verifier::infer::{self, Completed, Conditions};
use txboost_verifier::model::Model;

use crate::args::Input;
use crate::outcome::{Problem, Status};
use crate::output::{self, Progress};
use crate::source::{self, Place, Subject};

/// All that is inferred for one type.
#[derive(Serialize)]
pub(crate) struct Report {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) status: Status,
    pub(crate) errors: Vec<Problem>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) inferred: Attributes,
}

#[derive(Serialize)]
pub(crate) struct Condition {
    pub(crate) methods: [String; 2],
    pub(crate) attribute: String,
    pub(crate) always_commute: bool,
    pub(crate) is_exact: bool,
}

#[derive(Default, Serialize)]
pub(crate) struct Attributes {
    pub(crate) on_impl: Vec<String>,
    pub(crate) on_methods: Vec<OnMethod>,
}

#[derive(Serialize)]
pub(crate) struct OnMethod {
    pub(crate) method: String,
    pub(crate) attributes: Vec<String>,
    /// Whether an inverse is written for it, and stays.
    pub(crate) keeps_inverse: bool,
}

impl Attributes {
    pub(crate) fn of(Completed { model, inferred, .. }: &Completed) -> Self {
        let on_method = |at: usize| {
            let (method, attributes) = (&model.methods[at], inferred.on_method(at)?);
            let keeps_inverse =
                method.inverse.is_some() && !attributes.iter().any(|it| it.starts_with("#[inverse"));
            Some(OnMethod { method: method.name.to_string(), attributes, keeps_inverse })
        };
        Self { on_impl: inferred.on_impl(), on_methods: model.boosted().filter_map(on_method).collect() }
    }
}

/// Each pair of boosted methods once, row by row.
pub(crate) fn pairs(model: &Model) -> Vec<[usize; 2]> {
    model.boosted().flat_map(|a| model.boosted().filter(move |&b| b >= a).map(move |b| [a, b])).collect()
}

pub(crate) fn run(input: &Input) -> Result<Status, Problem> {
    let (solver, mut reports) = (input.solver()?, Vec::new());
    for subject in &source::subjects(&input.paths, &input.types)? {
        let report = report(subject, solver);
        if !input.json {
            output::text::inferred(&report);
        }
        reports.push(report);
    }
    Ok(output::conclude(reports.iter().map(|report| report.status), input.json.then_some(&reports)))
}

fn report(subject: &Subject, solver: Solver) -> Report {
    let mut progress = Progress::start("Inferring", subject);
    let mut report = Report {
        name: subject.title(),
        place: subject.place.clone(),
        status: Status::BadInput,
        errors: Vec::new(),
        conditions: Vec::new(),
        inferred: Attributes::default(),
    };
    let draft = subject.draft.as_ref().map_err(Clone::clone);
    let (draft, mut completed) = match draft.and_then(|draft| Ok((draft, infer::afresh(draft, true)?))) {
        Ok(both) => both,
        Err(errors) => return Report { errors: subject.errors(&errors), ..report },
    };
    // The written predicates are among what is being replaced.
    completed.model.conflicts.clear();
    let (model, mut conditions) = (&completed.model, Conditions::new(draft, &completed.model));
    let pairs = pairs(model);
    progress.expect(pairs.len());
    for methods in pairs {
        let condition = conditions.of(methods);
        report.conditions.push(Condition {
            methods: methods.map(|method| model.methods[method].name.to_string()),
            attribute: condition.to_string(),
            always_commute: condition.is_never(),
            is_exact: condition.is_exact,
        });
        progress.step();
    }
    let findings = completed.verify(draft, solver);
    Report {
        status: Status::of(&findings),
        errors: subject.findings(findings),
        inferred: Attributes::of(&completed),
        ..report
    }
}
