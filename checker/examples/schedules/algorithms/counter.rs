//! Treiber's stack without its items: a count between zero and a size.

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, linearize_here, retry};

#[derive(Debug, Clone)]
pub enum Call {
    Push,
    Pop,
}

struct Counter {
    size: u8,
    count: Atomic<u8>,
}

impl Counter {
    /// The new count, and the reply: what a pop found.
    fn after(&self, count: u8, call: &Call) -> (u8, u8) {
        match call {
            Call::Push => (self.size.min(count + 1), 0),
            Call::Pop => (count.saturating_sub(1), count),
        }
    }
}

impl Algorithm for Counter {
    type Call = Call;
    type Reply = u8;
    type Model = u8;

    fn specify(&self, count: &mut u8, call: &Call) -> Option<u8> {
        let reply;
        (*count, reply) = self.after(*count, call);
        Some(reply)
    }

    fn run(&self, call: &Call) -> u8 {
        let reply = retry(|| {
            let old = self.count.load();
            let (new, reply) = self.after(old, call);
            (matches!((call, old), (Call::Pop, 0)) || self.count.compare_and_set(old, new)).then_some(reply)
        });
        linearize_here();
        reply
    }
}

pub fn explorer(size: u8, threads: usize) -> Explorer<Call> {
    Explorer::new(move || Counter { size, count: Atomic::new(0) }).threads(threads, [Call::Push, Call::Pop])
}
