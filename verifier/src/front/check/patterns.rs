//! Lowers a pattern to a test and some bindings.

use proc_macro2::Span;
use syn::punctuated::Punctuated;
use syn::{Ident, Pat, RangeLimits, Token};

use super::Checker;
use super::variants::field_index;
use crate::front::errors::{bail, count};
use crate::front::limits;
use crate::model::{Expr, ExprKind, Shape, Type};

struct Binding {
    name: Ident,
    mutable: bool,
    has_alternatives: bool,
    value: Expr,
}

impl Checker<'_> {
    /// Declares the pattern's names. Returns whether it matches, guard included, and the statements
    /// that then give the names their values. `value` must be free to copy.
    pub(super) fn pattern(&mut self, written: &Pat, value: Expr) -> syn::Result<(Expr, Vec<Expr>)> {
        match written {
            Pat::Guard(guarded) => self.guarded(&guarded.pat, Some(&guarded.guard), value),
            _ => self.guarded(written, None, value),
        }
    }

    pub(super) fn guarded(
        &mut self,
        written: &Pat,
        guard: Option<&syn::Expr>,
        value: Expr,
    ) -> syn::Result<(Expr, Vec<Expr>)> {
        let mut bindings = Vec::new();
        let test = self.test(written, value, &mut bindings)?;
        // Rust would try the guard again with each alternative's bindings.
        if let Some(guard) = guard.filter(|_| bindings.iter().any(|binding| binding.has_alternatives)) {
            bail!(
                guard,
                "a guard cannot follow alternatives that bind names: write an arm for each alternative"
            );
        }
        if let Some(binding) = bindings.iter().find(|binding| binding.mutable && self.has_given_reference) {
            bail!(
                binding.name,
                "in Rust this could be a reference into the state, but in a model it is a copy: \
                 assign to the place itself, as in `*map.entry(k).or_default() += 1`, or read it with `get`"
            );
        }
        let declare = |Binding { name, mutable, value, .. }| self.declare(&name, mutable, value);
        let bindings: Vec<_> = bindings.into_iter().map(declare).collect();
        let Some(guard) = guard else { return Ok((test, bindings)) };
        Ok((test.and(self.typed(guard, &Type::Bool)?.after(bindings.clone())), bindings))
    }

    fn test(&mut self, written: &Pat, value: Expr, bindings: &mut Vec<Binding>) -> syn::Result<Expr> {
        let always = Expr::bool(true, value.span);
        let no_fields = Punctuated::new();
        match written {
            Pat::Wild(_) => Ok(always),
            Pat::Paren(inner) => self.test(&inner.pat, value, bindings),
            Pat::Reference(inner) if inner.mutability.is_none() => self.test(&inner.pat, value, bindings),
            Pat::Type(typed) => {
                let value = self.expect(value, &self.written_type(&typed.ty)?, written)?;
                self.test(&typed.pat, value, bindings)
            }
            Pat::Ident(pat) if pat.ident.to_string().starts_with(char::is_uppercase) => {
                self.variant(&pat.ident.clone().into(), &no_fields, value, bindings)
            }
            Pat::Ident(pat) if pat.by_ref.is_none() || pat.mutability.is_none() => {
                if bindings.iter().any(|binding| binding.name == pat.ident) {
                    bail!(
                        pat.ident,
                        "`{}` is bound twice in this pattern: use two names and a guard",
                        pat.ident
                    );
                }
                bindings.push(Binding {
                    name: pat.ident.clone(),
                    mutable: pat.mutability.is_some(),
                    has_alternatives: false,
                    value: value.clone(),
                });
                pat.subpat.as_ref().map_or(Ok(always), |(_, inner)| self.test(inner, value, bindings))
            }
            Pat::Path(path) if self.variant_named(&path.path).is_some() => {
                self.variant(&path.path, &no_fields, value, bindings)
            }
            Pat::TupleStruct(pat) => self.variant(&pat.path, &pat.elems, value, bindings),
            Pat::Struct(pat) => {
                let (variant, value) = self.as_variant(&pat.path, value)?;
                let (mut test, mut unnamed) = (value.clone().is(variant), value.ty.variants()[variant].len());
                for field in &pat.fields {
                    let at = field_index(&value.ty, variant, &field.member)?;
                    test = test.and(self.test(&field.pat, value.clone().field(variant, at), bindings)?);
                    unnamed = unnamed.saturating_sub(1);
                }
                if unnamed > 0 && pat.rest.is_none() {
                    bail!(pat.path, "this pattern leaves out {}: end it with `..`", count(unnamed, "field"));
                }
                Ok(test)
            }
            Pat::Tuple(pat) => {
                let has_rest = pat.elems.iter().any(|elem| matches!(elem, Pat::Rest(_)));
                let ty = match self.types.resolve(&value.ty) {
                    ty @ Type::Data(Shape::Tuple, _) if has_rest => ty,
                    _ => Type::tuple(pat.elems.iter().map(|_| self.types.fresh())),
                };
                let value = self.expect(value, &ty, written)?;
                self.fields(0, &pat.elems, value, written, bindings)
            }
            Pat::Lit(literal) => self.equal_to(&syn::Expr::Lit(literal.clone()), value),
            Pat::Path(path) => self.equal_to(&syn::Expr::Path(path.clone()), value),
            Pat::Range(range) => self.in_range(range, value),
            Pat::Or(pat) => self.alternatives(pat, &value, bindings),
            _ => bail!(
                written,
                "the model language does not have this pattern: use names, `_`, tuples, structs, variants, numbers and ranges"
            ),
        }
    }

    fn equal_to(&mut self, constant: &syn::Expr, value: Expr) -> syn::Result<Expr> {
        let expected = self.typed(constant, &value.ty)?;
        // Whether it matches need not be `==`: a float does not, nor need a type's own `PartialEq`.
        if let ExprKind::Named(name) = &expected.kind {
            bail!(
                constant,
                "a model cannot see into `{name}` to match on it: compare it in a guard, or derive `txboost::Transparent` and list the type in `#[uses]`"
            );
        }
        Ok(expected.equals(value))
    }

    /// `value` must be free to copy.
    pub(super) fn in_range(&mut self, range: &syn::ExprRange, value: Expr) -> syn::Result<Expr> {
        let (mut setup, mut test) = (Vec::new(), Expr::bool(true, value.span));
        if let Some(start) = &range.start {
            let start = self.typed(start, &value.ty)?;
            test = value.clone().less(self.keep(start, &mut setup)).not();
        }
        if let Some(end) = &range.end {
            let end = self.typed(end, &value.ty)?;
            let end = self.keep(end, &mut setup);
            test = test.and(if let RangeLimits::Closed(_) = range.limits {
                end.less(value).not()
            } else {
                value.less(end)
            });
        }
        Ok(test.after(setup))
    }

    /// The variant that the path names, and the value with that variant's type.
    fn as_variant(&mut self, path: &syn::Path, value: Expr) -> syn::Result<(usize, Expr)> {
        let (shape, variant) = self.variant_named(path).ok_or_else(|| self.no_such_variant(path))?;
        let ty = self.data_type(shape)?;
        Ok((variant, self.expect(value, &ty, path)?))
    }

    fn variant(
        &mut self,
        path: &syn::Path,
        fields: &Punctuated<Pat, Token![,]>,
        value: Expr,
        bindings: &mut Vec<Binding>,
    ) -> syn::Result<Expr> {
        let (variant, value) = self.as_variant(path, value)?;
        Ok(value.clone().is(variant).and(self.fields(variant, fields, value, path, bindings)?))
    }

    fn fields(
        &mut self,
        variant: usize,
        patterns: &Punctuated<Pat, Token![,]>,
        value: Expr,
        at: &impl quote::ToTokens,
        bindings: &mut Vec<Binding>,
    ) -> syn::Result<Expr> {
        let fields = value.ty.variants()[variant].len();
        let rest = patterns.iter().position(|pattern| matches!(pattern, Pat::Rest(_)));
        if rest.map_or(patterns.len() != fields, |_| patterns.len() > fields + 1) {
            bail!(at, "this pattern needs {}", count(fields, "field"));
        }
        let mut test = Expr::bool(true, value.span);
        for (place, pattern) in patterns.iter().enumerate().filter(|(place, _)| Some(*place) != rest) {
            let field =
                if rest.is_some_and(|rest| place > rest) { place + fields - patterns.len() } else { place };
            test = test.and(self.test(pattern, value.clone().field(variant, field), bindings)?);
        }
        Ok(test)
    }

    fn alternatives(
        &mut self,
        written: &syn::PatOr,
        value: &Expr,
        bindings: &mut Vec<Binding>,
    ) -> syn::Result<Expr> {
        let (mut any, mut merged) = (Expr::bool(false, Span::call_site()), None::<Vec<Binding>>);
        for case in written.cases.iter().rev() {
            let mut own = Vec::new();
            let test = self.test(case, value.clone(), &mut own)?;
            own.sort_by(|a, b| a.name.cmp(&b.name));
            if let Some(later) = merged {
                if !own.iter().map(|binding| &binding.name).eq(later.iter().map(|binding| &binding.name)) {
                    bail!(written, "every alternative must bind the same names");
                }
                for (binding, later) in own.iter_mut().zip(later) {
                    let later = self.expect(later.value, &binding.value.ty, &later.name)?;
                    binding.has_alternatives = true;
                    binding.value = test.clone().choose(binding.value.clone(), later);
                }
            }
            let mut parts = 0;
            own.iter().for_each(|binding| binding.value.walk(&mut |_| parts += 1));
            if parts > limits::EXPRESSION_PARTS {
                bail!(written, "this pattern has too many alternatives: give them arms of their own");
            }
            any = if any.kind == ExprKind::Const(0) { test } else { test.or(any) };
            merged = Some(own);
        }
        bindings.extend(merged.into_iter().flatten());
        Ok(any)
    }
}
