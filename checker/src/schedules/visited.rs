//! The states that have been reached.
//!
//! Of two states that differ only in their frontiers, the one with fewer ways shows every fault that
//! the other would. So a state is dropped if such a one *covers* it.

use hashbrown::HashTable;

use super::frontier::{Frontiers, Order};
use super::machine::{State, Thread};
use crate::intern::hash;

/// The position of the thread that moves, and which of its calls it starts.
pub(super) type Turn = (u8, Option<u16>);

struct Entry {
    core: u32,
    frontier: u32,
    /// Where the frontier has each of the core's threads.
    order: Order,
    parent: u32,
    turn: Turn,
    is_covered: bool,
}

pub(super) struct Visited {
    /// The *cores*, which are states without their frontiers, each as this many words.
    words: Vec<u32>,
    width: usize,
    cores: HashTable<u32>,
    /// For each core, its entries that nothing covers.
    uncovered: Vec<Vec<u32>>,
    entries: Vec<Entry>,
}

impl Visited {
    pub(super) fn new(initial: &State, frontiers: &mut Frontiers) -> Self {
        let (width, (words, cores, uncovered, entries)) =
            (initial.memory.len() + initial.threads.len(), Default::default());
        let mut visited = Self { words, width, cores, uncovered, entries };
        visited.insert(initial, frontiers, 0, (0, None));
        visited
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn bytes(&self) -> u64 {
        (size_of_val(&self.words[..]) + 72 * self.uncovered.len() + size_of_val(&self.entries[..])) as u64
    }

    pub(super) fn insert(&mut self, state: &State, frontiers: &mut Frontiers, parent: u32, turn: Turn) {
        let order = frontiers.order_by(state.frontier, |at| state.threads[at].word());
        let (core, entries) = (self.core(state, &order), &mut self.entries);
        let (own, rivals) = ((state.frontier, &order), &mut self.uncovered[core as usize]);
        let mut known = rivals.iter().rev().map(|&at| &entries[at as usize]);
        if known.any(|entry| frontiers.is_within((entry.frontier, &entry.order), own)) {
            return;
        }
        rivals.retain(|&at| {
            let entry = &mut entries[at as usize];
            entry.is_covered = frontiers.is_within(own, (entry.frontier, &entry.order));
            !entry.is_covered
        });
        rivals.push(entries.len() as u32);
        entries.push(Entry { core, frontier: state.frontier, order, parent, turn, is_covered: false });
    }

    fn core(&mut self, state: &State, order: &Order) -> u32 {
        let (start, width) = (self.words.len(), self.width);
        self.words.extend(&state.memory);
        self.words
            .extend(order[..state.threads.len()].iter().map(|&at| state.threads[usize::from(at)].word()));
        let (new, of) = (&self.words[start..], |core: &u32| &self.words[*core as usize * width..][..width]);
        let own = hash(new);
        if let Some(&known) = self.cores.find(own, |known| of(known) == new) {
            self.words.truncate(start);
            return known;
        }
        self.uncovered.push(Vec::new());
        *self.cores.insert_unique(own, self.uncovered.len() as u32 - 1, |known| hash(of(known))).get()
    }

    /// Returns false if it has been covered meanwhile.
    pub(super) fn read(&self, number: u32, state: &mut State) -> bool {
        let Entry { core, frontier, order, is_covered, .. } = self.entries[number as usize];
        let (memory, threads) =
            self.words[core as usize * self.width..][..self.width].split_at(state.memory.len());
        state.frontier = frontier;
        state.memory.copy_from_slice(memory);
        order
            .iter()
            .zip(threads)
            .for_each(|(&at, &word)| state.threads[usize::from(at)] = Thread::of(word, at));
        !is_covered
    }

    pub(super) fn path(&self, last: u32) -> Vec<Turn> {
        let numbers = std::iter::successors(Some(last), |&number| Some(self.entries[number as usize].parent));
        let mut path: Vec<_> =
            numbers.take_while(|&number| number != 0).map(|it| self.entries[it as usize].turn).collect();
        path.reverse();
        path
    }
}
