//! Picks the values that a universal is instantiated with.

use std::collections::BTreeSet;

use super::ground::{Grounder, Grounding, Polarity, Universal};
use super::{Binder, Op, Sort, Term, Terms};
use crate::model::IntType;

/// Leaving instances out can lose a proof, but never makes a wrong one.
const MOST_INSTANCES: usize = 3_000;

impl Grounder<'_> {
    pub(super) fn instantiate(&mut self) {
        if self.universals.is_empty() {
            return;
        }
        let applications = self.applications();
        let mut pool: BTreeSet<_> =
            self.named.iter().flatten().copied().chain([Terms::FALSE, Terms::TRUE]).collect();
        pool.extend(applications.iter().flat_map(|&term| self.terms[term].args.iter().copied()));
        if self.grounding != Grounding::Keys {
            let unknowns = self.terms.reachable(&self.facts).into_iter();
            pool.extend(unknowns.filter(|&term| {
                matches!(self.terms[term].op, Op::Apply(_)) && self.terms[term].args.is_empty()
            }));
        }
        let keys = applications.iter().map(|&term| self.terms[term].args.to_vec()).chain(self.named.clone());
        let keys: BTreeSet<_> = keys.filter(|key| key.len() > 1).collect();
        self.pool.clone_from(&pool);
        for at in 0..self.universals.len() {
            let Universal { binder, body, then, .. } = self.universals[at];
            let mut pool = pool.clone();
            pool.extend(self.shifted(binder, body, &applications));
            // No sort is empty, and one of bytes can be gone through in full.
            for &variable in &*self.terms.variables_of(binder) {
                let sort = self.terms[variable].sort;
                if let (Sort::Int(IntType { bits: 8, .. }), Grounding::Everything, 1) =
                    (sort, self.grounding, self.terms.variables_of(binder).len())
                {
                    pool.extend((0..256).map(|bits| self.terms.constant(sort, bits)));
                }
                if pool.iter().all(|&term| self.terms[term].sort != sort) {
                    pool.insert(self.terms.filler(sort));
                }
            }
            for values in self.tuples(binder, &pool, &keys) {
                if self.instances < MOST_INSTANCES && self.universals[at].done.insert(values.clone()) {
                    self.instances += 1;
                    let instance = self.instance(binder, body, &values, Polarity::Negative);
                    let fact = self.terms.implies(instance, then);
                    self.facts.push(fact);
                }
            }
        }
    }

    /// Where the body has `f(x + 1)` and the formula `f(t)`, `t - 1` is worth a try.
    fn shifted(&mut self, binder: Binder, body: Term, applications: &[Term]) -> Vec<Term> {
        let mut found = Vec::new();
        for pattern in self.terms.reachable(&[body]) {
            let (op, args) = (self.terms[pattern].op, self.terms[pattern].args.clone());
            if let (Op::Apply(_), &[index]) = (op, &*args)
                && matches!(self.terms[index].op, Op::Sum(_))
                && !self.terms[index].binds
            {
                for &application in applications {
                    if self.terms[application].op == op {
                        found.extend(self.solve(binder, index, self.terms[application].args[0]));
                    }
                }
            }
        }
        found
    }

    /// All combinations from the pool. If those are many, the leaves of a key stay together.
    fn tuples(&self, binder: Binder, pool: &BTreeSet<Term>, keys: &BTreeSet<Vec<Term>>) -> Vec<Vec<Term>> {
        let sorts_of = |terms: &[Term]| terms.iter().map(|&term| self.terms[term].sort).collect::<Vec<_>>();
        let singles = |sort: Sort| {
            let fits = |term: &&Term| {
                self.terms[**term].sort == sort
                    && (sort != Sort::Bool || self.terms.as_constant(**term).is_some())
            };
            pool.iter().filter(fits).map(|&term| vec![term]).collect::<Vec<_>>()
        };
        let sorts = sorts_of(&self.terms.variables_of(binder));
        let combinations =
            sorts.iter().fold(1usize, |count, &sort| count.saturating_mul(singles(sort).len()));
        let are_many = combinations > if self.grounding == Grounding::Keys { 64 } else { 512 };
        let (mut tuples, mut rest) = (vec![Vec::new()], &sorts[..]);
        while let [sort, ..] = *rest {
            let fitting = keys.iter().filter(|key| are_many && rest.starts_with(&sorts_of(key)));
            let length = fitting.clone().map(Vec::len).max().unwrap_or(1);
            let parts = if length == 1 {
                singles(sort)
            } else {
                fitting.filter(|key| key.len() == length).cloned().collect()
            };
            let longer =
                tuples.iter().flat_map(|tuple| parts.iter().map(move |part| [&tuple[..], part].concat()));
            (tuples, rest) = (longer.take(MOST_INSTANCES).collect(), &rest[length..]);
        }
        tuples
    }

    /// Has each opaque value be one that the universals are known to hold for.
    pub(super) fn close_world(&mut self) {
        for term in self.terms.reachable(&self.facts) {
            if let (Op::Apply(_), sort @ Sort::Opaque(_)) = (self.terms[term].op, self.terms[term].sort) {
                let known: Vec<_> =
                    self.pool.iter().copied().filter(|&known| self.terms[known].sort == sort).collect();
                let options: Vec<_> = known.into_iter().map(|known| self.terms.eq(term, known)).collect();
                self.facts.extend((!options.is_empty()).then(|| self.terms.any(&options)));
            }
        }
    }
}
