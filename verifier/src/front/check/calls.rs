//! Method calls: finds the receiver's kind, and checks the arguments.

use syn::ExprMethodCall;

use super::expr::strip;
use super::{Checker, arithmetic, collections, iterators, options, results, variants};
use crate::front::errors::{bail, count, suggest};
use crate::model::{Expr, ExprKind, Family, Fault, Shape, Type};

/// Methods that only move, borrow or copy a value, which a model does not distinguish.
const IDENTITIES: [&str; 15] = [
    "clone",
    "cloned",
    "copied",
    "to_owned",
    "to_vec",
    "to_path_buf",
    "as_ref",
    "as_deref",
    "as_str",
    "as_slice",
    "borrow",
    "into",
    "iter",
    "into_iter",
    "collect",
];
/// Methods that change their receiver.
const UPDATES: [&str; 17] = [
    "retain",
    "extend",
    "insert",
    "remove",
    "remove_entry",
    "take",
    "replace",
    "get_or_insert",
    "clear",
    "push",
    "push_back",
    "push_front",
    "pop",
    "pop_back",
    "pop_front",
    "pop_first",
    "pop_last",
];

pub(super) fn is_self(written: &syn::Expr) -> bool {
    matches!(strip(written), syn::Expr::Path(path) if path.path.is_ident("self"))
}

pub(super) fn expect_arguments(call: &ExprMethodCall, expected: usize) -> syn::Result<()> {
    if call.args.len() != expected {
        bail!(
            call.method,
            "`{}` takes {}, not {}",
            call.method,
            count(expected, "argument"),
            call.args.len()
        );
    }
    Ok(())
}

impl Checker<'_> {
    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> syn::Result<Expr> {
        let (name, mut setup) = (call.method.to_string(), Vec::new());
        self.has_given_reference |= matches!(name.as_str(), "or_insert" | "or_default" | "get_or_insert");
        if let Some(prefix) = self.part(&call.receiver) {
            return self.routine(&prefix, call);
        }
        if let Some(turbofish) = call.turbofish.as_ref().filter(|_| name != "sum") {
            bail!(
                turbofish,
                "a model cannot convert a value to another type: remove this, and use the value as it is"
            );
        }
        if let syn::Expr::Range(range) = strip(&call.receiver)
            && name == "contains"
        {
            let ty = self.types.fresh();
            let [value] = self.arguments(call, [&ty], &mut setup)?;
            return Ok(self.in_range(range, value)?.after(setup));
        }
        if name == "or_insert" || name == "or_default" {
            return Ok(self.place(&syn::Expr::MethodCall(call.clone()), &mut setup)?.read().after(setup));
        }
        let (ty, value) = if UPDATES.contains(&name.as_str()) {
            self.update(call, &mut setup)?
        } else {
            self.query(call, &mut setup)?
        };
        match value {
            Some(value) => Ok(value.after(setup)),
            None => bail!(call.method, "{}", self.unknown_method(&ty, &name)),
        }
    }

    /// The receiver's type, and the call's value if that type has the method.
    fn update(&mut self, call: &ExprMethodCall, setup: &mut Vec<Expr>) -> syn::Result<(Type, Option<Expr>)> {
        let place = self.place(&call.receiver, setup)?;
        let ty = place.read().ty;
        let value = match ty {
            Type::Collection(..) if call.method == "clear" => {
                expect_arguments(call, 0).map(|()| Some(place.write(Expr::default(&ty, call.method.span()))))
            }
            Type::Collection(Family::Bag, _) if call.method != "retain" => {
                self.bag_update(&place, call, setup)
            }
            Type::Collection(Family::Set | Family::Map | Family::Bag, _)
                if call.method == "retain" || call.method == "extend" =>
            {
                self.parallel_update(&place, call, setup).map(Some)
            }
            Type::Collection(Family::Values, _) => Ok(None),
            Type::Collection(Family::Seq, _) => self.seq_update(&place, call, setup),
            Type::Collection(..) => self.table_update(&place, call, setup),
            Type::Data(Shape::Option, _) => self.option_update(&place, call, setup),
            _ => Ok(None),
        };
        Ok((ty, value?))
    }

    fn query(&mut self, call: &ExprMethodCall, setup: &mut Vec<Expr>) -> syn::Result<(Type, Option<Expr>)> {
        let (receiver, name) = (self.value(&call.receiver)?, call.method.to_string());
        let ty = receiver.ty.clone();
        let is_string = match &receiver.kind {
            ExprKind::Named(spelling) => spelling.starts_with('"'),
            _ => matches!(&ty, Type::Opaque(opaque) if opaque.name == "String"),
        };
        if name == "collect" && matches!(ty, Type::Collection(Family::Values, _)) {
            bail!(call.method, "{}", iterators::COLLECT_INTO_WHAT);
        }
        if IDENTITIES.contains(&name.as_str()) || name == "to_string" && is_string {
            return expect_arguments(call, 0).map(|()| (ty, Some(receiver)));
        }
        if matches!((&ty, name.as_str()), (Type::Collection(..), "map" | "sum" | "fold")) {
            return self.iterator_method(receiver, call, setup).map(|value| (ty, Some(value)));
        }
        let receiver = self.keep(receiver, setup);
        let value = match ty {
            Type::Collection(..) if matches!(name.as_str(), "all" | "any" | "filter" | "values") => {
                self.over_elements(receiver, call)
            }
            Type::Collection(Family::Values, _) => self.size_method(receiver, call),
            Type::Collection(Family::Bag, _) => self.bag_method(receiver, call, setup),
            Type::Collection(Family::Seq, _) => self.seq_method(receiver, call, setup),
            Type::Collection(..) => self.table_method(receiver, call, setup),
            _ if matches!(name.as_str(), "min" | "max" | "clamp") => {
                self.ordering_method(receiver, call, setup).map(Some)
            }
            Type::Data(Shape::Option, _) => self.option_method(receiver, call, setup),
            Type::Data(Shape::Result, _) => self.result_method(receiver, call, setup),
            Type::Data(ref shape, _) if variants::is_ordering(shape) => {
                Self::comparison_method(receiver, call)
            }
            Type::Data(Shape::Tuple, ref pair)
                if let [start @ Type::Data(Shape::Bound, _), end] = &pair[..]
                    && name == "contains"
                    && self.types.unify(start, end).is_ok() =>
            {
                self.between_bounds(receiver, call, setup).map(Some)
            }
            Type::Bool => self.bool_method(receiver, call, setup),
            _ if self.types.is_integer(&ty) => self.int_method(receiver, call, setup),
            _ => Ok(None),
        };
        Ok((ty, value?))
    }

    fn ordering_method(
        &mut self,
        a: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Expr> {
        if call.method == "clamp" {
            let [low, high] = self.arguments(call, [&a.ty, &a.ty], setup)?;
            let clamped = a
                .clone()
                .less(low.clone())
                .choose(low.clone(), high.clone().less(a.clone()).choose(high.clone(), a));
            return Ok(high.less(low).faults(Fault::Assertion, clamped, call.method.span()));
        }
        let [b] = self.arguments(call, [&a.ty], setup)?;
        let b_is_less = b.clone().less(a.clone());
        Ok(if call.method == "min" { b_is_less.choose(b, a) } else { b_is_less.choose(a, b) })
    }

    fn unknown_method(&self, ty: &Type, name: &str) -> String {
        let advice = match ty {
            Type::Opaque(_) => {
                "it is opaque, so it can only be stored and compared; compute what you need of it in a `#[function]`, or if it is a model, list it in `#[uses]`"
                    .to_owned()
            }
            Type::Collection(family, _) => suggest(name, collections::methods(*family)),
            Type::Data(Shape::Option, _) => suggest(name, options::METHODS),
            Type::Data(Shape::Result, _) => suggest(name, results::METHODS),
            Type::Bool => suggest(name, arithmetic::BOOL_METHODS),
            _ if self.types.is_integer(ty) => suggest(name, arithmetic::INT_METHODS),
            Type::Unknown(_) => "give the value a type, as in `let x: u64 = …`".to_owned(),
            _ => "take it apart with a pattern".to_owned(),
        };
        format!("in a model, `{}` has no method `{name}`: {advice}", self.types.show(ty))
    }

    /// A call of one of the impl's own methods.
    pub(super) fn own_method(&mut self, call: &ExprMethodCall) -> syn::Result<(usize, Vec<Expr>)> {
        let method = self.known.method(&call.method, call.args.len())?;
        let params = &self.known.signatures[method].params;
        let args = call.args.iter().zip(params).map(|(arg, param)| self.typed(arg, &param.ty));
        Ok((method, args.collect::<syn::Result<_>>()?))
    }

    /// Checks a call's arguments against their types, and keeps them.
    pub(super) fn arguments<const N: usize>(
        &mut self,
        call: &ExprMethodCall,
        types: [&Type; N],
        setup: &mut Vec<Expr>,
    ) -> syn::Result<[Expr; N]> {
        expect_arguments(call, N)?;
        let mut kept = std::array::from_fn(|_| Expr::unit(call.method.span()));
        for ((slot, written), ty) in kept.iter_mut().zip(&call.args).zip(types) {
            let arg = self.typed(written, ty)?;
            *slot = self.keep(arg, setup);
        }
        Ok(kept)
    }

    /// The body of the closure that is argument `at` of `of`, with `inputs` for its parameters.
    pub(super) fn closure(
        &mut self,
        call: &ExprMethodCall,
        at: usize,
        of: usize,
        inputs: Vec<Expr>,
    ) -> syn::Result<Expr> {
        expect_arguments(call, of)?;
        self.apply(&call.args[at], inputs)
    }

    pub(super) fn apply(&mut self, written: &syn::Expr, inputs: Vec<Expr>) -> syn::Result<Expr> {
        let closure = match strip(written) {
            syn::Expr::Closure(closure)
                if closure.inputs.len() == inputs.len() && closure.asyncness.is_none() =>
            {
                closure
            }
            other => bail!(
                other,
                "write a closure here, such as `{} …`",
                ["||", "|x|", "|key, value|"][inputs.len().min(2)]
            ),
        };
        self.scoped(|this| {
            let mut setup = Vec::new();
            for (pattern, input) in closure.inputs.iter().zip(inputs) {
                this.bind(pattern, input, &mut setup)?;
            }
            let ty = match &closure.output {
                syn::ReturnType::Type(_, ty) => this.written_type(ty)?,
                syn::ReturnType::Default => this.types.fresh(),
            };
            Ok(this.typed(&closure.body, &ty)?.after(setup))
        })
    }
}
