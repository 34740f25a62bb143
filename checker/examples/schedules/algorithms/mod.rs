//! The cases of Liu, Chen, Liu, Sun, Zhang and Dong, "Verifying Linearizability via Optimized
//! Refinement Checking". In your own crate, import from `txboost::check::schedules`.

pub mod array_queue;
pub mod counter;
pub mod linked_queue;
pub mod register;
pub mod snzi;
pub mod stack;

/// A call of a stack or a queue. `Add` replies `None`, and `Remove` what it took.
#[derive(Debug, Clone, Copy)]
pub enum Call {
    Add(u8),
    Remove,
}

/// Two values are enough to show a wrong order.
const CALLS: [Call; 3] = [Call::Add(1), Call::Add(2), Call::Remove];
