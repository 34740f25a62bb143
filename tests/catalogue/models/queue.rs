//! C.11: first in, first out.

use std::collections::VecDeque;
use std::sync::Mutex;

pub struct Queue<T>(pub Mutex<VecDeque<T>>);

#[txboost::boost(TxQueue)]
#[state(items: Seq<T>)]
#[conflict(enqueue(_), enqueue(_) => true)]
#[conflict(enqueue(_), dequeue() => items.len() <= 2)]
#[conflict(enqueue(_), size() => true)]
#[conflict(dequeue(), dequeue() => true)]
#[conflict(dequeue(), size() => true)]
#[conflict(size(), size() => true)]
impl<T: Clone> Queue<T> {
    #[model(items.push_back(x))]
    #[lock(write(..))]
    #[inverse(self.take_back())]
    pub fn enqueue(&self, x: T) {
        self.0.lock().unwrap().push_back(x);
    }

    #[model(items.pop_front())]
    #[lock(write(..))]
    #[inverse(if let Some(x) = result { self.put_back(x); })]
    pub fn dequeue(&self) -> Option<T> {
        self.0.lock().unwrap().pop_front()
    }

    #[model(items.len())]
    #[lock(read(..))]
    pub fn size(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    #[model(items.pop_back();)]
    #[undo_only]
    fn take_back(&self) {
        self.0.lock().unwrap().pop_back();
    }

    #[model(items.push_front(x))]
    #[undo_only]
    fn put_back(&self, x: T) {
        self.0.lock().unwrap().push_front(x);
    }
}
