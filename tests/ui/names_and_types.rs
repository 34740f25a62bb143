#![allow(unused)]
use txboost::boost;

const LIMIT: u64 = 9;
struct Point { x: u8 }

struct Tags;

#[boost(TxTags)]
#[state(members: Set<u32>, size: u64 = members.len() as u64)]
#[invariant(members.insert(1))]
impl Tags {
    #[model(membrs.contains(x))]
    fn typo(&self, x: u32) -> bool { todo!() }

    #[model(members.contain(x))]
    fn method(&self, x: u32) -> bool { todo!() }

    #[model(members.len())]
    fn result(&self) -> bool { todo!() }

    #[model(members.len())]
    fn nothing(&self) { todo!() }

    #[model(members.contains(x))]
    fn argument(&self, x: u64) -> bool { todo!() }

    #[model(members.contains(members.first()))]
    fn optional(&self) -> bool { todo!() }

    #[model(members.contains())]
    fn arity(&self) -> bool { todo!() }

    #[model(size = size)]
    fn shadow(&self, size: u64) { todo!() }

    #[model(self.members.len())]
    fn this(&self) -> usize { todo!() }

    #[model(self.other())]
    fn recursive(&self) -> usize { todo!() }

    #[model(size < LIMIT)]
    fn constant(&self) -> bool { todo!() }

    #[model(name.len())]
    fn opaque(&self, name: &str) -> usize { todo!() }

    #[model(point.x)]
    fn field(&self, point: Point) -> u8 { todo!() }

    #[model(x + x)]
    fn float(&self, x: f64) -> f64 { todo!() }

    #[model(300)]
    fn wide(&self) -> u8 { todo!() }

    #[model(-x)]
    fn negative(&self, x: u8) -> u8 { todo!() }

    #[model(members < members)]
    fn ordered(&self) -> bool { todo!() }

    #[model(x = 1)]
    fn immutable(&self, x: u8) { todo!() }

    #[model(members.clone().insert(1);)]
    fn temporary(&self) { todo!() }

    #[model(let mut r = size; *r += 1)]
    fn alias(&self) { todo!() }

    #[model(name.unwrap_or_default())]
    fn default(&self, name: Option<String>) -> String { todo!() }
}

fn main() {}
