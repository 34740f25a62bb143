//! Calls within a model: of a function, or of a modelled method, whose model is put in place.

use proc_macro2::Span;
use syn::{ExprMethodCall, Stmt};

use super::calls::expect_arguments;
use super::{Checker, Role};
use crate::front::errors::{bail, suggest};
use crate::front::limits;
use crate::front::signature::Signature;
use crate::model::{Expr, ExprKind};

/// A method of the model, or of one that it contains.
pub(in crate::front) struct Routine {
    pub(in crate::front) prefix: String,
    pub(in crate::front) signature: Signature,
    pub(in crate::front) body: Body,
}

pub(in crate::front) enum Body {
    Model((Vec<Stmt>, Span)),
    /// With its index.
    Function(usize),
    /// That has been reported.
    Missing,
}

impl<'a> Checker<'a> {
    /// A call on `self` or on a contained model, which has this prefix.
    pub(super) fn routine(&mut self, prefix: &str, call: &ExprMethodCall) -> syn::Result<Expr> {
        let (name, span) = (&call.method, call.method.span());
        let routines = self.known.routines.iter().filter(|routine| routine.prefix == prefix);
        let found = routines.clone().find(|routine| routine.signature.name == *name);
        match (found.map(|routine| &routine.body), self.role) {
            _ if self.role.runs() && !prefix.is_empty() => {
                bail!(call.receiver, "a contained model does not exist at run time: call a method of `self`")
            }
            (Some(Body::Function(_)), _) => {}
            (_, Role::Inverse) => {
                let (method, args) = self.own_method(call)?;
                let ty = self.known.signatures[method].returns.ty.clone();
                return Ok(Expr { kind: ExprKind::Call { method, site: 0, choices: 0 }, args, ty, span });
            }
            (_, Role::Lock | Role::Capture) => bail!(
                call,
                "only a `#[function]` can be called here: capture the method's result with `#[before(name = self.{name}(…))]`"
            ),
            _ => {}
        }
        let Some(routine) = found else {
            let names = routines.map(|routine| &routine.signature.name);
            bail!(
                name,
                "no method `{name}` has a `#[model]` or is a `#[function]` here: {}",
                suggest(&name.to_string(), names)
            );
        };
        let Signature { params, returns, .. } = &routine.signature;
        expect_arguments(call, params.len())?;
        let args = call.args.iter().zip(params).map(|(arg, param)| self.typed(arg, &param.ty));
        let args = args.collect::<syn::Result<_>>()?;
        match &routine.body {
            &Body::Function(function) => {
                Ok(Expr { kind: ExprKind::Apply { function, site: 0 }, args, ty: returns.ty.clone(), span })
            }
            Body::Model(_) if self.callers.iter().any(|caller| std::ptr::eq(*caller, routine)) => {
                bail!(
                    name,
                    "`{name}` would call itself, and a model cannot recurse: state the outcome directly"
                )
            }
            Body::Model(_) if self.slots > limits::EXPRESSION_PARTS => {
                bail!(name, "with its calls written out, this model is too large: make fewer of them")
            }
            Body::Model((body, span)) => self.inline(routine, args, body, *span),
            Body::Missing => bail!(name, "`{name}` has no model to go by: give it one"),
        }
    }

    fn inline(
        &mut self,
        routine: &'a Routine,
        args: Vec<Expr>,
        body: &[Stmt],
        span: Span,
    ) -> syn::Result<Expr> {
        let outer = (
            std::mem::take(&mut self.scope),
            std::mem::replace(&mut self.prefix, &routine.prefix),
            self.method.replace(&routine.signature),
        );
        self.callers.push(routine);
        let mut setup = Vec::new();
        for (name, arg) in routine.signature.param_names.iter().zip(args) {
            match name {
                Some(name) => setup.push(self.declare(name, false, arg)),
                None => _ = self.keep(arg, &mut setup),
            }
        }
        let value = self.body(body, &routine.signature.returns.ty, span);
        self.callers.pop();
        (self.scope, self.prefix, self.method) = outer;
        Ok(value?.after(setup))
    }
}
