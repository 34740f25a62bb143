//! The methods of `Result`, and those of `Option` that give one.

use syn::ExprMethodCall;

use super::Checker;
use super::calls::expect_arguments;
use crate::model::{ERR, Expr, ExprKind, OK, SOME, Shape, Type};

pub(super) const METHODS: [&str; 11] = [
    "err",
    "expect",
    "is_err",
    "is_ok",
    "is_ok_and",
    "map",
    "map_err",
    "map_or",
    "ok",
    "unwrap",
    "unwrap_or",
];

/// `Ok(value)` if the condition holds, and otherwise `Err(error)`.
fn either(condition: Expr, value: Expr, error: Expr) -> Expr {
    let ty = Type::Data(Shape::Result, [value.ty.clone(), error.ty.clone()].into());
    condition.choose(
        value.with(ExprKind::Construct(OK), [], ty.clone()),
        error.with(ExprKind::Construct(ERR), [], ty),
    )
}

impl Checker<'_> {
    pub(super) fn result_method(
        &mut self,
        result: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (is_ok, value, error) =
            (result.clone().is(OK), result.clone().field(OK, 0), result.field(ERR, 0));
        let plain = match call.method.to_string().as_str() {
            "is_ok" => is_ok,
            "is_err" => is_ok.not(),
            "ok" => value.only_if(is_ok),
            "err" => error.only_if(is_ok.not()),
            "map" => return Ok(Some(either(is_ok, self.closure(call, 0, 1, vec![value])?, error))),
            "map_err" => return Ok(Some(either(is_ok, value, self.closure(call, 0, 1, vec![error])?))),
            "is_ok_and" => {
                let holds = self.closure(call, 0, 1, vec![value])?;
                return Ok(Some(is_ok.and(self.expect(holds, &Type::Bool, &call.args)?)));
            }
            "expect" | "map_or" | "unwrap" | "unwrap_or" => {
                let option = self.keep(value.only_if(is_ok), setup);
                return self.option_method(option, call, setup);
            }
            _ => return Ok(None),
        };
        expect_arguments(call, 0).map(|()| Some(plain))
    }

    pub(super) fn ok_or(
        &mut self,
        option: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        let ty = self.types.fresh();
        let [error] = self.arguments(call, [&ty], setup)?;
        Ok(either(option.clone().is(SOME), option.content(), error))
    }
}
