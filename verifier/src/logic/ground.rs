//! Removes the binders from a formula, by naming witnesses and instantiating over named terms.
//!
//! Whatever is added is true of the intended witnesses in any structure, of any size. No value is
//! ever assumed to exist beyond those that the formula itself asks for.

use std::collections::BTreeSet;

use super::counts::Counted;
use super::term::Memo;
use super::{Binder, Op, Pick, Sort, Term, Terms};

/// Each count is related to every named key, so more of them make a question too large.
const MOST_COUNTS: usize = 100;

/// How thoroughly to instantiate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grounding {
    /// With the keys that the formula looks at, for two generations of terms.
    Keys,
    /// With all its unknowns and bounds too, for more generations.
    Everything,
    /// The same, but every count is of named keys alone, and opaque sorts have no other values. This rules real states out, so it can
    /// find a counterexample but proves nothing.
    SmallStates,
}

/// How a term bears on the formula: only by being true, only by being false, or both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Polarity {
    Positive,
    Negative,
    Both,
}

/// Says that `body` implies `then` for all values of the binder's variables.
pub(super) struct Universal {
    pub(super) binder: Binder,
    pub(super) body: Term,
    pub(super) then: Term,
    pub(super) done: BTreeSet<Vec<Term>>,
}

pub(super) struct Grounder<'a> {
    pub(super) terms: &'a mut Terms,
    /// For each polarity.
    lowered: [Memo; 3],
    pub(super) facts: Vec<Term>,
    pub(super) universals: Vec<Universal>,
    /// The witnesses of each `Extreme`, by its binder, body and direction.
    extremes: Vec<((Binder, Term, Pick), Vec<Term>)>,
    pub(super) counts: Vec<Counted>,
    /// What universals are instantiated with, besides the arguments of functions.
    pub(super) named: Vec<Vec<Term>>,
    /// What they were last instantiated with.
    pub(super) pool: BTreeSet<Term>,
    pub(super) instances: usize,
    pub(super) grounding: Grounding,
}

pub(super) fn ground(terms: &mut Terms, formula: Term, grounding: Grounding) -> (Term, Vec<Counted>) {
    if !terms[formula].binds {
        return (formula, Vec::new());
    }
    let mut grounder = Grounder {
        terms,
        lowered: Default::default(),
        facts: Vec::new(),
        universals: Vec::new(),
        extremes: Vec::new(),
        counts: Vec::new(),
        named: Vec::new(),
        pool: BTreeSet::new(),
        instances: 0,
        grounding,
    };
    grounder.assume(formula);
    for _ in 0..if grounding == Grounding::Keys { 2 } else { 3 } {
        let facts = grounder.facts.len();
        grounder.name_remainders();
        grounder.instantiate();
        if grounder.facts.len() == facts {
            break;
        }
    }
    for at in 0..grounder.counts.len() {
        grounder.bound_count(at);
    }
    if grounding == Grounding::SmallStates {
        grounder.close_world();
    }
    (grounder.terms.all(&grounder.facts), grounder.counts)
}

impl Grounder<'_> {
    fn assume(&mut self, fact: Term) {
        let fact = self.lower(fact, Polarity::Positive);
        self.facts.push(fact);
    }

    /// `term` has no free variables.
    fn lower(&mut self, term: Term, polarity: Polarity) -> Term {
        if !self.terms[term].binds {
            return term;
        }
        if let Some(known) = self.lowered[polarity as usize].get(term) {
            return known;
        }
        let (op, args, sort) = (self.terms[term].op, self.terms[term].args.clone(), self.terms[term].sort);
        let lowered = match op {
            Op::Exists(binder) => self.exists(binder, args[0], polarity),
            Op::Extreme { binder, pick, part } => self.extreme(binder, args[0], pick)[part as usize],
            Op::Count(..) if self.counts.len() == MOST_COUNTS => {
                self.terms.exhausted = true;
                self.terms.filler(sort)
            }
            Op::Count(binder, _) => {
                let variable = self.terms.unknown(sort, &[]);
                self.counts.push(Counted {
                    original: term,
                    variable,
                    witness: None,
                    remainder: None,
                    binder,
                    body: args[0],
                });
                variable
            }
            _ => {
                let of_operand = |at: usize| match (op, polarity) {
                    (Op::Not, Polarity::Positive) => Polarity::Negative,
                    (Op::Not, Polarity::Negative) => Polarity::Positive,
                    (Op::And, _) => polarity,
                    (Op::Ite, _) if at > 0 => polarity,
                    _ => Polarity::Both,
                };
                let args: Vec<_> =
                    args.iter().enumerate().map(|(at, &arg)| self.lower(arg, of_operand(at))).collect();
                self.terms.build(op, &args, sort)
            }
        };
        self.lowered[polarity as usize].set(term, lowered);
        lowered
    }

    pub(super) fn witnesses(&mut self, binder: Binder) -> Vec<Term> {
        let variables = self.terms.variables_of(binder);
        let witnesses: Vec<_> =
            variables.iter().map(|&variable| self.terms.unknown(self.terms[variable].sort, &[])).collect();
        self.named.push(witnesses.clone());
        witnesses
    }

    pub(super) fn instance(
        &mut self,
        binder: Binder,
        body: Term,
        values: &[Term],
        polarity: Polarity,
    ) -> Term {
        let instance = self.terms.substitute(body, binder, values);
        self.lower(instance, polarity)
    }

    fn exists(&mut self, binder: Binder, body: Term, polarity: Polarity) -> Term {
        let holds = if polarity == Polarity::Negative {
            self.terms.unknown(Sort::Bool, &[])
        } else {
            let witnesses = self.witnesses(binder);
            self.instance(binder, body, &witnesses, polarity)
        };
        if polarity != Polarity::Positive {
            self.add_universal(binder, body, holds);
        }
        holds
    }

    fn extreme(&mut self, binder: Binder, body: Term, pick: Pick) -> Vec<Term> {
        if let Some((_, known)) = self.extremes.iter().find(|(key, _)| *key == (binder, body, pick)) {
            return known.clone();
        }
        let (best, any) = (self.witnesses(binder), self.terms.variables_of(binder));
        self.extremes.push(((binder, body, pick), best.clone()));
        let better = match pick {
            Pick::Greatest => self.terms.lexicographic_lt(&best, &any),
            Pick::Least => self.terms.lexicographic_lt(&any, &best),
            Pick::Any => Terms::FALSE,
        };
        let found = self.instance(binder, body, &best, Polarity::Both);
        let unbeaten = self.terms.and_not(found, better);
        let missed = self.terms.and_not(body, unbeaten);
        self.add_universal(binder, missed, Terms::FALSE);
        best
    }

    fn add_universal(&mut self, binder: Binder, body: Term, then: Term) {
        self.universals.push(Universal { binder, body, then, done: BTreeSet::new() });
        // A key that is stored, or asked for, matters although no function may be applied to it.
        for term in self.terms.reachable(&[body]) {
            let node = &self.terms[term];
            if let (Op::Eq | Op::Lt, &[a, b]) = (node.op, &*node.args)
                && (node.op == Op::Eq || self.grounding != Grounding::Keys)
                && node.free == [binder]
                && let Some(key) = self.solve(binder, a, b)
            {
                let key = self.lower(key, Polarity::Both);
                self.named.push(vec![key]);
            }
        }
    }

    /// The value of one of the binder's variables that makes the two sides equal.
    pub(super) fn solve(&mut self, binder: Binder, a: Term, b: Term) -> Option<Term> {
        let is_variable = |term: Term| matches!(self.terms[term].op, Op::Bound(own, _) if own == binder);
        let solution = match self.terms[a].sort {
            Sort::Int(_) => {
                let zero = self.terms.difference(a, b);
                let variable = zero.parts.iter().map(|part| part.0).find(|&term| is_variable(term))?;
                self.terms.solve_for(&zero, variable)?
            }
            _ if is_variable(a) => b,
            _ if is_variable(b) => a,
            _ => return None,
        };
        self.terms[solution].free.is_empty().then_some(solution)
    }

    /// The functions applied so far, each with its arguments.
    pub(super) fn applications(&self) -> Vec<Term> {
        let mut found = self.terms.reachable(&self.facts);
        found
            .retain(|&term| matches!(self.terms[term].op, Op::Apply(_)) && !self.terms[term].args.is_empty());
        found
    }
}
