//! Names, and the slots behind them.

use proc_macro2::Span;
use syn::Ident;
use syn::ext::IdentExt;

use super::{Checker, Role};
use crate::front::errors::{bail, suggest};
use crate::model::{Expr, ExprKind, Type, Var};

pub(super) struct Local {
    pub(super) name: String,
    slot: usize,
    ty: Type,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// An argument, a capture or a result.
    Given,
    Let,
    LetMut,
}

impl Local {
    pub(super) fn given(name: &Ident, slot: usize, ty: &Type) -> Self {
        Self { name: name.unraw().to_string(), slot, ty: ty.clone(), origin: Origin::Given }
    }
}

impl Checker<'_> {
    /// Forgets the names that `body` declares.
    pub(super) fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let value = body(self);
        self.scope.truncate(outer);
        value
    }

    /// Adds to `setup` the evaluation of `value`, and returns an expression that is free to be
    /// copied or dropped, with its type resolved.
    pub(super) fn keep(&mut self, value: Expr, setup: &mut Vec<Expr>) -> Expr {
        let ty = self.types.resolve(&value.ty);
        if matches!(value.kind, ExprKind::Const(_) | ExprKind::Literal(_)) {
            return Expr { ty, ..value };
        }
        let read = Expr::leaf(ExprKind::Read(Var::Local(self.slots)), &ty, value.span);
        setup.push(value.with(ExprKind::Let(self.slots), [], Type::unit()));
        self.slots += 1;
        read
    }

    /// A slot for a binder to fill.
    pub(super) fn variable(&mut self, ty: &Type, span: Span) -> Expr {
        self.slots += 1;
        self.read_var(Var::Local(self.slots - 1), ty, span)
    }

    /// Returns the statement that gives the new variable its value.
    pub(super) fn declare(&mut self, name: &Ident, mutable: bool, value: Expr) -> Expr {
        let origin = if mutable { Origin::LetMut } else { Origin::Let };
        self.scope.push(Local { origin, ..Local::given(name, self.slots, &value.ty) });
        self.slots += 1;
        value.with(ExprKind::Let(self.slots - 1), [], Type::unit())
    }

    pub(super) fn is_declared(&self, name: &Ident) -> bool {
        let name = name.unraw().to_string();
        self.scope.iter().any(|local| local.name == name)
            || self.known.state.iter().any(|field| field.name == name)
    }

    pub(super) fn read(&self, name: &Ident) -> syn::Result<Expr> {
        let (var, ty, _) = self.look_up(name)?;
        Ok(self.read_var(var, ty, name.span()))
    }

    pub(super) fn read_var(&self, var: Var, ty: &Type, span: Span) -> Expr {
        Expr::leaf(ExprKind::Read(var), &self.types.resolve(ty), span)
    }

    pub(super) fn assignable(&self, name: &Ident) -> syn::Result<(Var, Type)> {
        match self.look_up(name)? {
            (var, ty, true) => Ok((var, ty.clone())),
            (Var::State(_), ..) if self.role != Role::Model => {
                bail!(name, "only a `#[model]` can change the state")
            }
            _ => bail!(
                name,
                "`{name}` cannot be changed: change the state itself, or declare a copy with `let mut`"
            ),
        }
    }

    /// Also tells whether the variable may be changed.
    fn look_up(&self, name: &Ident) -> syn::Result<(Var, &Type, bool)> {
        let text = name.unraw().to_string();
        let state = &self.known.state;
        let field = state.iter().position(|field| field.name == text);
        let mut locals = self.scope.iter().rev().filter(|local| local.name == text);
        match (locals.next(), field) {
            (Some(local), Some(_)) if local.origin == Origin::Given && !self.role.runs() => {
                bail!(name, "`{name}` is both an argument and a part of the state: rename one of them")
            }
            (Some(local), _) if local.origin == Origin::Given && locals.next().is_some() => {
                bail!(name, "`{name}` is both an argument and the method's result: rename the argument")
            }
            (Some(local), _) => Ok((Var::Local(local.slot), &local.ty, local.origin == Origin::LetMut)),
            (None, Some(at)) if self.role.runs() && at < self.known.constants => {
                bail!(
                    name,
                    "a lock, a capture or an inverse cannot read a const parameter: capture a method that returns `{name}`"
                )
            }
            (None, Some(_)) if self.role.runs() => bail!(
                name,
                "the abstract state `{name}` does not exist at run time: use the arguments, `result`, \
                 or a capture such as `#[before(old = self.get())]`"
            ),
            (None, Some(at)) if self.role == Role::Initial && at >= self.known.constants => {
                bail!(name, "an initial value cannot read the state: write the value out")
            }
            (None, Some(at)) => {
                Ok((Var::State(at), &state[at].ty, self.role == Role::Model && at >= self.known.constants))
            }
            (None, None) => bail!(name, "{}", self.unknown_name(&text)),
        }
    }

    fn unknown_name(&self, name: &str) -> String {
        let fields = self.known.state.iter().filter(|_| !self.role.runs()).map(|field| field.name.clone());
        match name {
            "self" => "a model knows the abstract state, not `self`: use the names in `#[state]`".to_owned(),
            "result" if self.role == Role::Model => {
                "a model's value is the result: end it with that value".to_owned()
            }
            _ => format!(
                "unknown name `{name}`: {}",
                suggest(name, self.scope.iter().map(|local| local.name.clone()).chain(fields))
            ),
        }
    }
}
