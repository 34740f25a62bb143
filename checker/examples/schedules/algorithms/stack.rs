//! Treiber's stack. A pointer is an index into an arena, whose nodes are never used again.

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, linearize_here, retry};

use super::{CALLS, Call};

type Pointer = Option<usize>;

#[derive(Default)]
struct Stack {
    top: Atomic<Pointer>,
    nodes: Vec<Atomic<(u8, Pointer)>>,
    used: Atomic<usize>,
}

impl Stack {
    fn push(&self, value: u8) {
        let node = self.used.update(|used| used + 1);
        retry(|| {
            let top = self.top.load();
            self.nodes[node].store((value, top));
            self.top.compare_and_set(top, Some(node)).then_some(())
        });
    }

    fn pop(&self) -> Option<u8> {
        retry(|| {
            let Some(top) = self.top.load() else { return Some(None) };
            let (value, below) = self.nodes[top].load();
            self.top.compare_and_set(Some(top), below).then_some(Some(value))
        })
    }
}

impl Algorithm for Stack {
    type Call = Call;
    type Reply = Option<u8>;
    type Model = Vec<u8>;

    fn specify(&self, items: &mut Vec<u8>, call: &Call) -> Option<Option<u8>> {
        let Call::Add(value) = *call else { return Some(items.pop()) };
        items.push(value);
        Some(None)
    }

    fn run(&self, call: &Call) -> Option<u8> {
        let reply = match *call {
            Call::Add(value) => {
                self.push(value);
                None
            }
            Call::Remove => self.pop(),
        };
        linearize_here();
        reply
    }
}

pub fn explorer(threads: usize, calls: u8) -> Explorer<Call> {
    let nodes = move || (0..threads * usize::from(calls)).map(|_| Atomic::default()).collect();
    Explorer::new(move || Stack { nodes: nodes(), ..Stack::default() })
        .threads(threads, CALLS)
        .calls_each(calls)
}
