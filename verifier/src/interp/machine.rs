//! Evaluates expressions and calls.

use std::cmp::Ordering;
use std::ops::Bound;
use std::rc::Rc;

use proc_macro2::Span;

use super::{Table, Value};
use crate::model::{CollectionOp, Expr, ExprKind, Fault, IntOp, Method, Model, Type, Var};

/// A side condition that did not hold.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) fault: Fault,
    pub(crate) span: Span,
    /// It happened in another method, which answers for it itself.
    pub(super) in_callee: bool,
}

pub(super) type Outcome<T> = Result<T, Failure>;

#[derive(Debug, Clone)]
pub(crate) struct HeldLock {
    pub(crate) mode: usize,
    /// The start and the end in each column.
    pub(crate) region: Vec<[Bound<Value>; 2]>,
}

/// A call that has been made.
#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub(crate) method: usize,
    pub(crate) args: Vec<Value>,
    pub(crate) captures: Vec<Value>,
    pub(crate) result: Value,
    /// Its own and its captures'.
    pub(crate) locks: Vec<HeldLock>,
}

pub(super) struct Machine<'a> {
    model: &'a Model,
    pub(super) state: Vec<Value>,
    frame: Vec<Value>,
    locks: Vec<HeldLock>,
    /// The calls that the running inverse has made, with their sites.
    undo_calls: Vec<(usize, Step)>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(model: &'a Model, state: &[Value]) -> Self {
        Self { model, state: state.to_vec(), frame: Vec::new(), locks: Vec::new(), undo_calls: Vec::new() }
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, frame: Vec<Value>) -> Outcome<Value> {
        let outer = std::mem::replace(&mut self.frame, frame);
        let value = self.eval(expr);
        self.frame = outer;
        value
    }

    pub(super) fn call(&mut self, index: usize, args: &[Value]) -> Outcome<Step> {
        let method: &Method = &self.model.methods[index];
        let (mut frame, mut locks) = (args.to_vec(), Vec::new());
        for capture in &method.captures {
            let args = capture
                .args
                .iter()
                .map(|arg| self.evaluate(arg, frame.clone()))
                .collect::<Outcome<Vec<_>>>()?;
            // On a copy of the state: that a captured method is read-only is proved apart.
            let captured = Self::new(self.model, &self.state).call_another(capture.method, &args)?;
            locks.extend(captured.locks);
            frame.push(captured.result);
        }
        let (captures, result) =
            (frame[args.len()..].to_vec(), self.evaluate(&method.effect.expr, args.to_vec())?);
        if let Some(own) = &method.locks {
            frame.push(result.clone());
            self.evaluate(&own.expr, frame)?;
            locks.splice(..0, self.locks.drain(..));
        }
        Ok(Step { method: index, args: args.to_vec(), captures, result, locks })
    }

    fn call_another(&mut self, method: usize, args: &[Value]) -> Outcome<Step> {
        self.call(method, args).map_err(|failure| Failure { in_callee: true, ..failure })
    }

    /// Runs the call's inverse, and returns the calls that it made with their sites.
    pub(super) fn undo(&mut self, step: &Step) -> Outcome<Vec<(usize, Step)>> {
        if let Some(inverse) = &self.model.methods[step.method].inverse {
            self.evaluate(
                &inverse.expr,
                [&step.args[..], &step.captures, std::slice::from_ref(&step.result)].concat(),
            )?;
        }
        Ok(std::mem::take(&mut self.undo_calls))
    }

    fn eval(&mut self, expr: &Expr) -> Outcome<Value> {
        if expr.kind == ExprKind::If {
            let branch = if self.eval(&expr.args[0])?.is_true() { 1 } else { 2 };
            return self.eval(&expr.args[branch]);
        }
        let mut args = Vec::new();
        for arg in &expr.args {
            args.push(self.eval(arg)?);
        }
        self.apply(expr, args)
    }

    fn apply(&mut self, expr: &Expr, mut args: Vec<Value>) -> Outcome<Value> {
        let scalar = |bits| {
            if let Type::Int(int) = expr.ty {
                Value::int(int, bits & int.mask())
            } else {
                Value::Bool(bits & 1 == 1)
            }
        };
        Ok(match (&expr.kind, &args[..]) {
            (ExprKind::Const(bits), _) => scalar(*bits),
            (ExprKind::Read(Var::State(field)), _) => self.state[*field].clone(),
            (ExprKind::Read(Var::Local(slot)), _) => self.frame[*slot].clone(),
            (ExprKind::Assign(Var::State(field)), [value]) => {
                self.state[*field] = value.clone();
                Value::unit()
            }
            (ExprKind::Let(slot) | ExprKind::Assign(Var::Local(slot)), [value]) => {
                self.frame.resize(self.frame.len().max(slot + 1), Value::Bool(false));
                self.frame[*slot] = value.clone();
                Value::unit()
            }
            (ExprKind::Block, _) => args.pop().unwrap_or_else(Value::unit),
            (ExprKind::Fault(fault), _) => {
                return Err(Failure { fault: *fault, span: expr.span, in_callee: false });
            }
            (ExprKind::Construct(variant), _) => Value::Data(*variant, args.into()),
            (ExprKind::Is(variant), [data]) => {
                Value::Bool(matches!(data, Value::Data(is, _) if is == variant))
            }
            (ExprKind::Field { field, .. }, [data]) => data.fields()[*field].clone(),
            (ExprKind::Not, [a]) => scalar(!a.bits()),
            (ExprKind::Eq, [a, b]) => Value::Bool(a == b),
            (ExprKind::Lt, [a, b]) => Value::Bool(a < b),
            (ExprKind::Int(op), [a @ Value::Int(int, _), b]) => scalar(int.apply(*op, a.bits(), b.bits())),
            (ExprKind::Int(IntOp::And), [a, b]) => scalar(a.bits() & b.bits()),
            (ExprKind::Int(IntOp::Or), [a, b]) => scalar(a.bits() | b.bits()),
            (ExprKind::Int(_), [a, b]) => scalar(a.bits() ^ b.bits()),
            (ExprKind::Overflows(op), [a @ Value::Int(int, _), b]) => {
                Value::Bool(int.overflows(*op, a.bits(), b.bits()))
            }
            (ExprKind::Cast, [a @ Value::Int(from, _)]) if from.is_negative(a.bits()) => {
                scalar(a.bits() | !from.mask())
            }
            (ExprKind::Cast, [a]) => scalar(a.bits()),
            (ExprKind::Collection(op), [collection, rest @ ..]) => self.collection(*op, collection, rest),
            (ExprKind::Lock(lock), _) => {
                let region = lock.columns(&args).map(|(_, ends)| match ends {
                    [key] => [Bound::Included(key.clone()), Bound::Included(key.clone())],
                    [start, end] => [start.as_bound().cloned(), end.as_bound().cloned()],
                    _ => [Bound::Unbounded, Bound::Unbounded],
                });
                self.locks.push(HeldLock { mode: lock.mode, region: region.collect() });
                Value::unit()
            }
            (ExprKind::Call { method, site }, _) => {
                let step = self.call_another(*method, &args)?;
                self.undo_calls.push((*site, step.clone()));
                step.result
            }
            (ExprKind::Default, _) => Value::simplest(&expr.ty),
            (kind, _) => unreachable!("{kind:?} passed the type checker with these operands"),
        })
    }

    fn collection(&self, op: CollectionOp, collection: &Value, args: &[Value]) -> Value {
        use CollectionOp as Op;
        let table = |table: Table| Value::Table(Rc::new(table));
        match (op, collection, args) {
            (Op::Len, Value::Table(table), _) => Value::int(self.model.usize, table.len()),
            (Op::Get, Value::Table(table), [key]) => Value::option(table.get(key).cloned()),
            (Op::Put, Value::Table(old), [key, value]) => table(old.put(key, value.fields().first())),
            (Op::Least, Value::Table(table), _) => {
                Value::option(table.runs().first().map(|run| run.first.clone()))
            }
            (Op::Greatest, Value::Table(table), _) => {
                Value::option(table.runs().last().map(|run| run.last()))
            }
            (Op::Within, Value::Table(whole), [start, end]) => {
                table(whole.within(start.as_bound(), end.as_bound()))
            }
            (Op::Keys, Value::Table(map), _) => table(map.keys()),
            (Op::Len, Value::Seq(seq), _) => Value::int(self.model.usize, seq.len()),
            (Op::Get, Value::Seq(seq), [index]) => Value::option(seq.get(index.bits())),
            (Op::HasValue, Value::Seq(seq), [item]) => {
                Value::Bool(seq.runs().iter().any(|run| run.0 == *item))
            }
            (Op::InsertAt | Op::RemoveAt | Op::ReplaceAt, Value::Seq(seq), [index, item @ ..]) => {
                Value::Seq(Rc::new(seq.splice(index.bits(), u128::from(op != Op::InsertAt), item.first())))
            }
            _ => unreachable!("{op:?} passed the type checker with these operands"),
        }
    }
}

/// Orders the ends of intervals: below everything, around a key, above everything.
fn edge(bound: &Bound<Value>, outwards: Ordering) -> (Ordering, Option<&Value>, Ordering) {
    match bound {
        Bound::Included(key) => (Ordering::Equal, Some(key), Ordering::Equal),
        Bound::Excluded(key) => (Ordering::Equal, Some(key), outwards.reverse()),
        Bound::Unbounded => (outwards, None, Ordering::Equal),
    }
}

impl HeldLock {
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.region.iter().zip(&other.region).all(|(a, b)| {
            let start = edge(&a[0], Ordering::Less).max(edge(&b[0], Ordering::Less));
            start <= edge(&a[1], Ordering::Greater).min(edge(&b[1], Ordering::Greater))
        })
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        self.region.iter().zip(&other.region).all(|(outer, inner)| {
            edge(&outer[0], Ordering::Less) <= edge(&inner[0], Ordering::Less)
                && edge(&inner[1], Ordering::Greater) <= edge(&outer[1], Ordering::Greater)
        })
    }
}
