//! Explores six classic algorithms: `cargo run -p txboost-checker --example schedules`

mod algorithms;

use algorithms::{array_queue, counter, linked_queue, register, snzi, stack};
use txboost_checker::schedules::{Report, Verdict};

fn main() {
    show("4-valued register, 3 threads", register::explorer(4, 3).explore());
    show("counter of size 4, 3 threads", counter::explorer(4, 3).explore());
    show("Treiber's stack, 2 threads", stack::explorer(2, 2).explore());
    show("Michael–Scott queue, 2 threads", linked_queue::explorer(2, 2).explore());
    show("SNZI, 2 threads", snzi::explorer(2).explore());
    show("faulty array queue", array_queue::explorer(3, false).explore());
}

fn show(name: &str, Report { verdict, states, .. }: Report) {
    match verdict {
        Verdict::Holds => println!("{name}: holds, in {states} states"),
        Verdict::Violated(counterexample) => println!("{name}: {counterexample}"),
        Verdict::Undecided(reason) => println!("{name}: undecided: {reason}"),
    }
}
