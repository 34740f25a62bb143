//! The methods of `Option`.

use syn::ExprMethodCall;

use super::Checker;
use super::calls::expect_arguments;
use super::places::Place;
use crate::model::{Expr, Fault, SOME, Type};

pub(super) const METHODS: [&str; 22] = [
    "ok_or",
    "and",
    "and_then",
    "expect",
    "filter",
    "flatten",
    "get_or_insert",
    "is_none",
    "is_none_or",
    "is_some",
    "is_some_and",
    "map",
    "map_or",
    "map_or_else",
    "or",
    "or_else",
    "replace",
    "take",
    "unwrap",
    "unwrap_or",
    "unwrap_or_default",
    "unwrap_or_else",
];

impl Checker<'_> {
    pub(super) fn option_method(
        &mut self,
        option: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (name, span) = (call.method.to_string(), call.method.span());
        let (is_some, content) = (option.clone().is(SOME), option.clone().content());
        let (inner, other) = (content.ty.clone(), self.types.fresh());
        let applied = |this: &mut Self, at, of, ty: &Type| {
            let value = this.closure(call, at, of, vec![content.clone()])?;
            this.expect(value, ty, &call.args[at])
        };
        let fallback = |this: &mut Self, of, ty: &Type| {
            let value = this.closure(call, 0, of, Vec::new())?;
            this.expect(value, ty, &call.args[0])
        };
        let (if_some, if_none) = match name.as_str() {
            "is_some" => return expect_arguments(call, 0).map(|()| Some(is_some)),
            "ok_or" => return self.ok_or(option, call, setup).map(Some),
            "is_none" => return expect_arguments(call, 0).map(|()| Some(is_some.not())),
            "is_some_and" | "is_none_or" => {
                (applied(self, 0, 1, &Type::Bool)?, Expr::bool(name == "is_none_or", span))
            }
            "unwrap" | "expect" => {
                expect_arguments(call, usize::from(name == "expect"))?;
                (content, Expr::fault(Fault::Unwrap, &inner, span))
            }
            "unwrap_or" => self.arguments(call, [&inner], setup).map(|[default]| (content, default))?,
            "unwrap_or_default" => {
                expect_arguments(call, 0).map(|()| (content, Expr::default(&inner, span)))?
            }
            "unwrap_or_else" => (content.clone(), fallback(self, 1, &inner)?),
            "map" => (applied(self, 0, 1, &other)?.some(), Expr::none(&other, span)),
            "map_or" => {
                expect_arguments(call, 2)?;
                let default = self.typed(&call.args[0], &other)?;
                let default = self.keep(default, setup);
                (applied(self, 1, 2, &other)?, default)
            }
            "map_or_else" => (applied(self, 1, 2, &other)?, fallback(self, 2, &other)?),
            "and_then" => (applied(self, 0, 1, &other.clone().option())?, Expr::none(&other, span)),
            "and" => self
                .arguments(call, [&other.clone().option()], setup)
                .map(|[next]| (next, Expr::none(&other, span)))?,
            "or" => self.arguments(call, [&option.ty], setup).map(|[next]| (option.clone(), next))?,
            "or_else" => (option.clone(), fallback(self, 1, &option.ty)?),
            "filter" => {
                (content.clone().only_if(applied(self, 0, 1, &Type::Bool)?), Expr::none(&inner, span))
            }
            "flatten" => {
                expect_arguments(call, 0)?;
                (self.expect(content, &other.clone().option(), &call.receiver)?, Expr::none(&other, span))
            }
            _ => return Ok(None),
        };
        Ok(Some(is_some.choose(if_some, if_none)))
    }

    pub(super) fn option_update(
        &mut self,
        place: &Place,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (old, inner) = (place.read(), place.read().content().ty);
        Ok(Some(match call.method.to_string().as_str() {
            "take" => {
                expect_arguments(call, 0)?;
                self.replace(place, Expr::none(&inner, call.method.span()), setup)
            }
            "replace" => {
                let [new] = self.arguments(call, [&inner], setup)?;
                self.replace(place, new.some(), setup)
            }
            "get_or_insert" => {
                let [new] = self.arguments(call, [&inner], setup)?;
                setup.push(place.write(old.clone().is(SOME).choose(old.clone(), new.some())));
                old.content()
            }
            _ => return Ok(None),
        }))
    }
}
