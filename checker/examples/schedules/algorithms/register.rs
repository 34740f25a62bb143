//! A register of K values made of K flags, for one writer and many readers.

use std::ops::ControlFlow::{Break, Continue};

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, repeat};

#[derive(Debug, Clone)]
pub enum Call {
    Read,
    Write(usize),
}

struct Register(Vec<Atomic<bool>>);

impl Algorithm for Register {
    type Call = Call;
    type Reply = usize;
    type Model = usize;

    fn specify(&self, held: &mut usize, call: &Call) -> Option<usize> {
        if let Call::Write(value) = *call {
            *held = value;
        }
        Some(*held)
    }

    fn run(&self, call: &Call) -> usize {
        let Self(flags) = self;
        if let Call::Write(value) = *call {
            flags[value].store(true);
            flags[..value].iter().rev().for_each(|flag| flag.store(false));
            return value;
        }
        // Up to the first flag that is set, and down again. As one `repeat`, it forgets how far up it was.
        repeat((0, None), |(at, lowest): (usize, _)| match if flags[at].load() { Some(at) } else { lowest } {
            None => Continue((at + 1, None)),
            Some(lowest) if at == 0 => Break(lowest),
            lowest => Continue((at - 1, lowest)),
        })
    }
}

pub fn explorer(values: usize, threads: usize) -> Explorer<Call> {
    Explorer::new(move || Register((0..values).map(|value| Atomic::new(value == 0)).collect()))
        .threads(1, (0..values).map(Call::Write))
        .threads(threads - 1, [Call::Read])
}
