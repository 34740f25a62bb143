//! When two locks meet. The runtime keeps apart at least all locks that meet by this rule.

use super::value::Sym;
use crate::logic::{Term, Terms};
use crate::model::{EXCLUDED, INCLUDED, Model, UNBOUNDED};

/// A lock that is taken if `guard` holds.
#[derive(Clone)]
pub(super) struct Held {
    pub(super) guard: Term,
    pub(super) space: usize,
    pub(super) mode: usize,
    pub(super) columns: Vec<Column>,
}

#[derive(Clone)]
pub(super) enum Column {
    Point(Sym),
    Range(Edge, Edge),
}

/// One end of an interval.
#[derive(Clone)]
pub(super) struct Edge {
    unbounded: Term,
    /// The keys that it may be at, each with when it is and whether it then includes the key.
    cases: Vec<(Term, Sym, bool)>,
}

impl Edge {
    pub(super) const OPEN: Self = Self { unbounded: Terms::TRUE, cases: Vec::new() };

    pub(super) fn at(key: &Sym) -> Self {
        Self { unbounded: Terms::FALSE, cases: vec![(Terms::TRUE, key.clone(), true)] }
    }

    /// From a `Bound`.
    pub(super) fn of(bound: &Sym) -> Self {
        let case = |variant| {
            (bound.variant(variant).is, bound.variant(variant).fields[0].clone(), variant == INCLUDED)
        };
        let cases =
            [case(INCLUDED), case(EXCLUDED)].into_iter().filter(|case| case.0 != Terms::FALSE).collect();
        Self { unbounded: bound.variant(UNBOUNDED).is, cases }
    }

    /// Whether both are bounded and this key is the lesser. Equal keys go by `ties`, which is told
    /// whether each side includes its key.
    fn precedes(&self, terms: &mut Terms, other: &Self, ties: fn(bool, bool) -> bool) -> Term {
        let mut ways = Vec::new();
        for (a_is, a, a_includes) in &self.cases {
            for (b_is, b, b_includes) in &other.cases {
                let ordered = if ties(*a_includes, *b_includes) {
                    let reversed = b.less(terms, a);
                    terms.not(reversed)
                } else {
                    a.less(terms, b)
                };
                ways.push(terms.all(&[*a_is, *b_is, ordered]));
            }
        }
        terms.any(&ways)
    }

    /// Whether an interval that starts here has begun by the time that one ends at `end`.
    pub(super) fn starts_by(&self, terms: &mut Terms, end: &Self) -> Term {
        let precedes = self.precedes(terms, end, |start, end| start && end);
        terms.any(&[self.unbounded, end.unbounded, precedes])
    }
}

impl Column {
    fn edges(&self) -> (Edge, Edge) {
        match self {
            Self::Point(key) => (Edge::at(key), Edge::at(key)),
            Self::Range(start, end) => (start.clone(), end.clone()),
        }
    }

    fn overlaps(&self, terms: &mut Terms, other: &Self) -> Term {
        if let (Self::Point(a), Self::Point(b)) = (self, other) {
            return a.equals(terms, b);
        }
        let ((a_start, a_end), (b_start, b_end)) = (self.edges(), other.edges());
        let pairs = [(&a_start, &a_end), (&a_start, &b_end), (&b_start, &a_end), (&b_start, &b_end)];
        let in_order = pairs.map(|(start, end)| start.starts_by(terms, end));
        terms.all(&in_order)
    }

    fn contains(&self, terms: &mut Terms, inner: &Self) -> Term {
        if let (Self::Point(a), Self::Point(b)) = (self, inner) {
            return a.equals(terms, b);
        }
        let ((start, end), (inner_start, inner_end)) = (self.edges(), inner.edges());
        let starts_first = start.precedes(terms, &inner_start, |outer, inner| outer || !inner);
        let ends_last = inner_end.precedes(terms, &end, |inner, outer| outer || !inner);
        let (starts_first, ends_last) =
            (terms.or(start.unbounded, starts_first), terms.or(end.unbounded, ends_last));
        terms.and(starts_first, ends_last)
    }
}

impl Held {
    /// Whether both are taken, and `relation` holds in every column.
    fn with(
        &self,
        terms: &mut Terms,
        other: &Self,
        relation: fn(&Column, &mut Terms, &Column) -> Term,
    ) -> Term {
        let columns = self.columns.iter().zip(&other.columns).map(|(a, b)| relation(a, terms, b));
        let all: Vec<_> = columns.chain([self.guard, other.guard]).collect();
        terms.all(&all)
    }

    /// Whether this lock keeps out something that none of `held` does.
    pub(super) fn escapes(&self, terms: &mut Terms, model: &Model, held: &[Self]) -> Term {
        let mut gaps = Vec::new();
        for rival in (0..model.modes.len()).filter(|&mode| model.excludes(self.mode, mode)) {
            let strong = held.iter().filter(|own| model.rivals((own.space, own.mode), (self.space, rival)));
            let covers: Vec<_> = strong.map(|own| own.with(terms, self, Column::contains)).collect();
            let covered = terms.any(&covers);
            gaps.push(terms.not(covered));
        }
        let (is_something, has_gap) = (self.with(terms, self, Column::overlaps), terms.any(&gaps));
        terms.and(is_something, has_gap)
    }
}

pub(super) fn conflict(terms: &mut Terms, model: &Model, a: &[Held], b: &[Held]) -> Term {
    let pairs = a
        .iter()
        .flat_map(|a| b.iter().map(move |b| (a, b)))
        .filter(|(a, b)| model.rivals((a.space, a.mode), (b.space, b.mode)));
    let meetings: Vec<_> = pairs.map(|(a, b)| a.with(terms, b, Column::overlaps)).collect();
    terms.any(&meetings)
}
