//! C.5: an equivalence.

#[txboost::boost(TxEquivalence)]
#[axiom(forall(|x: T| self.related(x, x)))]
#[axiom(forall(|x: T, y: T| self.related(x, y) == self.related(y, x)))]
#[axiom(forall(|x: T, y: T, z: T| !(self.related(x, y) && self.related(y, z)) || self.related(x, z)))]
#[conflict(same(_, _), same(_, _) => false)]
#[conflict(same(_, _), differ(_, _) => false)]
#[conflict(differ(_, _), differ(_, _) => false)]
pub trait Equivalence<T> {
    #[function]
    fn related(&self, x: &T, y: &T) -> bool;

    #[model(self.related(x, y))]
    fn same(&self, x: &T, y: &T) -> bool {
        self.related(x, y)
    }

    #[model(!self.same(x, y))]
    fn differ(&self, x: &T, y: &T) -> bool {
        !self.same(x, y)
    }
}
