#![allow(unused)]
use txboost::boost;

struct Plain;

struct Keys;

#[boost(TxKeys)]
#[state(on: bool)]
impl Keys {
    #[model()]
    #[lock(write(x))]
    fn hash(&self, x: &Plain) { todo!() }

    #[model()]
    #[inverse(self.hash(x))]
    fn keep(&self, x: &Plain) { todo!() }

    #[model()]
    #[lock(if a == b { write(..) })]
    fn float(&self, a: f64, b: f64) { todo!() }
}

fn main() {}
