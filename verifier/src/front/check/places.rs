//! What can be assigned to. Writing a part is lowered to assigning a new whole.

use proc_macro2::Span;
use syn::UnOp;
use syn::spanned::Spanned;

use super::Checker;
use super::expr::strip;
use super::variants::member_index;
use crate::front::errors::bail;
use crate::model::{CollectionOp, Expr, ExprKind, Family, Fault, IntOp, SOME, Type, Var};

pub(super) enum Place {
    /// With the expression that reads it.
    Var(Var, Expr),
    Field(Box<Place>, usize),
    /// At a key or an index that is known to be there.
    Element(Box<Place>, Expr),
}

impl Place {
    pub(super) fn read(&self) -> Expr {
        match self {
            Self::Var(_, read) => read.clone(),
            Self::Field(tuple, at) => tuple.read().field(0, *at),
            Self::Element(collection, key) => collection.read().get(key.clone()).content(),
        }
    }

    /// `value` may read the place, but must not change anything.
    pub(super) fn write(&self, value: Expr) -> Expr {
        match self {
            Self::Var(var, _) => value.assigned_to(*var),
            Self::Field(tuple, at) => {
                let (old, span) = (tuple.read(), value.span);
                let mut fields: Vec<_> =
                    (0..old.ty.arguments().len()).map(|at| old.clone().field(0, at)).collect();
                fields[*at] = value;
                tuple.write(Expr { kind: ExprKind::Construct(0), args: fields, ty: old.ty, span })
            }
            Self::Element(collection, key) => collection.write(match collection.read() {
                seq @ Expr { ty: Type::Collection(Family::Seq, _), .. } => {
                    seq.derive(CollectionOp::ReplaceAt, [key.clone(), value])
                }
                map => map.derive(CollectionOp::Put, [key.clone(), value.some()]),
            }),
        }
    }
}

impl Checker<'_> {
    pub(super) fn place(&mut self, written: &syn::Expr, setup: &mut Vec<Expr>) -> syn::Result<Place> {
        match strip(written) {
            syn::Expr::Path(path)
                if path.qself.is_none()
                    && let Some(name) = path.path.get_ident() =>
            {
                let (var, ty) = self.assignable(&name.into())?;
                if let (Var::Local(_), syn::Expr::Unary(syn::ExprUnary { op: UnOp::Deref(star), .. })) =
                    (var, written)
                {
                    bail!(
                        star,
                        "`{name}` is a copy, not a reference, so this would not reach the state: assign to the state itself"
                    );
                }
                Ok(Place::Var(var, self.read_var(var, &ty, name.span())))
            }
            field @ syn::Expr::Field(_) if let Some(name) = self.field_of_part(field) => {
                let (var, ty) = self.assignable(&name)?;
                Ok(Place::Var(var, self.read_var(var, &ty, name.span)))
            }
            syn::Expr::Field(field) => {
                let tuple = self.place(&field.base, setup)?;
                let at = member_index(&tuple.read().ty, &field.member)?;
                Ok(Place::Field(Box::new(tuple), at))
            }
            syn::Expr::Index(index) => {
                let collection = self.place(&index.expr, setup)?;
                let key = self.existing_key(&collection.read(), index, setup)?;
                Ok(Place::Element(Box::new(collection), key))
            }
            syn::Expr::MethodCall(call) if call.method == "or_insert" || call.method == "or_default" => {
                self.entry(call, setup)
            }
            other => bail!(
                other,
                "this is a temporary value, so changing it would do nothing: change a part of the state"
            ),
        }
    }

    /// `map.entry(key).or_insert(value)` and `map.entry(key).or_default()`
    fn entry(&mut self, call: &syn::ExprMethodCall, setup: &mut Vec<Expr>) -> syn::Result<Place> {
        let entry = match strip(&call.receiver) {
            syn::Expr::MethodCall(entry) if entry.method == "entry" => entry,
            other => bail!(other, "write `map.entry(key)` before `{}`", call.method),
        };
        let map = self.place(&entry.receiver, setup)?;
        let Type::Collection(Family::Map, parts) = map.read().ty else {
            bail!(entry.method, "only a `Map` has `entry`")
        };
        let [key] = self.arguments(entry, [&parts[0]], setup)?;
        let value = match call.method == "or_insert" {
            true => self.arguments(call, [&parts[1]], setup).map(|[value]| value)?,
            false => {
                self.arguments(call, [], setup).map(|[]| Expr::default(&parts[1], call.method.span()))?
            }
        };
        let old = self.keep(map.read().get(key.clone()), setup);
        let place = Place::Element(Box::new(map), key);
        setup.push(place.write(old.clone().is(SOME).choose(old.content(), value)));
        Ok(place)
    }

    pub(super) fn index(&mut self, written: &syn::ExprIndex) -> syn::Result<Expr> {
        let (mut setup, collection) = (Vec::new(), self.value(&written.expr)?);
        let collection = self.keep(collection, &mut setup);
        let key = self.existing_key(&collection, written, &mut setup)?;
        Ok(collection.get(key).content().after(setup))
    }

    fn existing_key(
        &mut self,
        collection: &Expr,
        written: &syn::ExprIndex,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        let Type::Collection(Family::Map | Family::Seq, parts) = &collection.ty else {
            bail!(
                written,
                "only a `Map` or a `Seq` can be indexed, and this is a `{}`",
                self.types.show(&collection.ty)
            );
        };
        let key = self.typed(&written.index, &parts[0])?;
        let (key, span) = (self.keep(key, setup), written.bracket_token.span.span());
        setup.push(collection.clone().get(key.clone()).is(SOME).not().faults(
            Fault::Index,
            Expr::unit(span),
            span,
        ));
        Ok(key)
    }

    /// `place = value`, or `place += value` and the like.
    pub(super) fn assignment(
        &mut self,
        left: &syn::Expr,
        op: Option<(IntOp, Span)>,
        right: &syn::Expr,
    ) -> syn::Result<Expr> {
        // As in Rust, the right side is evaluated first.
        let (mut setup, mut locate) = (Vec::new(), Vec::new());
        if let (syn::Expr::Tuple(places), None) = (strip(left), op) {
            let ty = Type::tuple(places.elems.iter().map(|_| self.types.fresh()));
            let values = self.typed(right, &ty)?;
            let values = self.keep(values, &mut setup);
            for (at, written) in places.elems.iter().enumerate() {
                let place = self.place(written, &mut setup)?;
                setup.push(place.write(self.expect(
                    values.clone().field(0, at),
                    &place.read().ty,
                    written,
                )?));
            }
            return Ok(Expr::unit(values.span).after(setup));
        }
        let place = self.place(left, &mut locate)?;
        let old = place.read();
        let value = match op {
            Some((op, span)) => {
                Expr::plain(op, old.clone(), self.operand(op, &old, right, &mut setup)?, span)
            }
            None => {
                let value = self.typed(right, &old.ty)?;
                self.keep(value, &mut setup)
            }
        };
        setup.append(&mut locate);
        Ok(place.write(value).after(setup))
    }

    /// Stores `new` and gives the old value.
    pub(super) fn replace(&mut self, place: &Place, new: Expr, setup: &mut Vec<Expr>) -> Expr {
        let old = self.keep(place.read(), setup);
        setup.push(place.write(new));
        old
    }

    pub(super) fn len(&self, collection: Expr) -> Expr {
        collection.with(ExprKind::Collection(CollectionOp::Len), [], Type::Int(self.known.types.usize))
    }
}
