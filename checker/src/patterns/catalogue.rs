//! The patterns of one type, inferred when a history first needs them.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::{Patterns, Refusal, Seen, Sequential, infer};

type Inferred = Result<Rc<Patterns>, Refusal>;

pub(crate) struct Catalogue {
    pub(crate) reference: Rc<dyn Sequential>,
    /// By the names of the methods, or `None` for all that fit.
    known: RefCell<HashMap<Option<Vec<String>>, Inferred>>,
}

impl Catalogue {
    pub(crate) fn new(reference: Rc<dyn Sequential>) -> Self {
        Self { reference, known: RefCell::default() }
    }

    /// Those of the whole type, or else of the methods that are called: a stack has patterns if nobody clears it.
    pub(crate) fn patterns_for(&self, objects: &[Vec<Seen>]) -> Inferred {
        let called: BTreeSet<_> = objects.iter().flatten().map(|seen| seen.method).collect();
        let called = || called.iter().map(|&method| &self.reference.signatures()[method]);
        let of_called = || self.infer(Some(called().map(|own| own.name.clone()).collect()));
        if called().any(|own| own.misfit.is_some()) {
            of_called()
        } else {
            self.infer(None).or_else(|_| of_called())
        }
    }

    fn infer(&self, only: Option<Vec<String>>) -> Inferred {
        let infer =
            |only: &Option<Vec<_>>| infer::infer(self.reference.clone(), only.as_deref(), &[]).map(Rc::new);
        self.known.borrow_mut().entry(only).or_insert_with_key(infer).clone()
    }
}
