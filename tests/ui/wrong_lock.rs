#![allow(unused)]
use txboost::boost;

struct Tags;

#[boost(TxTags)]
#[state(members: Set<String>)]
impl Tags {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }

    #[model(members.contains(x))]
    fn contains(&self, x: &str) -> bool { todo!() }
}

struct Sorted;

#[boost(TxSorted)]
#[state(members: Set<String>)]
impl Sorted {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }

    #[model(members.higher(x))]
    #[lock(match result { Some(next) => read(x..next), None => read(x..) })]
    fn higher(&self, x: &str) -> Option<String> { todo!() }
}

struct ByResult;

#[boost(TxByResult)]
#[state(members: Set<String>)]
impl ByResult {
    #[model(members.insert(x))]
    #[lock(if result { write(x) } else { read(x) })]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: String) -> bool { todo!() }

    #[model(members.remove(x))]
    #[undo_only]
    fn remove(&self, x: &str) -> bool { todo!() }
}

// The wrappers exist all the same, so using one adds no error.
fn user(tags: &TxTags) -> bool {
    txboost::atomically(|tx| tags.contains(tx, "a"))
}

fn main() {}
