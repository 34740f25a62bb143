//! C.6: three sets that hold a value together with all its equivalents.

use std::hash::Hash;

use super::equivalence::{Equivalence, TxEquivalence};

/// C.6.1 has the relation itself.
#[txboost::boost(TxClassSet)]
#[extends(TxEquivalence<T>)]
#[state(members: Set<T>)]
#[invariant(forall(|x: T, y: T| !self.related(x, y) || members.contains(x) == members.contains(y)))]
#[conflict(add(x), add(y) => self.related(x, y))]
#[conflict(add(x), remove(y) => self.related(x, y))]
#[conflict(add(x), find(y) => self.related(x, y))]
#[conflict(remove(x), remove(y) => self.related(x, y))]
#[conflict(remove(x), find(y) => self.related(x, y))]
#[conflict(find(x), find(y) => false)]
pub trait ClassSet<T: Clone>: Equivalence<T> {
    #[model(members.extend(every(|z: T| self.related(z, x))))]
    #[lock(write(..))]
    #[before(present = self.find(x))]
    #[inverse(if !present { self.remove(&x); })]
    fn add(&self, x: &T);

    #[model(members.retain(|z| !self.related(z, x)))]
    #[lock(write(..))]
    #[before(present = self.find(x))]
    #[inverse(if present { self.add(&x); })]
    fn remove(&self, x: &T);

    #[model(members.contains(x))]
    #[lock(read(..))]
    fn find(&self, x: &T) -> bool;
}

/// C.6.2 knows each class by one of its values, and locks that.
#[txboost::boost(TxCanonicalSet)]
#[state(members: Set<T>)]
#[axiom(forall(|x: T| self.canonical(self.canonical(x)) == self.canonical(x)))]
#[conflict(add(x), add(y) => self.canonical(x) == self.canonical(y))]
#[conflict(add(x), remove(y) => self.canonical(x) == self.canonical(y))]
#[conflict(add(x), find(y) => self.canonical(x) == self.canonical(y))]
#[conflict(remove(x), remove(y) => self.canonical(x) == self.canonical(y))]
#[conflict(remove(x), find(y) => self.canonical(x) == self.canonical(y))]
#[conflict(find(x), find(y) => false)]
pub trait CanonicalSet<T: Hash + Clone> {
    #[function]
    fn canonical(&self, x: &T) -> T;

    #[model(members.insert(self.canonical(x));)]
    #[lock(write(self.canonical(x)))]
    #[before(present = self.find(x))]
    #[inverse(if !present { self.remove(&self.canonical(x)); })]
    fn add(&self, x: &T);

    #[model(members.remove(self.canonical(x));)]
    #[lock(write(self.canonical(x)))]
    #[before(present = self.find(x))]
    #[inverse(if present { self.add(&x); })]
    fn remove(&self, x: &T);

    #[model(members.contains(self.canonical(x)))]
    #[lock(read(self.canonical(x)))]
    fn find(&self, x: &T) -> bool;
}

/// C.6.3 contains an equivalence.
#[txboost::boost(TxSetWithEquivalence)]
#[uses(TxEquivalence)]
#[state(members: Set<T>, classes: TxEquivalence<T>)]
#[invariant(forall(|x: T, y: T| classes.differ(x, y) || members.contains(x) == members.contains(y)))]
#[conflict(add(x), add(y) => classes.same(x, y))]
#[conflict(add(x), remove(y) => classes.same(x, y))]
#[conflict(add(x), find(y) => classes.same(x, y))]
#[conflict(remove(x), remove(y) => classes.same(x, y))]
#[conflict(remove(x), find(y) => classes.same(x, y))]
#[conflict(find(x), find(y) => false)]
pub trait SetWithEquivalence<T: Clone> {
    #[model(members.extend(every(|z: T| classes.same(x, z))))]
    #[lock(write(..))]
    #[before(present = self.find(x))]
    #[inverse(if !present { self.remove(&x); })]
    fn add(&self, x: &T);

    #[model(members.retain(|z| !classes.same(x, z)))]
    #[lock(write(..))]
    #[before(present = self.find(x))]
    #[inverse(if present { self.add(&x); })]
    fn remove(&self, x: &T);

    #[model(members.contains(x))]
    #[lock(read(..))]
    fn find(&self, x: &T) -> bool;
}
