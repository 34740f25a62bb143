//! Type inference by unification, and the last pass that fills in what it found.

use syn::Error;

use super::{Checker, Role};
use crate::front::limits;
use crate::model::{CollectionOp, Expr, ExprKind, Family, Field, IntOp, IntType, Literal, Type, Var};

#[derive(Clone)]
enum Knowledge {
    Nothing,
    Integer,
    Is(Type),
}

#[derive(Default)]
pub(super) struct Inference(Vec<Knowledge>);

impl Inference {
    pub(super) fn fresh(&mut self) -> Type {
        self.0.push(Knowledge::Nothing);
        Type::Unknown(self.0.len() - 1)
    }

    pub(super) fn fresh_integer(&mut self) -> Type {
        self.0.push(Knowledge::Integer);
        Type::Unknown(self.0.len() - 1)
    }

    /// Fills in what is known so far.
    pub(super) fn resolve(&self, ty: &Type) -> Type {
        self.substitute(ty, &|id, _| Type::Unknown(id), &mut limits::TYPE_PARTS.clone())
    }

    /// Out of `budget`, the rest stays as it is, and [`Checker::finish`] refuses it.
    fn substitute(&self, ty: &Type, unknown: &impl Fn(usize, bool) -> Type, budget: &mut usize) -> Type {
        if *budget == 0 {
            return ty.clone();
        }
        *budget -= 1;
        match ty {
            Type::Unknown(id) => match &self.0[*id] {
                Knowledge::Is(known) => self.substitute(known, unknown, budget),
                other => unknown(*id, matches!(other, Knowledge::Integer)),
            },
            Type::Data(shape, args) => Type::Data(
                shape.clone(),
                args.iter().map(|arg| self.substitute(arg, unknown, budget)).collect(),
            ),
            Type::Collection(family, args) => {
                let [key, value] = args.each_ref().map(|arg| self.substitute(arg, unknown, budget));
                Type::collection(*family, key, value)
            }
            _ => ty.clone(),
        }
    }

    pub(super) fn is_small(&self, ty: &Type) -> bool {
        let mut budget = limits::TYPE_PARTS;
        self.substitute(ty, &|id, _| Type::Unknown(id), &mut budget);
        budget > 0
    }

    pub(super) fn show(&self, ty: &Type) -> String {
        match self.resolve(ty) {
            ty @ Type::Unknown(_) if self.is_integer(&ty) => "{integer}".to_owned(),
            ty => ty.to_string(),
        }
    }

    pub(super) fn is_integer(&self, ty: &Type) -> bool {
        match self.resolve(ty) {
            Type::Int(_) => true,
            Type::Unknown(id) => matches!(self.0[id], Knowledge::Integer),
            _ => false,
        }
    }

    pub(super) fn unify(&mut self, a: &Type, b: &Type) -> Result<(), ()> {
        if !self.is_small(a) || !self.is_small(b) {
            return Err(());
        }
        match (self.resolve(a), self.resolve(b)) {
            (a, b) if a == b => Ok(()),
            (Type::Unknown(id), other) | (other, Type::Unknown(id)) if self.accepts(id, &other) => {
                self.0[id] = Knowledge::Is(other);
                Ok(())
            }
            (Type::Data(x, a), Type::Data(y, b)) if x == y && a.len() == b.len() => self.unify_all(&a, &b),
            (Type::Collection(x, a), Type::Collection(y, b)) if x == y => self.unify_all(&a[..], &b[..]),
            _ => Err(()),
        }
    }

    fn accepts(&self, id: usize, ty: &Type) -> bool {
        match self.0[id] {
            Knowledge::Integer => self.is_integer(ty),
            _ => !ty.any(&|part| *part == Type::Unknown(id)),
        }
    }

    fn unify_all(&mut self, a: &[Type], b: &[Type]) -> Result<(), ()> {
        a.iter().zip(b).try_for_each(|(a, b)| self.unify(a, b))
    }
}

impl Checker<'_> {
    /// Settles every type and constant, and makes the checks that had to wait for that.
    pub(super) fn finish(&self, mut expr: Expr) -> syn::Result<Expr> {
        let fallback = |_, integer| if integer { Type::Int(IntType::I32) } else { Type::unit() };
        let mut outcome = Ok(());
        expr.walk_mut(&mut |part| {
            if outcome.is_ok() {
                let mut budget = limits::TYPE_PARTS;
                part.ty = self.types.substitute(&part.ty, &fallback, &mut budget);
                let settled = if budget == 0 { Err(too_large_a_type()) } else { self.settle(part) };
                outcome = settled.map_err(|message| Error::new(part.span, message));
            }
        });
        if self.role.runs() && depth(&expr) > limits::CODE_DEPTH {
            let message = format!(
                "this also runs as code, where branches nest at most {} deep: use fewer arms",
                limits::CODE_DEPTH
            );
            return Err(Error::new(expr.span, message));
        }
        outcome.map(|()| expr)
    }

    fn varies_by_call(&self, constant: &str) -> bool {
        let mut words = constant.split(|c: char| !c.is_alphanumeric() && c != '_');
        !constant.starts_with('"')
            && words.any(|word| {
                self.method.is_some_and(|method| method.generics.iter().any(|(name, _)| name == word))
            })
    }

    fn settle(&self, expr: &mut Expr) -> Result<(), String> {
        let (ty, operand) = (&expr.ty, expr.args.first().map(|arg| &arg.ty));
        let on_collections = operand.is_some_and(Type::contains_collection);
        match (&expr.kind, ty) {
            (ExprKind::Literal(literal), Type::Int(int)) => {
                expr.kind = ExprKind::Const(match *literal {
                    Literal::Min => int.lowest(),
                    Literal::Max => int.highest(),
                    Literal::Number(magnitude, negative) => int
                        .encode(magnitude, negative)
                        .ok_or_else(|| format!("this number does not fit in `{ty}`: use a wider type"))?,
                });
            }
            (&ExprKind::Apply { function, .. }, _) => {
                expr.kind = ExprKind::Apply { function, site: self.known.applications.get() };
                self.known.applications.update(|count| count + 1);
            }
            (ExprKind::Named(name), _) if self.varies_by_call(name) => {
                return Err(format!("`{name}` can differ from call to call: pass it as an argument"));
            }
            (ExprKind::Named(name), Type::Opaque(_)) if !self.role.runs() && self.role != Role::Initial => {
                let mut named = self.known.named.borrow_mut();
                let at = named
                    .iter()
                    .position(|field| field.name == *name && field.ty == *ty)
                    .unwrap_or(named.len());
                if at == named.len() {
                    named.push(Field { name: name.clone(), ty: ty.clone(), initial: None, is_fixed: true });
                }
                expr.kind = ExprKind::Read(Var::State(self.known.state.len() + at));
            }
            (ExprKind::Named(name), Type::Opaque(_)) => {
                return Err(format!(
                    "only a model or a predicate can name `{name}`: use an argument, `result` or a capture"
                ));
            }
            (ExprKind::Named(name), _) => {
                return Err(format!("a model cannot see the value of `{name}`: write it out"));
            }
            (ExprKind::Default, _) if !ty.has_default() => {
                return Err(format!(
                    "a model knows no default value of `{ty}`: pass the value as an argument"
                ));
            }
            (ExprKind::Lt, _) if on_collections => {
                return Err("collections have no order: compare their lengths".to_owned());
            }
            (ExprKind::Not | ExprKind::Int(IntOp::And | IntOp::Or | IntOp::Xor), _)
                if !matches!(ty, Type::Bool | Type::Int(_)) =>
            {
                return Err(format!("this operator takes a `bool` or an integer, not `{ty}`"));
            }
            (ExprKind::Cast, _) if !matches!(operand, Some(Type::Bool | Type::Int(_))) => {
                return Err("only an integer or a `bool` can be converted".to_owned());
            }
            (_, Type::Collection(_, parts)) if parts.iter().any(Type::contains_collection) => {
                return Err("a collection cannot hold another: use a set or a map of tuples".to_owned());
            }
            (ExprKind::Eq, _)
                if operand.is_some_and(|ty| {
                    ty.any(&|part| matches!(part, Type::Collection(Family::Values, _)))
                }) =>
            {
                return Err(
                    "values cannot be compared as a whole: ask about them with `all`, `any` or `count`"
                        .to_owned(),
                );
            }
            (ExprKind::Collection(CollectionOp::Len), _) => {}
            (
                ExprKind::Collection(_)
                | ExprKind::Filter
                | ExprKind::MapValues
                | ExprKind::Eq
                | ExprKind::Default,
                _,
            ) if self.role.runs() && (on_collections || ty.contains_collection()) => {
                return Err("this attribute also runs as code, where a collection can only be measured or passed on: \
                            do the rest in an `#[undo_only]` method, or lock more"
                    .to_owned());
            }
            _ => {}
        }
        Ok(())
    }
}

fn depth(expr: &Expr) -> usize {
    1 + expr.args.iter().map(depth).max().unwrap_or(0)
}

pub(super) fn too_large_a_type() -> String {
    format!("this value's type has more than {} parts: use a smaller one", limits::TYPE_PARTS)
}
