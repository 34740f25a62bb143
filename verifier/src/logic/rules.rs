//! The constructors of terms. Each simplifies, and none changes a term's meaning.

use super::{Binder, Op, Pick, Sort, Term, Terms};
use crate::model::{IntOp, IntType};

const FALSE: Term = Terms::FALSE;
const TRUE: Term = Terms::TRUE;

impl Terms {
    pub(super) fn build(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        match (op, args) {
            (Op::Not, &[a]) => self.not(a),
            (Op::And, _) => self.all(args),
            (Op::Ite, &[condition, a, b]) => self.ite(condition, a, b),
            (Op::Eq, &[a, b]) => self.eq(a, b),
            (Op::Lt, &[a, b]) => self.lt(a, b),
            (Op::Sum(constant), _) => self.sum(sort, constant, args, 1),
            (Op::Scale(factor), _) => self.sum(sort, 0, args, factor),
            (Op::Int(op), &[a, b]) => self.int(op, a, b),
            (Op::MulOverflows, &[a, b]) => self.overflows(IntOp::Mul, a, b),
            (Op::Cast, &[a]) => self.cast(a, sort),
            (Op::Exists(binder), &[body]) => self.exists(binder, body),
            (Op::Count(binder, keys), &[body, is_key, weight]) => {
                self.count(binder, keys, [body, is_key, weight], sort)
            }
            _ => self.intern(op, args, sort),
        }
    }

    pub(crate) fn bool(value: bool) -> Term {
        if value { TRUE } else { FALSE }
    }

    pub(crate) fn not(&mut self, a: Term) -> Term {
        match self[a].op {
            Op::Const(bit) => Self::bool(bit == 0),
            Op::Not => self[a].args[0],
            _ => self.intern(Op::Not, &[a], Sort::Bool),
        }
    }

    pub(crate) fn all(&mut self, conjuncts: &[Term]) -> Term {
        let mut flat = Vec::with_capacity(conjuncts.len());
        for &conjunct in conjuncts {
            match self[conjunct].op {
                Op::Const(0) => return FALSE,
                Op::Const(_) => {}
                Op::And => flat.extend_from_slice(&self[conjunct].args),
                _ => flat.push(conjunct),
            }
        }
        if flat.len() > 1 {
            flat.sort_unstable();
            flat.dedup();
            let holds = |term: &Term| flat.binary_search(term).is_ok();
            let contradicts = |&conjunct: &Term| match self[conjunct].op {
                Op::Not if matches!(self[self[conjunct].args[0]].op, Op::And) => {
                    self[self[conjunct].args[0]].args.iter().all(holds)
                }
                Op::Not => holds(&self[conjunct].args[0]),
                _ => false,
            };
            if flat.iter().any(contradicts) {
                return FALSE;
            }
        }
        match flat[..] {
            [] => TRUE,
            [only] => only,
            _ => self.intern(Op::And, &flat, Sort::Bool),
        }
    }

    pub(crate) fn any(&mut self, disjuncts: &[Term]) -> Term {
        let negated: Vec<_> = disjuncts.iter().map(|&disjunct| self.not(disjunct)).collect();
        let none = self.all(&negated);
        self.not(none)
    }

    pub(crate) fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (TRUE, other) | (other, TRUE) => other,
            _ => self.all(&[a, b]),
        }
    }

    pub(crate) fn or(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.implies(not_a, b)
    }

    pub(crate) fn and_not(&mut self, a: Term, b: Term) -> Term {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub(crate) fn implies(&mut self, a: Term, b: Term) -> Term {
        let broken = self.and_not(a, b);
        self.not(broken)
    }

    pub(crate) fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        match self[condition].op {
            Op::Const(bit) => return if bit == 1 { a } else { b },
            Op::Not => return self.ite(self[condition].args[0], b, a),
            _ => {}
        }
        let (a, b) = (self.given(a, condition, 1), self.given(b, condition, 2));
        match (self[a].sort, a, b) {
            _ if a == b => a,
            (Sort::Bool, TRUE, _) => self.or(condition, b),
            (Sort::Bool, FALSE, _) => self.and_not(b, condition),
            (Sort::Bool, _, TRUE) => self.implies(condition, a),
            (Sort::Bool, _, FALSE) => self.and(condition, a),
            (Sort::Int(_), ..) if let Some(factored) = self.factor_ite(condition, a, b) => factored,
            (sort, ..) => self.intern(Op::Ite, &[condition, a, b], sort),
        }
    }

    /// What `term` comes to in the first or second branch of a choice on `condition`.
    fn given(&self, term: Term, condition: Term, branch: usize) -> Term {
        match self[term].op {
            _ if term == condition => Self::bool(branch == 1),
            Op::Not if self[term].args[0] == condition => Self::bool(branch == 2),
            Op::Ite if self[term].args[0] == condition => self[term].args[branch],
            _ => term,
        }
    }

    pub(crate) fn eq(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = if a < b { (a, b) } else { (b, a) };
        match (self[a].op, self[b].op) {
            _ if a == b => TRUE,
            (Op::Const(_), Op::Const(_)) => FALSE,
            _ if a == TRUE => b,
            _ if a == FALSE => self.not(b),
            (Op::Not, _) => self.ne(self[a].args[0], b),
            (_, Op::Not) => self.ne(a, self[b].args[0]),
            (Op::Sum(_) | Op::Scale(_), _) | (_, Op::Sum(_) | Op::Scale(_)) => self.linear_eq(a, b),
            _ => self.plain_eq(a, b),
        }
    }

    pub(crate) fn ne(&mut self, a: Term, b: Term) -> Term {
        let equal = self.eq(a, b);
        self.not(equal)
    }

    /// Compares branch by branch where that lets a branch fold away.
    pub(super) fn plain_eq(&mut self, a: Term, b: Term) -> Term {
        for (choice, other) in [(a, b), (b, a)] {
            if let (Op::Ite, &[condition, then, otherwise]) = (self[choice].op, &*self[choice].args) {
                let (other_then, other_otherwise) =
                    (self.given(other, condition, 1), self.given(other, condition, 2));
                let folds = |x, y| x == y || self.as_constant(x).is_some() && self.as_constant(y).is_some();
                if folds(then, other_then) || folds(otherwise, other_otherwise) {
                    let (then, otherwise) = (self.eq(then, other_then), self.eq(otherwise, other_otherwise));
                    return self.ite(condition, then, otherwise);
                }
            }
        }
        self.intern(Op::Eq, &[a.min(b), a.max(b)], Sort::Bool)
    }

    pub(crate) fn lt(&mut self, a: Term, b: Term) -> Term {
        match (self[a].sort, self.as_constant(a), self.as_constant(b)) {
            _ if a == b => FALSE,
            (Sort::Bool, ..) => self.and_not(b, a),
            (Sort::Int(int), Some(a), Some(b)) => Self::bool(int.rank(a) < int.rank(b)),
            (Sort::Int(int), x, y) if x == Some(int.highest()) || y == Some(int.lowest()) => FALSE,
            (Sort::Int(int), x, y) if x == Some(int.lowest()) || y == Some(int.highest()) => self.ne(a, b),
            _ => self.intern(Op::Lt, &[a, b], Sort::Bool),
        }
    }

    pub(crate) fn all_eq(&mut self, a: &[Term], b: &[Term]) -> Term {
        let equal: Vec<_> = a.iter().zip(b).map(|(&a, &b)| self.eq(a, b)).collect();
        self.all(&equal)
    }

    pub(crate) fn lexicographic_lt(&mut self, a: &[Term], b: &[Term]) -> Term {
        a.iter().zip(b).rev().fold(FALSE, |rest, (&a, &b)| {
            let (less, equal) = (self.lt(a, b), if rest == FALSE { FALSE } else { self.eq(a, b) });
            let later = self.and(equal, rest);
            self.or(less, later)
        })
    }

    pub(crate) fn int_type(&self, term: Term) -> IntType {
        let Sort::Int(int) = self[term].sort else { unreachable!("arithmetic on a term that is no integer") };
        int
    }

    pub(crate) fn int(&mut self, op: IntOp, a: Term, b: Term) -> Term {
        let sort = self[a].sort;
        let Sort::Int(int) = sort else {
            return match op {
                IntOp::And => self.and(a, b),
                IntOp::Or => self.or(a, b),
                _ => self.ne(a, b),
            };
        };
        match (op, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => self.constant(sort, int.apply(op, a, b)),
            (IntOp::Add, ..) => self.sum(sort, 0, &[a, b], 1),
            (IntOp::Sub, ..) => {
                let negated = self.sum(sort, 0, &[b], int.mask());
                self.sum(sort, 0, &[a, negated], 1)
            }
            (IntOp::Mul, Some(factor), _) => self.sum(sort, 0, &[b], factor),
            (IntOp::Mul, _, Some(factor)) => self.sum(sort, 0, &[a], factor),
            (IntOp::Div | IntOp::Rem, _, Some(divisor)) if !int.signed && divisor.is_power_of_two() => {
                let (op, operand) = if op == IntOp::Div {
                    (IntOp::Shr, divisor.ilog2().into())
                } else {
                    (IntOp::And, divisor - 1)
                };
                let operand = self.constant(sort, operand);
                self.int(op, a, operand)
            }
            (IntOp::Mul | IntOp::And | IntOp::Or | IntOp::Xor, ..) => {
                self.intern(Op::Int(op), &[a.min(b), a.max(b)], sort)
            }
            _ => self.intern(Op::Int(op), &[a, b], sort),
        }
    }

    pub(crate) fn overflows(&mut self, op: IntOp, a: Term, b: Term) -> Term {
        let (int, sort) = (self.int_type(a), self[a].sort);
        let zero = self.constant(sort, 0);
        match (op, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => Self::bool(int.overflows(op, a, b)),
            (IntOp::Sub, ..) if !int.signed => self.lt(a, b),
            // Adding a number lowers a value just when that number is negative.
            (IntOp::Add | IntOp::Sub, ..) => {
                let is_swapped = op == IntOp::Add && b < a && self.as_constant(b).is_none();
                let (a, b) = if is_swapped { (b, a) } else { (a, b) };
                let (result, negative) = (self.int(op, a, b), self.lt(b, zero));
                let lowered = if op == IntOp::Add { self.lt(result, a) } else { self.lt(a, result) };
                self.ne(lowered, negative)
            }
            (IntOp::Mul, ..) => self.intern(Op::MulOverflows, &[a.min(b), a.max(b)], Sort::Bool),
            (IntOp::Div | IntOp::Rem, ..) => {
                let extremes = [self.constant(sort, int.lowest()), self.constant(sort, int.mask())];
                let too_large = if int.signed { self.all_eq(&[a, b], &extremes) } else { FALSE };
                let by_zero = self.eq(b, zero);
                self.or(by_zero, too_large)
            }
            (IntOp::Shl | IntOp::Shr, ..) => {
                let wide = Sort::Int(IntType { bits: 128, signed: false, pointer: false });
                let (amount, width) = (self.cast(b, wide), self.constant(wide, int.bits.into()));
                let fits = self.lt(amount, width);
                self.not(fits)
            }
            (IntOp::And | IntOp::Or | IntOp::Xor, ..) => FALSE,
        }
    }

    /// No sort is empty, so a body that ignores the variables stands for itself.
    pub(crate) fn exists(&mut self, binder: Binder, body: Term) -> Term {
        if self[body].free.contains(&binder) {
            self.intern(Op::Exists(binder), &[body], Sort::Bool)
        } else {
            body
        }
    }

    pub(crate) fn count(
        &mut self,
        binder: Binder,
        keys: Option<u64>,
        [body, is_key, weight]: [Term; 3],
        sort: Sort,
    ) -> Term {
        if body == FALSE {
            self.constant(sort, 0)
        } else {
            self.intern(Op::Count(binder, keys), &[body, is_key, weight], sort)
        }
    }

    pub(crate) fn extreme(&mut self, binder: Binder, body: Term, pick: Pick) -> Vec<Term> {
        let variables = self.variables_of(binder);
        let part =
            |(part, &variable)| self.intern(Op::Extreme { binder, pick, part }, &[body], self[variable].sort);
        (0..).zip(&*variables).map(part).collect()
    }
}
