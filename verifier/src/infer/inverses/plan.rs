//! Builds an inverse from branches and calls, so that it undoes some sample calls.

use std::fmt;

use super::Sample;
use crate::infer::terms::{Term, combinations, fresh_name};
use crate::interp::{Trial, Value};
use crate::model::{Model, Type};

/// How many calls one method's search may try out.
const FUEL: usize = 30_000;
const MOST_ARGUMENT_LISTS: usize = 200;
const DEEPEST: usize = 2;

type Case<'a> = (&'a Sample, &'a Trial<'a>);

pub(super) enum Plan {
    Calls(Vec<String>),
    /// On a value, with a pattern for each variant, or `true` and `false`.
    Branch(String, Vec<(String, Plan)>),
}

pub(super) struct Planner<'a> {
    pub(super) model: &'a Model,
    fuel: usize,
}

/// A method, and the terms to call it with.
type Call = (usize, Vec<Term>);

/// What a part of the plan can use.
#[derive(Clone)]
struct Scope {
    terms: Vec<Term>,
    names: Vec<String>,
    /// The most calls in a row.
    calls: usize,
    depth: usize,
}

impl<'a> Planner<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self { model, fuel: FUEL }
    }

    pub(super) fn plan(
        &mut self,
        roots: Vec<Term>,
        cases: &[Case<'_>],
        calls: usize,
        names: Vec<String>,
    ) -> Option<Plan> {
        let terms = roots.into_iter().flat_map(Term::parts).collect();
        (0..=DEEPEST).skip(1).find_map(|depth| {
            self.within(&Scope { terms: Vec::clone(&terms), names: names.clone(), calls, depth }, cases)
        })
    }

    fn within(&mut self, scope: &Scope, cases: &[Case<'_>]) -> Option<Plan> {
        if cases.iter().all(|(sample, _)| !sample.changes()) {
            return Some(Plan::Calls(Vec::new()));
        }
        // A branch with nothing to undo spares the run time an undo record.
        let tests = if scope.depth == 0 { Vec::new() } else { tests(&scope.terms) };
        let (sparing, others): (Vec<_>, Vec<_>) = tests.iter().partition(|test| {
            let arms = arms(test, cases);
            arms.iter().any(|arm| arm.len() > 1 && arm.iter().all(|(sample, _)| !sample.changes()))
                && test.text.starts_with("result")
        });
        (sparing.into_iter().find_map(|test| self.branch(test, scope, cases)))
            .or_else(|| self.calls(scope, cases))
            .or_else(|| others.into_iter().find_map(|test| self.branch(test, scope, cases)))
    }

    fn branch(&mut self, test: &Term, scope: &Scope, cases: &[Case<'_>]) -> Option<Plan> {
        let mut plans = Vec::new();
        for (variant, cases) in arms(test, cases).iter().enumerate() {
            let mut scope = Scope { depth: scope.depth - 1, ..scope.clone() };
            let (pattern, bound) = pattern(test, variant, &mut scope.names);
            scope.terms.splice(..0, bound.into_iter().flat_map(Term::parts));
            plans.push((pattern, self.within(&scope, cases)?));
        }
        Some(Plan::Branch(test.text.clone(), plans))
    }

    fn calls(&mut self, scope: &Scope, cases: &[Case<'_>]) -> Option<Plan> {
        let all = self.possible_calls(&scope.terms);
        let singles = all.iter().map(|only| vec![only]);
        let pairs = all
            .iter()
            .filter(|_| scope.calls > 1)
            .flat_map(|first| all.iter().map(move |second| vec![first, second]));
        // The calls that change something rule out the most.
        let mut cases = cases.to_vec();
        cases.sort_by_key(|(sample, _)| !sample.changes());
        for calls in singles.chain(pairs) {
            self.fuel = self.fuel.checked_sub(calls.len())?;
            if cases.iter().all(|case| undoes(&calls, case) == Some(true)) {
                return Some(Plan::Calls(calls.into_iter().map(|call| self.text(call)).collect()));
            }
        }
        None
    }

    fn possible_calls(&self, terms: &[Term]) -> Vec<Call> {
        let writers = self.model.methods.iter().enumerate();
        let mut calls = Vec::new();
        for (at, method) in writers.filter(|(_, method)| method.changes() && method.choices.is_empty()) {
            let lists = method
                .params
                .iter()
                .map(|param| arguments(terms, &param.ty).into_iter().enumerate().collect());
            calls.extend(combinations(lists, MOST_ARGUMENT_LISTS).into_iter().map(|args| (at, args)));
        }
        // One that takes a whole collection is the last resort.
        calls.sort_by_key(|(_, args)| {
            (
                args.iter().any(|(_, arg)| arg.ty.contains_collection()),
                args.iter().map(|(rank, _)| rank).sum::<usize>(),
            )
        });
        calls.into_iter().map(|(at, args)| (at, args.into_iter().map(|(_, arg)| arg).collect())).collect()
    }

    fn text(&self, (method, args): &Call) -> String {
        let method = &self.model.methods[*method];
        let args: Vec<_> = args.iter().zip(&method.params).map(|(arg, param)| arg.passed_to(param)).collect();
        format!("self.{}({})", method.name, args.join(", "))
    }
}

fn undoes(calls: &[&Call], (sample, trial): &Case<'_>) -> Option<bool> {
    let mut state = sample.after.clone();
    for (method, args) in calls {
        let args: Vec<_> = args.iter().map(|arg| arg.value(trial, &sample.frame)).collect::<Option<_>>()?;
        state = trial.call(&state, *method, &args)?.1;
    }
    Some(state == sample.before())
}

/// The values of a type that a call can be given, the plainest first.
fn arguments(terms: &[Term], ty: &Type) -> Vec<Term> {
    let plain: Vec<_> = terms.iter().filter(|term| term.ty == *ty).cloned().collect();
    let each = |text: fn(&str) -> String, map: fn(&Value) -> Value| {
        plain.iter().map(move |term| term.mapped(text(&term.text), ty.clone(), map))
    };
    let further: Vec<_> = match ty {
        Type::Bool => each(|text| format!("!{text}"), |value| Value::Bool(!value.is_true()))
            .chain([true, false].map(|value| Term::constant(&value.to_string(), ty, Value::Bool(value))))
            .collect(),
        &Type::Int(int) => {
            let minus_one = if int.signed { "-1".to_owned() } else { format!("{int}::MAX") };
            let constants = [("1", 1), (&minus_one, int.mask()), ("0", 0)];
            each(|text| format!("{text}.wrapping_neg()"), Value::negated)
                .chain(constants.map(|(text, bits)| Term::constant(text, ty, Value::int(int, bits))))
                .collect()
        }
        _ if let Some(content) = ty.option_content() => (terms.iter().filter(|term| term.ty == *content))
            .map(|term| {
                term.mapped(format!("Some({})", term.text), ty.clone(), |value| {
                    Value::option(Some(value.clone()))
                })
            })
            .chain([Term::constant("None", ty, Value::option(None))])
            .collect(),
        _ => Vec::new(),
    };
    [plain, further].concat()
}

/// What can be branched on.
fn tests(terms: &[Term]) -> Vec<Term> {
    let test = |term: &Term| match &term.ty {
        Type::Int(_) => Some(
            term.mapped(format!("{} != 0", term.text), Type::Bool, |value| Value::Bool(value.bits() != 0)),
        ),
        ty => (*ty == Type::Bool || ty.variants().len() > 1).then(|| term.clone()),
    };
    terms.iter().filter_map(test).collect()
}

/// The cases for each variant of the test's value; for a `bool`, `false` and then `true`.
fn arms<'a>(test: &Term, cases: &[Case<'a>]) -> Vec<Vec<Case<'a>>> {
    let mut arms = vec![Vec::new(); test.ty.variants().len().max(2)];
    for case @ (sample, trial) in cases {
        match test.value(trial, &sample.frame) {
            Some(Value::Data(variant, _)) => arms[variant].push(*case),
            other => arms[usize::from(other.is_some_and(|value| value.is_true()))].push(*case),
        }
    }
    arms
}

/// The pattern for one variant, and the terms that it binds.
fn pattern(test: &Term, variant: usize, names: &mut Vec<String>) -> (String, Vec<Term>) {
    let Type::Data(shape, _) = &test.ty else { return ((variant == 1).to_string(), Vec::new()) };
    let (name, labels) = (shape.variant_name(variant), shape.field_names(variant));
    let bound = (0..test.ty.variants()[variant].len())
        .map(|field| test.field(variant, field, fresh_name("old", names)));
    let bound: Vec<_> = bound.collect();
    let label = |(at, term): (usize, &Term)| {
        labels.map_or(term.text.clone(), |labels| format!("{}: {}", labels[at], term.text))
    };
    let fields = bound.iter().enumerate().map(label).collect::<Vec<_>>().join(", ");
    let text = match labels {
        _ if bound.is_empty() => name,
        Some(_) => format!("{name} {{ {fields} }}"),
        None => format!("{name}({fields})"),
    };
    (text, bound)
}

impl Plan {
    fn is_empty(&self) -> bool {
        matches!(self, Self::Calls(calls) if calls.is_empty())
    }

    fn block(&self) -> String {
        match self {
            _ if self.is_empty() => "{}".to_owned(),
            Self::Calls(_) => format!("{{ {self}; }}"),
            Self::Branch(..) => format!("{{ {self} }}"),
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (test, arms) = match self {
            Self::Calls(calls) => return f.write_str(&calls.join("; ")),
            Self::Branch(test, arms) => (test, arms),
        };
        let acting: Vec<_> = arms.iter().rev().filter(|(_, plan)| !plan.is_empty()).collect();
        match acting[..] {
            [(pattern, plan)] if pattern == "true" => write!(f, "if {test} {}", plan.block()),
            [(pattern, plan)] if pattern == "false" => match test.strip_suffix(" != 0") {
                Some(number) => write!(f, "if {number} == 0 {}", plan.block()),
                None => write!(f, "if !{test} {}", plan.block()),
            },
            [(pattern, plan)] => write!(f, "if let {pattern} = {test} {}", plan.block()),
            [(pattern, then), (_, otherwise)] if pattern == "true" => {
                write!(f, "if {test} {} else {}", then.block(), otherwise.block())
            }
            _ => {
                let arm = |(pattern, plan): &(String, Self)| match plan {
                    Self::Calls(calls) if calls.len() == 1 => format!("{pattern} => {plan}"),
                    _ => format!("{pattern} => {}", plan.block()),
                };
                write!(f, "match {test} {{ {} }}", arms.iter().rev().map(arm).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
