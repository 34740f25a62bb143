//! Names, and the slots behind them.

use proc_macro2::Span;
use syn::Ident;
use syn::ext::IdentExt;

use super::expr::{plain_name, strip};
use super::{Checker, Role};
use crate::front::errors::suggest;
use crate::model::{Expr, ExprKind, Family, Field, Type, Var};

pub(super) struct Local {
    pub(super) name: String,
    slot: usize,
    ty: Type,
    origin: Origin,
}

/// A name as written. That of a contained model's field has dots in it.
pub(super) struct Name {
    text: String,
    pub(super) span: Span,
}

impl From<&Ident> for Name {
    fn from(name: &Ident) -> Self {
        Self { text: name.unraw().to_string(), span: name.span() }
    }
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
        self.scope.iter().any(|local| local.name == name) || self.field(&name).is_some()
    }

    /// The prefix of the model that `self`, `order` or `outer.inner` stands for.
    pub(super) fn part(&self, written: &syn::Expr) -> Option<String> {
        let prefix = match (strip(written), plain_name(written)) {
            (_, Some(name)) if name == "self" => return Some(self.prefix.to_owned()),
            (_, Some(name)) if self.scope.iter().all(|local| *name != local.name) => {
                format!("{}{name}.", self.prefix)
            }
            (syn::Expr::Field(syn::ExprField { base, member: syn::Member::Named(name), .. }), _) => {
                format!("{}{name}.", self.part(base)?)
            }
            _ => return None,
        };
        self.known.parts.contains(&prefix).then_some(prefix)
    }

    /// `part.field`
    pub(super) fn field_of_part(&self, written: &syn::Expr) -> Option<Name> {
        let syn::Expr::Field(syn::ExprField { base, member: syn::Member::Named(name), .. }) = written else {
            return None;
        };
        let part = self.part(base)?.split_off(self.prefix.len());
        (!part.is_empty()).then(|| Name { text: format!("{part}{}", name.unraw()), span: name.span() })
    }

    pub(super) fn read(&self, name: &Name) -> syn::Result<Expr> {
        let (var, ty, _) = self.look_up(&name.text).map_err(|message| syn::Error::new(name.span, message))?;
        Ok(self.read_var(var, ty, name.span))
    }

    pub(super) fn read_var(&self, var: Var, ty: &Type, span: Span) -> Expr {
        Expr::leaf(ExprKind::Read(var), &self.types.resolve(ty), span)
    }

    pub(super) fn assignable(&self, Name { text, span }: &Name) -> syn::Result<(Var, Type)> {
        let message = match self.look_up(text) {
            Ok((var, ty, true)) => return Ok((var, ty.clone())),
            Ok((Var::State(_), ..)) if self.role != Role::Model => {
                "only a `#[model]` can change the state".to_owned()
            }
            Ok(_) => format!(
                "`{text}` cannot be changed: change the state itself, or declare a copy with `let mut`"
            ),
            Err(message) => message,
        };
        Err(syn::Error::new(*span, message))
    }

    /// The fields that the text being checked can name, each with that name.
    fn visible_fields(&self) -> impl Iterator<Item = (usize, &str, &Field)> {
        self.known.state.iter().enumerate().filter_map(|(at, field)| match field.ty {
            Type::Collection(Family::Function, _) => None,
            _ if field.is_fixed => Some((at, &*field.name, field)),
            _ => Some((at, field.name.strip_prefix(self.prefix)?, field)),
        })
    }

    fn field(&self, name: &str) -> Option<(usize, &Field)> {
        self.visible_fields().find(|(_, own, _)| *own == name).map(|(at, _, field)| (at, field))
    }

    /// Also tells whether the variable may be changed.
    fn look_up(&self, name: &str) -> Result<(Var, &Type, bool), String> {
        let mut locals = self.scope.iter().rev().filter(|local| local.name == name);
        Err(match (locals.next(), self.field(name)) {
            (Some(local), Some(_)) if local.origin == Origin::Given && !self.role.runs() => {
                format!("`{name}` is both an argument and a part of the state: rename one of them")
            }
            (Some(local), _) if local.origin == Origin::Given && locals.next().is_some() => {
                format!("`{name}` is both an argument and the method's result: rename the argument")
            }
            (Some(local), _) => return Ok((Var::Local(local.slot), &local.ty, local.origin == Origin::LetMut)),
            (None, Some((_, field))) if self.role.runs() && field.is_fixed => format!(
                "a lock, a capture or an inverse cannot read a const parameter: capture a method that returns `{name}`"
            ),
            (None, Some(_)) if self.role.runs() => format!(
                "the abstract state `{name}` does not exist at run time: use the arguments, `result`, \
                 or a capture such as `#[before(old = self.get())]`"
            ),
            (None, Some((_, field))) if self.role == Role::Initial && !field.is_fixed => {
                "an initial value cannot read the state: write the value out".to_owned()
            }
            (None, Some((_, field))) if self.role == Role::Axiom && !field.is_fixed => {
                "an axiom is trusted, so it cannot speak of the state: make this an `#[invariant]`, which is proved".to_owned()
            }
            (None, Some((at, field))) => {
                return Ok((Var::State(at), &field.ty, self.role == Role::Model && !field.is_fixed));
            }
            (None, None) => self.unknown_name(name),
        })
    }

    fn unknown_name(&self, name: &str) -> String {
        let fields = self.visible_fields().filter(|_| !self.role.runs()).map(|(_, name, _)| name.to_owned());
        match name {
            "self" => "a model knows the abstract state, not `self`: use the names in `#[state]`".to_owned(),
            _ if self.known.parts.contains(&format!("{}{name}.", self.prefix)) => {
                format!(
                    "`{name}` is a model, not a value: call one of its methods, or name one of its fields"
                )
            }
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
