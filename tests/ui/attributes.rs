#![allow(unused)]
use txboost::boost;

struct Tags;

#[boost(TxTags)]
#[state(members: Set<u32>)]
#[invarient(true)]
#[lock(write(..))]
impl Tags {
    #[model(members.contains(x))]
    #[lokc(read(x))]
    fn typo(&self, x: u32) -> bool { todo!() }

    #[lock(read(..))]
    fn unmodelled(&self) { todo!() }

    #[mode(members.len())]
    fn misplaced(&self) -> usize { todo!() }

    #[model()]
    #[model()]
    fn twice(&self) { todo!() }

    #[model()]
    #[undo_only]
    #[lock(write(..))]
    fn needless(&self) { todo!() }

    #[model()]
    #[undo_only(true)]
    fn flag(&self) { todo!() }

    #[model()]
    #[before(old)]
    fn capture(&self) { todo!() }

    #[model()]
    #[lock(auto, read(..))]
    fn half_inferred(&self) { todo!() }
}

fn main() {}
