//! The small core that every attribute is lowered to. The interpreter, the symbolic evaluator and
//! the code generator all read this one form, so what is proved is what runs.

use proc_macro2::Span;

use super::{IntOp, Type};

/// A typed expression.
#[derive(Debug, Clone)]
pub struct Expr {
    /// What it does.
    pub kind: ExprKind,
    /// Its operands, as each kind describes them.
    pub args: Vec<Expr>,
    /// The type of its value.
    pub ty: Type,
    /// The user's tokens that it came from.
    pub span: Span,
}

/// A variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Var {
    /// A field of the abstract state.
    State(usize),
    /// A slot of the frame: arguments, then captures, the result, and temporaries.
    Local(usize),
}

/// Unless a kind says otherwise, it evaluates all its operands, from left to right.
#[derive(Debug, Clone, PartialEq)]
pub enum ExprKind {
    /// The bit pattern of an integer or a `bool`.
    Const(u128),
    /// A constant whose type is still being inferred. None is left in a finished model.
    Literal(Literal),
    /// A constant such as `Error::Full`, by its spelling. None is left in a finished model.
    Named(String),
    /// The empty or zero value of the type.
    Default,
    /// Reads a variable.
    Read(Var),
    /// `[value]`: gives a new local its first value, for the rest of the enclosing block.
    Let(usize),
    /// `[value]`
    Assign(Var),
    /// The value is that of the last operand, of which there is at least one.
    Block,
    /// `[condition, then, otherwise]`: evaluates one branch only.
    If,
    /// Must never be reached.
    Fault(Fault),
    /// Builds this variant from its fields.
    Construct(usize),
    /// `[data]`: whether it is this variant.
    Is(usize),
    /// `[data]`: a field of the variant that it is known to be.
    Field {
        /// Counted in the order of the declaration.
        variant: usize,
        /// Counted within the variant.
        field: usize,
    },
    /// `[a]`: logical or bitwise.
    Not,
    /// `[a, b]`
    Eq,
    /// `[a, b]`: never of collections.
    Lt,
    /// `[a, b]`: `And`, `Or` and `Xor` also take `bool`.
    Int(IntOp),
    /// `[a, b]`: whether the checked form of the operation fails.
    Overflows(IntOp),
    /// `[a]`: Rust's `as`, from an integer or a `bool` to an integer.
    Cast,
    /// `[collection, …]`
    Collection(CollectionOp),
    /// `[collection, variable, condition]`: the entries that satisfy the condition. The variable is
    /// a `Read` of the slot that gets each pair of a key and its value.
    Filter,
    /// `[collection, variable, value]`: the same keys with new values. The variable is as for `Filter`.
    MapValues,
    /// `[variable, condition]`: the set of all values that satisfy the condition.
    Every,
    /// Applies one of the [functions](super::Model::functions) to the operands.
    Apply {
        /// Its index.
        function: usize,
        /// Numbers the applications of one model.
        site: usize,
    },
    /// `[variable, condition]`: whether some value of the variable's type satisfies the condition.
    Exists,
    /// `[variable, condition]`: any value that does, which is this one of the call's
    /// [choices](super::Method::choices).
    Choose(usize),
    /// Takes a lock. The operands are those of each column's extent in turn.
    Lock(Lock),
    /// Calls a modelled method with the operands.
    Call {
        /// Its index in the model.
        method: usize,
        /// Numbers the calls of one inverse.
        site: usize,
        /// Where its choices start among the [inverse's](super::Method::undo_choices).
        choices: usize,
    },
}

/// An integer constant as written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Literal {
    /// A number, and whether it has a minus sign.
    Number(u128, bool),
    /// The type's `MIN`.
    Min,
    /// The type's `MAX`.
    Max,
}

/// None of these changes its operand: a model's `s.insert(x)` assigns the new collection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CollectionOp {
    /// `[c]`
    Len,
    /// `[bag]`: its length with the repeats.
    Total,
    /// `[values]`: the exact sum of integers of up to 64 bits, in 128.
    Sum,
    /// `[values]`: the sequence of them, where they are those of a sequence, mapped.
    Relist,
    /// `[values]`: the set of them, or the map of these pairs, which must not clash.
    Gather,
    /// `[values]`: whether two of these pairs agree in their first part and differ in their second.
    Clashes,
    /// `[c, key]`: an `Option` of the value.
    Get,
    /// `[set or map, key, Option<value>]`
    Put,
    /// `[set or map]`: an `Option` of the least key.
    Least,
    /// `[set or map]`: an `Option` of the greatest key.
    Greatest,
    /// `[set or map, Bound<key>, Bound<key>]`: the part between the bounds.
    Within,
    /// `[map]`: the set of its keys.
    Keys,
    /// `[map or seq]`: the same entries, as [`Family::Values`](super::Family::Values).
    Values,
    /// `[set, map or values]`: whether it has an entry.
    Inhabited,
    /// `[set or map, another]`: the entries of both. Where both have a key, the second's counts.
    Union,
    /// `[c, value]`: whether some key has this value.
    HasValue,
    /// `[seq, index, value]`, for an index up to the length.
    InsertAt,
    /// `[seq, index]`, for an index below the length.
    RemoveAt,
    /// `[seq, index, value]`, for an index below the length.
    ReplaceAt,
}

/// A side condition that failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// Plain arithmetic left its type's range, or divided by zero.
    Overflow(IntOp),
    /// `unwrap` or `expect` met `None` or `Err`.
    Unwrap,
    /// An index or a key was missing.
    Index,
    /// No arm or pattern matched.
    NoMatch,
    /// Nothing satisfied the condition of a `choose`.
    NoCandidate,
    /// A parallel update gave one key two values.
    Clash,
    /// An `assert!` or `unreachable!`, or a precondition of one of std's methods.
    Assertion,
}

/// Whose fault it is that a run stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blame {
    Own,
    /// Another method's, which answers for it itself.
    Callee,
    /// Nobody's: the inputs make a choice that the model does not allow here.
    Choice,
}

/// A lock, without its keys.
#[derive(Debug, Clone, PartialEq)]
pub struct Lock {
    /// An index into [`Model::modes`](super::Model::modes).
    pub mode: usize,
    /// An index into [`Model::spaces`](super::Model::spaces).
    pub space: usize,
    /// One for each of the space's columns.
    pub extents: Vec<Extent>,
}

/// What a lock covers of one column of the key.
#[derive(Debug, Clone, PartialEq)]
pub enum Extent {
    /// Every key.
    All,
    /// One key, which is one operand.
    Point,
    /// The keys between two operands of type `Bound`.
    Range,
    /// A tuple of regions, as written. None is left in a finished model.
    Tuple(Vec<Extent>),
}

impl Extent {
    /// How many of a lock's operands belong to this extent.
    pub fn operands(&self) -> usize {
        match self {
            Self::All => 0,
            Self::Point => 1,
            Self::Range => 2,
            Self::Tuple(parts) => parts.iter().map(Self::operands).sum(),
        }
    }
}

impl Lock {
    /// Pairs each extent with its share of the lock's operands, or of their values.
    pub fn columns<'a, T>(&'a self, mut operands: &'a [T]) -> impl Iterator<Item = (&'a Extent, &'a [T])> {
        self.extents.iter().map(move |extent| {
            let (own, rest) = operands.split_at(extent.operands());
            operands = rest;
            (extent, own)
        })
    }
}

impl Expr {
    /// Visits this expression and all within it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for arg in &self.args {
            arg.walk(visit);
        }
    }

    pub(crate) fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for arg in &mut self.args {
            arg.walk_mut(visit);
        }
        visit(self);
    }

    /// Whether this expression or one within it is of such a kind.
    pub fn any(&self, test: &impl Fn(&ExprKind) -> bool) -> bool {
        test(&self.kind) || self.args.iter().any(|arg| arg.any(test))
    }

    /// Whether it reads this slot of the frame.
    pub fn reads(&self, local: usize) -> bool {
        self.any(&|kind| *kind == ExprKind::Read(Var::Local(local)))
    }

    /// The slot that the variable of a `Filter`, an `Exists` or the like names.
    pub(crate) fn slot(&self) -> usize {
        let ExprKind::Read(Var::Local(slot)) = self.kind else {
            unreachable!("a binder's variable is a local")
        };
        slot
    }

    pub(crate) fn assigns_state(&self) -> bool {
        self.any(&|kind| matches!(kind, ExprKind::Assign(Var::State(_))))
    }
}
