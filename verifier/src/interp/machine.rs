//! Evaluates expressions and calls.

use std::ops::Bound;
use std::rc::Rc;

use proc_macro2::Span;

use super::table::Run;
use super::world::World;
use super::{Datum, HeldLock, Sequence, Table, Value};
use crate::model::{Blame, CollectionOp, Expr, ExprKind, Family, Fault, IntOp, Method, Type, Var};

/// A side condition that did not hold.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) fault: Fault,
    pub(crate) span: Span,
    pub(super) blame: Blame,
}

pub(super) type Outcome<T> = Result<T, Failure>;

/// A call that has been made.
#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub(crate) method: usize,
    pub(crate) args: Vec<Value>,
    /// The call's, and then its inverse's.
    pub(super) choices: Vec<Value>,
    pub(crate) captures: Vec<Value>,
    pub(crate) result: Value,
    /// Its own and its captures'.
    pub(crate) locks: Vec<HeldLock>,
}

impl Step {
    /// What its locks and its inverse can read.
    pub(crate) fn frame(&self) -> Vec<Value> {
        [&self.args[..], &self.captures, std::slice::from_ref(&self.result)].concat()
    }
}

pub(super) struct Machine<'a> {
    world: &'a World<'a>,
    /// Those of the running call or inverse.
    choices: Vec<Value>,
    pub(super) state: Vec<Value>,
    frame: Vec<Value>,
    locks: Vec<HeldLock>,
    /// The calls that the running inverse has made, with their sites.
    undo_calls: Vec<(usize, Step)>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(world: &'a World<'a>, state: &[Value]) -> Self {
        Self {
            world,
            choices: Vec::new(),
            state: state.to_vec(),
            frame: Vec::new(),
            locks: Vec::new(),
            undo_calls: Vec::new(),
        }
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, frame: Vec<Value>) -> Outcome<Value> {
        let outer = std::mem::replace(&mut self.frame, frame);
        let value = self.eval(expr);
        self.frame = outer;
        value
    }

    /// `inputs` are the arguments and then the choices.
    pub(super) fn call(&mut self, index: usize, inputs: &[Value]) -> Outcome<Step> {
        let method: &Method = &self.world.model.methods[index];
        let (args, choices) = inputs.split_at(method.params.len());
        let (mut frame, mut locks) = (args.to_vec(), Vec::new());
        for capture in &method.captures {
            let args = capture
                .args
                .iter()
                .map(|arg| self.evaluate(arg, frame.clone()))
                .collect::<Outcome<Vec<_>>>()?;
            // On a copy of the state: that a captured method is read-only is proved apart.
            let captured = Self::new(self.world, &self.state).call_another(
                capture.method,
                &args,
                &choices[capture.choices..],
            )?;
            locks.extend(captured.locks);
            frame.push(captured.result);
        }
        let outer = std::mem::replace(&mut self.choices, choices.to_vec());
        let (captures, result) =
            (frame[args.len()..].to_vec(), self.evaluate(&method.effect.expr, args.to_vec())?);
        let choices = std::mem::replace(&mut self.choices, outer);
        if let Some(own) = &method.locks {
            frame.push(result.clone());
            self.evaluate(&own.expr, frame)?;
            locks.splice(..0, self.locks.drain(..));
        }
        Ok(Step { method: index, args: args.to_vec(), choices, captures, result, locks })
    }

    fn call_another(&mut self, method: usize, args: &[Value], choices: &[Value]) -> Outcome<Step> {
        let inputs = [args, &choices[..self.world.model.methods[method].choices.len()]].concat();
        self.call(method, &inputs).map_err(|failure| {
            if failure.blame == Blame::Own { Failure { blame: Blame::Callee, ..failure } } else { failure }
        })
    }

    /// Runs the call's inverse, and returns the calls that it made with their sites.
    pub(super) fn undo(&mut self, step: &Step) -> Outcome<Vec<(usize, Step)>> {
        let method = &self.world.model.methods[step.method];
        if let Some(inverse) = &method.inverse {
            self.choices = step.choices[method.choices.len()..].to_vec();
            self.evaluate(&inverse.expr, step.frame())?;
        }
        Ok(std::mem::take(&mut self.undo_calls))
    }

    fn eval(&mut self, expr: &Expr) -> Outcome<Value> {
        let fail = |blame| Failure { fault: Fault::NoCandidate, span: expr.span, blame };
        match (&expr.kind, &expr.args[..]) {
            (ExprKind::If, [condition, then, otherwise]) => {
                let branch = if self.eval(condition)?.is_true() { then } else { otherwise };
                self.eval(branch)
            }
            (ExprKind::Filter | ExprKind::MapValues, _) => self.for_each_entry(expr),
            (ExprKind::Every, [variable, condition]) => self.every(variable, condition),
            (ExprKind::Exists, [variable, condition]) => self.exists(variable, condition).map(Value::Bool),
            (ExprKind::Choose(at), [variable, condition]) => {
                let choice = self.choices[*at].clone();
                let has_candidate = self.world.is_real || self.exists(variable, condition)?;
                let blame = if has_candidate { Blame::Choice } else { Blame::Own };
                self.satisfies(variable, choice.clone(), condition)?.then_some(choice).ok_or(fail(blame))
            }
            _ => {
                let mut args = Vec::new();
                for arg in &expr.args {
                    args.push(self.eval(arg)?);
                }
                self.apply(expr, args)
            }
        }
    }

    fn store(&mut self, slot: usize, value: Value) {
        self.frame.resize(self.frame.len().max(slot + 1), Value::Bool(false));
        self.frame[slot] = value;
    }

    fn satisfies(&mut self, variable: &Expr, value: Value, condition: &Expr) -> Outcome<bool> {
        self.store(variable.slot(), value);
        Ok(self.world.spend() && self.eval(condition)?.is_true())
    }

    /// `expr` is a `Filter` or a `MapValues`.
    fn for_each_entry(&mut self, expr: &Expr) -> Outcome<Value> {
        let (Value::Table(table), mut entries) = (self.eval(&expr.args[0])?, Vec::new()) else {
            unreachable!("a sequence is gone through as its values")
        };
        for (key, old) in table.entries().take_while(|_| self.world.spend() && !self.world.unsure.get()) {
            self.store(expr.args[1].slot(), Value::Data(0, [key.clone(), old.clone()].into()));
            match self.eval(&expr.args[2])? {
                new if expr.kind == ExprKind::MapValues => entries.push((key, new)),
                keep => entries.extend(keep.is_true().then(|| (key, old.clone()))),
            }
        }
        Ok(Value::Table(Rc::new(Table::from_entries(entries))))
    }

    fn every(&mut self, variable: &Expr, condition: &Expr) -> Outcome<Value> {
        let mut members = Vec::new();
        for candidate in
            self.world.all_values(&variable.ty).into_iter().take_while(|_| !self.world.unsure.get())
        {
            if self.satisfies(variable, candidate.clone(), condition)? {
                members.push((candidate, Value::unit()));
            }
        }
        Ok(Value::Table(Rc::new(Table::from_entries(members))))
    }

    fn gather(op: CollectionOp, items: &Table, ty: &Type) -> Value {
        let items = items.runs().iter().map(|run| &run.value);
        let entry = |item: &Value| match ty {
            Type::Collection(Family::Set, _) => (item.clone(), Value::unit()),
            _ => (item.fields()[0].clone(), item.fields()[1].clone()),
        };
        let gathered = Table::from_entries(items.clone().map(entry));
        if op == CollectionOp::Clashes {
            return Value::Bool(items.map(entry).any(|(key, value)| gathered.get(&key) != Some(&value)));
        }
        Value::Table(Rc::new(gathered))
    }

    /// Goes on after the first witness, because a fault for any value is one.
    fn exists(&mut self, variable: &Expr, condition: &Expr) -> Outcome<bool> {
        let (candidates, is_exact) =
            self.world.candidates(&variable.ty, condition, &[&self.state[..], &self.frame].concat());
        let mut found = false;
        for candidate in candidates.into_iter().take_while(|_| !self.world.unsure.get()) {
            found |= self.satisfies(variable, candidate, condition)?;
        }
        self.world.unsure.set(self.world.unsure.get() || !found && !is_exact);
        Ok(found)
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
                self.store(*slot, value.clone());
                Value::unit()
            }
            (ExprKind::Block, _) => args.pop().unwrap_or_else(Value::unit),
            (ExprKind::Fault(fault), _) => {
                return Err(Failure { fault: *fault, span: expr.span, blame: Blame::Own });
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
            (
                ExprKind::Collection(op @ (CollectionOp::Gather | CollectionOp::Clashes)),
                [Value::Table(items)],
            ) => Self::gather(*op, items, &expr.ty),
            (ExprKind::Collection(CollectionOp::Sum), [Value::Table(items)]) => scalar(items.sum()),
            (ExprKind::Collection(op), [collection, rest @ ..]) => self.collection(*op, collection, rest),
            (ExprKind::Apply { function, .. }, _) => self.function(*function, &args),
            (ExprKind::Lock(lock), _) => {
                let region = lock.columns(&args).map(|(_, ends)| match ends {
                    [key] => [Bound::Included(key.clone()), Bound::Included(key.clone())],
                    [start, end] => [start.as_bound().cloned(), end.as_bound().cloned()],
                    _ => [Bound::Unbounded, Bound::Unbounded],
                });
                self.locks.push(HeldLock { space: lock.space, mode: lock.mode, region: region.collect() });
                Value::unit()
            }
            (ExprKind::Call { method, site, choices }, _) => {
                let all = self.choices.clone();
                let step = self.call_another(*method, &args, &all[*choices..])?;
                self.undo_calls.push((*site, step.clone()));
                step.result
            }
            (ExprKind::Default, _) => Value::simplest(&expr.ty),
            (kind, _) => unreachable!("{kind:?} passed the type checker with these operands"),
        })
    }

    pub(super) fn function(&self, function: usize, args: &[Value]) -> Value {
        let (index, function) = (function, &self.world.model.functions[function]);
        if let Some(real) = self.world.functions {
            let args: Vec<_> =
                args.iter().zip(&function.params).map(|(arg, param)| Datum::of(arg, &param.ty)).collect();
            let result = real(index, &args).value(&function.returns.ty, false);
            return result.unwrap_or_else(|| Value::simplest(&function.returns.ty));
        }
        let Value::Function(rule, exceptions) = &self.state[function.field] else {
            unreachable!("a function's field holds a function")
        };
        let exception = exceptions.get(&Value::Data(0, args.into())).cloned();
        exception.unwrap_or_else(|| rule.apply(args, &function.returns.ty, self.world))
    }

    fn collection(&self, op: CollectionOp, collection: &Value, args: &[Value]) -> Value {
        use CollectionOp as Op;
        let table = |table: Table| Value::Table(Rc::new(table));
        match (op, collection, args) {
            (Op::Len, Value::Table(table), _) => Value::int(self.world.model.usize, table.len()),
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
            (Op::Total, Value::Table(bag), _) => Value::int(self.world.model.usize, bag.total()),
            (Op::Values, Value::Table(_), _) => collection.clone(),
            (Op::Relist, Value::Table(items), _) => Value::Seq(Rc::new(Sequence::from_runs(
                items.runs().iter().map(|run| (run.value.clone(), run.count)),
            ))),
            (Op::Inhabited, Value::Table(table), _) => Value::Bool(table.len() > 0),
            (Op::Union, Value::Table(old), [Value::Table(new)]) => table(old.union(new)),
            (Op::Values, Value::Seq(seq), _) => {
                let run = |index: &mut u128, (value, count): &(Value, u128)| {
                    let first = Value::int(self.world.model.usize, std::mem::replace(index, *index + count));
                    Some(Run { first, count: *count, value: value.clone() })
                };
                table(Table::from_runs(seq.runs().iter().scan(0, run).collect()))
            }
            (Op::Len, Value::Seq(seq), _) => Value::int(self.world.model.usize, seq.len()),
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
