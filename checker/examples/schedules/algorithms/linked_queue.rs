//! Michael and Scott's queue. A pointer is an index into an arena, whose nodes are never used again.

use std::collections::VecDeque;

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, linearize_here, retry};

use super::{CALLS, Call};

#[derive(Default)]
struct Node {
    value: Atomic<u8>,
    next: Atomic<Option<usize>>,
}

/// The head is a dummy, at first node 0.
#[derive(Default)]
struct Queue {
    head: Atomic<usize>,
    tail: Atomic<usize>,
    nodes: Vec<Node>,
    used: Atomic<usize>,
}

impl Queue {
    fn enqueue(&self, value: u8) {
        let node = 1 + self.used.update(|used| used + 1);
        self.nodes[node].value.store(value);
        let tail = retry(|| {
            let tail = self.tail.load();
            let next = self.nodes[tail].next.load();
            (tail == self.tail.load()).then_some(())?;
            if let Some(next) = next {
                self.tail.compare_and_set(tail, next);
                return None;
            }
            self.nodes[tail].next.compare_and_set(None, Some(node)).then_some(tail)
        });
        linearize_here();
        self.tail.compare_and_set(tail, node);
    }

    fn dequeue(&self) -> Option<u8> {
        retry(|| {
            let (head, tail) = (self.head.load(), self.tail.load());
            let next = self.nodes[head].next.load();
            if next.is_none() {
                linearize_here();
            }
            (head == self.head.load()).then_some(())?;
            let Some(next) = next else { return Some(None) };
            if head == tail {
                self.tail.compare_and_set(tail, next);
                return None;
            }
            let value = self.nodes[next].value.load();
            self.head.compare_and_set(head, next).then(linearize_here).map(|()| Some(value))
        })
    }
}

impl Algorithm for Queue {
    type Call = Call;
    type Reply = Option<u8>;
    type Model = VecDeque<u8>;

    fn specify(&self, items: &mut VecDeque<u8>, call: &Call) -> Option<Option<u8>> {
        let Call::Add(value) = *call else { return Some(items.pop_front()) };
        items.push_back(value);
        Some(None)
    }

    fn run(&self, call: &Call) -> Option<u8> {
        let Call::Add(value) = *call else { return self.dequeue() };
        self.enqueue(value);
        None
    }
}

pub fn explorer(threads: usize, calls: u8) -> Explorer<Call> {
    let nodes = move || (0..=threads * usize::from(calls)).map(|_| Node::default()).collect();
    Explorer::new(move || Queue { nodes: nodes(), ..Queue::default() })
        .threads(threads, CALLS)
        .calls_each(calls)
}
