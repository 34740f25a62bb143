//! Lengths and sums of collections.

use super::collection::{Collection, Lineage};
use crate::logic::{Binder, Sort, Term, Terms};
use crate::model::IntOp;

/// What each entry adds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weight {
    One,
    /// How often a bag holds it.
    Copies,
    /// Its value, in a sort so wide that no collection's sum overflows it.
    Value,
}

impl Collection {
    pub(super) fn len(&self, terms: &mut Terms, usize: Sort) -> Term {
        self.measure(terms, usize, Weight::One)
    }

    /// That of the ancestor, corrected at the keys that have been touched since.
    pub(super) fn measure(&self, terms: &mut Terms, sort: Sort, weight: Weight) -> Term {
        if let Some(len) = self.len.filter(|_| weight == Weight::One) {
            return len;
        }
        let Some(Lineage { ancestor, touched }) = self.lineage.as_deref() else {
            return self.measure_afresh(terms, sort, weight);
        };
        let (mut total, zero) = (ancestor.measure(terms, sort, weight), terms.constant(sort, 0));
        for (earlier, key) in touched.iter().enumerate() {
            let repeats: Vec<_> = touched[..earlier].iter().map(|other| terms.all_eq(key, other)).collect();
            let repeats = terms.any(&repeats);
            for (collection, op) in [(self, IntOp::Add), (ancestor, IntOp::Sub)] {
                let [present, share] = [collection.present, collection.share(terms, sort, weight)]
                    .map(|term| terms.substitute(term, Binder::HOLES, key));
                let counts = terms.and_not(present, repeats);
                let share = terms.ite(counts, share, zero);
                total = terms.int(op, total, share);
            }
        }
        total
    }

    fn share(&self, terms: &mut Terms, sort: Sort, weight: Weight) -> Term {
        if weight == Weight::One { terms.constant(sort, 1) } else { terms.cast(self.value.term(), sort) }
    }

    fn measure_afresh(&self, terms: &mut Terms, sort: Sort, weight: Weight) -> Term {
        let share = self.share(terms, sort, weight);
        if weight != Weight::Value {
            let keys = self.key_type().cardinality().and_then(|keys| keys.try_into().ok());
            return self.count(terms, self.present, share, keys.filter(|_| weight == Weight::One));
        }
        // A count adds only positive numbers, so the negative ones get one of their own.
        let (value, zero) = (self.value.term(), terms.constant(sort, 0));
        let (own_zero, negated) = (terms.constant(terms[value].sort, 0), terms.int(IntOp::Sub, zero, share));
        let [above, below] = [(own_zero, value, share), (value, own_zero, negated)].map(|(a, b, share)| {
            let has_sign = terms.lt(a, b);
            let among = terms.and(self.present, has_sign);
            self.count(terms, among, share, None)
        });
        terms.int(IntOp::Sub, above, below)
    }

    fn count(&self, terms: &mut Terms, among: Term, share: Term, keys: Option<u64>) -> Term {
        let is_key = self.is_key(terms);
        let (binder, body) = (self.binder(terms, &[among, share]), terms.and(is_key, among));
        let variables = terms.variables_of(binder);
        let operands = [body, is_key, share].map(|term| terms.substitute(term, Binder::HOLES, &variables));
        terms.count(binder, keys, operands, terms[share].sort)
    }
}
