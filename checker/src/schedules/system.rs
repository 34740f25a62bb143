//! An algorithm and its specification, with calls, replies and states as numbers.

use std::fmt::Debug;
use std::hash::Hash;

use super::Decided;
use crate::intern::Interner;

/// A concurrent object, and how it should behave.
pub trait Algorithm {
    /// A method with its arguments.
    type Call: Clone + Debug;
    /// What a call gives.
    type Reply: Eq + Hash + Debug;
    /// The abstract state. It starts as its default.
    type Model: Clone + Default + Eq + Hash;

    /// Makes the call on the model, all at once. `None` if it has to wait for another call.
    fn specify(&self, model: &mut Self::Model, call: &Self::Call) -> Option<Self::Reply>;

    /// Makes the call for real. What it does may depend only on `call`, and on what it reads from
    /// this module's atomics and mutexes.
    fn run(&self, call: &Self::Call) -> Self::Reply;
}

pub(super) trait System<Call> {
    /// The calls that this one stands for.
    fn offer(&mut self, call: &Call) -> Decided<Vec<u32>>;

    /// Gives the reply.
    fn run(&mut self, call: u32) -> u32;

    fn initial(&mut self) -> Vec<u32>;

    /// Each state that it can lead to, with the reply.
    fn specify(&mut self, state: u32, call: u32) -> Decided<Vec<(u32, u32)>>;

    fn show_call(&self, call: u32) -> String;

    fn show_reply(&self, reply: u32) -> String;
}

pub(super) struct Plain<A: Algorithm> {
    algorithm: A,
    calls: Vec<A::Call>,
    replies: Interner<A::Reply>,
    states: Interner<A::Model>,
}

impl<A: Algorithm> Plain<A> {
    pub(super) fn new(algorithm: A) -> Self {
        Self { algorithm, calls: Vec::new(), replies: Interner::default(), states: Interner::default() }
    }
}

impl<A: Algorithm> System<A::Call> for Plain<A> {
    fn offer(&mut self, call: &A::Call) -> Decided<Vec<u32>> {
        self.calls.push(call.clone());
        Ok(vec![self.calls.len() as u32 - 1])
    }

    fn run(&mut self, call: u32) -> u32 {
        self.replies.number(self.algorithm.run(&self.calls[call as usize]))
    }

    fn initial(&mut self) -> Vec<u32> {
        vec![self.states.number(A::Model::default())]
    }

    fn specify(&mut self, state: u32, call: u32) -> Decided<Vec<(u32, u32)>> {
        let mut model = self.states[state].clone();
        let reply = self.algorithm.specify(&mut model, &self.calls[call as usize]);
        Ok(reply.map(|reply| (self.states.number(model), self.replies.number(reply))).into_iter().collect())
    }

    fn show_call(&self, call: u32) -> String {
        format!("{:?}", self.calls[call as usize])
    }

    fn show_reply(&self, reply: u32) -> String {
        format!("{:?}", self.replies[reply])
    }
}
