//! Type-checks the expressions in attributes, and lowers them to the core of [`Expr`].

mod arithmetic;
mod bags;
mod build;
mod calls;
mod collections;
mod control;
mod expr;
mod functions;
mod infer;
mod iterators;
mod options;
mod patterns;
mod places;
mod quantifiers;
mod regions;
mod results;
mod routines;
mod scope;
mod variants;

use std::cell::{Cell, OnceCell, RefCell};

use proc_macro2::Span;
use syn::{Error, Ident, Pat, Stmt};

use super::attributes::{WrittenCapture, WrittenConflict, WrittenField};
use super::errors::{bail, count, suggest};
use super::limits;
use super::signature::{Frame, Signature};
use super::types::Types;
use crate::model::{Expr, ExprKind, Family, Field, Function, Mode, Type};
use infer::Inference;
pub(super) use routines::{Body, Routine};
use scope::Local;

/// What the expressions of an impl may refer to.
pub(super) struct Declarations {
    pub(super) types: Types,
    pub(super) state: Vec<Field>,
    /// The prefixes of the model itself, which is empty, and of those that it contains.
    pub(super) parts: Vec<String>,
    pub(super) routines: Vec<Routine>,
    pub(super) functions: Vec<Function>,
    /// How many applications of them have been numbered.
    pub(super) applications: Cell<usize>,
    pub(super) modes: Vec<Mode>,
    /// Of the model's own methods.
    pub(super) signatures: Vec<Signature>,
    /// Each lock space with the type of its keys, for the bare numbers in its locks. If that is not
    /// declared, the first lock that spells it out decides.
    pub(super) spaces: Vec<(String, OnceCell<Type>)>,
    /// The constants of opaque types that have been named. They follow the state, as fields.
    pub(super) named: RefCell<Vec<Field>>,
}

/// The attribute that an expression is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Initial,
    Axiom,
    /// An invariant or a conflict predicate.
    Predicate,
    Model,
    Lock,
    Capture,
    Inverse,
}

impl Role {
    /// Whether the expression also becomes code.
    fn runs(self) -> bool {
        matches!(self, Self::Lock | Self::Capture | Self::Inverse)
    }
}

/// Whether an expression's value is used.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Value,
    Effect,
}

/// Checks one attribute.
pub(super) struct Checker<'a> {
    known: &'a Declarations,
    role: Role,
    method: Option<&'a Signature>,
    /// That of the part whose text is being checked.
    prefix: &'a str,
    /// The calls whose models are being put in place.
    callers: Vec<&'a Routine>,
    types: Inference,
    scope: Vec<Local>,
    slots: usize,
    depth: usize,
    /// Whether a method has been called that in Rust returns `&mut`.
    has_given_reference: bool,
}

impl Declarations {
    pub(super) fn checker<'a>(
        &'a self,
        role: Role,
        method: Option<&'a Signature>,
        frame: &Frame,
    ) -> Checker<'a> {
        let named = frame
            .iter()
            .enumerate()
            .filter_map(|(slot, (name, ty))| Some(Local::given(name.as_ref()?, slot, ty)));
        let (scope, slots) = (named.collect(), frame.len());
        Checker {
            known: self,
            role,
            method,
            prefix: "",
            callers: Vec::new(),
            types: Inference::default(),
            scope,
            slots,
            depth: 0,
            has_given_reference: false,
        }
    }

    pub(super) fn initial(
        &self,
        prefix: &str,
        field: usize,
        written: &WrittenField,
    ) -> syn::Result<Option<Expr>> {
        let ty = &self.state[field].ty;
        match &written.initial {
            Some(value) => Checker { prefix, ..self.checker(Role::Initial, None, &Frame::new()) }
                .whole(value, ty)
                .map(Some),
            None => Ok(ty.has_default().then(|| Expr::default(ty, written.name.span()))),
        }
    }

    pub(super) fn claim(&self, prefix: &str, role: Role, holds: &syn::Expr) -> syn::Result<Expr> {
        Checker { prefix, ..self.checker(role, None, &Frame::new()) }.whole(holds, &Type::Bool)
    }

    pub(super) fn conflict(&self, written: &WrittenConflict) -> syn::Result<([usize; 2], Expr)> {
        let (mut methods, mut frame) = ([0; 2], Frame::new());
        for (method, call) in methods.iter_mut().zip(&written.calls) {
            *method = self.method(&call.method, call.args.len())?;
            let signature = &self.signatures[*method];
            for (arg, param) in call.args.iter().zip(&signature.params) {
                let name = match arg {
                    Pat::Ident(pat) if pat.subpat.is_none() => Some(pat.ident.clone()),
                    Pat::Wild(_) => None,
                    other => bail!(other, "write a new name or `_` here, and put conditions after `=>`"),
                };
                frame.push((name, param.ty.clone()));
            }
            frame.push((call.result.clone(), signature.returns.ty.clone()));
        }
        let names: Vec<_> = frame.iter().filter_map(|(name, _)| name.as_ref()).collect();
        if let Some(at) = (0..names.len()).find(|&at| names[..at].contains(&names[at])) {
            bail!(
                names[at],
                "`{}` is used twice: give each its own name, and compare them after `=>`",
                names[at]
            );
        }
        let predicate = self.checker(Role::Predicate, None, &frame).whole(&written.predicate, &Type::Bool)?;
        Ok((methods, predicate))
    }

    fn method(&self, name: &Ident, args: usize) -> syn::Result<usize> {
        let Some(at) = self.signatures.iter().position(|signature| signature.name == *name) else {
            let names = self.signatures.iter().map(|signature| &signature.name);
            bail!(
                name,
                "no method `{name}` has a `#[model]` in this impl: {}",
                suggest(&name.to_string(), names)
            );
        };
        match self.signatures[at].params.len() {
            params if params == args => Ok(at),
            params => bail!(name, "`{name}` takes {}, not {args}", count(params, "argument")),
        }
    }
}

impl Checker<'_> {
    fn whole(mut self, written: &syn::Expr, ty: &Type) -> syn::Result<Expr> {
        let expr = self.typed(written, ty)?;
        self.finish(expr)
    }

    pub(super) fn model(mut self, body: &[Stmt], returns: &Type, span: Span) -> syn::Result<Expr> {
        let expr = self.body(body, returns, span)?;
        self.finish(expr)
    }

    fn body(&mut self, body: &[Stmt], returns: &Type, span: Span) -> syn::Result<Expr> {
        if returns.is_unit() {
            let expr = self.block(body, Want::Effect, span)?;
            if let (Some(Stmt::Expr(last, None)), false) =
                (body.last(), expr.any(&|kind| matches!(kind, ExprKind::Assign(_))))
            {
                let value = self.block(body, Want::Value, span)?;
                if self.types.unify(&value.ty, returns).is_err() {
                    bail!(
                        last,
                        "the model gives `{}`, but the method returns nothing: add the return type",
                        self.types.show(&value.ty)
                    );
                }
            }
            return Ok(expr);
        }
        // Collecting the result goes by the method's type.
        let (mut items, last) = (body.to_vec(), body.last());
        let mut is_collected = false;
        if let Some(Stmt::Expr(last, None)) = items.last_mut()
            && let syn::Expr::MethodCall(call) = last
            && call.method == "collect"
            && call.args.is_empty()
        {
            (*last, is_collected) = ((*call.receiver).clone(), true);
        }
        let mut expr = self.block(&items, Want::Value, span)?;
        if is_collected || matches!(expr.ty, Type::Collection(Family::Values, _)) {
            expr = self.gather(expr, returns, &last)?;
        }
        let listed = match (self.types.resolve(&expr.ty), returns) {
            (Type::Collection(Family::Set, parts), Type::Collection(Family::Seq, seq)) => parts[0] == seq[1],
            (Type::Collection(Family::Map, parts), Type::Collection(Family::Seq, seq)) => {
                Type::tuple(parts.to_vec()) == seq[1]
            }
            _ => false,
        };
        // A `Vec` that lists a set or a map in order says no more and no less than that does.
        if !listed && self.types.unify(&expr.ty, returns).is_err() {
            let gives = self.types.show(&expr.ty);
            let message = format!(
                "the model gives `{gives}`, but the method returns `{returns}`: make the model end in the method's result"
            );
            return Err(body
                .last()
                .map_or_else(|| Error::new(span, &message), |last| Error::new_spanned(last, &message)));
        }
        Ok(expr)
    }

    pub(super) fn locks<'e>(
        mut self,
        written: impl Iterator<Item = &'e syn::Expr>,
        span: Span,
    ) -> syn::Result<Expr> {
        let locks = written.map(|lock| self.expr(lock, Want::Effect)).collect::<syn::Result<_>>()?;
        let expr = self.finish(Expr::unit(span).after(locks))?;
        let mut spans = Vec::new();
        expr.walk(&mut |part| spans.extend(matches!(part.kind, ExprKind::Lock(_)).then_some(part.span)));
        let message = format!(
            "a method has at most {} locks: lock a range, or everything with `..`",
            limits::LOCKS_OF_A_METHOD
        );
        spans.get(limits::LOCKS_OF_A_METHOD).map_or(Ok(expr), |&extra| Err(Error::new(extra, message)))
    }

    pub(super) fn inverse(mut self, body: &[Stmt], span: Span) -> syn::Result<Expr> {
        let mut expr = self.block(body, Want::Effect, span)?;
        // Numbered only now, because lowering may have copied a call.
        let mut sites = 0..;
        expr.walk_mut(&mut |part| {
            if let ExprKind::Call { site, .. } = &mut part.kind {
                *site = sites.next().unwrap_or_default();
            }
        });
        self.finish(expr)
    }

    pub(super) fn capture(mut self, written: &WrittenCapture) -> syn::Result<(usize, Vec<Expr>)> {
        if written.name == "result" || self.scope.iter().any(|local| written.name == local.name) {
            bail!(written.name, "`{}` is taken: give the capture another name", written.name);
        }
        let call = match expr::strip(&written.call) {
            syn::Expr::MethodCall(call) if calls::is_self(&call.receiver) => call,
            other => bail!(
                other,
                "a capture is one call of a read-only method, as in `#[before(old = self.get())]`"
            ),
        };
        let (method, args) = self.own_method(call)?;
        if self.known.signatures[method].undo_only {
            bail!(
                call.method,
                "`{}` is `#[undo_only]`, so it has no locks to read under: capture a boosted method",
                call.method
            );
        }
        Ok((method, args.into_iter().map(|arg| self.finish(arg)).collect::<syn::Result<_>>()?))
    }
}
