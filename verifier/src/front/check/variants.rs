//! Names variants, builds them, and finds their fields.

use syn::spanned::Spanned;
use syn::{ExprMethodCall, ExprStruct, Member};

use super::Checker;
use super::calls::expect_arguments;
use crate::front::errors::{bail, count, suggest};
use crate::front::imports::spelling;
use crate::front::types::Site;
use crate::model::{Expr, ExprKind, Shape, Type};

impl Checker<'_> {
    /// The variant, or the struct, that a path names.
    pub(super) fn variant_named(&self, path: &syn::Path) -> Option<(Shape, usize)> {
        let text = spelling(path);
        let declared = self.known.types.shapes.iter().map(|declared| Shape::Named(declared.shape.clone()));
        let (owner, name) = super::functions::names(path);
        declared.chain([Shape::Option, Shape::Bound, Shape::Result]).find_map(|shape| {
            let variant = match shape.builtin() {
                Some((own, _)) if !owner.is_empty() && owner != own => None,
                Some((_, variants)) => variants.iter().position(|known| *known == name),
                None => (0..shape.variant_count()).find(|&at| shape.variant_name(at) == text),
            };
            Some((shape, variant?))
        })
    }

    /// Says why a path names no variant.
    pub(super) fn no_such_variant(&self, path: &syn::Path) -> syn::Error {
        let text = spelling(path);
        let owner = text.rsplit_once("::").map_or(&*text, |(owner, _)| owner);
        let message = match self.known.types.shapes.iter().find(|declared| declared.shape.name == owner) {
            Some(declared) => {
                let shape = Shape::Named(declared.shape.clone());
                let names = (0..shape.variant_count()).map(|at| shape.variant_name(at));
                format!("`{owner}` has no such variant: {}", suggest(&text, names))
            }
            None if !owner.contains(char::is_lowercase) => {
                "a model cannot see constants: write the value out".to_owned()
            }
            None => format!("a model cannot see into `{owner}`: {}", how_to_see_into(owner)),
        };
        syn::Error::new_spanned(path, message)
    }

    /// A type of this shape, whose generic arguments are yet to be inferred.
    pub(super) fn data_type(&mut self, shape: Shape) -> syn::Result<Type> {
        let types = &self.known.types;
        let arguments =
            match types.shapes.iter().find(|declared| shape == Shape::Named(declared.shape.clone())) {
                Some(declared) => {
                    let field = |(at, ty)| match declared.shape.generic_fields.contains(&at) {
                        true => Ok(self.types.fresh()),
                        false => types.read(ty, Site::default()).map(|field| field.ty),
                    };
                    declared.fields.iter().enumerate().map(field).collect::<syn::Result<_>>()?
                }
                None => (0..if shape == Shape::Result { 2 } else { 1 }).map(|_| self.types.fresh()).collect(),
            };
        Ok(Type::Data(shape, arguments))
    }

    pub(super) fn construct(
        &mut self,
        (shape, variant): (Shape, usize),
        args: &[&syn::Expr],
        at: &syn::ExprPath,
    ) -> syn::Result<Expr> {
        let (name, has_braces) = (shape.variant_name(variant), shape.field_names(variant).is_some());
        let ty = self.data_type(shape)?;
        let fields = ty.variants()[variant];
        if has_braces {
            bail!(at, "`{name}` has named fields: write `{name} {{ … }}`");
        }
        if args.len() != fields.len() {
            bail!(at, "`{name}` takes {}", count(fields.len(), "argument"));
        }
        let args =
            args.iter().zip(fields).map(|(arg, ty)| self.typed(arg, ty)).collect::<syn::Result<_>>()?;
        Ok(Expr { kind: ExprKind::Construct(variant), args, ty, span: at.span() })
    }

    /// `Name { field: value, ..rest }`
    pub(super) fn construct_by_name(&mut self, written: &ExprStruct) -> syn::Result<Expr> {
        let (shape, variant) =
            self.variant_named(&written.path).ok_or_else(|| self.no_such_variant(&written.path))?;
        let (ty, mut setup) = (self.data_type(shape.clone())?, Vec::new());
        let mut fields = vec![None; ty.variants()[variant].len()];
        for field in &written.fields {
            let at = field_index(&ty, variant, &field.member)?;
            let value = self.typed(&field.expr, &ty.variants()[variant][at])?;
            if fields[at].replace(self.keep(value, &mut setup)).is_some() {
                bail!(field.member, "this field is given twice: remove one");
            }
        }
        if let Some(rest) = written.rest.as_ref().filter(|_| shape.variant_count() == 1) {
            let rest = self.typed(rest, &ty)?;
            let rest = self.keep(rest, &mut setup);
            for (at, field) in fields.iter_mut().enumerate() {
                field.get_or_insert_with(|| rest.clone().field(0, at));
            }
        } else if let Some(dots) = &written.dot2_token {
            bail!(dots, "write every field out");
        }
        if let Some(at) = fields.iter().position(Option::is_none) {
            let name = shape.field_names(variant).map_or(at.to_string(), |names| names[at].to_string());
            bail!(written.path, "the field `{name}` is missing: give it a value");
        }
        let args = fields.into_iter().flatten().collect();
        Ok(Expr { kind: ExprKind::Construct(variant), args, ty, span: written.path.span() }.after(setup))
    }

    /// `is_lt` and its kin.
    pub(super) fn comparison_method(ordering: Expr, call: &ExprMethodCall) -> syn::Result<Option<Expr>> {
        let value = match call.method.to_string().as_str() {
            "is_lt" => ordering.is(0),
            "is_eq" => ordering.is(1),
            "is_gt" => ordering.is(2),
            "is_ge" => ordering.is(0).not(),
            "is_ne" => ordering.is(1).not(),
            "is_le" => ordering.is(2).not(),
            "reverse" => {
                let variant = |at| Expr::leaf(ExprKind::Construct(at), &ordering.ty, ordering.span);
                ordering
                    .clone()
                    .is(0)
                    .choose(variant(2), ordering.clone().is(1).choose(variant(1), variant(0)))
            }
            _ => return Ok(None),
        };
        expect_arguments(call, 0).map(|()| Some(value))
    }
}

pub(super) fn is_ordering(shape: &Shape) -> bool {
    shape.variant_count() == 3
        && (0..3)
            .zip(["Less", "Equal", "Greater"])
            .all(|(at, name)| shape.variant_name(at).ends_with(&format!("Ordering::{name}")))
}

pub(super) fn how_to_see_into(name: &str) -> String {
    let name = name.split('<').next().unwrap_or(name);
    format!(
        "if it is your own type, put `#[derive(txboost::Transparent)]` on it, and `#[uses({name})]` below `#[boost]`"
    )
}

/// Of `value.member`, for a tuple or a struct.
pub(super) fn member_index(ty: &Type, member: &Member) -> syn::Result<usize> {
    match ty {
        Type::Data(shape, _) if shape.variant_count() == 1 => field_index(ty, 0, member),
        Type::Data(..) => bail!(member, "`{ty}` is an enum: take it apart with `match` or `if let`"),
        Type::Opaque(opaque) => {
            bail!(
                member,
                "`{ty}` is opaque, so a model cannot see its fields: {}",
                how_to_see_into(&opaque.name)
            )
        }
        _ => bail!(member, "`{ty}` has no such field"),
    }
}

pub(super) fn field_index(ty: &Type, variant: usize, member: &Member) -> syn::Result<usize> {
    let names = if let Type::Data(shape, _) = ty { shape.field_names(variant) } else { None };
    match (member, names) {
        (Member::Unnamed(at), None) if (at.index as usize) < ty.variants()[variant].len() => {
            Ok(at.index as usize)
        }
        (Member::Named(name), Some(names)) => match names.iter().position(|known| known == name) {
            Some(at) => Ok(at),
            None => bail!(name, "`{ty}` has no field `{name}`: {}", suggest(&name.to_string(), names)),
        },
        _ => bail!(member, "`{ty}` has no such field"),
    }
}
