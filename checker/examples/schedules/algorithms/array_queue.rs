//! A queue in a ring, after Shann, Huang and Chen. It is wrong: a thread that helps another along
//! can move an end past a slot that it has judged by a stale value. A second look at the slot mends it.

use std::collections::VecDeque;

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, retry};

use super::{CALLS, Call};

const SIZE: usize = 2;

#[derive(Default)]
struct Queue {
    is_mended: bool,
    front: Atomic<usize>,
    rear: Atomic<usize>,
    /// Each with how often it has changed.
    slots: [Atomic<(Option<u8>, u8)>; SIZE],
}

impl Queue {
    /// Puts `new` into the slot at one end, and gives what was there. It waits while `is_stuck`.
    fn exchange(
        &self,
        end: &Atomic<usize>,
        new: Option<u8>,
        is_stuck: impl Fn(usize) -> bool + Sync,
    ) -> Option<u8> {
        retry(|| {
            let at = end.load();
            let slot = &self.slots[at % SIZE];
            let (old, changes) = slot.load();
            if at != end.load() || is_stuck(at) {
                return None;
            }
            if old.is_some() != new.is_some() {
                slot.compare_and_set((old, changes), (new, changes + 1)).then_some(())?;
                end.compare_and_set(at, at + 1);
                return Some(old);
            }
            if !self.is_mended || slot.load().0.is_some() == new.is_some() {
                end.compare_and_set(at, at + 1);
            }
            None
        })
    }
}

impl Algorithm for Queue {
    type Call = Call;
    type Reply = Option<u8>;
    type Model = VecDeque<u8>;

    fn specify(&self, items: &mut VecDeque<u8>, call: &Call) -> Option<Option<u8>> {
        match *call {
            Call::Add(value) => (items.len() < SIZE).then(|| items.push_back(value)).map(|()| None),
            Call::Remove => items.pop_front().map(Some),
        }
    }

    fn run(&self, call: &Call) -> Option<u8> {
        match *call {
            Call::Add(value) => {
                self.exchange(&self.rear, Some(value), |rear| rear == self.front.load() + SIZE)
            }
            Call::Remove => self.exchange(&self.front, None, |front| front == self.rear.load()),
        }
    }
}

pub fn explorer(threads: usize, is_mended: bool) -> Explorer<Call> {
    Explorer::new(move || Queue { is_mended, ..Queue::default() }).threads(threads, CALLS).calls_each(2)
}
