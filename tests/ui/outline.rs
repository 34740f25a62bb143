#![allow(unused)]
use txboost::boost;

#[boost(TxThing)]
struct Thing;

struct Unnamed;

#[boost()]
#[state(members: Set<u32>)]
impl Unnamed {}

struct Generic;

#[boost(TxGeneric<T>)]
#[state(members: Set<u32>)]
impl Generic {}

struct Optioned;

#[boost(TxOptioned, worklimit = 5)]
#[state(members: Set<u32>)]
impl Optioned {}

struct Stateless;

#[boost(TxStateless)]
impl Stateless {}

#[boost(TxTrait)]
#[state(on: bool)]
impl Default for Thing {
    fn default() -> Self { Self }
}

struct Twice;

#[boost(TxTwice)]
#[state(a: u8, a: u8)]
#[mode(read)]
impl Twice {}

struct Nested;

#[boost(TxNested)]
#[state(rows: Map<u8, Set<u8>>)]
#[mode(add, shares = [ad])]
impl Nested {}

struct Arity;

#[boost(TxArity)]
#[state(rows: Map<u8>)]
#[mode(add, shares = [write])]
impl Arity {}

struct Syntax;

#[boost(TxSyntax)]
#[state(members)]
#[mode(add, share = [add])]
#[conflict(a(), b())]
#[invariant]
impl Syntax {}

struct Conflicts;

#[boost(TxConflicts)]
#[state(members: Set<String>)]
#[conflict(contians(x), contains(y) => true)]
#[conflict(contains(), contains(y) => true)]
#[conflict(contains(x), contains(x) => true)]
#[conflict(contains(1), contains(y) => true)]
impl Conflicts {
    #[model(members.contains(x))]
    #[lock(read(x))]
    fn contains(&self, x: &str) -> bool { todo!() }
}

fn main() {}
