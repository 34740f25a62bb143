#![allow(unused)]
use txboost::boost;

struct Tags;

#[boost(TxTags)]
#[state(members: Set<u32>)]
impl Tags {
    #[model()]
    fn exclusive(&mut self) { todo!() }

    #[model()]
    fn consuming(self) { todo!() }

    #[model()]
    fn associated() { todo!() }

    #[model()]
    async fn later(&self) { todo!() }

    #[model()]
    unsafe fn risky(&self) { todo!() }

    #[model()]
    fn into_inner(&self) { todo!() }

    #[model()]
    fn out(&self, into: &mut u32) { todo!() }

    #[model()]
    fn pair(&self, (a, b): (u32, u32)) { todo!() }

    #[model(members.first())]
    fn first(&self) -> Option<&u32> { todo!() }

    #[model()]
    fn by<Q>(&self, key: &Q) where u32: std::borrow::Borrow<Q> { todo!() }
}

fn main() {}
