#![allow(unused)]
use txboost::boost;

struct Always;

#[boost(TxAlways)]
#[state(members: Set<String>)]
impl Always {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(self.remove(&x))]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }
}

struct Missing;

#[boost(TxMissing)]
#[state(members: Set<String>)]
impl Missing {
    #[model(members.insert(x))]
    #[lock(write(x))]
    fn insert(&self, x: String) -> bool { todo!() }
}

struct Uncovered;

#[boost(TxUncovered)]
#[state(members: Set<String>)]
impl Uncovered {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[lock(write(x))]
    #[inverse(if result { self.insert(x); })]
    fn remove(&self, x: &str) -> bool { todo!() }

    #[model()]
    #[inverse(if self.insert(x) { self.remove(&x); })]
    fn probe(&self, x: &str) { todo!() }
}

struct Captured;

#[boost(TxCaptured)]
#[state(members: Set<String>)]
impl Captured {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }

    #[model()]
    #[before(new = self.insert(x))]
    fn sneak(&self, x: &str) { todo!() }
}

struct Early;

#[boost(TxEarly)]
#[state(on: bool)]
impl Early {
    #[model(on = !on)]
    #[undo_only]
    fn flip(&self) { todo!() }

    #[model(on)]
    #[lock(read(..))]
    #[inverse(self.flip(); self.flip())]
    fn get(&self) -> bool { todo!() }
}

fn main() {}
