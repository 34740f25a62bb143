//! Conditions over all elements of a collection, or all values of a type.

use syn::spanned::Spanned;
use syn::{ExprCall, ExprMethodCall, Pat};

use super::calls::expect_arguments;
use super::expr::strip;
use super::places::Place;
use super::{Checker, Role};
use crate::front::errors::bail;
use crate::model::{CollectionOp, Expr, ExprKind, Family, Type, Var};

impl Checker<'_> {
    /// `all`, `any`, `filter` and `values`.
    pub(super) fn over_elements(
        &mut self,
        mut collection: Expr,
        call: &ExprMethodCall,
    ) -> syn::Result<Option<Expr>> {
        let Type::Collection(family, _) = collection.ty.clone() else { return Ok(None) };
        if call.method == "values" && family != Family::Map {
            return Ok(None);
        }
        // A filtered sequence keeps its items' old indices, so it is a sequence no more.
        if call.method == "values" || family == Family::Seq {
            collection = collection.values();
        }
        if call.method == "values" {
            return expect_arguments(call, 0).map(|()| Some(collection));
        }
        let inhabited = |part: Expr| part.with(ExprKind::Collection(CollectionOp::Inhabited), [], Type::Bool);
        let mut part = self.filter(collection, call, false)?;
        if call.method == "all" {
            part.args[2] = part.args[2].clone().not();
            return Ok(Some(inhabited(part).not()));
        }
        Ok(Some(if call.method == "any" { inhabited(part) } else { part }))
    }

    /// A variable for each entry of the collection, and the item that an iterator gives for it.
    pub(super) fn entry_of(&mut self, collection: &Expr) -> (Expr, Expr) {
        let entry = self.variable(&Type::tuple(collection.ty.arguments().to_vec()), collection.span);
        let item = match collection.ty {
            Type::Collection(Family::Set | Family::Bag, _) => entry.clone().field(0, 0),
            Type::Collection(Family::Map, _) => entry.clone(),
            _ => entry.clone().field(0, 1),
        };
        (entry, item)
    }

    /// With `apart`, a map's closure takes the key and the value as two arguments.
    fn filter(&mut self, collection: Expr, call: &ExprMethodCall, apart: bool) -> syn::Result<Expr> {
        expect_arguments(call, 1)?;
        let (entry, item) = self.entry_of(&collection);
        let inputs = match collection.ty {
            Type::Collection(Family::Map, _) if apart => [0, 1].map(|at| entry.clone().field(0, at)).into(),
            _ => vec![item],
        };
        let (condition, ty) = (self.condition(&call.args[0], &entry, inputs)?, collection.ty.clone());
        Ok(collection.with(ExprKind::Filter, [entry, condition], ty))
    }

    /// A closure that is asked about many values at once, and so must leave no trace.
    pub(super) fn pure(
        &mut self,
        closure: &syn::Expr,
        variable: &Expr,
        inputs: Vec<Expr>,
    ) -> syn::Result<Expr> {
        let body = self.apply(closure, inputs)?;
        let leaves_trace = |kind: &ExprKind| match *kind {
            ExprKind::Assign(Var::Local(slot)) => slot < variable.slot(),
            ExprKind::Assign(_) | ExprKind::Choose(_) | ExprKind::Call { .. } => true,
            _ => false,
        };
        if body.any(&leaves_trace) {
            bail!(
                closure,
                "this closure is applied to many values at once, so it cannot change anything or choose: do that outside it"
            );
        }
        Ok(body)
    }

    fn condition(&mut self, closure: &syn::Expr, variable: &Expr, inputs: Vec<Expr>) -> syn::Result<Expr> {
        let body = self.pure(closure, variable, inputs)?;
        self.expect(body, &Type::Bool, closure)
    }

    /// `retain` and `extend`.
    pub(super) fn parallel_update(
        &mut self,
        place: &Place,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        let old = place.read();
        if call.method == "retain" {
            return Ok(place.write(self.filter(old, call, true)?));
        }
        expect_arguments(call, 1)?;
        let added = match strip(&call.args[0]) {
            syn::Expr::Array(array) => self.listed(array, &old.ty)?,
            other => {
                let added = self.value(other)?;
                let added = self.gather(added, &old.ty, other)?;
                self.expect(added, &old.ty, other)?
            }
        };
        Ok(place.write(old.derive(CollectionOp::Union, [self.keep(added, setup)])))
    }

    /// `forall`, `exists`, `every` and `choose`.
    pub(super) fn over_values(&mut self, name: &str, call: &ExprCall) -> syn::Result<Expr> {
        if self.role.runs() || name == "choose" && self.role != Role::Model {
            bail!(
                call.func,
                "`{name}` cannot be computed here: use it in the `#[model]`, and work with the result"
            );
        }
        let (Some(syn::Expr::Closure(closure)), 1) = (call.args.first().map(strip), call.args.len()) else {
            bail!(call, "`{name}` takes one closure with typed variables, as in `{name}(|x: T| …)`");
        };
        let typed = |pattern: &Pat| match pattern {
            Pat::Type(typed) => match self.written_type(&typed.ty)? {
                ty if ty.contains_collection() => {
                    bail!(typed.ty, "`{name}` cannot range over collections: range over their elements")
                }
                ty => Ok(ty),
            },
            other => bail!(other, "say which values this ranges over, as in `|x: T|`"),
        };
        let (types, span) =
            (closure.inputs.iter().map(typed).collect::<syn::Result<Vec<_>>>()?, call.func.span());
        let variable = self
            .variable(&if let [only] = &types[..] { only.clone() } else { Type::tuple(types.clone()) }, span);
        let inputs = match types.len() {
            1 => vec![variable.clone()],
            count => (0..count).map(|at| variable.clone().field(0, at)).collect(),
        };
        let (condition, ty) = (self.condition(&call.args[0], &variable, inputs)?, variable.ty.clone());
        Ok(match name {
            "choose" => variable.with(ExprKind::Choose(0), [condition], ty),
            "every" => {
                variable.with(ExprKind::Every, [condition], Type::collection(Family::Set, ty, Type::unit()))
            }
            "exists" => variable.with(ExprKind::Exists, [condition], Type::Bool),
            _ => variable.with(ExprKind::Exists, [condition.not()], Type::Bool).not(),
        })
    }
}
