#![allow(unused)]
use txboost::boost;

const LIMIT: u64 = 9;

struct Tags;

#[boost(TxTags)]
#[state(members: Set<u32>)]
impl Tags {
    #[model(for x in 0..3 { members.insert(x); })]
    fn looping(&self) { todo!() }

    #[model(if members.is_empty() { return; })]
    fn leaving(&self) { todo!() }

    #[model(let Some(x) = members.first() else { panic!() };)]
    fn otherwise(&self) { todo!() }

    #[model()]
    #[lock(read(name.min("a")))]
    fn text(&self, name: &str) { todo!() }

    #[model(double(x))]
    fn function(&self, x: u32) -> u32 { todo!() }

    #[model(vec![1])]
    fn macros(&self) -> Vec<u8> { todo!() }

    #[model(let all = &mut members;)]
    fn borrow(&self) { todo!() }

    #[model(x.map(Some))]
    fn closure(&self, x: Option<u8>) -> Option<Option<u8>> { todo!() }

    #[model(match x { LIMIT => true, _ => false })]
    fn pattern(&self, x: u64) -> bool { todo!() }

    #[model(x as f32)]
    fn cast(&self, x: u8) -> f32 { todo!() }

    #[model(matches!((a, b), (x, _) | (_, x) if x > 0))]
    fn guarded(&self, a: u8, b: u8) -> bool { todo!() }

    #[model(members.iter().collect::<Vec<_>>().contains(1))]
    fn converted(&self) -> bool { todo!() }

    #[model(let mut slot = None; let mut inner = slot.get_or_insert((0, 0)); inner.0 = 1)]
    fn through(&self) {}

    #[model(members.retain(|x| members.insert(x)))]
    fn impure(&self) {}

    #[model(forall(|x| members.contains(x)))]
    fn untyped(&self) -> bool { todo!() }

    #[model()]
    #[lock(read(choose(|x: u32| true)))]
    fn computed(&self) {}

    #[model(unsafe { 1 })]
    fn exotic(&self) -> u8 { todo!() }
}

fn main() {}
