//! Gives equal values equal numbers.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;
use hashbrown::HashTable;

/// Numbers count up from zero.
pub(crate) struct Interner<T> {
    values: Vec<T>,
    numbers: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: HashTable::new() }
    }
}

pub(crate) fn hash(value: &(impl Hash + ?Sized)) -> u64 {
    FixedState::default().hash_one(value)
}

impl<T: Eq + Hash> Interner<T> {
    pub(crate) fn number(&mut self, value: T) -> u32 {
        let (values, own) = (&mut self.values, hash(&value));
        if let Some(&known) = self.numbers.find(own, |&at| values[at as usize] == value) {
            return known;
        }
        values.push(value);
        *self.numbers.insert_unique(own, values.len() as u32 - 1, |&at| hash(&values[at as usize])).get()
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }
}

impl<T> std::ops::Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
