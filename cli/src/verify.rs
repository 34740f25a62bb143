//! `cargo txboost verify`

use std::time::Instant;

use serde::Serialize;
use txboost_verifier::front::Draft;
use txboost_verifier::infer::{self, Completed};
use txboost_verifier::model::Model;
use txboost_verifier::{Examiner, Finding, Obligation, Solver, Survey, Tightness, Verdict};

use crate::args::Verify;
use crate::infer::Attributes;
use crate::outcome::{Problem, Status};
use crate::output::{self, Progress};
use crate::source::{self, Place, Subject};

/// All that is found out about one type.
#[derive(Serialize)]
pub(crate) struct Report {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) status: Status,
    pub(crate) errors: Vec<Problem>,
    /// What stands for its `auto`s.
    pub(crate) inferred: Attributes,
    pub(crate) questions: Vec<Question>,
    pub(crate) methods: Vec<String>,
    /// Each once, with the earlier method first.
    pub(crate) pairs: Vec<Pair>,
}

#[derive(Serialize)]
pub(crate) struct Question {
    pub(crate) number: usize,
    pub(crate) claim: String,
    /// Whether it may be refuted without harm.
    pub(crate) is_advice: bool,
    pub(crate) verdict: Status,
    pub(crate) clauses: usize,
    pub(crate) milliseconds: f64,
    /// What refutes it, or why it is undecided.
    pub(crate) detail: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Pair {
    pub(crate) methods: [String; 2],
    pub(crate) always_commute: bool,
    /// The calls, with the names that `conflict_when` uses.
    pub(crate) calls: String,
    pub(crate) conflict_when: String,
    pub(crate) is_exact: bool,
    pub(crate) locks: Locks,
    /// Calls that the locks misjudge.
    pub(crate) witness: Option<String>,
    /// A new lock for each of the two methods that needs one.
    pub(crate) tighter: Option<[Option<String>; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Locks {
    Tight,
    Loose,
    Wrong,
    /// They are right, and nothing more is known.
    Sound,
    Undecided,
}

impl Report {
    pub(crate) fn pair(&self, a: usize, b: usize) -> (usize, &Pair) {
        let (first, second) = (a.min(b), a.max(b));
        let at = (0..first).map(|row| self.methods.len() - row).sum::<usize>() + second - first;
        (at, &self.pairs[at])
    }
}

pub(crate) fn run(args: &Verify) -> Result<Status, Problem> {
    let (solver, subjects) = (args.input.solver()?, source::subjects(&args.input.paths, &args.input.types)?);
    if let Some(number) = args.dimacs {
        return dimacs(&subjects, number, solver);
    }
    let mut reports: Vec<Report> = Vec::new();
    for subject in &subjects {
        let first_number = 1 + reports.iter().map(|report| report.questions.len()).sum::<usize>();
        let report = report(subject, solver, first_number);
        if !args.input.json {
            output::text::verified(&report);
        }
        reports.push(report);
    }
    if let Some(path) = &args.html {
        output::html::write(path, &output::html::page(&reports))?;
    }
    Ok(output::conclude(reports.iter().map(|report| report.status), args.input.json.then_some(&reports)))
}

fn complete(subject: &Subject) -> syn::Result<(&Draft, Completed)> {
    let draft = subject.draft.as_ref().map_err(Clone::clone)?;
    Ok((draft, infer::complete(draft)?))
}

/// The obligations, and then whether each written predicate is precise.
fn questions(model: &Model) -> Vec<Obligation> {
    [Obligation::all(model), (0..model.conflicts.len()).map(Obligation::Precise).collect()].concat()
}

fn report(subject: &Subject, solver: Solver, first_number: usize) -> Report {
    let mut progress = Progress::start("Verifying", subject);
    let mut report = Report {
        name: subject.title(),
        place: subject.place.clone(),
        status: Status::BadInput,
        errors: Vec::new(),
        inferred: Attributes::default(),
        questions: Vec::new(),
        methods: Vec::new(),
        pairs: Vec::new(),
    };
    let (draft, completed) = match complete(subject) {
        Ok(both) => both,
        Err(errors) => return Report { errors: subject.errors(&errors), ..report },
    };
    let (model, mut examiner) = (&completed.model, Examiner::new(&completed.model, solver));
    let (obligations, pairs) = (questions(model), crate::infer::pairs(model));
    progress.expect(obligations.len() + pairs.len());
    let mut failures: Vec<(Obligation, Finding)> = Vec::new();
    for (number, obligation) in (first_number..).zip(obligations) {
        let (question, finding) = ask(&mut examiner, model, number, obligation);
        let is_new =
            !question.is_advice && failures.iter().all(|(failed, _)| *failed != obligation.mirrored());
        failures.extend(finding.filter(|_| is_new).map(|finding| (obligation, finding)));
        report.questions.push(question);
        progress.step();
    }
    let findings = completed.with_advice(draft, failures.clone());
    let mut survey = Survey::new(draft, &completed, solver);
    for [a, b] in pairs {
        let is_about = |failed: &Obligation| matches!(failed, Obligation::Swap([x, y]) if [[a, b], [b, a]].contains(&[x.method, y.method]));
        let failure = failures.iter().position(|(failed, _)| is_about(failed)).map(|at| &findings[at]);
        report.pairs.push(pair(&mut survey, model, [a, b], failure));
        progress.step();
    }
    Report {
        status: Status::of(&findings),
        errors: subject.findings(findings),
        inferred: Attributes::of(&completed),
        methods: model.boosted().map(|at| model.methods[at].name.to_string()).collect(),
        ..report
    }
}

fn ask(
    examiner: &mut Examiner<'_>,
    model: &Model,
    number: usize,
    obligation: Obligation,
) -> (Question, Option<Finding>) {
    let started = Instant::now();
    let examination = examiner.examine(obligation);
    let milliseconds = started.elapsed().as_secs_f64() * 1e3;
    let (verdict, finding) = match examination.verdict {
        Verdict::Proved => (Status::Holds, None),
        Verdict::Refuted(finding) => (Status::Refuted, Some(finding)),
        Verdict::Undecided(finding) => (Status::Undecided, Some(finding)),
    };
    let question = Question {
        number,
        claim: obligation.claim(model),
        is_advice: matches!(obligation, Obligation::Precise(_)),
        verdict,
        clauses: examination.clauses,
        milliseconds,
        detail: finding.as_ref().map(|finding| finding.message.clone()),
    };
    (question, finding)
}

fn pair(survey: &mut Survey<'_>, model: &Model, methods: [usize; 2], failure: Option<&Finding>) -> Pair {
    let (locks, witness, tighter) = match failure {
        Some(finding) if Status::of(std::slice::from_ref(finding)) == Status::Refuted => {
            (Locks::Wrong, Some(finding.message.clone()), None)
        }
        Some(finding) => (Locks::Undecided, Some(finding.message.clone()), None),
        None => match survey.tightness(methods) {
            Tightness::Tight => (Locks::Tight, None, None),
            Tightness::Loose { witness, tighter } => (Locks::Loose, Some(witness), tighter),
            Tightness::Undecided => (Locks::Sound, None, None),
        },
    };
    let condition = survey.condition(methods);
    Pair {
        methods: methods.map(|method| model.methods[method].name.to_string()),
        always_commute: condition.is_never(),
        calls: condition.calls,
        conflict_when: condition.predicate,
        is_exact: condition.is_exact,
        locks,
        witness,
        tighter,
    }
}

fn dimacs(subjects: &[Subject], wanted: usize, solver: Solver) -> Result<Status, Problem> {
    let mut number = 0;
    for (subject, (_, completed)) in
        subjects.iter().filter_map(|subject| Some((subject, complete(subject).ok()?)))
    {
        for obligation in questions(&completed.model) {
            number += 1;
            if number == wanted {
                let claim = obligation.claim(&completed.model);
                let clauses = Examiner::new(&completed.model, solver).dimacs(obligation);
                let clauses = clauses
                    .ok_or_else(|| format!("the question whether {claim} is too large to write out"))?;
                output::print(format_args!(
                    "c {}: if this is unsatisfiable, {claim}\n{clauses}",
                    subject.name
                ));
                return Ok(Status::Holds);
            }
        }
    }
    if let Some(error) =
        subjects.iter().find_map(|subject| subject.errors(&complete(subject).err()?).into_iter().next())
    {
        return Err(error);
    }
    Err(format!(
        "there is no question {wanted}: they are numbered from 1 to {number}, as `verify` lists them"
    )
    .into())
}
