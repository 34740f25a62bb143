//! Evaluates expressions and calls along all their paths at once.

use super::locks::{Column, Edge, Held};
use super::value::{Sym, Variant, sort};
use crate::logic::{Sort, Term, Terms};
use crate::model::{Blame, Expr, ExprKind, IntOp, Model, Type, Var};

/// A call that has been made.
#[derive(Clone)]
pub(super) struct Call {
    pub(super) method: usize,
    pub(super) args: Vec<Sym>,
    /// The call's, and then its inverse's.
    pub(super) choices: Vec<Sym>,
    pub(super) captures: Vec<Sym>,
    pub(super) result: Sym,
    /// Its own and its captures'.
    pub(super) locks: Vec<Held>,
}

/// A call that an inverse makes if `guard` holds.
pub(super) struct UndoCall {
    pub(super) site: usize,
    pub(super) guard: Term,
    pub(super) call: Call,
}

/// A side condition that may fail.
pub(super) struct Fault {
    pub(super) when: Term,
    pub(super) blame: Blame,
}

impl Call {
    pub(super) fn inputs(&self) -> Vec<Sym> {
        [&self.args[..], &self.choices].concat()
    }
}

pub(super) struct Machine<'a> {
    pub(super) model: &'a Model,
    pub(super) terms: &'a mut Terms,
    pub(super) state: Vec<Sym>,
    /// In the order of evaluation.
    pub(super) faults: Vec<Fault>,
    frame: Vec<Option<Sym>>,
    /// Those of the running call or inverse.
    pub(super) choices: Vec<Sym>,
    /// When the expression being evaluated is reached.
    pub(super) path: Term,
    locks: Vec<Held>,
    undo_calls: Vec<UndoCall>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(model: &'a Model, terms: &'a mut Terms) -> Self {
        Self {
            model,
            terms,
            state: Vec::new(),
            faults: Vec::new(),
            frame: Vec::new(),
            choices: Vec::new(),
            path: Terms::TRUE,
            locks: Vec::new(),
            undo_calls: Vec::new(),
        }
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, frame: &[Sym]) -> Sym {
        let outer = std::mem::replace(&mut self.frame, frame.iter().cloned().map(Some).collect());
        let value = self.eval(expr);
        self.frame = outer;
        value
    }

    /// `inputs` are the arguments and then the choices.
    pub(super) fn call(&mut self, index: usize, inputs: &[Sym]) -> Call {
        let method = &self.model.methods[index];
        let (args, choices) = inputs.split_at(method.params.len());
        let (mut frame, mut locks) = (args.to_vec(), Vec::new());
        for capture in &method.captures {
            let args: Vec<_> = capture.args.iter().map(|arg| self.evaluate(arg, &frame)).collect();
            // That a captured method is read-only is proved apart.
            let state = self.state.clone();
            let captured = self.call_another(capture.method, &args, &choices[capture.choices..]);
            self.state = state;
            locks.extend(captured.locks);
            frame.push(captured.result);
        }
        let outer = std::mem::replace(&mut self.choices, choices.to_vec());
        let (captures, result) = (frame[args.len()..].to_vec(), self.evaluate(&method.effect.expr, args));
        let choices = std::mem::replace(&mut self.choices, outer);
        if let Some(own) = &method.locks {
            frame.push(result.clone());
            self.evaluate(&own.expr, &frame);
            locks.append(&mut self.locks);
        }
        Call { method: index, args: args.to_vec(), choices, captures, result, locks }
    }

    fn call_another(&mut self, method: usize, args: &[Sym], choices: &[Sym]) -> Call {
        let own = self.faults.len();
        let call = self.call(method, &[args, &choices[..self.model.methods[method].choices.len()]].concat());
        self.faults[own..]
            .iter_mut()
            .filter(|fault| fault.blame == Blame::Own)
            .for_each(|fault| fault.blame = Blame::Callee);
        call
    }

    /// Runs the call's inverse, and returns the calls that it may make, in order.
    pub(super) fn undo(&mut self, call: &Call) -> Vec<UndoCall> {
        let method = &self.model.methods[call.method];
        if let Some(inverse) = &method.inverse {
            self.choices = call.choices[method.choices.len()..].to_vec();
            self.evaluate(
                &inverse.expr,
                &[&call.args[..], &call.captures, std::slice::from_ref(&call.result)].concat(),
            );
        }
        std::mem::take(&mut self.undo_calls)
    }

    pub(super) fn store(&mut self, slot: usize, value: Sym) {
        self.frame.resize(self.frame.len().max(slot + 1), None);
        self.frame[slot] = Some(value);
    }

    pub(super) fn eval(&mut self, expr: &Expr) -> Sym {
        if let (ExprKind::If, [condition, then, otherwise]) = (&expr.kind, &expr.args[..]) {
            return match self.eval(condition).term() {
                Terms::TRUE => self.eval(then),
                Terms::FALSE => self.eval(otherwise),
                condition => self.both_branches(condition, then, otherwise),
            };
        }
        if let ExprKind::Filter
        | ExprKind::MapValues
        | ExprKind::Every
        | ExprKind::Exists
        | ExprKind::Choose(_) = expr.kind
        {
            return self.quantifier(expr);
        }
        let mut args = Vec::with_capacity(expr.args.len());
        for arg in &expr.args {
            args.push(self.eval(arg));
        }
        self.apply(expr, args)
    }

    fn both_branches(&mut self, condition: Term, then: &Expr, otherwise: &Expr) -> Sym {
        let (path, mut state, mut frame) = (self.path, self.state.clone(), self.frame.clone());
        let visible: Vec<_> = (0..frame.len()).filter(|&slot| frame[slot].is_some()).collect();
        self.path = self.terms.and(path, condition);
        let a = self.eval(then);
        std::mem::swap(&mut self.state, &mut state);
        std::mem::swap(&mut self.frame, &mut frame);
        self.path = self.terms.and_not(path, condition);
        let b = self.eval(otherwise);
        self.path = path;
        for (merged, a) in self.state.iter_mut().zip(&state) {
            *merged = Sym::choose(self.terms, condition, a, merged);
        }
        for slot in visible {
            if let (Some(merged), Some(a)) = (&mut self.frame[slot], &frame[slot]) {
                *merged = Sym::choose(self.terms, condition, a, merged);
            }
        }
        // What follows a fault does not matter, so it need not be part of the value.
        match (&then.kind, &otherwise.kind) {
            (ExprKind::Fault(_), _) => b,
            (_, ExprKind::Fault(_)) => a,
            _ => Sym::choose(self.terms, condition, &a, &b),
        }
    }

    fn apply(&mut self, expr: &Expr, mut args: Vec<Sym>) -> Sym {
        let terms = &mut *self.terms;
        let scalar = match (&expr.kind, &args[..]) {
            (ExprKind::Const(bits), _) => terms.constant(sort(&expr.ty), *bits),
            (ExprKind::Is(variant), [data]) => data.variant(*variant).is,
            (ExprKind::Not, [a]) => {
                let ones =
                    terms.constant(sort(&expr.ty), if let Type::Int(int) = expr.ty { int.mask() } else { 1 });
                terms.int(IntOp::Sub, ones, a.term())
            }
            (ExprKind::Eq, [a, b]) => a.equals(terms, b),
            (ExprKind::Lt, [a, b]) => a.less(terms, b),
            (ExprKind::Int(op @ (IntOp::Shl | IntOp::Shr)), [a, b]) => {
                let amount = terms.cast(b.term(), sort(&expr.ty));
                terms.int(*op, a.term(), amount)
            }
            (ExprKind::Int(op), [a, b]) => terms.int(*op, a.term(), b.term()),
            (ExprKind::Overflows(op), [a, b]) => terms.overflows(*op, a.term(), b.term()),
            (ExprKind::Cast, [a]) => terms.cast(a.term(), sort(&expr.ty)),
            (ExprKind::Default, _) => return Sym::default(terms, &expr.ty),
            (ExprKind::Block, _) => return args.pop().unwrap_or_else(Sym::unit),
            (ExprKind::Field { variant, field }, [data]) => {
                return data.variant(*variant).fields[*field].clone();
            }
            (ExprKind::Construct(chosen), _) => {
                let variant = |(at, types): (usize, &[Type])| Variant {
                    is: Terms::bool(at == *chosen),
                    fields: if at == *chosen {
                        std::mem::take(&mut args)
                    } else {
                        types.iter().map(|ty| Sym::filler(terms, ty)).collect()
                    },
                };
                return Sym::Data(expr.ty.variants().into_iter().enumerate().map(variant).collect());
            }
            (ExprKind::Collection(op), [Sym::Collection(collection), rest @ ..]) => {
                return collection.apply(terms, *op, rest, &expr.ty, Sort::Int(self.model.usize));
            }
            _ => return self.act(expr, args),
        };
        Sym::Scalar(scalar)
    }

    /// The expressions that use the machine's own state.
    fn act(&mut self, expr: &Expr, mut args: Vec<Sym>) -> Sym {
        match &expr.kind {
            ExprKind::Read(Var::State(field)) => return self.state[*field].clone(),
            ExprKind::Read(Var::Local(slot)) if let Some(value) = &self.frame[*slot] => return value.clone(),
            ExprKind::Assign(Var::State(field)) => self.state[*field] = args.remove(0),
            ExprKind::Let(slot) | ExprKind::Assign(Var::Local(slot)) => {
                self.store(*slot, args.remove(0));
            }
            ExprKind::Apply { function, .. }
                if let Sym::Collection(function) = &self.state[self.model.functions[*function].field] =>
            {
                let key = Sym::tuple(args).leaves(self.terms);
                return function.value_at(self.terms, &key);
            }
            ExprKind::Fault(_) => {
                self.faults.push(Fault { when: self.path, blame: Blame::Own });
                return Sym::filler(self.terms, &expr.ty);
            }
            ExprKind::Lock(lock) => {
                let columns = lock.columns(&args).map(|(_, ends)| match ends {
                    [key] => Column::Point(key.clone()),
                    [start, end] => Column::Range(Edge::of(start), Edge::of(end)),
                    _ => Column::Range(Edge::OPEN, Edge::OPEN),
                });
                self.locks.push(Held {
                    guard: self.path,
                    space: lock.space,
                    mode: lock.mode,
                    columns: columns.collect(),
                });
            }
            ExprKind::Call { method, site, choices } => {
                let all = self.choices.clone();
                let call = self.call_another(*method, &args, &all[*choices..]);
                self.undo_calls.push(UndoCall { site: *site, guard: self.path, call: call.clone() });
                return call.result;
            }
            kind => unreachable!("{kind:?} passed the type checker with these operands"),
        }
        Sym::unit()
    }
}
