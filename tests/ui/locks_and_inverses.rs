#![allow(unused)]
use txboost::boost;

struct Tags;

#[boost(TxTags)]
#[state(members: Set<u32>)]
impl Tags {
    #[model()]
    #[lock(wirte(x))]
    fn mode(&self, x: u32) { todo!() }

    #[model()]
    #[lock(write)]
    fn bare(&self, x: u32) { todo!() }

    #[model()]
    #[lock(x)]
    fn keyless(&self, x: u32) { todo!() }

    #[model()]
    #[lock(read(x, x))]
    fn two(&self, x: u32) { todo!() }

    #[model()]
    #[lock(if members.contains(x) { read(x) })]
    fn state(&self, x: u32) { todo!() }

    #[model()]
    #[inverse(self.stat(x))]
    fn unknown(&self, x: u32) { todo!() }

    #[model()]
    #[inverse(state(x))]
    fn free(&self, x: u32) { todo!() }

    #[model()]
    #[inverse(x + 1)]
    fn idle(&self, x: u32) { todo!() }

    #[model()]
    #[before(old = x + 1)]
    fn capture(&self, x: u32) { todo!() }

    #[model()]
    #[before(x = self.two(x))]
    fn taken(&self, x: u32) { todo!() }

    #[model()]
    #[lock(if list.contains(1) { read(..) })]
    fn listed(&self, list: Vec<u32>) { todo!() }

    #[model()]
    #[lock(read(result))]
    fn result(&self, result: u32) { todo!() }
}

struct Widths;

#[boost(TxWidths)]
#[state(members: Set<u32>)]
impl Widths {
    #[model()]
    #[lock(read(x))]
    fn narrow(&self, x: u32) { todo!() }

    #[model()]
    #[lock(read(x))]
    fn wide(&self, x: u64) { todo!() }
}

struct Shapes;

#[boost(TxShapes)]
#[state(members: Set<u32>)]
impl Shapes {
    #[model()]
    #[lock(read((x, ..)))]
    fn row(&self, x: u32) { todo!() }

    #[model()]
    #[lock(read(x))]
    fn key(&self, x: u32) { todo!() }
}

struct Lists;

#[boost(TxLists)]
#[state(members: Set<u32>)]
impl Lists {
    #[model()]
    #[lock(read(x))]
    fn list(&self, x: Vec<u32>) { todo!() }
}

struct Chained;

#[boost(TxChained)]
#[state(members: Set<u32>)]
impl Chained {
    #[model()]
    fn a(&self, x: u32) { todo!() }

    #[model()]
    #[before(old = self.a(x))]
    fn b(&self, x: u32) { todo!() }

    #[model()]
    #[before(old = self.b(x))]
    fn c(&self, x: u32) { todo!() }
}

fn main() {}
