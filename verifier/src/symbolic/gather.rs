//! Turns the values of a collection into the members of a set, or the entries of a map.

use std::rc::Rc;

use super::collection::{Collection, Lineage};
use super::value::{Sym, leaf_sorts};
use crate::logic::{Binder, Pick, Term, Terms};
use crate::model::{Family, Type};

/// An entry of a collection of values, for any one of its keys.
struct Item {
    binder: Binder,
    present: Term,
    /// Where it goes, as leaves, and what it puts there.
    place: Vec<Term>,
    content: Sym,
}

impl Collection {
    fn split(&self, terms: &mut Terms, is_pair: bool) -> (Vec<Term>, Sym) {
        match &self.value {
            Sym::Data(pair) if is_pair => (pair[0].fields[0].leaves(terms), pair[0].fields[1].clone()),
            member => (member.leaves(terms), Sym::unit()),
        }
    }

    /// Whether each value goes to the key that it is under already.
    fn stays(&self, terms: &mut Terms, place_type: &Type, place: &[Term]) -> bool {
        place_type == self.key_type() && place == self.key(terms).leaves(terms)
    }

    fn item(&self, terms: &mut Terms, is_pair: bool, binder: Binder) -> Item {
        let ((place, content), is_key) = (self.split(terms, is_pair), self.is_key(terms));
        let present = terms.and(is_key, self.present);
        let variables = terms.variables_of(binder);
        let mut bind = |term| terms.substitute(term, Binder::HOLES, &variables);
        Item {
            binder,
            present: bind(present),
            place: place.into_iter().map(&mut bind).collect(),
            content: content.map(&mut bind),
        }
    }

    /// Whether two of its pairs have one key and different values.
    pub(super) fn clashes(&self, terms: &mut Terms) -> Term {
        let (place, _) = self.split(terms, true);
        if self.stays(terms, &self.ty.arguments()[1].arguments()[0], &place) {
            return Terms::FALSE;
        }
        let [a, b] = [(); 2]
            .map(|()| terms.new_binder(&leaf_sorts(self.key_type())))
            .map(|binder| self.item(terms, true, binder));
        let (same_place, same_content) =
            (terms.all_eq(&a.place, &b.place), a.content.equals(terms, &b.content));
        let meet = terms.all(&[a.present, b.present, same_place]);
        let clash = terms.and_not(meet, same_content);
        let clash = terms.exists(b.binder, clash);
        terms.exists(a.binder, clash)
    }

    /// The result means nothing if the values [clash](Self::clashes).
    pub(super) fn gather(&self, terms: &mut Terms, ty: &Type) -> Self {
        let is_pair = matches!(ty, Type::Collection(Family::Map, _));
        let (place, content) = self.split(terms, is_pair);
        let lineage = self.lineage.as_deref().map(|Lineage { ancestor, touched }| {
            // A touched key changes the place that it went to, and the one that it goes to now.
            let (old_place, _) = ancestor.split(terms, is_pair);
            let mut places = Vec::new();
            for (key, place) in touched.iter().flat_map(|key| [(key, &old_place), (key, &place)]) {
                let place: Vec<_> =
                    place.iter().map(|&leaf| terms.substitute(leaf, Binder::HOLES, key)).collect();
                places.extend((!places.contains(&place)).then_some(place));
            }
            Rc::new(Lineage { ancestor: ancestor.gather(terms, ty), touched: places })
        });
        let mut gathered = Self { ty: ty.clone(), present: self.present, value: content, len: None, lineage };
        if self.stays(terms, &ty.arguments()[0], &place) {
            return gathered;
        }
        let mut body = [&place[..], &[self.present]].concat();
        body.extend(gathered.value.leaves(terms));
        let binder = self.binder(terms, &body);
        let (item, holes) = (self.item(terms, is_pair, binder), terms.holes(&leaf_sorts(&ty.arguments()[0])));
        let arrives = terms.all_eq(&item.place, &holes);
        let arrives = terms.and(item.present, arrives);
        let source = terms.extreme(item.binder, arrives, Pick::Any);
        gathered.present = terms.substitute(arrives, item.binder, &source);
        gathered.value = item.content.map(&mut |term| terms.substitute(term, item.binder, &source));
        gathered
    }
}
