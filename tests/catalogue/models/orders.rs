//! C.9: partial and total orders.

#[txboost::boost(TxPartialOrder)]
#[axiom(forall(|x: T| self.precedes(x, x)))]
#[axiom(forall(|x: T, y: T| !self.tied(x, y) || x == y))]
#[axiom(forall(|x: T, y: T, z: T| !(self.precedes(x, y) && self.precedes(y, z)) || self.precedes(x, z)))]
#[conflict(at_most(_, _), at_most(_, _) => false)]
#[conflict(at_most(_, _), at_least(_, _) => false)]
#[conflict(at_most(_, _), below(_, _) => false)]
#[conflict(at_most(_, _), above(_, _) => false)]
#[conflict(at_most(_, _), tied(_, _) => false)]
#[conflict(at_most(_, _), apart(_, _) => false)]
#[conflict(at_least(_, _), at_least(_, _) => false)]
#[conflict(at_least(_, _), below(_, _) => false)]
#[conflict(at_least(_, _), above(_, _) => false)]
#[conflict(at_least(_, _), tied(_, _) => false)]
#[conflict(at_least(_, _), apart(_, _) => false)]
#[conflict(below(_, _), below(_, _) => false)]
#[conflict(below(_, _), above(_, _) => false)]
#[conflict(below(_, _), tied(_, _) => false)]
#[conflict(below(_, _), apart(_, _) => false)]
#[conflict(above(_, _), above(_, _) => false)]
#[conflict(above(_, _), tied(_, _) => false)]
#[conflict(above(_, _), apart(_, _) => false)]
#[conflict(tied(_, _), tied(_, _) => false)]
#[conflict(tied(_, _), apart(_, _) => false)]
#[conflict(apart(_, _), apart(_, _) => false)]
pub trait PartialOrder<T> {
    #[function]
    fn precedes(&self, x: &T, y: &T) -> bool;

    #[model(self.precedes(x, y))]
    fn at_most(&self, x: &T, y: &T) -> bool {
        self.precedes(x, y)
    }

    #[model(self.at_most(y, x))]
    fn at_least(&self, x: &T, y: &T) -> bool {
        self.at_most(y, x)
    }

    #[model(self.at_most(x, y) && !self.at_most(y, x))]
    fn below(&self, x: &T, y: &T) -> bool {
        self.at_most(x, y) && !self.at_most(y, x)
    }

    #[model(self.below(y, x))]
    fn above(&self, x: &T, y: &T) -> bool {
        self.below(y, x)
    }

    #[model(self.at_most(x, y) && self.at_most(y, x))]
    fn tied(&self, x: &T, y: &T) -> bool {
        self.at_most(x, y) && self.at_most(y, x)
    }

    #[model(!self.tied(x, y))]
    fn apart(&self, x: &T, y: &T) -> bool {
        !self.tied(x, y)
    }
}

#[txboost::boost(TxTotalOrder)]
#[extends(TxPartialOrder<T>)]
#[axiom(forall(|x: T, y: T| self.precedes(x, y) || self.precedes(y, x)))]
pub trait TotalOrder<T>: PartialOrder<T> {
    /// That one of the two is at most the other is proved from the axioms.
    #[model(assert!(self.at_most(x, y) || self.above(x, y)); if self.at_most(x, y) { x } else { y })]
    fn lesser(&self, x: T, y: T) -> T {
        if self.at_most(&x, &y) { x } else { y }
    }
}
