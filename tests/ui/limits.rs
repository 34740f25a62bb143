#![allow(unused)]
use txboost::boost;

struct Modes;

#[boost(TxModes)]
#[state(on: bool)]
#[mode(m0)] #[mode(m1)] #[mode(m2)] #[mode(m3)] #[mode(m4)] #[mode(m5)] #[mode(m6)] #[mode(m7)]
#[mode(m8)] #[mode(m9)] #[mode(m10)] #[mode(m11)] #[mode(m12)] #[mode(m13)] #[mode(m14)]
impl Modes {}

struct Sizes;

#[boost(TxSizes)]
#[state(on: bool)]
impl Sizes {
    #[model()]
    #[lock(read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x), read(x))]
    fn locks(&self, x: u32) { todo!() }

    #[model(let a = (on, on, on, on); let b = (a, a, a, a); let c = (b, b, b, b); let d = (c, c, c, c);)]
    fn types(&self) { todo!() }

    #[model(
        !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!on
    )]
    fn deep(&self) -> bool { todo!() }

    #[model(
        !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!
        !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!
        !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!
        !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!on
    )]
    fn long(&self) -> bool { todo!() }
}

fn main() {}
