#![allow(unused)]
use txboost::boost;

struct Predicate;

#[boost(TxPredicate)]
#[state(members: Set<String>)]
#[conflict(insert(x), contains(y) => x != y)]
impl Predicate {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }

    #[model(members.contains(x))]
    #[lock(read(x))]
    fn contains(&self, x: &str) -> bool { todo!() }
}

struct Start;

#[boost(TxStart)]
#[state(limit: u8)]
#[invariant(limit > 0)]
impl Start {}

struct Kept;

#[boost(TxKept)]
#[state(members: Set<String>)]
#[invariant(members.len() <= 2)]
impl Kept {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }
}

struct Sides;

#[boost(TxSides)]
#[state(value: Option<bool>)]
#[conflict(ratio(a), ratio(b) => a - b > 0)]
impl Sides {
    #[model(n + 255)]
    fn sum(&self, n: u8) -> u8 { todo!() }

    #[model(1 / n)]
    fn ratio(&self, n: u8) -> u8 { todo!() }

    #[model(1 << n)]
    fn bit(&self, n: u8) -> u8 { todo!() }

    #[model(value.unwrap())]
    fn get(&self) -> bool { todo!() }

    #[model(match value { Some(on) => on })]
    fn on(&self) -> bool { todo!() }

    #[model(assert!(value.is_some()))]
    fn check(&self) { todo!() }

    #[model(list[0])]
    fn head(&self, list: Vec<u8>) -> u8 { todo!() }
}

struct Hard;

#[boost(TxHard, work_limit = 100)]
#[state(flag: bool)]
#[invariant(!flag)]
impl Hard {
    #[model(flag = a.wrapping_mul(b).wrapping_mul(c) != c.wrapping_mul(b).wrapping_mul(a))]
    #[undo_only]
    fn f(&self, a: u32, b: u32, c: u32) { todo!() }
}

fn main() {}
