//! Evaluates a condition once, for a variable that stands for all its values.

use std::rc::Rc;

use super::collection::Collection;
use super::machine::{Fault, Machine};
use super::value::{Sym, leaf_sorts};
use crate::logic::{Binder, Term, Terms};
use crate::model::{self, Blame, Expr, ExprKind, Type};

impl Machine<'_> {
    pub(super) fn quantifier(&mut self, expr: &Expr) -> Sym {
        match (&expr.kind, &expr.args[..]) {
            // Nested conditions multiply, and by now no answer counts.
            _ if self.terms.exhausted => Sym::filler(self.terms, &expr.ty),
            (ExprKind::Filter | ExprKind::MapValues, [collection, ..]) => {
                let Sym::Collection(collection) = self.eval(collection) else {
                    unreachable!("only a collection has entries")
                };
                Sym::Collection(Rc::new(self.for_each_entry(&collection, expr)))
            }
            (ExprKind::Every, [variable, condition]) => {
                let (binder, holds) = self.for_any_value(variable, condition);
                let holes = self.terms.holes(&leaf_sorts(&variable.ty));
                let present = self.terms.substitute(holds, binder, &holes);
                Sym::Collection(Rc::new(Collection { present, ..Collection::empty(self.terms, &expr.ty) }))
            }
            (ExprKind::Choose(at), [variable, condition]) => {
                let (has_candidate, choice) = (self.exists(variable, condition), self.choices[*at].clone());
                self.store(variable.slot(), choice.clone());
                let is_allowed = self.eval(condition).term();
                for (holds, blame) in [(has_candidate, Blame::Own), (is_allowed, Blame::Choice)] {
                    self.faults.push(Fault { when: self.terms.and_not(self.path, holds), blame });
                }
                choice
            }
            _ => Sym::Scalar(self.exists(&expr.args[0], &expr.args[1])),
        }
    }

    /// A fresh binder, and the value of the type that its variables spell.
    fn any_value(&mut self, ty: &Type) -> (Binder, Sym) {
        let binder = self.terms.new_binder(&leaf_sorts(ty));
        let variables = self.terms.variables_of(binder);
        (binder, Sym::from_leaves(self.terms, ty, &variables))
    }

    /// The body as terms over the binder's variables. It faults if it does for any of their
    /// values that satisfy `among`.
    fn body(&mut self, binder: Binder, among: Term, body: &Expr) -> Sym {
        let (path, earlier) = (std::mem::replace(&mut self.path, Terms::TRUE), self.faults.len());
        let value = self.eval(body);
        self.path = path;
        for fault in &mut self.faults[earlier..] {
            let for_this = self.terms.and(among, fault.when);
            let for_some = self.terms.exists(binder, for_this);
            fault.when = self.terms.and(path, for_some);
        }
        value
    }

    fn for_any_value(&mut self, variable: &Expr, condition: &Expr) -> (Binder, Term) {
        let (binder, value) = self.any_value(&variable.ty);
        self.store(variable.slot(), value);
        (binder, self.body(binder, Terms::TRUE, condition).term())
    }

    fn exists(&mut self, variable: &Expr, condition: &Expr) -> Term {
        let (binder, holds) = self.for_any_value(variable, condition);
        let shared = self.terms.shared_binder(&leaf_sorts(&variable.ty), &[holds]);
        let holds = self.terms.substitute(holds, binder, &self.terms.variables_of(shared));
        self.terms.exists(shared, holds)
    }

    /// `expr` is a `Filter` or a `MapValues`.
    fn for_each_entry(&mut self, collection: &Collection, expr: &Expr) -> Collection {
        let (binder, key) = self.any_value(collection.key_type());
        let (found, holes) =
            (collection.get(self.terms, &key), self.terms.holes(&leaf_sorts(collection.key_type())));
        let found = found.variant(model::SOME);
        self.store(expr.args[1].slot(), Sym::tuple(vec![key, found.fields[0].clone()]));
        let value = self.body(binder, found.is, &expr.args[2]);
        let value = value.map(&mut |term| self.terms.substitute(term, binder, &holes));
        // The ancestor is only an aid to counting, so its faults are none of the model's.
        let faults = self.faults.len();
        let lineage = collection.map_ancestor(|ancestor| self.for_each_entry(ancestor, expr));
        self.faults.truncate(faults);
        if expr.kind == ExprKind::MapValues {
            return Collection { ty: expr.ty.clone(), value, lineage, ..*collection };
        }
        let present = self.terms.and(collection.present, value.term());
        Collection { present, len: None, lineage, ..collection.clone() }
    }
}
