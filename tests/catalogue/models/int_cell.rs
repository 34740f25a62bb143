//! C.1: one integer.

use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

#[derive(Default)]
pub struct IntCell(AtomicI32);

#[txboost::boost(TxIntCell)]
#[state(value: i32)]
#[conflict(get(), get() => false)]
#[conflict(get(), put(j) => value != j)]
#[conflict(get(), set(j) => value != j)]
#[conflict(get(), put_one() => value != 1)]
#[conflict(get(), set_one() => value != 1)]
#[conflict(get(), put_two() => value != 2)]
#[conflict(get(), set_two() => value != 2)]
#[conflict(put(i), put(j) => i != j || value != i)]
#[conflict(put(i), set(j) => i != j || value != i)]
#[conflict(put(i), put_one() => i != 1 || value != i)]
#[conflict(put(i), set_one() => i != 1 || value != i)]
#[conflict(put(i), put_two() => i != 2 || value != i)]
#[conflict(put(i), set_two() => i != 2 || value != i)]
#[conflict(set(i), set(j) => i != j || value != i)]
#[conflict(set(i), put_one() => i != 1 || value != i)]
#[conflict(set(i), set_one() => i != 1 || value != i)]
#[conflict(set(i), put_two() => i != 2 || value != i)]
#[conflict(set(i), set_two() => i != 2 || value != i)]
#[conflict(put_one(), put_one() => value != 1)]
#[conflict(put_one(), set_one() => value != 1)]
#[conflict(put_one(), put_two() => true)]
#[conflict(put_one(), set_two() => true)]
#[conflict(set_one(), set_one() => value != 1)]
#[conflict(set_one(), put_two() => true)]
#[conflict(set_one(), set_two() => true)]
#[conflict(put_two(), put_two() => value != 2)]
#[conflict(put_two(), set_two() => value != 2)]
#[conflict(set_two(), set_two() => value != 2)]
impl IntCell {
    #[model(value)]
    #[lock(read(..))]
    pub fn get(&self) -> i32 {
        self.0.load(SeqCst)
    }

    #[model(value = x; value)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(self.set(old))]
    pub fn put(&self, x: i32) -> i32 {
        self.0.store(x, SeqCst);
        x
    }

    #[model(value = x)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(self.set(old))]
    pub fn set(&self, x: i32) {
        self.0.store(x, SeqCst);
    }

    #[model(value = 1; value)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(self.set(old))]
    pub fn put_one(&self) -> i32 {
        self.0.store(1, SeqCst);
        1
    }

    #[model(value = 1)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(self.set(old))]
    pub fn set_one(&self) {
        self.0.store(1, SeqCst);
    }

    #[model(value = 2; value)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(self.set(old))]
    pub fn put_two(&self) -> i32 {
        self.0.store(2, SeqCst);
        2
    }

    #[model(value = 2)]
    #[lock(write(..))]
    #[before(old = self.get())]
    #[inverse(self.set(old))]
    pub fn set_two(&self) {
        self.0.store(2, SeqCst);
    }
}
