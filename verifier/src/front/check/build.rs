//! Shorthand for building core expressions. Each takes its span from its first operand.

use proc_macro2::Span;

use crate::model::{CollectionOp, Expr, ExprKind, Family, Fault, IntOp, Literal, NONE, SOME, Type, Var};

impl Expr {
    pub(super) fn leaf(kind: ExprKind, ty: &Type, span: Span) -> Self {
        Self { kind, args: Vec::new(), ty: ty.clone(), span }
    }

    pub(super) fn unit(span: Span) -> Self {
        Self::tuple(Vec::new(), span)
    }

    pub(super) fn tuple(fields: Vec<Self>, span: Span) -> Self {
        let ty = Type::tuple(fields.iter().map(|field| field.ty.clone()));
        Self { kind: ExprKind::Construct(0), args: fields, ty, span }
    }

    pub(super) fn bool(value: bool, span: Span) -> Self {
        Self::leaf(ExprKind::Const(value.into()), &Type::Bool, span)
    }

    pub(super) fn default(ty: &Type, span: Span) -> Self {
        Self::leaf(ExprKind::Default, ty, span)
    }

    pub(super) fn none(inner: &Type, span: Span) -> Self {
        Self::leaf(ExprKind::Construct(NONE), &inner.clone().option(), span)
    }

    pub(super) fn fault(fault: Fault, ty: &Type, span: Span) -> Self {
        Self::leaf(ExprKind::Fault(fault), ty, span)
    }

    /// Makes this the first operand of a new expression.
    pub(super) fn with(self, kind: ExprKind, rest: impl IntoIterator<Item = Self>, ty: Type) -> Self {
        Self { kind, ty, span: self.span, args: std::iter::once(self).chain(rest).collect() }
    }

    pub(super) fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// A constant of the same type as this.
    pub(super) fn like(&self, literal: Literal) -> Self {
        Self::leaf(ExprKind::Literal(literal), &self.ty, self.span)
    }

    pub(super) fn zero(&self) -> Self {
        self.like(Literal::Number(0, false))
    }

    pub(super) fn one(&self) -> Self {
        self.like(Literal::Number(1, false))
    }

    /// Runs `statements` first.
    pub(super) fn after(self, mut statements: Vec<Self>) -> Self {
        if statements.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty.clone(), self.span);
        statements.push(self);
        Self { kind: ExprKind::Block, args: statements, ty, span }
    }

    pub(super) fn assigned_to(self, var: Var) -> Self {
        self.with(ExprKind::Assign(var), [], Type::unit())
    }

    pub(super) fn choose(self, then: Self, otherwise: Self) -> Self {
        if self.kind == ExprKind::Const(1) {
            return then;
        }
        let ty = then.ty.clone();
        self.with(ExprKind::If, [then, otherwise], ty)
    }

    /// `value`, if this condition is false; a fault if it is true.
    pub(super) fn faults(self, fault: Fault, value: Self, span: Span) -> Self {
        self.choose(Self::fault(fault, &value.ty, span), value)
    }

    pub(super) fn and(self, other: Self) -> Self {
        if other.kind == ExprKind::Const(1) {
            return self;
        }
        let no = Self::bool(false, self.span);
        self.choose(other, no)
    }

    pub(super) fn or(self, other: Self) -> Self {
        let yes = Self::bool(true, self.span);
        self.choose(yes, other)
    }

    pub(super) fn not(self) -> Self {
        let ty = self.ty.clone();
        self.with(ExprKind::Not, [], ty)
    }

    pub(super) fn equals(self, other: Self) -> Self {
        self.with(ExprKind::Eq, [other], Type::Bool)
    }

    pub(super) fn less(self, other: Self) -> Self {
        self.with(ExprKind::Lt, [other], Type::Bool)
    }

    pub(super) fn is_negative(&self) -> Self {
        self.clone().less(self.zero())
    }

    pub(super) fn wrapping(self, op: IntOp, other: Self) -> Self {
        let ty = self.ty.clone();
        self.with(ExprKind::Int(op), [other], ty)
    }

    pub(super) fn overflows(self, op: IntOp, other: Self) -> Self {
        self.with(ExprKind::Overflows(op), [other], Type::Bool)
    }

    pub(super) fn is(self, variant: usize) -> Self {
        self.with(ExprKind::Is(variant), [], Type::Bool)
    }

    /// The type of `self` must be resolved.
    pub(in crate::front) fn field(self, variant: usize, field: usize) -> Self {
        let ty = self.ty.variants()[variant][field].clone();
        self.with(ExprKind::Field { variant, field }, [], ty)
    }

    pub(super) fn some(self) -> Self {
        let ty = self.ty.clone().option();
        self.with(ExprKind::Construct(SOME), [], ty)
    }

    /// `Some(self)` if `condition` holds, and only then is `self` evaluated.
    pub(super) fn only_if(self, condition: Self) -> Self {
        let none = Self::none(&self.ty, self.span);
        condition.choose(self.some(), none)
    }

    /// The content of an `Option` that is known to have one.
    pub(super) fn content(self) -> Self {
        self.field(SOME, 0)
    }

    pub(super) fn bound(self, variant: usize) -> Self {
        let ty = self.ty.clone().bound();
        self.with(ExprKind::Construct(variant), [], ty)
    }

    /// An operation whose result is a collection of the same type.
    pub(super) fn derive(self, op: CollectionOp, rest: impl IntoIterator<Item = Self>) -> Self {
        let ty = self.ty.clone();
        self.with(ExprKind::Collection(op), rest, ty)
    }

    /// The values of a map, or the items of a sequence.
    pub(super) fn values(self) -> Self {
        let [key, value] = [0, 1].map(|at| self.ty.arguments()[at].clone());
        self.with(
            ExprKind::Collection(CollectionOp::Values),
            [],
            Type::collection(Family::Values, key, value),
        )
    }

    /// A new value for each entry, which `value` reads from the variable `entry`.
    pub(super) fn mapped(self, entry: Self, value: Self) -> Self {
        let ty = Type::collection(Family::Values, self.ty.arguments()[0].clone(), value.ty.clone());
        self.with(ExprKind::MapValues, [entry, value], ty)
    }

    pub(super) fn get(self, key: Self) -> Self {
        let ty = self.ty.arguments()[1].clone().option();
        self.with(ExprKind::Collection(CollectionOp::Get), [key], ty)
    }
}
