//! Sums in a normal form: a constant plus distinct terms in order, each with its factor.
//!
//! That `(a + x) + y` is `(a + y) + x` takes a SAT solver seconds at 64 bits. Here they are one term.

use super::{Op, Sort, Term, Terms};
use crate::model::IntType;

pub(super) struct Linear {
    int: IntType,
    constant: u128,
    /// Sorted by term. No factor is zero, and no term a constant, a sum or a multiple.
    pub(super) parts: Vec<(Term, u128)>,
}

impl Linear {
    fn zero(int: IntType) -> Self {
        Self { int, constant: 0, parts: Vec::new() }
    }

    fn add(&mut self, terms: &Terms, term: Term, factor: u128) {
        let (node, mask) = (&terms[term], self.int.mask());
        match node.op {
            Op::Const(constant) | Op::Sum(constant) => {
                self.constant = self.constant.wrapping_add(constant.wrapping_mul(factor)) & mask;
                node.args.iter().for_each(|&arg| self.add(terms, arg, factor));
            }
            Op::Scale(inner) => self.add(terms, node.args[0], inner.wrapping_mul(factor)),
            _ => {
                let at = self.parts.partition_point(|part| part.0 < term);
                if self.parts.get(at).is_none_or(|part| part.0 != term) {
                    self.parts.insert(at, (term, 0));
                }
                self.parts[at].1 = self.parts[at].1.wrapping_add(factor) & mask;
                if self.parts[at].1 == 0 {
                    self.parts.remove(at);
                }
            }
        }
    }

    fn is_negative(&self, factor: u128) -> bool {
        factor > self.int.mask() / 2
    }
}

impl Terms {
    /// `constant + factor * (args[0] + args[1] + …)`
    pub(super) fn sum(&mut self, sort: Sort, constant: u128, args: &[Term], factor: u128) -> Term {
        let Sort::Int(int) = sort else { unreachable!("a sum of terms that are no integers") };
        let mut linear = Linear { constant, ..Linear::zero(int) };
        args.iter().for_each(|&arg| linear.add(self, arg, factor));
        self.linear_term(&linear)
    }

    fn linear_term(&mut self, linear: &Linear) -> Term {
        let sort = Sort::Int(linear.int);
        let scaled = |&(term, factor): &(Term, u128)| {
            if factor == 1 { term } else { self.intern(Op::Scale(factor), &[term], sort) }
        };
        let args: Vec<_> = linear.parts.iter().map(scaled).collect();
        match args[..] {
            [] => self.constant(sort, linear.constant),
            [only] if linear.constant == 0 => only,
            _ => self.intern(Op::Sum(linear.constant), &args, sort),
        }
    }

    pub(super) fn difference(&self, a: Term, b: Term) -> Linear {
        let mut linear = Linear::zero(self.int_type(a));
        linear.add(self, a, 1);
        linear.add(self, b, u128::MAX);
        linear
    }

    /// Cancels what the two sides share, and moves what is subtracted to the other side.
    pub(super) fn linear_eq(&mut self, a: Term, b: Term) -> Term {
        let mut difference = self.difference(a, b);
        match difference.parts.last() {
            None => return Self::bool(difference.constant == 0),
            Some(&(_, factor)) if difference.is_negative(factor) => difference = self.difference(b, a),
            Some(_) => {}
        }
        let int = difference.int;
        let (subtracted, added): (Vec<_>, _) =
            difference.parts.iter().partition(|part| difference.is_negative(part.1));
        let subtracted = subtracted.into_iter().map(|(term, factor)| (term, int.negate(factor))).collect();
        let left = self.linear_term(&Linear { int, constant: 0, parts: added });
        let right =
            self.linear_term(&Linear { int, constant: int.negate(difference.constant), parts: subtracted });
        self.plain_eq(left, right)
    }

    /// What `unknown` is if `zero` is zero, provided that its factor is one or minus one.
    pub(super) fn solve_for(&mut self, zero: &Linear, unknown: Term) -> Option<Term> {
        let factor = zero.parts.iter().find(|part| part.0 == unknown)?.1;
        (factor == 1 || factor == zero.int.mask()).then(|| {
            let parts = zero.parts.iter().copied().filter(|part| part.0 != unknown).collect();
            let rest = self.linear_term(&Linear { parts, ..*zero });
            self.sum(Sort::Int(zero.int), 0, &[rest], factor.wrapping_neg())
        })
    }

    /// Turns a choice between `v + a` and `v + b` into `v` plus a choice between `a` and `b`.
    pub(super) fn factor_ite(&mut self, condition: Term, a: Term, b: Term) -> Option<Term> {
        if !matches!(self[a].op, Op::Sum(_)) && !matches!(self[b].op, Op::Sum(_)) {
            return None;
        }
        let int = self.int_type(a);
        let [mut a, mut b] = [a, b].map(|term| {
            let mut linear = Linear::zero(int);
            linear.add(self, term, 1);
            linear
        });
        let shared: Vec<_> = a.parts.extract_if(.., |part| b.parts.contains(part)).collect();
        if shared.is_empty() {
            return None;
        }
        b.parts.retain(|part| !shared.contains(part));
        let (a, b) = (self.linear_term(&a), self.linear_term(&b));
        let (shared, choice) =
            (self.linear_term(&Linear { int, constant: 0, parts: shared }), self.ite(condition, a, b));
        Some(self.sum(Sort::Int(int), 0, &[shared, choice], 1))
    }
}
