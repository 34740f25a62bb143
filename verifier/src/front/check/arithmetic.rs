//! Operators and methods of integers and `bool`.

use proc_macro2::Span;
use syn::{BinOp, ExprMethodCall};

use super::Checker;
use crate::front::errors::bail;
use crate::model::{Expr, ExprKind, Fault, IntOp, IntType, Literal, Type};

pub(super) const INT_METHODS: [&str; 9] = [
    "abs",
    "abs_diff",
    "is_negative",
    "is_positive",
    "signum",
    "unsigned_abs",
    "wrapping_add",
    "checked_add",
    "saturating_add",
];
pub(super) const BOOL_METHODS: [&str; 2] = ["then", "then_some"];

/// The operation, and whether the operator also assigns.
pub(super) fn operator(op: BinOp) -> Option<(IntOp, bool)> {
    Some(match op {
        BinOp::Add(_) => (IntOp::Add, false),
        BinOp::Sub(_) => (IntOp::Sub, false),
        BinOp::Mul(_) => (IntOp::Mul, false),
        BinOp::Div(_) => (IntOp::Div, false),
        BinOp::Rem(_) => (IntOp::Rem, false),
        BinOp::BitAnd(_) => (IntOp::And, false),
        BinOp::BitOr(_) => (IntOp::Or, false),
        BinOp::BitXor(_) => (IntOp::Xor, false),
        BinOp::Shl(_) => (IntOp::Shl, false),
        BinOp::Shr(_) => (IntOp::Shr, false),
        BinOp::AddAssign(_) => (IntOp::Add, true),
        BinOp::SubAssign(_) => (IntOp::Sub, true),
        BinOp::MulAssign(_) => (IntOp::Mul, true),
        BinOp::DivAssign(_) => (IntOp::Div, true),
        BinOp::RemAssign(_) => (IntOp::Rem, true),
        BinOp::BitAndAssign(_) => (IntOp::And, true),
        BinOp::BitOrAssign(_) => (IntOp::Or, true),
        BinOp::BitXorAssign(_) => (IntOp::Xor, true),
        BinOp::ShlAssign(_) => (IntOp::Shl, true),
        BinOp::ShrAssign(_) => (IntOp::Shr, true),
        _ => return None,
    })
}

/// The operands of all of these must be free to copy.
impl Expr {
    /// An operator, whose overflow is a failed side condition.
    pub(super) fn plain(op: IntOp, a: Self, b: Self, span: Span) -> Self {
        let value = a.clone().wrapping(op, b.clone()).at(span);
        match op {
            IntOp::And | IntOp::Or | IntOp::Xor => value,
            _ => a.overflows(op, b).faults(Fault::Overflow(op), value, span),
        }
    }

    /// `wrapping_add` and its kin, by the part of the name before the operation.
    fn flavoured(flavour: &str, op: IntOp, a: Self, b: Self, span: Span) -> Option<Self> {
        let (value, overflows) = (a.clone().wrapping(op, b.clone()), a.clone().overflows(op, b.clone()));
        let divides = matches!(op, IntOp::Div | IntOp::Rem);
        let by_zero = b.clone().equals(b.zero());
        let value = match flavour {
            "checked" => return Some(value.only_if(overflows.not())),
            "wrapping" => value,
            "overflowing" => Self::tuple(vec![value, overflows], span),
            "saturating" => {
                let too_low = match op {
                    IntOp::Add => b.is_negative(),
                    IntOp::Sub => b.is_negative().not(),
                    IntOp::Mul | IntOp::Div => a.is_negative().equals(b.is_negative()).not(),
                    _ => return None,
                };
                overflows.choose(too_low.choose(a.like(Literal::Min), a.like(Literal::Max)), value)
            }
            _ => return None,
        };
        Some(if divides { by_zero.faults(Fault::Overflow(op), value, span) } else { value })
    }
}

impl Checker<'_> {
    /// Checks the right operand of an operator, and keeps it.
    pub(super) fn operand(
        &mut self,
        op: IntOp,
        left: &Expr,
        right: &syn::Expr,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        let integer = self.types.fresh_integer();
        if !matches!(op, IntOp::And | IntOp::Or | IntOp::Xor) && self.types.unify(&left.ty, &integer).is_err()
        {
            let message = format!(
                "a model computes with integers only, and this is a `{}`: use an integer type such as `i64`",
                self.types.show(&left.ty)
            );
            return Err(syn::Error::new(left.span, message));
        }
        let ty =
            if matches!(op, IntOp::Shl | IntOp::Shr) { self.types.fresh_integer() } else { left.ty.clone() };
        let right = self.typed(right, &ty)?;
        Ok(self.keep(right, setup))
    }

    pub(super) fn negation(&mut self, operand: &syn::Expr, span: Span) -> syn::Result<Expr> {
        let (mut setup, ty) = (Vec::new(), self.types.fresh_integer());
        let value = self.typed(operand, &ty)?;
        if let Type::Int(IntType { signed: false, .. }) = value.ty {
            bail!(operand, "a `{}` cannot be negative: use `wrapping_neg()`, or a signed type", value.ty);
        }
        let value = self.keep(value, &mut setup);
        Ok(Expr::plain(IntOp::Sub, value.zero(), value, span).after(setup))
    }

    pub(super) fn int_method(
        &mut self,
        a: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (name, span) = (call.method.to_string(), call.method.span());
        if name == "abs_diff" {
            let [b] = self.arguments(call, [&a.ty], setup)?;
            let distance = a
                .clone()
                .less(b.clone())
                .choose(b.clone().wrapping(IntOp::Sub, a.clone()), a.wrapping(IntOp::Sub, b));
            return self.unsigned(distance, call).map(Some);
        }
        let (flavour, operation) = name.split_once('_').unwrap_or(("", &name));
        let op = match operation {
            "add" => IntOp::Add,
            "sub" => IntOp::Sub,
            "mul" => IntOp::Mul,
            "div" => IntOp::Div,
            "rem" => IntOp::Rem,
            "shl" => IntOp::Shl,
            "shr" => IntOp::Shr,
            _ => return self.unary_int_method(a, flavour, operation, call),
        };
        let ty = if matches!(op, IntOp::Shl | IntOp::Shr) {
            Type::Int(IntType { signed: false, ..IntType::I32 })
        } else {
            a.ty.clone()
        };
        let [b] = self.arguments(call, [&ty], setup)?;
        Ok(Expr::flavoured(flavour, op, a, b, span))
    }

    fn unary_int_method(
        &mut self,
        a: Expr,
        flavour: &str,
        operation: &str,
        call: &ExprMethodCall,
    ) -> syn::Result<Option<Expr>> {
        let span = call.method.span();
        let subtract =
            |flavour, from: Expr, what: Expr| Expr::flavoured(flavour, IntOp::Sub, from, what, span);
        // Negates a negative number, and subtracts zero from any other.
        let (from, what) =
            (a.is_negative().choose(a.zero(), a.clone()), a.is_negative().choose(a.clone(), a.zero()));
        let value = match (flavour, operation) {
            ("is", "negative") => Some(a.is_negative()),
            ("is", "positive") => Some(a.zero().less(a)),
            ("", "signum") => Some(
                a.is_negative().choose(a.zero().not(), a.zero().less(a.clone()).choose(a.one(), a.zero())),
            ),
            ("", "abs") => Some(Expr::plain(IntOp::Sub, from, what, span)),
            ("unsigned", "abs") => Some(self.unsigned(from.wrapping(IntOp::Sub, what), call)?),
            (_, "abs") => subtract(flavour, from, what),
            (_, "neg") => subtract(flavour, a.zero(), a),
            _ => None,
        };
        value.map(|value| self.arguments(call, [], &mut Vec::new()).map(|[]| value)).transpose()
    }

    fn unsigned(&self, value: Expr, call: &ExprMethodCall) -> syn::Result<Expr> {
        match self.types.resolve(&value.ty) {
            Type::Int(int) => Ok(value.with(ExprKind::Cast, [], Type::Int(IntType { signed: false, ..int }))),
            _ => bail!(call.receiver, "give this number a type, as in `1i64`"),
        }
    }

    pub(super) fn bool_method(
        &mut self,
        condition: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let value = match call.method.to_string().as_str() {
            "then" => self.closure(call, 0, 1, Vec::new())?,
            "then_some" => {
                let ty = self.types.fresh();
                self.arguments(call, [&ty], setup).map(|[value]| value)?
            }
            _ => return Ok(None),
        };
        Ok(Some(value.only_if(condition)))
    }
}
