//! The typed model of one `#[boost]` impl.

mod expr;
mod int;
mod shape;
mod types;

pub(crate) use expr::Blame;
pub use expr::{CollectionOp, Expr, ExprKind, Extent, Fault, Literal, Lock, Var};
pub use int::{IntOp, IntType};
pub(crate) use shape::{ERR, EXCLUDED, INCLUDED, NONE, OK, SOME, UNBOUNDED};
pub use shape::{Named, NamedVariant, Shape};
pub use types::{Family, Opaque, Type};

use proc_macro2::Span;
use syn::Ident;

/// Everything that the attributes of one impl state.
#[derive(Debug, Clone)]
pub struct Model {
    /// The abstract state, with the impl's const parameters, its functions and the opaque constants
    /// that it names as fields that never change.
    pub state: Vec<Field>,
    /// Where the named constants start among the fields.
    pub named_from: usize,
    /// What every reachable state satisfies.
    pub invariants: Vec<Invariant>,
    /// The `#[function]`s.
    pub functions: Vec<Function>,
    /// What they are trusted to satisfy.
    pub axioms: Vec<Invariant>,
    /// `read`, `write`, then the declared ones.
    pub modes: Vec<Mode>,
    /// The unnamed lock space, then the declared ones.
    pub spaces: Vec<Space>,
    /// The modelled methods, in the order of the source.
    pub methods: Vec<Method>,
    /// The conflict predicates.
    pub conflicts: Vec<Conflict>,
    /// The type of a length.
    pub usize: IntType,
    /// The opaque types that a quantifier ranges over. A claim also depends on which values they have.
    pub quantified: Vec<Type>,
    /// How much solver work one obligation may take.
    pub work_limit: u64,
}

/// A field of the abstract state.
#[derive(Debug, Clone)]
pub struct Field {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Its first value. Without one, it may start as anything.
    pub initial: Option<Expr>,
    /// Whether it is the same in every state of one collection.
    pub is_fixed: bool,
}

/// A method of which the model knows only the axioms.
#[derive(Debug, Clone)]
pub struct Function {
    /// Its name.
    pub name: Ident,
    /// Its arguments, without `self`.
    pub params: Vec<Declared>,
    /// What it returns.
    pub returns: Declared,
    /// How to call the real one.
    pub real: Real,
    /// The field of the state that stands for it.
    pub field: usize,
}

/// How a real method is called.
#[derive(Debug, Clone, Copy, Default)]
pub struct Real {
    /// It is declared in a model that this one extends, and so found as `self.name(…)` would find it.
    pub is_inherited: bool,
    /// It takes a transaction, which it gets one of its own for.
    pub is_open: bool,
}

/// Locks that can meet each other.
#[derive(Debug, Clone)]
pub struct Space {
    /// Empty for the unnamed one.
    pub name: String,
    /// The types that a key is made of. None if every lock is on the whole.
    pub columns: Vec<Type>,
}

/// One `#[invariant]` or `#[axiom]`.
#[derive(Debug, Clone)]
pub struct Invariant {
    /// A `bool` over the state.
    pub holds: Expr,
    /// The attribute.
    pub span: Span,
}

/// A lock mode.
#[derive(Debug, Clone, PartialEq)]
pub struct Mode {
    /// Its name.
    pub name: String,
    /// Bit `i` is set if it does not share with mode `i`.
    pub excludes: u16,
}

/// A modelled method.
#[derive(Debug, Clone)]
pub struct Method {
    /// Its name.
    pub name: Ident,
    /// Its arguments, without `self`.
    pub params: Vec<Declared>,
    /// Their names, or `None` for `_`.
    pub param_names: Vec<Option<Ident>>,
    /// What it returns.
    pub returns: Declared,
    /// How to call the real one.
    pub real: Real,
    /// Whether the real result is a sequence that lists the model's set or map in order.
    pub lists_result: bool,
    /// Pairs `(K, Q)` from its bounds `K: Borrow<Q>`. The model reads `Q` as `K`.
    pub borrows: Vec<(Type, Ident)>,
    /// Its `#[before]` captures, in order.
    pub captures: Vec<Capture>,
    /// Its `#[model]`.
    pub effect: Annotation,
    /// Its `#[lock]`s.
    pub locks: Option<Annotation>,
    /// Its `#[inverse]`.
    pub inverse: Option<Annotation>,
    /// What a call leaves open: the type of each `choose` in its model, and then in its captures'.
    /// Obligations range over these as they do over the arguments.
    pub choices: Vec<Type>,
    /// The same for the calls of its inverse.
    pub undo_choices: Vec<Type>,
    /// Whether only inverses call it.
    pub undo_only: bool,
}

/// The checked content of an attribute.
#[derive(Debug, Clone)]
pub struct Annotation {
    /// What it says.
    pub expr: Expr,
    /// The attribute.
    pub span: Span,
}

/// A type in a method's signature.
#[derive(Debug, Clone)]
pub struct Declared {
    /// What the model sees.
    pub ty: Type,
    /// What Rust sees beyond that.
    pub form: Form,
}

/// Where a Rust type has the references that the model ignores.
#[derive(Debug, Clone, PartialEq)]
pub enum Form {
    /// A scalar, an opaque value or a collection.
    Leaf,
    /// `str`, a slice or the like, whose owned counterpart the model sees.
    Unsized,
    /// A reference.
    Ref(Box<Form>),
    /// A tuple or an enum, with a form for each type argument.
    Parts(Vec<Form>),
    /// A whole type whose references are all `'static`, so that it can be kept as it is.
    Static(Box<Form>),
}

impl Form {
    pub(crate) fn has_reference(&self) -> bool {
        match self {
            Self::Ref(_) | Self::Static(_) => true,
            Self::Parts(parts) => parts.iter().any(Self::has_reference),
            Self::Leaf | Self::Unsized => false,
        }
    }
}

/// One name of a `#[before]`.
#[derive(Debug, Clone)]
pub struct Capture {
    /// The name.
    pub name: Ident,
    /// The method that is called.
    pub method: usize,
    /// Where its choices start among the [call's](Method::choices).
    pub choices: usize,
    /// Its arguments, over the arguments and the earlier captures.
    pub args: Vec<Expr>,
    /// The attribute.
    pub span: Span,
}

/// One `#[conflict]`.
#[derive(Debug, Clone)]
pub struct Conflict {
    /// The two methods, in the order written.
    pub methods: [usize; 2],
    /// Its frame is the first call's arguments and result, then the second's.
    pub predicate: Expr,
    /// The attribute.
    pub span: Span,
}

impl Model {
    /// Whether two modes keep each other out.
    pub fn excludes(&self, a: usize, b: usize) -> bool {
        self.modes[a].excludes >> b & 1 == 1
    }

    /// Whether two locks keep each other out where their regions overlap.
    pub(crate) fn rivals(
        &self,
        (a_space, a_mode): (usize, usize),
        (b_space, b_mode): (usize, usize),
    ) -> bool {
        a_space == b_space && self.excludes(a_mode, b_mode)
    }

    /// Another state of the same collection: `fields`, but for those that never change.
    pub(crate) fn other_state<T: Clone>(&self, state: &[T], fields: &[T]) -> Vec<T> {
        let pick =
            |(at, field): (usize, &Field)| if field.is_fixed { &state[at] } else { &fields[at] }.clone();
        self.state.iter().enumerate().map(pick).collect()
    }

    /// The most elements that a collection can have: `isize::MAX`.
    pub(crate) fn max_len(&self) -> u128 {
        self.usize.highest() >> 1
    }

    /// The indices of the methods that are on the wrapper.
    pub fn boosted(&self) -> impl Iterator<Item = usize> {
        (0..self.methods.len()).filter(|&at| !self.methods[at].undo_only)
    }

    /// Every lock that the methods' attributes mention.
    pub fn locks(&self) -> Vec<&Lock> {
        (0..self.methods.len()).flat_map(|method| self.locks_of(method)).collect()
    }

    pub(crate) fn locks_of(&self, method: usize) -> impl Iterator<Item = &Lock> {
        let mut locks = Vec::new();
        if let Some(annotation) = &self.methods[method].locks {
            annotation.expr.walk(&mut |expr| {
                if let ExprKind::Lock(lock) = &expr.kind {
                    locks.push(lock);
                }
            });
        }
        locks.into_iter()
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let of_methods = self.methods.iter().flat_map(|method| {
            let annotations = [Some(&method.effect), method.locks.as_ref(), method.inverse.as_ref()];
            let captured = method.captures.iter().flat_map(|capture| &capture.args);
            annotations.into_iter().flatten().map(|annotation| &annotation.expr).chain(captured)
        });
        of_methods
            .chain(self.state.iter().filter_map(|field| field.initial.as_ref()))
            .chain(self.invariants.iter().chain(&self.axioms).map(|invariant| &invariant.holds))
            .chain(self.conflicts.iter().map(|conflict| &conflict.predicate))
    }

    /// Whether a proof for one width of `usize` may fail to carry over to a narrower one. It does
    /// carry over while such values are only stored and compared.
    pub fn depends_on_pointer_width(&self) -> bool {
        let is_pointer = |expr: &Expr| matches!(expr.ty, Type::Int(IntType { pointer: true, .. }));
        let mut depends = false;
        for root in self.exprs() {
            root.walk(&mut |expr| {
                depends |= match expr.kind {
                    ExprKind::Const(bits) => is_pointer(expr) && bits > i16::MAX as u128,
                    ExprKind::Int(_) | ExprKind::Cast | ExprKind::Not => is_pointer(expr),
                    ExprKind::Exists | ExprKind::Every | ExprKind::Choose(_) => {
                        expr.args[0].ty.any(&|part| matches!(part, Type::Int(IntType { pointer: true, .. })))
                    }
                    ExprKind::Overflows(_) => is_pointer(&expr.args[0]),
                    _ => false,
                };
            });
        }
        depends
    }

    pub(crate) fn find_quantified_types(&self) -> Vec<Type> {
        let mut found = Vec::new();
        for root in self.exprs() {
            root.walk(&mut |expr| {
                if let ExprKind::Exists | ExprKind::Every | ExprKind::Choose(_) = expr.kind {
                    expr.args[0].ty.note_opaque(&mut found);
                }
            });
        }
        found
    }

    /// Whether anything asks which of two values of a type is the lesser.
    pub(crate) fn orders(&self, wanted: &Type) -> bool {
        let mentions = |ty: &Type| ty.any(&|part| part == wanted);
        let mut orders = false;
        for root in self.exprs() {
            root.walk(&mut |expr| {
                use CollectionOp::{Greatest, Least, Within};
                orders |= match &expr.kind {
                    ExprKind::Lt => mentions(&expr.args[0].ty),
                    ExprKind::Collection(Least | Greatest | Within) => {
                        mentions(&expr.args[0].ty.arguments()[0])
                    }
                    ExprKind::Lock(lock) => {
                        lock.columns(&expr.args).any(|(_, ends)| ends.len() == 2 && mentions(&ends[0].ty))
                    }
                    _ => false,
                };
            });
        }
        orders
    }
}

impl Method {
    /// The types of all that a call and its inverse depend on besides the state.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Type> {
        self.params.iter().map(|param| &param.ty).chain(&self.choices).chain(&self.undo_choices)
    }

    /// Whether its model has any assignment to the state.
    pub fn changes(&self) -> bool {
        self.effect.expr.assigns_state()
    }

    /// The type of each `choose` in its model, and whether the condition starts by asking that the state
    /// has the value, so that no other needs to be tried.
    pub(crate) fn own_choices(&self) -> impl Iterator<Item = (&Type, bool)> {
        fn demands_member(condition: &Expr) -> bool {
            match (&condition.kind, &condition.args[..]) {
                (ExprKind::Block, [.., last]) => demands_member(last),
                (ExprKind::If, [first, _, otherwise]) => {
                    otherwise.kind == ExprKind::Const(0) && demands_member(first)
                }
                (ExprKind::Is(SOME), [found]) => found.kind == ExprKind::Collection(CollectionOp::Get),
                _ => false,
            }
        }
        let mut choices = Vec::new();
        self.effect.expr.walk(&mut |expr| {
            choices.extend(
                matches!(expr.kind, ExprKind::Choose(_)).then(|| (&expr.ty, demands_member(&expr.args[1]))),
            );
        });
        choices.into_iter()
    }

    /// The slot of `result`, after the arguments and the captures.
    pub fn result_slot(&self) -> usize {
        self.params.len() + self.captures.len()
    }

    /// Whether a lock cannot be known before the call.
    pub fn locks_read_result(&self) -> bool {
        self.locks.as_ref().is_some_and(|locks| locks.expr.reads(self.result_slot()))
    }

    /// Whether a lock cannot be known before the captures.
    pub fn locks_read_captures(&self) -> bool {
        let mut slots = self.params.len()..self.result_slot();
        self.locks.as_ref().is_some_and(|locks| slots.any(|slot| locks.expr.reads(slot)))
    }
}
