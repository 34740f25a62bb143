//! txboost beside two STM crates, mutexes, and the same calls with no transaction.
//!
//! `cargo bench --bench throughput` prints the table, and leaves a plot in `target/tmp`. A further
//! argument picks the workloads whose names contain it.

#[path = "../common/mod.rs"]
mod common;
mod contenders;
mod plot;

use common::{Workload, is_selected, measure, median};
use contenders::{FLOOR, MUTEX, STMS, STRIPED};

const THREADS: [usize; 3] = [1, 2, 8];

fn main() {
    use Workload::*;
    println!(
        "| Workload | Threads | Million tx/s | To 2 threads | To the better STM | To the floor | To one mutex | To striped mutexes |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let mut panels = Vec::new();
    for workload in [Transfer, Zipf, EightCalls, Computing, CountingFirst, CountingLast, Ordered]
        .into_iter()
        .filter(|&each| is_selected(each))
    {
        let contenders = contenders::all(workload);
        let rates = measure(workload, &contenders, &THREADS);
        let on_two_threads = &rates[1];
        for (threads, rates) in THREADS.iter().zip(&rates) {
            // The median of the rounds' ratios, which cancels most of a noisy machine's drift.
            let to =
                |peer: &Vec<f64>| median(rates[0].iter().zip(peer).map(|(ours, peer)| ours / peer).collect());
            let ratio = |peers: &[&str]| {
                let peers = contenders.iter().zip(rates).filter(|((name, _), _)| peers.contains(name));
                let ratios = peers.map(|(_, peer)| to(peer));
                ratios.min_by(f64::total_cmp).map_or(String::new(), |ratio| format!("{ratio:.2}"))
            };
            let ratios = [ratio(&STMS), ratio(&[FLOOR]), ratio(&[MUTEX]), ratio(&[STRIPED])].join(" | ");
            println!(
                "| {} | {threads} | {:.2} | {:.2} | {ratios} |",
                workload.name(),
                median(rates[0].clone()),
                to(&on_two_threads[0])
            );
        }
        let bars =
            contenders.iter().zip(on_two_threads).map(|((name, _), rates)| (*name, median(rates.clone())));
        panels.push((workload.name(), bars.collect()));
    }
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/throughput.svg");
    std::fs::write(path, plot::svg(&panels)).unwrap();
    println!("\nThe plot is in {path}");
}
