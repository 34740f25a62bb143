//! Conversions between integer sorts. They move inside sums, so that the parts can still cancel.

use super::{Op, Sort, Term, Terms};
use crate::model::IntOp;

/// Each part of a widened sum costs a carry.
const MOST_PARTS: usize = 3;

impl Terms {
    pub(crate) fn cast(&mut self, a: Term, to: Sort) -> Term {
        let (Sort::Int(from), Sort::Int(int)) = (self[a].sort, to) else {
            let (one, zero) = (self.constant(to, 1), self.constant(to, 0));
            return self.ite(a, one, zero);
        };
        let (args, narrows) = (self[a].args.clone(), int.bits < from.bits);
        match self[a].op {
            _ if from == int => a,
            Op::Const(bits) => self.constant(to, from.cast(bits, int)),
            Op::Cast if narrows => self.cast(args[0], to),
            Op::Ite if args[1..].iter().all(|&branch| self.as_constant(branch).is_some()) => {
                let [then, otherwise] = [args[1], args[2]].map(|branch| self.cast(branch, to));
                self.ite(args[0], then, otherwise)
            }
            op @ (Op::Sum(number) | Op::Scale(number)) if narrows => {
                let (parts, number): (Vec<_>, _) =
                    (args.iter().map(|&arg| self.cast(arg, to)).collect(), number & int.mask());
                if let Op::Sum(_) = op {
                    self.sum(to, number, &parts, 1)
                } else {
                    self.sum(to, 0, &parts, number)
                }
            }
            Op::Sum(_) if int.bits == 128 && from.bits < 128 && args.len() <= MOST_PARTS => {
                self.widen_sum(a, to)
            }
            _ => self.intern(Op::Cast, &[a], to),
        }
    }

    /// `wide(x + y)` is `wide(x) + wide(y)`, less what the narrow addition carried out.
    fn widen_sum(&mut self, sum: Term, to: Sort) -> Term {
        let (int, sort, args) = (self.int_type(sum), self[sum].sort, self[sum].args.clone());
        let subtracted = args.iter().find(|&&arg| self[arg].op == Op::Scale(int.mask()));
        let (op, y) = match (self[sum].op, subtracted) {
            (Op::Sum(number), _) if number > int.mask() / 2 => {
                (IntOp::Sub, self.constant(sort, int.negate(number)))
            }
            (Op::Sum(number @ 1..), _) => (IntOp::Add, self.constant(sort, number)),
            (_, Some(&negated)) => (IntOp::Sub, self[negated].args[0]),
            _ => (IntOp::Add, args[args.len() - 1]),
        };
        let x = self.int(if op == IntOp::Add { IntOp::Sub } else { IntOp::Add }, sum, y);
        let (overflows, zero) = (self.overflows(op, x, y), self.constant(sort, 0));
        let (is_negative, modulus) = (self.lt(y, zero), int.mask() + 1);
        let [up, down, none] = [modulus, modulus.wrapping_neg(), 0].map(|bits| self.constant(to, bits));
        let carry = self.ite(is_negative, up, down);
        let (carry, x, y) = (self.ite(overflows, carry, none), self.cast(x, to), self.cast(y, to));
        let y = self.int(IntOp::Add, y, carry);
        self.int(op, x, y)
    }
}
