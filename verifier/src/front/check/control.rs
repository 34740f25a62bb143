//! Blocks, `if` and `match`.

use proc_macro2::Span;
use syn::{BinOp, Pat, Stmt};

use super::expr::strip;
use super::{Checker, Want};
use crate::front::errors::bail;
use crate::front::limits;
use crate::model::{Expr, Fault, Type};

/// One of the conditions that `&&` joins in an `if`.
struct Condition {
    /// Evaluates the scrutinee of a `let`.
    setup: Vec<Expr>,
    test: Expr,
    bindings: Vec<Expr>,
}

impl Checker<'_> {
    pub(super) fn braces(&mut self, block: &syn::Block, want: Want) -> syn::Result<Expr> {
        self.block(&block.stmts, want, block.brace_token.span.open())
    }

    pub(super) fn block(&mut self, statements: &[Stmt], want: Want, span: Span) -> syn::Result<Expr> {
        self.scoped(|this| {
            let (mut done, mut value) = (Vec::new(), Expr::unit(span));
            for (at, statement) in statements.iter().enumerate() {
                let is_last = at + 1 == statements.len();
                match statement {
                    Stmt::Local(local) => this.local(local, &mut done)?,
                    Stmt::Expr(expr, None) if is_last => value = this.expr(expr, want)?,
                    Stmt::Expr(expr, _) => done.push(this.expr(expr, Want::Effect)?),
                    Stmt::Macro(call) if is_last && call.semi_token.is_none() && want == Want::Value => {
                        value = this.macro_call(&call.mac)?;
                    }
                    Stmt::Macro(call) => done.push(this.macro_call(&call.mac)?),
                    Stmt::Item(item) => bail!(item, "a model cannot declare items: use `let`"),
                }
            }
            Ok(value.after(done))
        })
    }

    fn local(&mut self, local: &syn::Local, done: &mut Vec<Expr>) -> syn::Result<()> {
        let Some(init) = &local.init else { bail!(local, "give this variable a value: `let x = …;`") };
        if let Some((keyword, _)) = &init.diverge {
            bail!(keyword, "a model cannot leave early: use `if let … else` or `match`");
        }
        let value = match &local.pat {
            Pat::Type(typed) => self.typed(&init.expr, &self.written_type(&typed.ty)?)?,
            _ => self.value(&init.expr)?,
        };
        self.bind(&local.pat, value, done)
    }

    /// Matches `value` against a pattern that must not fail, and declares the pattern's names.
    pub(super) fn bind(&mut self, pattern: &Pat, value: Expr, done: &mut Vec<Expr>) -> syn::Result<()> {
        let (span, value) = (value.span, self.keep(value, done));
        let (test, bindings) = self.pattern(pattern, value)?;
        done.push(test.choose(Expr::unit(span), Expr::fault(Fault::NoMatch, &Type::unit(), span)));
        done.extend(bindings);
        Ok(())
    }

    pub(super) fn branch(&mut self, written: &syn::ExprIf, want: Want) -> syn::Result<Expr> {
        let want = if written.else_branch.is_some() { want } else { Want::Effect };
        let (conditions, then) = self.scoped(|this| -> syn::Result<_> {
            let mut conditions = Vec::new();
            this.conditions(&written.cond, &mut conditions)?;
            Ok((conditions, this.braces(&written.then_branch, want)?))
        })?;
        let otherwise = match &written.else_branch {
            Some((_, otherwise)) => {
                let expr = self.expr(otherwise, want)?;
                self.expect(expr, &then.ty, otherwise)?
            }
            None => Expr::unit(written.if_token.span),
        };
        // Each `let` of a chain gets its own copy of the `else`.
        let mut parts = 0;
        otherwise.walk(&mut |_| parts += conditions.len());
        if parts > limits::EXPRESSION_PARTS {
            bail!(written.cond, "this chain of `if let … &&` is too long: use `match` with guards");
        }
        let nest = |then: Expr, Condition { setup, test, bindings }| {
            test.choose(then.after(bindings), otherwise.clone()).after(setup)
        };
        Ok(conditions.into_iter().rev().fold(then, nest))
    }

    fn conditions(&mut self, written: &syn::Expr, conditions: &mut Vec<Condition>) -> syn::Result<()> {
        let mut setup = Vec::new();
        let (test, bindings) = match strip(written) {
            syn::Expr::Binary(both) if matches!(both.op, BinOp::And(_)) && has_let(written) => {
                self.conditions(&both.left, conditions)?;
                return self.conditions(&both.right, conditions);
            }
            syn::Expr::Let(binding) => {
                let value = self.value(&binding.expr)?;
                let value = self.keep(value, &mut setup);
                self.pattern(&binding.pat, value)?
            }
            _ => (self.typed(written, &Type::Bool)?, Vec::new()),
        };
        conditions.push(Condition { setup, test, bindings });
        Ok(())
    }

    /// That some arm matches is a side condition, proved with the others.
    pub(super) fn arms(&mut self, written: &syn::ExprMatch, want: Want) -> syn::Result<Expr> {
        let (mut setup, value) = (Vec::new(), self.value(&written.expr)?);
        let (value, ty) = (self.keep(value, &mut setup), self.types.fresh());
        let mut arms = Vec::new();
        for arm in &written.arms {
            arms.push(self.scoped(|this| -> syn::Result<_> {
                let (test, bindings) = this.pattern(&arm.pat, value.clone())?;
                let body = this.expr(&arm.body, want)?;
                Ok((test, this.expect(body, &ty, &arm.body)?.after(bindings)))
            })?);
        }
        let no_match = Expr::fault(Fault::NoMatch, &ty, written.match_token.span);
        Ok(arms.into_iter().rev().fold(no_match, |rest, (test, body)| test.choose(body, rest)).after(setup))
    }
}

fn has_let(condition: &syn::Expr) -> bool {
    match condition {
        syn::Expr::Binary(both) => has_let(&both.left) || has_let(&both.right),
        other => matches!(other, syn::Expr::Let(_)),
    }
}
