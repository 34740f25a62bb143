//! Collections of any size, as functions of their key.
//!
//! A collection is a pair of terms with holes for the key: whether the key is there, and its value.
//! An unknown collection applies uninterpreted functions to the holes, and an update wraps a choice
//! around them. Nothing here counts or lists elements.

use std::rc::Rc;

use super::locks::Edge;
use super::measure::Weight;
use super::value::{Sym, leaf_sorts, sort};
use crate::logic::{Binder, Pick, Sort, Term, Terms};
use crate::model::{CollectionOp, Family, IntOp, IntType, SOME, Type};

#[derive(Clone)]
pub(super) struct Collection {
    pub(super) ty: Type,
    pub(super) present: Term,
    /// Meaningless unless `present` holds.
    pub(super) value: Sym,
    /// Kept in step with each update where that is possible; always for a sequence.
    pub(super) len: Option<Term>,
    pub(super) lineage: Option<Rc<Lineage>>,
}

/// Says that a collection agrees with an earlier one at all but a few keys, so that counting it
/// comes down to counting that one.
pub(super) struct Lineage {
    pub(super) ancestor: Collection,
    /// As their leaves.
    pub(super) touched: Vec<Vec<Term>>,
}

impl Collection {
    pub(super) fn empty(terms: &mut Terms, ty: &Type) -> Self {
        let value = Sym::filler(terms, &ty.arguments()[1]);
        Self { ty: ty.clone(), present: Terms::FALSE, value, len: None, lineage: None }
    }

    /// Any collection of the type. A sequence's length still needs its upper bound.
    pub(super) fn unknown(terms: &mut Terms, ty: &Type, usize: Sort) -> Self {
        let holes = terms.holes(&leaf_sorts(&ty.arguments()[0]));
        let value = if let (Type::Collection(Family::Bag, _), Sort::Int(int)) = (ty, usize) {
            // One bit short and one more, so that a count is neither zero nor about to wrap.
            let extra = terms.unknown(Sort::Int(IntType { bits: int.bits - 1, ..int }), &holes);
            let (extra, one) = (terms.cast(extra, usize), terms.constant(usize, 1));
            Sym::Scalar(terms.int(IntOp::Add, extra, one))
        } else {
            Sym::assemble(
                terms,
                &ty.arguments()[1],
                &mut |terms, sort| terms.unknown(sort, &holes),
                &mut Self::empty,
            )
        };
        if let Type::Collection(Family::Seq, _) = ty {
            let len = terms.unknown(usize, &[]);
            return Self::sequence(terms, ty, len, value);
        }
        if let Type::Collection(Family::Function, _) = ty {
            return Self { ty: ty.clone(), present: Terms::TRUE, value, len: None, lineage: None };
        }
        let table = Self {
            ty: ty.clone(),
            present: terms.unknown(Sort::Bool, &holes),
            value,
            len: None,
            lineage: None,
        };
        Self { len: Some(table.len(terms, usize)), ..table }
    }

    fn sequence(terms: &mut Terms, ty: &Type, len: Term, value: Sym) -> Self {
        let index = terms.holes(&[terms[len].sort])[0];
        Self { ty: ty.clone(), present: terms.lt(index, len), value, len: Some(len), lineage: None }
    }

    pub(super) fn is_sequence(&self) -> bool {
        matches!(self.ty, Type::Collection(Family::Seq, _))
    }

    pub(super) fn key_type(&self) -> &Type {
        &self.ty.arguments()[0]
    }

    /// The key that the holes stand for.
    pub(super) fn key(&self, terms: &mut Terms) -> Sym {
        let holes = terms.holes(&leaf_sorts(self.key_type()));
        Sym::from_leaves(terms, self.key_type(), &holes)
    }

    /// Whether the holes are the leaves of some key: `None` has only one spelling.
    pub(super) fn is_key(&self, terms: &mut Terms) -> Term {
        let (holes, leaves) = (terms.holes(&leaf_sorts(self.key_type())), self.key(terms).leaves(terms));
        terms.all_eq(&holes, &leaves)
    }

    /// Turns a condition on the key into one on the variables of a binder.
    fn bind(&self, terms: &mut Terms, condition: Term) -> (Binder, Term) {
        let (is_key, binder) = (self.is_key(terms), self.binder(terms, &[condition]));
        let condition = terms.and(is_key, condition);
        (binder, terms.substitute(condition, Binder::HOLES, &terms.variables_of(binder)))
    }

    pub(super) fn binder(&self, terms: &mut Terms, body: &[Term]) -> Binder {
        terms.shared_binder(&leaf_sorts(self.key_type()), body)
    }

    fn some_key(&self, terms: &mut Terms, condition: Term) -> Term {
        if condition == Terms::FALSE {
            return condition;
        }
        let (binder, body) = self.bind(terms, condition);
        terms.exists(binder, body)
    }

    /// The lineage of what `derive` makes of this collection, if it treats each key by itself.
    pub(super) fn map_ancestor(&self, derive: impl FnOnce(&Self) -> Self) -> Option<Rc<Lineage>> {
        let lineage = self.lineage.as_ref()?;
        Some(Rc::new(Lineage { ancestor: derive(&lineage.ancestor), touched: lineage.touched.clone() }))
    }

    fn ancestry(&self) -> (&Self, &[Vec<Term>]) {
        self.lineage.as_ref().map_or((self, &[]), |lineage| (&lineage.ancestor, &lineage.touched))
    }

    /// The lineage of a collection that differs from this one at one key.
    fn touching(&self, key: Vec<Term>) -> Option<Rc<Lineage>> {
        let (ancestor, touched) = self.ancestry();
        Some(Rc::new(Lineage { ancestor: ancestor.clone(), touched: [touched, &[key]].concat() }))
    }

    /// An `Option` of the key's value.
    pub(super) fn get(&self, terms: &mut Terms, key: &Sym) -> Sym {
        let key = key.leaves(terms);
        let (present, value) =
            (terms.substitute(self.present, Binder::HOLES, &key), self.value_at(terms, &key));
        Sym::option(terms, present, value)
    }

    /// The length, if it takes no counting.
    fn known_len(&self, terms: &mut Terms, usize: Sort) -> Option<Term> {
        self.len.or_else(|| (self.present == Terms::FALSE).then(|| terms.constant(usize, 0)))
    }

    pub(super) fn value_at(&self, terms: &mut Terms, key: &[Term]) -> Sym {
        self.value.map(&mut |term| terms.substitute(term, Binder::HOLES, key))
    }

    pub(super) fn choose(terms: &mut Terms, condition: Term, a: &Self, b: &Self) -> Self {
        let len = a.len.or(b.len).and_then(|known| {
            let usize = terms[known].sort;
            let (a, b) = (a.known_len(terms, usize)?, b.known_len(terms, usize)?);
            Some(terms.ite(condition, a, b))
        });
        let value = match (a.present, b.present) {
            (_, Terms::FALSE) => a.value.clone(),
            (Terms::FALSE, _) => b.value.clone(),
            _ => Sym::choose(terms, condition, &a.value, &b.value),
        };
        match len {
            Some(len) if a.is_sequence() => Self::sequence(terms, &a.ty, len, value),
            _ => {
                let ((ancestor, a_touched), (other, b_touched)) = (a.ancestry(), b.ancestry());
                let is_shared = ancestor.present == other.present
                    && ancestor.value.equals(terms, &other.value) == Terms::TRUE;
                let touched =
                    a_touched.iter().chain(b_touched.iter().filter(|key| !a_touched.contains(key))).cloned();
                let lineage = is_shared
                    .then(|| Rc::new(Lineage { ancestor: ancestor.clone(), touched: touched.collect() }));
                Self {
                    ty: a.ty.clone(),
                    present: terms.ite(condition, a.present, b.present),
                    value,
                    len,
                    lineage,
                }
            }
        }
    }

    pub(super) fn equals(&self, terms: &mut Terms, other: &Self) -> Term {
        let same_value = self.value.equals(terms, &other.value);
        let mut differs = terms.and_not(self.present, same_value);
        let mut same_len = Terms::TRUE;
        if self.is_sequence() {
            let [a, b] = [self, other].map(|seq| seq.len(terms, sort(self.key_type())));
            same_len = terms.eq(a, b);
        } else {
            let in_one_only = terms.ne(self.present, other.present);
            differs = terms.or(in_one_only, differs);
        }
        let differs = self.some_key(terms, differs);
        terms.and_not(same_len, differs)
    }

    /// `ty` is the type of the result.
    pub(super) fn apply(
        &self,
        terms: &mut Terms,
        op: CollectionOp,
        args: &[Sym],
        ty: &Type,
        usize: Sort,
    ) -> Sym {
        let derived = match op {
            CollectionOp::Len => return Sym::Scalar(self.len(terms, usize)),
            CollectionOp::Total => return Sym::Scalar(self.measure(terms, usize, Weight::Copies)),
            CollectionOp::Sum => return Sym::Scalar(self.measure(terms, sort(ty), Weight::Value)),
            CollectionOp::Clashes => return Sym::Scalar(self.clashes(terms)),
            CollectionOp::Gather => self.gather(terms, ty),
            CollectionOp::Get => return self.get(terms, &args[0]),
            CollectionOp::Inhabited => return Sym::Scalar(self.some_key(terms, self.present)),
            CollectionOp::Values | CollectionOp::Relist => Self { ty: ty.clone(), ..self.clone() },
            CollectionOp::Union => {
                let Sym::Collection(added) = &args[0] else {
                    unreachable!("a collection is extended by another")
                };
                let (present, value) = (
                    terms.or(added.present, self.present),
                    Sym::choose(terms, added.present, &added.value, &self.value),
                );
                let ((ancestor, touched), (rest, listed)) = (self.ancestry(), added.ancestry());
                let lineage = Lineage { ancestor: ancestor.clone(), touched: [touched, listed].concat() };
                Self {
                    ty: ty.clone(),
                    present,
                    value,
                    len: None,
                    lineage: (rest.present == Terms::FALSE).then(|| Rc::new(lineage)),
                }
            }
            CollectionOp::HasValue => {
                let matches = self.value.equals(terms, &args[0]);
                let found = terms.and(self.present, matches);
                return Sym::Scalar(self.some_key(terms, found));
            }
            CollectionOp::Least | CollectionOp::Greatest => {
                let (binder, body) = self.bind(terms, self.present);
                let best = terms.extreme(
                    binder,
                    body,
                    if op == CollectionOp::Least { Pick::Least } else { Pick::Greatest },
                );
                let (found, key) =
                    (terms.substitute(body, binder, &best), Sym::from_leaves(terms, self.key_type(), &best));
                return Sym::option(terms, found, key);
            }
            CollectionOp::Put => self.put(terms, &args[0], &args[1], usize),
            CollectionOp::Within => {
                let key = Edge::at(&self.key(terms));
                let inside =
                    [Edge::of(&args[0]).starts_by(terms, &key), key.starts_by(terms, &Edge::of(&args[1]))];
                let mut clip = |whole: &Self| Self {
                    present: terms.all(&[inside[0], inside[1], whole.present]),
                    len: None,
                    ..whole.clone()
                };
                Self { lineage: self.map_ancestor(&mut clip), ..clip(self) }
            }
            CollectionOp::Keys => {
                let keys = |map: &Self| Self { ty: ty.clone(), value: Sym::unit(), lineage: None, ..*map };
                Self { lineage: self.map_ancestor(keys), ..keys(self) }
            }
            CollectionOp::InsertAt | CollectionOp::RemoveAt | CollectionOp::ReplaceAt => {
                self.splice(terms, op, args, usize)
            }
        };
        Sym::Collection(Rc::new(derived))
    }

    fn put(&self, terms: &mut Terms, key: &Sym, entry: &Sym, usize: Sort) -> Self {
        let (key, entry) = (key.leaves(terms), entry.variant(SOME));
        let holes = terms.holes(&leaf_sorts(self.key_type()));
        let is_key = terms.all_eq(&holes, &key);
        let len = self.known_len(terms, usize).map(|len| {
            let was_present = terms.substitute(self.present, Binder::HOLES, &key);
            let (added, removed) =
                (terms.and_not(entry.is, was_present), terms.and_not(was_present, entry.is));
            let (added, removed) = (terms.cast(added, usize), terms.cast(removed, usize));
            let len = terms.int(IntOp::Add, len, added);
            terms.int(IntOp::Sub, len, removed)
        });
        let value = match (entry.is, self.present) {
            (Terms::FALSE, _) => self.value.clone(),
            (_, Terms::FALSE) => entry.fields[0].clone(),
            _ => Sym::choose(terms, is_key, &entry.fields[0], &self.value),
        };
        let lineage = self.touching(key);
        Self { ty: self.ty.clone(), present: terms.ite(is_key, entry.is, self.present), value, len, lineage }
    }

    fn splice(&self, terms: &mut Terms, op: CollectionOp, args: &[Sym], usize: Sort) -> Self {
        let (index, hole, one, old_len) =
            (args[0].term(), terms.holes(&[usize])[0], terms.constant(usize, 1), self.len(terms, usize));
        let (len, source) = match op {
            CollectionOp::InsertAt => (terms.int(IntOp::Add, old_len, one), terms.int(IntOp::Sub, hole, one)),
            CollectionOp::RemoveAt => (terms.int(IntOp::Sub, old_len, one), terms.int(IntOp::Add, hole, one)),
            _ => (old_len, hole),
        };
        let (mut value, mut lineage) = (self.value.clone(), None);
        // At the back of the sequence, nothing moves.
        if op == CollectionOp::ReplaceAt || index == if op == CollectionOp::RemoveAt { len } else { old_len }
        {
            lineage = self.touching(vec![index]);
        } else {
            let (stays, moved) = (terms.lt(hole, index), self.value_at(terms, &[source]));
            value = Sym::choose(terms, stays, &value, &moved);
        }
        if let Some(item) = args.get(1) {
            let is_index = terms.eq(hole, index);
            value = Sym::choose(terms, is_index, item, &value);
        }
        Self { lineage, ..Self::sequence(terms, &self.ty, len, value) }
    }
}
