//! Finds when two calls do not commute: a short formula that fits the samples, until the solver
//! has no counterexample in either direction to add to them.

mod atoms;
mod cover;

use std::fmt;

use super::oracle::{Answer, Oracle, seeds};
use super::terms::{Term, fresh_name};
use crate::front::Draft;
use crate::interp::{Trial, Value};
use crate::model::{Expr, Model};
use crate::obligation::Obligation;
use atoms::LAST_RESORT;
use cover::{Samples, Table};

const SEEDS: usize = 24;

/// A conflict predicate that has been proved. It displays as its attribute.
#[derive(Debug, Clone)]
pub struct Condition {
    /// The two calls, as they stand before the `=>`.
    pub calls: String,
    /// Holds whenever they do not commute.
    pub predicate: String,
    /// Whether it is also proved to hold only then.
    pub is_exact: bool,
}

impl Condition {
    /// Whether the calls commute in every state.
    pub fn is_never(&self) -> bool {
        self.predicate == "false"
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#[conflict({} => {})]", self.calls, self.predicate)
    }
}

/// Finds the conflict conditions of one model.
pub struct Conditions<'a> {
    draft: &'a Draft,
    /// Its only conflict predicate is the one being tried.
    model: Model,
}

/// The names of two calls' arguments and results.
struct Names {
    args: [Vec<Term>; 2],
    results: [Term; 2],
    methods: [String; 2],
}

impl<'a> Conditions<'a> {
    /// `model` is the draft's, perhaps with what was inferred for it.
    pub fn new(draft: &'a Draft, model: &Model) -> Self {
        Self { draft, model: model.clone() }
    }

    /// For two methods, in the order that gives the plainer condition.
    pub fn of(&mut self, mut methods: [usize; 2]) -> Condition {
        // A reader's result then describes the state before both.
        methods.sort_by_key(|&method| self.model.methods[method].changes());
        let condition = self.in_order(methods);
        // A choice can depend on what came before it, in one order only.
        let chooses = methods.iter().any(|&method| !self.model.methods[method].choices.is_empty());
        if condition.is_never() && chooses { self.in_order([methods[1], methods[0]]) } else { condition }
    }

    fn in_order(&mut self, methods: [usize; 2]) -> Condition {
        let names = Names::new(&self.model, methods);
        let found = if methods.iter().any(|&method| self.model.methods[method].changes()) {
            self.search(methods, &names)
        } else {
            Some(("false".to_owned(), true))
        };
        let (predicate, is_exact) = found.unwrap_or(("true".to_owned(), false));
        Condition { calls: names.calls(|name| mentions(&predicate, name)), predicate, is_exact }
    }

    fn search(&mut self, methods: [usize; 2], names: &Names) -> Option<(String, bool)> {
        let (draft, header, mut oracle) = (self.draft, names.calls(|_| true), Oracle::new(&self.model));
        let check = |predicate: &str| draft.conflict(&format!("{header} => {predicate}")).ok();
        let effects = methods.map(|method| &self.model.methods[method].effect.expr);
        let all = atoms::of(&self.model, names.args.clone(), names.results.clone(), effects).into_iter();
        let (exprs, atoms): (Vec<_>, Vec<_>) =
            all.filter_map(|atom| Some((check(&atom.texts[1])?.predicate, atom))).unzip();
        self.model.conflicts = vec![check("false")?];
        let mut known = Known { truth: vec![0; atoms.len()], conflicting: 0, commuting: 0, count: 0 };
        for inputs in seeds(&self.model, Obligation::Conflict(0), SEEDS) {
            known.add(&self.model, methods, &exprs, &inputs);
        }
        let mut may_be_exact = true;
        loop {
            // Where the atoms cannot tell two samples apart, the conflict has to win.
            let plain = atoms.partition_point(|atom| atom.cost < LAST_RESORT);
            let used = if known.doubtful(plain) == 0 { plain } else { atoms.len() };
            let doubtful = known.doubtful(used);
            may_be_exact &= doubtful == 0;
            let predicate = Table { atoms: &atoms[..used], truth: &known.truth }
                .formula(known.conflicting, known.commuting & !doubtful);
            self.model.conflicts = vec![check(&predicate)?];
            let inputs = match oracle.ask(&self.model, Obligation::Conflict(0)) {
                Answer::Fails(inputs) => inputs,
                Answer::Unknown => return None,
                Answer::Holds if !may_be_exact => return Some((predicate, false)),
                Answer::Holds => match oracle.ask(&self.model, Obligation::Precise(0)) {
                    Answer::Fails(inputs) if known.count < Samples::BITS / 2 => inputs,
                    answer => return Some((predicate, matches!(answer, Answer::Holds))),
                },
            };
            known.add(&self.model, methods, &exprs, &inputs)?;
        }
    }
}

/// The samples so far.
struct Known {
    truth: Vec<Samples>,
    conflicting: Samples,
    commuting: Samples,
    count: u32,
}

impl Known {
    fn add(&mut self, model: &Model, methods: [usize; 2], atoms: &[Expr], inputs: &[Value]) -> Option<()> {
        let (trial, sample) = (Trial::new(model, inputs), Samples::checked_shl(1, self.count)?);
        let orders = trial.both_orders(methods)?;
        let frame = orders.predicate_frame();
        let values: Vec<_> = atoms.iter().map(|atom| trial.evaluate(atom, &frame)).collect::<Option<_>>()?;
        for (truth, value) in self.truth.iter_mut().zip(values) {
            *truth |= if value.is_true() { sample } else { 0 };
        }
        *if orders.commute() { &mut self.commuting } else { &mut self.conflicting } |= sample;
        self.count += 1;
        Some(())
    }

    /// The commuting samples that look like a conflicting one, going by the first atoms.
    fn doubtful(&self, atoms: usize) -> Samples {
        let alike = |sample: u32| {
            self.truth[..atoms].iter().fold(self.commuting, |alike, truth| {
                alike & if truth >> sample & 1 == 1 { *truth } else { !truth }
            })
        };
        (0..self.count)
            .filter(|sample| self.conflicting >> sample & 1 == 1)
            .fold(0, |all, sample| all | alike(sample))
    }
}

impl Names {
    fn new(model: &Model, methods: [usize; 2]) -> Self {
        let mut taken =
            model.state.iter().map(|field| field.name.split('.').take(1).collect()).collect::<Vec<String>>();
        taken.push("it".to_owned());
        let methods = methods.map(|method| &model.methods[method]);
        let args = methods.map(|method| {
            let names = method
                .param_names
                .iter()
                .map(|name| name.as_ref().map_or("x".to_owned(), ToString::to_string));
            names
                .zip(&method.params)
                .map(|(name, param)| Term::slot(fresh_name(&name, &mut taken), &param.ty, 0))
                .collect()
        });
        let results = methods.map(|method| Term::slot(fresh_name("r", &mut taken), &method.returns.ty, 0));
        Self { args, results, methods: methods.map(|method| method.name.to_string()) }
    }

    /// With the names that are `used`.
    fn calls(&self, used: impl Fn(&str) -> bool) -> String {
        let call = |at: usize| {
            let args: Vec<_> =
                self.args[at].iter().map(|arg| if used(&arg.text) { &arg.text } else { "_" }).collect();
            let result =
                Some(&self.results[at].text).filter(|name| used(name)).map(|name| format!("{name} = "));
            format!("{}{}({})", result.unwrap_or_default(), self.methods[at], args.join(", "))
        };
        format!("{}, {}", call(0), call(1))
    }
}

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '#').any(|word| word == name)
}
