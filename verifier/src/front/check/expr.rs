//! Tells the kinds of expression apart, and checks the simple ones.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{BinOp, Lit, UnOp};

use super::infer::too_large_a_type;
use super::iterators::collected;
use super::variants::member_index;
use super::{Checker, Role, Want};
use crate::front::errors::bail;
use crate::front::limits;
use crate::front::types::Site;
use crate::model::{Expr, ExprKind, Literal, Type};

/// Looks through what changes nothing: parentheses, `&` and `*`.
pub(super) fn strip(mut written: &syn::Expr) -> &syn::Expr {
    loop {
        written = match written {
            syn::Expr::Paren(inner) => &inner.expr,
            syn::Expr::Group(inner) => &inner.expr,
            syn::Expr::Reference(inner) if inner.mutability.is_none() => &inner.expr,
            syn::Expr::Unary(inner) if matches!(inner.op, UnOp::Deref(_)) => &inner.expr,
            _ => return written,
        };
    }
}

pub(super) fn plain_name(written: &syn::Expr) -> Option<&syn::Ident> {
    if let syn::Expr::Path(path) = strip(written) { path.path.get_ident() } else { None }
}

impl Checker<'_> {
    pub(super) fn value(&mut self, written: &syn::Expr) -> syn::Result<Expr> {
        self.expr(written, Want::Value)
    }

    pub(super) fn typed(&mut self, written: &syn::Expr, ty: &Type) -> syn::Result<Expr> {
        let mut expr = self.value(collected(written).unwrap_or(written))?;
        if collected(written).is_some() {
            expr = self.gather(expr, ty, written)?;
        }
        self.expect(expr, ty, written)
    }

    pub(super) fn expect(&mut self, expr: Expr, ty: &Type, at: &impl quote::ToTokens) -> syn::Result<Expr> {
        if self.types.unify(&expr.ty, ty).is_err() {
            let (expected, found) = (self.types.show(ty), self.types.show(&expr.ty));
            let advice = match self.types.resolve(&expr.ty) {
                Type::Int(_) if self.types.is_integer(ty) => format!(": convert it with `as {expected}`"),
                _ if expected == found => {
                    ": these are two types of one name; make it a parameter of the impl".to_owned()
                }
                _ if expected == format!("Option<{found}>") => ": wrap it in `Some(…)`".to_owned(),
                _ if found == format!("Option<{expected}>") => {
                    ": take it apart with `match`, `if let` or `unwrap_or`".to_owned()
                }
                _ => String::new(),
            };
            bail!(at, "expected `{expected}`, found `{found}`{advice}");
        }
        Ok(Expr { ty: self.types.resolve(ty), ..expr })
    }

    /// The type of the result is resolved.
    pub(super) fn expr(&mut self, written: &syn::Expr, want: Want) -> syn::Result<Expr> {
        if self.depth == limits::DEPTH {
            bail!(written, "expressions nest at most {} deep: name a part with `let`", limits::DEPTH);
        }
        self.depth += 1;
        let expr = self.dispatch(strip(written), want);
        self.depth -= 1;
        let mut expr = expr?;
        if !self.types.is_small(&expr.ty) {
            bail!(written, "{}", too_large_a_type());
        }
        expr.ty = self.types.resolve(&expr.ty);
        Ok(expr)
    }

    fn dispatch(&mut self, written: &syn::Expr, want: Want) -> syn::Result<Expr> {
        match written {
            syn::Expr::Block(block) if block.label.is_none() => self.braces(&block.block, want),
            syn::Expr::If(branch) => self.branch(branch, want),
            syn::Expr::Match(table) => self.arms(table, want),
            _ if want == Want::Effect => self.effect(written),
            syn::Expr::Lit(literal) => self.literal(&literal.lit, false),
            syn::Expr::Path(path) => self.path(path),
            syn::Expr::Tuple(tuple) => {
                let fields = tuple.elems.iter().map(|field| self.value(field)).collect::<syn::Result<_>>()?;
                Ok(Expr::tuple(fields, tuple.paren_token.span.open()))
            }
            syn::Expr::Struct(fields) => self.construct_by_name(fields),
            syn::Expr::Field(_) if let Some(name) = self.field_of_part(written) => self.read(&name),
            syn::Expr::Field(field) => {
                let base = self.value(&field.base)?;
                Ok(base.clone().field(0, member_index(&base.ty, &field.member)?))
            }
            syn::Expr::Unary(unary) => match (unary.op, strip(&unary.expr)) {
                (UnOp::Neg(_), syn::Expr::Lit(literal)) => self.literal(&literal.lit, true),
                (UnOp::Neg(minus), operand) => self.negation(operand, minus.span),
                (_, operand) => Ok(self.value(operand)?.not()),
            },
            syn::Expr::Binary(binary) => self.binary(binary),
            syn::Expr::Cast(cast) => match self.written_type(&cast.ty)? {
                ty @ Type::Int(_) => Ok(self.value(&cast.expr)?.with(ExprKind::Cast, [], ty)),
                _ => bail!(cast.ty, "`as` converts to an integer type only"),
            },
            syn::Expr::Assign(assign) => self.assignment(&assign.left, None, &assign.right),
            syn::Expr::Index(index) => self.index(index),
            syn::Expr::Call(call) => self.function(call),
            syn::Expr::MethodCall(call) => self.method_call(call),
            syn::Expr::Macro(call) => self.macro_call(&call.mac),
            other => bail!(other, "{}", unsupported(other)),
        }
    }

    fn effect(&mut self, written: &syn::Expr) -> syn::Result<Expr> {
        if matches!(self.role, Role::Lock | Role::Inverse)
            && matches!(written, syn::Expr::Path(path) if path.path.is_ident("auto"))
        {
            bail!(
                written,
                "`auto` stands for the whole attribute: write it alone, or write out what it stands for"
            );
        }
        if let (Role::Lock, Some(locks)) = (self.role, self.lock(written)?) {
            return Ok(locks);
        }
        let expr = self.dispatch(written, Want::Value)?;
        let acts = expr.any(&|kind| matches!(kind, ExprKind::Call { .. } | ExprKind::Assign(_)));
        match self.role {
            _ if expr.ty.is_unit() => Ok(expr),
            Role::Lock if !acts && !matches!(expr.kind, ExprKind::Fault(_)) => {
                bail!(
                    written,
                    "this takes no lock: write a mode and a region, such as `write(x)`, `read(x..y)` or `read(..)`"
                )
            }
            Role::Inverse if !acts && !matches!(expr.kind, ExprKind::Fault(_)) => {
                bail!(written, "this undoes nothing: call a modelled method, as in `self.remove(&x)`")
            }
            _ => Ok(Expr::unit(expr.span).after(vec![expr])),
        }
    }

    pub(super) fn written_type(&self, written: &syn::Type) -> syn::Result<Type> {
        let generics = self.method.map_or(&[][..], |method| &method.generics);
        Ok(self.known.types.read(written, Site { in_attribute: true, generics, ..Site::default() })?.ty)
    }

    pub(super) fn literal(&mut self, written: &Lit, negative: bool) -> syn::Result<Expr> {
        let (magnitude, negative, ty) = match written {
            Lit::Bool(value) if !negative => return Ok(Expr::bool(value.value, value.span)),
            Lit::Byte(byte) => (byte.value().into(), negative, self.known.types.int("u8")),
            Lit::Int(int) if int.suffix().is_empty() || self.known.types.int(int.suffix()).is_some() => {
                let digits = int.base10_digits();
                let Ok(magnitude) = digits.trim_start_matches('-').parse() else {
                    bail!(int, "this number does not fit in any integer type");
                };
                (magnitude, negative != digits.starts_with('-'), self.known.types.int(int.suffix()))
            }
            _ if negative => {
                bail!(written, "a model computes with integers only: pass this value as an argument")
            }
            _ => return Ok(self.named(written)),
        };
        let ty = ty.map_or_else(|| self.types.fresh_integer(), Type::Int);
        Ok(Expr::leaf(ExprKind::Literal(Literal::Number(magnitude, negative)), &ty, written.span()))
    }

    fn binary(&mut self, written: &syn::ExprBinary) -> syn::Result<Expr> {
        let (left, right, span) = (&*written.left, &*written.right, written.op.span());
        if let Some((op, assigns)) = super::arithmetic::operator(written.op) {
            if assigns {
                return self.assignment(left, Some((op, span)), right);
            }
            let (mut setup, left) = (Vec::new(), self.value(left)?);
            let left = self.keep(left, &mut setup);
            let right = self.operand(op, &left, right, &mut setup)?;
            return Ok(Expr::plain(op, left, right, span).after(setup));
        }
        if let BinOp::And(_) | BinOp::Or(_) = written.op {
            let join = if let BinOp::And(_) = written.op { Expr::and } else { Expr::or };
            return Ok(join(self.typed(left, &Type::Bool)?, self.typed(right, &Type::Bool)?));
        }
        let left = self.value(left)?;
        let right = self.typed(right, &left.ty)?;
        Ok(self.comparison(written.op, left, right, span))
    }

    fn comparison(&mut self, op: BinOp, left: Expr, right: Expr, span: Span) -> Expr {
        let mut setup = Vec::new();
        let compared = match op {
            BinOp::Eq(_) => left.equals(right).at(span),
            BinOp::Ne(_) => left.equals(right).at(span).not(),
            BinOp::Lt(_) => left.less(right).at(span),
            BinOp::Ge(_) => left.less(right).at(span).not(),
            // The left side is still evaluated first.
            BinOp::Gt(_) => {
                let left = self.keep(left, &mut setup);
                right.less(left).at(span)
            }
            _ => {
                let left = self.keep(left, &mut setup);
                right.less(left).at(span).not()
            }
        };
        compared.after(setup)
    }
}

fn unsupported(written: &syn::Expr) -> &'static str {
    use syn::Expr as E;
    match written {
        E::ForLoop(_) | E::While(_) | E::Loop(_) => {
            "a model has no loops: state the outcome with the methods of `Set`, `Map` and `Seq`"
        }
        E::Return(_) | E::Break(_) | E::Continue(_) | E::Try(_) => {
            "a model cannot leave early: use `if … else` or `match`"
        }
        E::Closure(_) => {
            "a closure can only be the argument of a method such as `map`: write its body here instead"
        }
        E::Range(_) => "a range can only be a lock's region, or go with `range` or `contains`",
        E::Reference(_) => "a model works on values, so it has no `&mut`: assign to the state itself",
        E::Array(_) | E::Repeat(_) => "a model has no arrays: use a tuple, or `Seq::from([…])`",
        E::Let(_) => "`let` can only be a statement, or a condition of `if`",
        _ => {
            "the model language does not have this expression: use `let`, `if`, `match`, operators and the methods in the reference"
        }
    }
}
