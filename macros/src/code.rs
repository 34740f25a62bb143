//! Turns a checked lock, capture or inverse into Rust.
//!
//! The code comes from the typed model and not from the user's tokens, so no constant, trait or
//! inference in the user's crate can give it a meaning other than the one that was proved.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use txboost_verifier::model::{
    Declared, Expr, ExprKind, IntOp, IntType, Lock, Model, Real, Shape, Type, Var,
};

use crate::lock_plan::{Hashed, LockPlan, Mode, Name};
use crate::paths::{hidden, near, owned_type, respanned, variant};
use crate::views::{Borrows, own, pass, view, view_type};

/// What it takes to generate code for one impl.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub(crate) model: &'a Model,
    /// For each lock space.
    pub(crate) plans: &'a [LockPlan<'a>],
    pub(crate) plumbing: &'a TokenStream,
    /// Those of the method whose arguments are being viewed.
    pub(crate) borrows: Borrows<'a>,
    /// The collection's type.
    pub(crate) raw: &'a syn::Type,
    /// What its own methods are found under.
    pub(crate) path: &'a TokenStream,
    /// Whether the code is an inverse's, which is given the collection.
    pub(crate) undoes: bool,
}

/// The variable that holds the view in a slot of the frame.
pub(crate) fn slot(slot: usize) -> Ident {
    hidden(slot)
}

/// Declares the variables that own what the calls and the functions in `expr` return.
pub(crate) fn owners(expr: &Expr) -> TokenStream {
    let mut names = Vec::new();
    expr.walk(&mut |part| names.extend(owner(&part.kind)));
    quote!(#(let #names;)*)
}

fn owner(kind: &ExprKind) -> Option<Ident> {
    match kind {
        ExprKind::Call { site, .. } => Some(hidden(format!("returned{site}"))),
        ExprKind::Apply { site, .. } => Some(hidden(format!("applied{site}"))),
        _ => None,
    }
}

impl Code<'_> {
    /// Code that gives the expression's view.
    pub(crate) fn expr(&self, expr: &Expr) -> TokenStream {
        if expr.kind == ExprKind::Block {
            let (last, statements) = expr.args.split_last().unwrap_or((expr, &[]));
            let (statements, last) =
                (statements.iter().map(|statement| self.statement(statement)), self.expr(last));
            return quote!({ #(#statements)* #last });
        }
        let (args, span): (Vec<_>, _) =
            (expr.args.iter().map(|arg| self.expr(arg)).collect(), near(expr.span));
        let (operand, plumbing) = (expr.args.first().map_or(&expr.ty, |arg| &arg.ty), &self.plumbing);
        match (&expr.kind, &args[..], operand) {
            (ExprKind::Const(bits), ..) => constant(*bits, &expr.ty),
            (ExprKind::Default, ..) => {
                let (ty, value) = (view_type(&expr.ty, self.borrows), default(&expr.ty));
                quote!(::core::convert::identity::<#ty>(#value))
            }
            (ExprKind::Read(Var::Local(at)), ..) => slot(*at).into_token_stream(),
            (ExprKind::Assign(Var::Local(at)), [value], _) => {
                let slot = slot(*at);
                quote!({ #slot = #value; })
            }
            (ExprKind::If, [condition, then, otherwise], _) => {
                quote!((if (#condition) { #then } else { #otherwise }))
            }
            // Where the fields do not give the whole type away, and for a `()` that clippy would flag.
            (ExprKind::Construct(at), ..)
                if let Type::Data(shape, types) = &expr.ty
                    && (args.len() < types.len().max(1) || matches!(shape, Shape::Named(_))) =>
            {
                let (ty, value) = (view_type(&expr.ty, self.borrows), variant(shape, *at, &args));
                quote!(::core::convert::identity::<#ty>(#value))
            }
            (ExprKind::Construct(at), ..) if let Type::Data(shape, _) = &expr.ty => {
                variant(shape, *at, &args)
            }
            (ExprKind::Field { field, .. }, [data], Type::Data(Shape::Tuple, _)) => {
                let field = syn::Index::from(*field);
                quote!((#data).#field)
            }
            (ExprKind::Is(at), [data], Type::Data(shape, types)) => {
                let pattern = variant(shape, *at, &vec![quote!(_); shape.fields(*at, types).len()]);
                quote!((match (#data) { #pattern => true, _ => false }))
            }
            (ExprKind::Field { variant: at, field }, [data], Type::Data(shape, types)) => {
                let (content, mut fields) =
                    (hidden("content"), vec![quote!(_); shape.fields(*at, types).len()]);
                fields[*field] = content.to_token_stream();
                let pattern = variant(shape, *at, &fields);
                quote!((match (#data) { #pattern => #content, _ => ::core::unreachable!() }))
            }
            (ExprKind::Not, [a], _) => quote!((!#a)),
            (ExprKind::Eq, [a, b], _) => {
                let equal = quote!(#plumbing::equal).into_iter().map(|token| respanned(token, span));
                quote_spanned!(span=> match (#a, #b) { (__txboost_a, __txboost_b) => #(#equal)*(__txboost_a, __txboost_b) })
            }
            (ExprKind::Lt, [a, b], _) => quote_spanned!(span=> ::core::cmp::Ord::cmp(&#a, &#b).is_lt()),
            (ExprKind::Int(op), [a, b], _) => arithmetic(*op, "wrapping", &owned_type(operand), a, b),
            (ExprKind::Overflows(IntOp::Shl | IntOp::Shr), [a, b], _) => {
                let ty = owned_type(operand);
                quote!({ _ = #a; (#b) as ::core::primitive::u128 >= #ty::BITS as ::core::primitive::u128 })
            }
            (ExprKind::Overflows(op), [a, b], _) => {
                let checked = arithmetic(*op, "checked", &owned_type(operand), a, b);
                quote!(#checked.is_none())
            }
            (ExprKind::Cast, [a], _) => {
                let ty = owned_type(&expr.ty);
                quote!(((#a) as #ty))
            }
            // The type checker lets no other operation on collections into code.
            (ExprKind::Collection(_), [collection], _) => quote!((#collection).len()),
            (ExprKind::Lock(lock), ..) => self.lock(lock, &args, span),
            (&ExprKind::Call { method, .. }, ..) => {
                let method = &self.model.methods[method];
                self.kept(
                    expr,
                    self.raw_call(&method.name, &method.params, method.real, &args, span),
                    &method.returns,
                )
            }
            (&ExprKind::Apply { function, .. }, ..) => {
                let function = &self.model.functions[function];
                let call = self.raw_call(&function.name, &function.params, function.real, &args, span);
                self.kept(expr, call, &function.returns)
            }
            _ => quote!(::core::unreachable!("the verifier proved that this cannot happen")),
        }
    }

    pub(crate) fn statement(&self, statement: &Expr) -> TokenStream {
        match (&statement.kind, &statement.args[..]) {
            (ExprKind::Let(at), [value]) => {
                let (slot, value) = (slot(*at), self.expr(value));
                quote!(let mut #slot = #value;)
            }
            (ExprKind::Construct(_), []) => TokenStream::new(),
            _ => {
                let code = self.expr(statement);
                quote!(_ = #code;)
            }
        }
    }

    /// Makes a call, and gives the view of its result.
    fn kept(&self, expr: &Expr, call: TokenStream, returns: &Declared) -> TokenStream {
        let owner = owner(&expr.kind);
        let view = view(quote!((&#owner)), &returns.ty, &returns.form, self.borrows);
        quote!({ #owner = #call; #view })
    }

    /// Calls a real method with arguments that are given as views.
    pub(crate) fn raw_call(
        &self,
        name: &Ident,
        params: &[Declared],
        real: Real,
        views: &[TokenStream],
        span: Span,
    ) -> TokenStream {
        let names: Vec<_> = (0..views.len()).map(|at| hidden(format!("view{at}"))).collect();
        let args = params
            .iter()
            .zip(&names)
            .map(|(param, view)| pass(quote!((&#view)), &param.ty, &param.form, span));
        let (call, raw) = (hidden("call"), hidden("raw"));
        let receiver = if self.undoes { quote!(#raw) } else { quote!(#call.read()) };
        let name = Ident::new_raw(name.to_string().trim_start_matches("r#"), span);
        let made = self.real_call(quote!(#name), real, &receiver, args.collect(), span);
        quote!({ #(let #names = #views;)* #made })
    }

    /// `name` may have a turbofish. For an open method, `args` are evaluated again on each attempt.
    pub(crate) fn real_call(
        &self,
        name: TokenStream,
        real: Real,
        receiver: &TokenStream,
        mut args: Vec<TokenStream>,
        span: Span,
    ) -> TokenStream {
        let (path, plumbing, inner) = (self.path, self.plumbing, hidden("inner"));
        args.splice(..0, real.is_open.then(|| inner.to_token_stream()));
        let call = if real.is_inherited {
            quote_spanned!(span=> #receiver.#name(#(#args),*))
        } else {
            quote_spanned!(span=> #path::#name(#receiver, #(#args),*))
        };
        if real.is_open { quote!(#plumbing::open(|#inner| #call)) } else { call }
    }

    /// Whether several transactions can be changing the collection at once.
    pub(crate) fn writers_overlap(&self) -> bool {
        self.plans.len() > 1 || self.plans.iter().any(LockPlan::writers_overlap)
    }

    /// The statements that take a method's locks.
    pub(crate) fn locks(&self, locks: &Expr) -> TokenStream {
        let (owners, code) = (owners(locks), self.expr(locks));
        quote!({ #owners #code })
    }

    fn lock(&self, lock: &Lock, operands: &[TokenStream], span: Span) -> TokenStream {
        let (call, plumbing, plan) = (hidden("call"), &self.plumbing, &self.plans[lock.space]);
        let names: Vec<_> =
            (0..operands.len()).map(|at| Ident::new(&format!("__txboost_key{at}"), span)).collect();
        let columns: Vec<_> = lock.columns(&names).map(|(_, operands)| operands).collect();
        let mode = |Mode { bit, excludes }| quote!(#plumbing::Mode { bit: #bit, excludes: #excludes });
        let takes = if plan.ordered {
            let intervals =
                columns.iter().zip(plan.columns).map(|(operands, ty)| self.interval(operands, ty, span));
            let region = intervals.rev().reduce(|rest, interval| quote!((#interval, #rest)));
            let mode = mode(plan.ordered_mode(lock));
            let table = syn::Index::from(lock.space);
            vec![
                quote_spanned!(span=> lock_range(|__txboost_tables| &__txboost_tables.#table, #mode, #region)),
            ]
        } else {
            let take = |Hashed { family, mode: bits, name }| {
                let mode = mode(bits);
                match name {
                    Name::OwnLane => quote!(lock_own_lane(#family, #mode)),
                    Name::AllLanes => quote!(lock_all_lanes(#family, #mode)),
                    Name::Key(shared) => {
                        let keys = shared.iter().map(|&column| &columns[column][0]);
                        quote_spanned!(span=> lock_key(#family, #mode, (#(#keys),*)))
                    }
                }
            };
            plan.hashed(lock).into_iter().map(take).collect()
        };
        quote!({ #(let #names = #operands;)* #(#call.#takes?;)* })
    }

    fn interval(&self, operands: &[Ident], key: &Type, span: Span) -> TokenStream {
        let (plumbing, bound) = (&self.plumbing, Type::Data(Shape::Bound, [key.clone()].into()));
        let owned = |name: &Ident, ty| own(name.to_token_stream(), ty, span);
        match operands {
            [point] => {
                let point = owned(point, key);
                quote!(#plumbing::Interval::Point(#point))
            }
            [start, end] => {
                let (start, end) = (owned(start, &bound), owned(end, &bound));
                quote!(#plumbing::Interval::Range(#start, #end))
            }
            _ => {
                quote!(#plumbing::Interval::Range(::core::ops::Bound::Unbounded, ::core::ops::Bound::Unbounded))
            }
        }
    }

    /// A `bool` that is false only if the inverse would make no call.
    pub(crate) fn may_call(&self, inverse: &Expr) -> TokenStream {
        let calls = |expr: &&Expr| expr.any(&|kind| matches!(kind, ExprKind::Call { .. }));
        match (&inverse.kind, &inverse.args[..]) {
            // Applying a function twice could cost more than logging an inverse in vain.
            _ if inverse.any(&|kind| matches!(kind, ExprKind::Apply { .. })) => quote!(true),
            _ if !calls(&inverse) => quote!(false),
            (ExprKind::If, [condition, then, otherwise]) if !calls(&condition) => {
                let (condition, then, otherwise) =
                    (self.expr(condition), self.may_call(then), self.may_call(otherwise));
                quote!(if (#condition) { #then } else { #otherwise })
            }
            (ExprKind::Block, parts) if parts.iter().filter(calls).count() == 1 => {
                let setup =
                    parts.iter().take_while(|part| !calls(part)).map(|statement| self.statement(statement));
                let rest = parts.iter().filter(calls).map(|part| self.may_call(part));
                quote!({ #(#setup)* #(#rest)* })
            }
            _ => quote!(true),
        }
    }
}

fn constant(bits: u128, ty: &Type) -> TokenStream {
    let rust = owned_type(ty);
    match *ty {
        // By name, so that they are right for a narrower `usize` too.
        Type::Int(int) if bits == int.highest() => quote!(#rust::MAX),
        Type::Int(int @ IntType { signed: true, .. }) if bits == int.lowest() => quote!(#rust::MIN),
        Type::Int(_) => quote!((#bits as #rust)),
        _ => (bits == 1).into_token_stream(),
    }
}

fn default(ty: &Type) -> TokenStream {
    match ty {
        Type::Data(shape, types) => {
            variant(shape, 0, &shape.fields(0, types).iter().map(default).collect::<Vec<_>>())
        }
        _ => constant(0, ty),
    }
}

fn arithmetic(op: IntOp, flavour: &str, ty: &TokenStream, a: &TokenStream, b: &TokenStream) -> TokenStream {
    let method = format_ident!("{flavour}_{}", format!("{op:?}").to_lowercase());
    match op {
        IntOp::And => quote!(((#a) & (#b))),
        IntOp::Or => quote!(((#a) | (#b))),
        IntOp::Xor => quote!(((#a) ^ (#b))),
        IntOp::Shl | IntOp::Shr => quote!(#ty::#method(#a, (#b) as ::core::primitive::u32)),
        _ => quote!(#ty::#method(#a, #b)),
    }
}
