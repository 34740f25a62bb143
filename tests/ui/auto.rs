#![allow(unused)]
use std::hash::Hash;
use txboost::boost;

#[boost(TxGrowing)]
#[state(members: Set<T>)]
trait Growing<T: Hash> {
    #[model(members.insert(x))]
    #[lock(auto)]
    #[inverse(auto)]
    fn insert(&self, x: T) -> bool;
}

#[boost(TxBlind)]
#[state(value: u32)]
trait Blind {
    #[model(value = new)]
    #[lock(auto)]
    #[inverse(auto)]
    fn set(&self, new: u32);
}

#[boost(TxMixed)]
#[state(value: u32)]
trait Mixed {
    #[model(value)]
    #[lock(auto)]
    #[lock(read(..))]
    fn get(&self) -> u32;
}

fn main() {}
