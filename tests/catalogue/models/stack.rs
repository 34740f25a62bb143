//! C.12: last in, first out.

use std::sync::Mutex;

pub struct Stack<T>(pub Mutex<Vec<T>>);

#[txboost::boost(TxStack)]
#[state(items: Seq<T>)]
#[conflict(push(_), push(_) => true)]
#[conflict(push(_), pop() => true)]
#[conflict(push(_), size() => true)]
#[conflict(pop(), pop() => true)]
#[conflict(pop(), size() => true)]
#[conflict(size(), size() => false)]
impl<T: Clone> Stack<T> {
    #[model(items.push(x))]
    #[lock(write(..))]
    #[inverse(self.pop())]
    pub fn push(&self, x: T) {
        self.0.lock().unwrap().push(x);
    }

    #[model(items.pop())]
    #[lock(write(..))]
    #[inverse(if let Some(x) = result { self.push(x); })]
    pub fn pop(&self) -> Option<T> {
        self.0.lock().unwrap().pop()
    }

    #[model(items.len())]
    #[lock(read(..))]
    pub fn size(&self) -> usize {
        self.0.lock().unwrap().len()
    }
}
