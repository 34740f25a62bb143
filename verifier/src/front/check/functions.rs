//! Paths, and calls of functions and macros.

use quote::ToTokens;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{ExprCall, Ident, Pat, Token};

use super::expr::strip;
use super::{Checker, Role};
use crate::front::errors::bail;
use crate::model::{CollectionOp, Expr, ExprKind, Family, Fault, Literal, Type};

/// The last name of a path, and the one before it if there is one.
pub(super) fn names(path: &syn::Path) -> (String, String) {
    let mut names = path.segments.iter().rev().map(|segment| segment.ident.to_string());
    let last = names.next().unwrap_or_default();
    (names.next().unwrap_or_default(), last)
}

impl Checker<'_> {
    pub(super) fn path(&mut self, written: &syn::ExprPath) -> syn::Result<Expr> {
        if let Some(variant) = self.variant_named(&written.path) {
            return self.construct(variant, &[], written);
        }
        let is_variable =
            |name: &&Ident| !name.to_string().starts_with(char::is_uppercase) || self.is_declared(name);
        if let Some(name) = written.path.get_ident().filter(is_variable) {
            return self.read(&name.into());
        }
        let (owner, name) = names(&written.path);
        let (literal, int) = match (self.known.types.int(&owner), name.as_str()) {
            (Some(int), "MIN") => (Literal::Min, int),
            (Some(int), "MAX") => (Literal::Max, int),
            _ => return Ok(self.named(written)),
        };
        Ok(Expr::leaf(ExprKind::Literal(literal), &Type::Int(int), written.span()))
    }

    /// A constant whose value the model cannot see, which is all the same for an opaque one.
    pub(super) fn named(&mut self, written: &impl ToTokens) -> Expr {
        let mut spelling = written.to_token_stream().to_string().replace(" :: ", "::");
        // One name can mean another constant in each contained model.
        spelling.insert_str(0, if spelling.starts_with('"') { "" } else { self.prefix });
        Expr::leaf(ExprKind::Named(spelling), &self.types.fresh(), written.span())
    }

    pub(super) fn function(&mut self, call: &ExprCall) -> syn::Result<Expr> {
        let syn::Expr::Path(path) = strip(&call.func) else {
            bail!(call.func, "a model cannot call this: write out what it computes")
        };
        let args: Vec<_> = call.args.iter().collect();
        if let Some(variant) = self.variant_named(&path.path) {
            return self.construct(variant, &args, path);
        }
        let ((owner, name), span, mut setup) = (names(&path.path), path.span(), Vec::new());
        let (int, collection) = (self.known.types.int(&owner), self.collection_named(&owner));
        match (name.as_str(), &args[..], int, collection) {
            ("forall" | "exists" | "every" | "choose", ..) if owner.is_empty() => {
                self.over_values(&name, call)
            }
            ("new" | "default", [], _, Some(ty)) => Ok(Expr::default(&ty, span)),
            ("default", [], None, _) if owner == "Default" => Ok(Expr::default(&self.types.fresh(), span)),
            ("from", [syn::Expr::Array(array)], _, Some(ty)) => self.listed(array, &ty),
            ("from", [value], Some(int), _) => {
                Ok(self.value(value)?.with(ExprKind::Cast, [], Type::Int(int)))
            }
            ("replace" | "take", [syn::Expr::Reference(target), rest @ ..], ..)
                if owner == "mem" && rest.len() == usize::from(name == "replace") =>
            {
                let place = self.place(&target.expr, &mut setup)?;
                let ty = place.read().ty;
                let new =
                    rest.first().map_or_else(|| Ok(Expr::default(&ty, span)), |new| self.typed(new, &ty))?;
                let new = self.keep(new, &mut setup);
                Ok(self.replace(&place, new, &mut setup).after(setup))
            }
            ("swap", [syn::Expr::Reference(a), syn::Expr::Reference(b)], ..) if owner == "mem" => {
                let (first, second) = (self.place(&a.expr, &mut setup)?, self.place(&b.expr, &mut setup)?);
                let new = self.expect(second.read(), &first.read().ty, b)?;
                let old = self.replace(&first, new, &mut setup);
                Ok(second.write(old).after(setup))
            }
            _ if self.known.modes.iter().any(|mode| mode.name == name) => {
                bail!(path, "a lock is a statement of `#[lock(…)]`, and has no value")
            }
            _ if self.role == Role::Inverse
                && self.known.signatures.iter().any(|method| method.name == name) =>
            {
                bail!(path, "call it as a method: `self.{name}(…)`")
            }
            _ => bail!(
                path,
                "a model cannot call `{name}`: write out what it computes, or make it a `#[function]` method and call it on `self`"
            ),
        }
    }

    fn collection_named(&mut self, name: &str) -> Option<Type> {
        let (key, value) = (self.types.fresh(), self.types.fresh());
        Some(match name {
            "Set" | "HashSet" | "BTreeSet" => Type::collection(Family::Set, key, Type::unit()),
            "Map" | "HashMap" | "BTreeMap" => Type::collection(Family::Map, key, value),
            "Bag" => Type::collection(Family::Bag, key, Type::Int(self.known.types.usize)),
            "Seq" | "Vec" | "VecDeque" => {
                Type::collection(Family::Seq, Type::Int(self.known.types.usize), value)
            }
            _ => return None,
        })
    }

    /// `Set::from([…])` and its kin.
    pub(super) fn listed(&mut self, array: &syn::ExprArray, ty: &Type) -> syn::Result<Expr> {
        let ([key, value], span) = ([0, 1].map(|at| &ty.arguments()[at]), array.bracket_token.span.open());
        let (mut setup, mut collection) = (Vec::new(), Expr::default(ty, span));
        for element in &array.elems {
            let (op, operands) = match ty {
                Type::Collection(Family::Set, _) => {
                    (CollectionOp::Put, [self.typed(element, key)?, Expr::unit(span).some()])
                }
                Type::Collection(Family::Bag, _) => {
                    let member = self.typed(element, key)?;
                    let member = self.keep(member, &mut setup);
                    (CollectionOp::Put, [member.clone(), collection.clone().one_more(member)])
                }
                Type::Collection(Family::Seq, _) => {
                    (CollectionOp::InsertAt, [self.len(collection.clone()), self.typed(element, value)?])
                }
                _ => {
                    let pair = self.typed(element, &Type::tuple([key.clone(), value.clone()]))?;
                    let pair = self.keep(pair, &mut setup);
                    (CollectionOp::Put, [pair.clone().field(0, 0), pair.field(0, 1).some()])
                }
            };
            collection = self.keep(collection.derive(op, operands), &mut setup);
        }
        Ok(collection.after(setup))
    }

    pub(super) fn macro_call(&mut self, call: &syn::Macro) -> syn::Result<Expr> {
        let span = call.path.span();
        match names(&call.path).1.as_str() {
            "unreachable" | "panic" => Ok(Expr::fault(Fault::Assertion, &self.types.fresh(), span)),
            "assert" => {
                let args = call.parse_body_with(|input: ParseStream<'_>| {
                    input.parse_terminated(<syn::Expr as syn::parse::Parse>::parse, Token![,])
                })?;
                let Some(condition) = args.first() else { bail!(call, "`assert!` takes a condition") };
                Ok(self.typed(condition, &Type::Bool)?.not().faults(Fault::Assertion, Expr::unit(span), span))
            }
            "matches" => {
                let (value, pattern, guard) = call.parse_body_with(parse_matches)?;
                let (mut setup, value) = (Vec::new(), self.value(&value)?);
                let value = self.keep(value, &mut setup);
                self.scoped(|this| Ok(this.guarded(&pattern, guard.as_ref(), value)?.0.after(setup)))
            }
            _ => bail!(
                call.path,
                "a model cannot expand this macro: only `matches!`, `assert!` and `unreachable!` are known"
            ),
        }
    }
}

fn parse_matches(input: ParseStream<'_>) -> syn::Result<(syn::Expr, Pat, Option<syn::Expr>)> {
    let value = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern, guard))
}
