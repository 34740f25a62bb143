//! `map`, sums, and collecting into a set or a map.

use syn::{ExprMethodCall, Pat};

use super::Checker;
use super::calls::expect_arguments;
use super::expr::{plain_name, strip};
use crate::front::errors::bail;
use crate::model::{CollectionOp, Expr, ExprKind, Family, Fault, IntOp, IntType, Literal, Type};

pub(super) const COLLECT_INTO_WHAT: &str = "these items may repeat, so say what they are collected into, as in \
    `let all: Set<T> = ….collect()`. It can be a set, a map, or the sequence of a mapped one: other items have no order";

impl Checker<'_> {
    /// What iterating over a collection gives, as [`Family::Values`].
    fn items(&mut self, collection: Expr, at: &impl quote::ToTokens) -> syn::Result<Expr> {
        match &collection.ty {
            Type::Collection(Family::Values, _) => Ok(collection),
            Type::Collection(Family::Seq, _) => Ok(collection.values()),
            Type::Collection(Family::Set | Family::Map, _) => {
                let (entry, item) = self.entry_of(&collection);
                Ok(collection.mapped(entry, item))
            }
            Type::Collection(..) => {
                bail!(
                    at,
                    "a bag's repeats cannot be mapped or summed: model it as a `Map<T, usize>` of counts"
                )
            }
            other => bail!(at, "expected a collection, found `{}`", self.types.show(other)),
        }
    }

    /// `map`, `sum` and `fold`.
    pub(super) fn iterator_method(
        &mut self,
        collection: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        let items = self.items(collection, &call.method)?;
        match call.method.to_string().as_str() {
            "map" => {
                expect_arguments(call, 1)?;
                let (entry, item) = self.entry_of(&items);
                let value = self.pure(&call.args[0], &entry, vec![item])?;
                Ok(items.mapped(entry, value))
            }
            "sum" => {
                expect_arguments(call, 0)?;
                let ty = items.ty.arguments()[1].clone();
                if let Some(turbofish) = &call.turbofish {
                    let Some(syn::GenericArgument::Type(written)) = turbofish.args.first() else {
                        bail!(turbofish, "write the type of the items here")
                    };
                    if self.types.unify(&ty, &self.written_type(written)?).is_err() {
                        bail!(
                            written,
                            "the items have type `{}`: convert them with `map` first",
                            self.types.show(&ty)
                        );
                    }
                }
                let always_fits = self.sum_always_fits(&items);
                let (exact, sum) = self.sum(items, call, setup)?;
                let bound = |literal| sum.like(literal).with(ExprKind::Cast, [], exact.ty.clone());
                let overflows =
                    bound(Literal::Max).less(exact.clone()).or(exact.clone().less(bound(Literal::Min)));
                Ok(match sum.ty {
                    Type::Int(int) if int.bits == 128 || always_fits => sum,
                    _ => overflows.faults(Fault::Overflow(IntOp::Add), sum, call.method.span()),
                })
            }
            _ => {
                expect_arguments(call, 2)?;
                if !is_wrapping_add(&call.args[1]) {
                    bail!(
                        call.args[1],
                        "the only `fold` in a model is a sum that wraps: write `|sum, x| sum.wrapping_add(x)`"
                    );
                }
                let (_, sum) = self.sum(items, call, setup)?;
                Ok(self.typed(&call.args[0], &sum.ty)?.wrapping(IntOp::Add, sum))
            }
        }
    }

    /// Whether the items are widened so far that there are too few keys to overflow their type.
    fn sum_always_fits(&self, items: &Expr) -> bool {
        let Type::Collection(_, parts) = self.types.resolve(&items.ty) else { return false };
        let (Some(keys), Type::Int(wide)) = (parts[0].cardinality(), &parts[1]) else { return false };
        let narrow = self
            .before_widening(items.clone(), *wide)
            .map(|(items, _)| self.types.resolve(&items.ty.arguments()[1]));
        let Some(Type::Int(narrow)) = narrow else { return false };
        let largest = narrow.highest().max(narrow.lowest());
        keys.checked_mul(largest).is_some_and(|most| most <= wide.highest())
    }

    /// The exact sum, and the same in the type of the items.
    fn sum(
        &mut self,
        items: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<(Expr, Expr)> {
        let ty = self.types.resolve(&items.ty.arguments()[1]);
        let (items, signed) = match ty {
            Type::Int(int) if int.bits < 128 => (items, int.signed),
            Type::Int(int) if let Some(narrow) = self.before_widening(items, int) => narrow,
            _ => bail!(
                call.method,
                "a model sums integers of up to 64 bits, which `map(|x| x as i128)` may widen just before; these are `{}`",
                self.types.show(&ty)
            ),
        };
        let wide = Type::Int(IntType { bits: 128, signed, pointer: false });
        let exact = self.keep(items.with(ExprKind::Collection(CollectionOp::Sum), [], wide), setup);
        Ok((exact.clone(), exact.with(ExprKind::Cast, [], ty)))
    }

    /// The items of `map(|x| … as wide)` without the conversion, if it keeps their values, and whether they are signed.
    fn before_widening(&self, mut items: Expr, wide: IntType) -> Option<(Expr, bool)> {
        fn narrow(checker: &Checker<'_>, value: &mut Expr) -> Option<IntType> {
            match value.kind {
                ExprKind::Block => value.ty = Type::Int(narrow(checker, value.args.last_mut()?)?),
                ExprKind::Cast => *value = value.args.pop()?,
                _ => return None,
            }
            if let Type::Int(int) = checker.types.resolve(&value.ty) { Some(int) } else { None }
        }
        if items.kind == ExprKind::Block {
            let (last, signed) = self.before_widening(items.args.pop()?, wide)?;
            return Some((last.after(items.args), signed));
        }
        let (ExprKind::MapValues, Ok([source, entry, mut value])) =
            (items.kind, <[Expr; 3]>::try_from(items.args))
        else {
            return None;
        };
        let int = narrow(self, &mut value).filter(|int| int.bits < 128 && (wide.signed || !int.signed))?;
        Some((source.mapped(entry, value), int.signed))
    }

    /// Collects the items of a collection into a set or a map, unless it is of that family already.
    pub(super) fn gather(
        &mut self,
        collection: Expr,
        ty: &Type,
        at: &impl quote::ToTokens,
    ) -> syn::Result<Expr> {
        let (ty, from) = (self.types.resolve(ty), self.types.resolve(&collection.ty));
        let item = match (&ty, &from) {
            (Type::Collection(to, _), Type::Collection(from, _)) if to == from => None,
            (Type::Collection(Family::Set, parts), Type::Collection(..)) => Some(parts[0].clone()),
            (Type::Collection(Family::Map, parts), Type::Collection(..)) => Some(Type::tuple(parts.to_vec())),
            _ => None,
        };
        let Some(item) = item else {
            return match (&ty, &from) {
                (Type::Collection(Family::Seq, _), Type::Collection(Family::Values, parts))
                    if is_mapped_sequence(&collection) =>
                {
                    let seq = Type::Collection(Family::Seq, parts.clone());
                    Ok(collection.with(ExprKind::Collection(CollectionOp::Relist), [], seq))
                }
                (_, Type::Collection(Family::Values, _)) => bail!(at, "{COLLECT_INTO_WHAT}"),
                _ => Ok(collection),
            };
        };
        let (mut setup, items) = (Vec::new(), self.items(Expr { ty: from, ..collection }, at)?);
        if self.types.unify(&items.ty.arguments()[1], &item).is_err() {
            let found = self.types.show(&items.ty.arguments()[1]);
            bail!(at, "a `{ty}` is made of `{item}`, but these items are `{found}`: convert them with `map`");
        }
        let items = self.keep(items, &mut setup);
        let gathered = items.clone().with(ExprKind::Collection(CollectionOp::Gather), [], ty.clone());
        let Type::Collection(Family::Map, _) = ty else { return Ok(gathered.after(setup)) };
        let clashes = items.with(ExprKind::Collection(CollectionOp::Clashes), [], Type::Bool);
        Ok(clashes.faults(Fault::Clash, gathered, syn::spanned::Spanned::span(at)).after(setup))
    }
}

/// The `items` of `items.collect()`.
pub(super) fn collected(written: &syn::Expr) -> Option<&syn::Expr> {
    let syn::Expr::MethodCall(call) = strip(written) else { return None };
    (call.method == "collect" && call.args.is_empty() && call.turbofish.is_none()).then_some(&call.receiver)
}

fn is_mapped_sequence(items: &Expr) -> bool {
    match (&items.kind, &items.args[..]) {
        (ExprKind::Block, [.., inner]) | (ExprKind::MapValues, [inner, ..]) => is_mapped_sequence(inner),
        (ExprKind::Collection(CollectionOp::Values), [source]) => {
            matches!(source.ty, Type::Collection(Family::Seq, _))
        }
        _ => false,
    }
}

/// `u64::wrapping_add`, or `|a, b| a.wrapping_add(b)`.
fn is_wrapping_add(written: &syn::Expr) -> bool {
    fn name(pattern: &Pat) -> Option<&syn::Ident> {
        match pattern {
            Pat::Ident(pat) if pat.subpat.is_none() => Some(&pat.ident),
            Pat::Reference(inner) => name(&inner.pat),
            Pat::Type(inner) => name(&inner.pat),
            _ => None,
        }
    }
    match strip(written) {
        syn::Expr::Path(path) => {
            path.path.segments.len() == 2 && path.path.segments[1].ident == "wrapping_add"
        }
        syn::Expr::Closure(closure) if let syn::Expr::MethodCall(add) = strip(&closure.body) => {
            let mut params: Vec<_> = closure.inputs.iter().map(name).collect();
            let mut operands: Vec<_> =
                std::iter::once(&*add.receiver).chain(&add.args).map(plain_name).collect();
            params.sort();
            operands.sort();
            add.method == "wrapping_add"
                && params == operands
                && matches!(params[..], [Some(a), Some(b)] if a != b)
        }
        _ => false,
    }
}
