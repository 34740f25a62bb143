//! Locks, and the regions that they cover.

use syn::RangeLimits;
use syn::spanned::Spanned;

use super::expr::{plain_name, strip};
use super::{Checker, Role, Want};
use crate::front::errors::{bail, suggest};
use crate::model::{EXCLUDED, Expr, ExprKind, Extent, INCLUDED, Lock, Shape, Type, UNBOUNDED};

impl Checker<'_> {
    /// `mode(region)`, `space.mode(region)`, or several in a tuple or an array. `None` for any other expression.
    pub(super) fn lock(&mut self, written: &syn::Expr) -> syn::Result<Option<Expr>> {
        let (space, name, regions) = match written {
            _ if self.role != Role::Lock => return Ok(None),
            syn::Expr::Tuple(syn::ExprTuple { elems, .. })
            | syn::Expr::Array(syn::ExprArray { elems, .. }) => {
                let locks =
                    elems.iter().map(|lock| self.expr(lock, Want::Effect)).collect::<syn::Result<_>>()?;
                return Ok(Some(Expr::unit(written.span()).after(locks)));
            }
            syn::Expr::Path(path) if self.known.modes.iter().any(|mode| path.path.is_ident(&mode.name)) => {
                bail!(path, "say what to lock, in parentheses: a key, a range, or `..` for everything")
            }
            syn::Expr::Call(call) if let Some(mode) = plain_name(&call.func) => (0, mode, &call.args),
            syn::Expr::MethodCall(call) if let Some(space) = self.space(call)? => {
                (space, &call.method, &call.args)
            }
            _ => return Ok(None),
        };
        let modes = self.known.modes.iter().map(|mode| &mode.name);
        let Some(mode) = modes.clone().position(|mode| name == mode) else {
            let advice = suggest(&name.to_string(), modes);
            bail!(
                name,
                "unknown mode `{name}`: {advice}\nhelp: `#[mode({name}, shares = […])]` on the impl declares a new one"
            );
        };
        if regions.len() != 1 {
            bail!(
                written,
                "a lock has one region: write `{name}(..)` for everything, `{name}(a), {name}(b)` for two keys, or `{name}((a, b))` for a pair"
            );
        }
        let (extent, args) = self.region(&regions[0])?;
        let (key, (space_name, known)) = (self.key_type(&extent, &mut &args[..]), &self.known.spaces[space]);
        match known.get() {
            // In the unnamed space, a mismatch is reported when all locks are known.
            Some(known) if self.types.unify(&key, known).is_err() && space > 0 => {
                bail!(
                    regions,
                    "the keys of `{space_name}` have type `{known}`, but this one has type `{}`",
                    self.types.show(&key)
                )
            }
            None if !key.any(&|part| matches!(part, Type::Unknown(_))) => _ = known.set(key),
            _ => {}
        }
        Ok(Some(Expr {
            kind: ExprKind::Lock(Lock { mode, space, extents: vec![extent] }),
            args,
            ty: Type::unit(),
            span: name.span(),
        }))
    }

    /// The space of `space.mode(region)`.
    fn space(&self, call: &syn::ExprMethodCall) -> syn::Result<Option<usize>> {
        let Some(name) = plain_name(&call.receiver) else { return Ok(None) };
        let spaces = self.known.spaces.iter().map(|(name, _)| name);
        let space = spaces.clone().position(|space| name == space);
        if space.is_none() && self.known.modes.iter().any(|mode| call.method == mode.name) {
            bail!(
                name,
                "unknown lock space `{name}`: {}\nhelp: `#[space({name}: KeyType)]` on the impl declares a new one",
                suggest(&name.to_string(), spaces.skip(1))
            );
        }
        Ok(space)
    }

    fn key_type(&mut self, extent: &Extent, operands: &mut &[Expr]) -> Type {
        if let Extent::Tuple(parts) = extent {
            return Type::tuple(parts.iter().map(|part| self.key_type(part, operands)));
        }
        match operands.split_off(..extent.operands()) {
            Some([key]) => self.types.resolve(&key.ty),
            Some([start, _]) => self.types.resolve(&start.ty.arguments()[0]),
            _ => self.types.fresh(),
        }
    }

    fn region(&mut self, written: &syn::Expr) -> syn::Result<(Extent, Vec<Expr>)> {
        let key = match strip(written) {
            syn::Expr::Range(range) if range.start.is_none() && range.end.is_none() => {
                return Ok((Extent::All, Vec::new()));
            }
            syn::Expr::Range(_) => {
                let key = self.types.fresh();
                return Ok((Extent::Range, self.bounds(written, &key)?.into()));
            }
            syn::Expr::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(|part| self.region(part));
                let (extents, operands): (Vec<_>, Vec<_>) = parts.collect::<syn::Result<_>>()?;
                if extents.iter().any(|extent| *extent != Extent::Point) {
                    return Ok((Extent::Tuple(extents), operands.concat()));
                }
                Expr::tuple(operands.concat(), tuple.paren_token.span.open())
            }
            other => self.value(other)?,
        };
        // As in std, a pair of bounds is a range.
        if let Type::Data(Shape::Tuple, fields) = &key.ty
            && let [start @ Type::Data(Shape::Bound, _), Type::Data(Shape::Bound, _)] = &fields[..]
        {
            let pair = Type::tuple([start.clone(), start.clone()]);
            return Ok((Extent::Range, ends(self.expect(key, &pair, written)?).into()));
        }
        Ok((Extent::Point, vec![key]))
    }

    /// `bounds.contains(key)`, for a pair of `Bound`s that is free to copy.
    pub(super) fn between_bounds(
        &mut self,
        pair: Expr,
        call: &syn::ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        let [start, end] = ends(pair);
        let [key] = self.arguments(call, [&start.ty.arguments()[0]], setup)?;
        let admits = |bound: Expr, before: fn(Expr, Expr) -> Expr| {
            let [included, excluded] = [INCLUDED, EXCLUDED].map(|variant| bound.clone().field(variant, 0));
            let unless_included = bound.clone().is(UNBOUNDED).or(before(excluded, key.clone()));
            bound.is(INCLUDED).choose(before(key.clone(), included).not(), unless_included)
        };
        Ok(admits(start, Expr::less).and(admits(end, |a, b| b.less(a))))
    }

    /// The two bounds of a range of keys, written as a range or as a pair of `Bound`s.
    pub(super) fn bounds(&mut self, written: &syn::Expr, key: &Type) -> syn::Result<[Expr; 2]> {
        let bound = key.clone().bound();
        let syn::Expr::Range(range) = strip(written) else {
            return self.typed(written, &Type::tuple([bound.clone(), bound])).map(ends);
        };
        let mut end = |written: &Option<Box<syn::Expr>>, variant| match written {
            Some(written) => self.typed(written, key).map(|key| key.bound(variant)),
            None => Ok(Expr::leaf(ExprKind::Construct(UNBOUNDED), &bound, range.limits.span())),
        };
        let closed = matches!(range.limits, RangeLimits::Closed(_));
        Ok([end(&range.start, INCLUDED)?, end(&range.end, if closed { INCLUDED } else { EXCLUDED })?])
    }
}

fn ends(pair: Expr) -> [Expr; 2] {
    match (&pair.kind, &pair.args[..]) {
        (ExprKind::Construct(_), [start, end]) => [start.clone(), end.clone()],
        _ => [pair.clone().field(0, 0), pair.field(0, 1)],
    }
}
