//! Inference, and checking by patterns beside search on the same histories.
//! `cargo bench -p txboost-checker --bench patterns`

#[expect(dead_code, reason = "it spoils no history")]
#[path = "../tests/it/simulation.rs"]
mod simulation;

use std::path::Path;
use std::time::Instant;

use simulation::{Load, TYPES, simulate};
use txboost_checker::history::{History, Limits, Model, Strategy, Verdict};
use txboost_checker::patterns::Inference;

const ROUNDS: usize = 5;
const SIZES: [usize; 3] = [10_000, 30_000, 100_000];
const RARELY: usize = usize::MAX;

/// Milliseconds, the most MiB held at once, and whether it reached a verdict.
type Cost = (f64, f64, bool);

fn measure(mut work: impl FnMut() -> bool) -> Cost {
    let (started, mut is_decided) = (Instant::now(), false);
    let bytes = allocation_counter::measure(|| is_decided = work()).bytes_max;
    (started.elapsed().as_secs_f64() * 1e3, bytes as f64 / f64::from(1 << 20), is_decided)
}

fn median(mut costs: Vec<Cost>) -> Cost {
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    costs[costs.len() / 2]
}

/// Patterns and search take turns. A search that gives up is not repeated.
fn compare(model: &Model, history: &History) -> [Cost; 2] {
    let is_decided = |strategy| match history.check_by(model, strategy, Limits::default()) {
        Ok(Verdict::Undecided(_)) => false,
        verdict => verdict.map(|verdict| assert_eq!(verdict, Verdict::Linearizable)).is_ok(),
    };
    let mut costs = [Vec::<Cost>::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for (costs, strategy) in costs.iter_mut().zip([Strategy::Patterns, Strategy::Search]) {
            if costs.iter().all(|cost| cost.2) {
                costs.push(measure(|| is_decided(strategy)));
            }
        }
    }
    costs.map(median)
}

fn cell((time, memory, is_decided): Cost) -> String {
    format!("{}{time:.0} ms, {memory:.0} MiB", if is_decided { "" } else { "gives up: " })
}

fn inference() {
    println!("| Type | Patterns | Inference, ms |\n|---|--:|--:|");
    for name in TYPES {
        let inference = Inference::from(&Model::named(name).unwrap());
        let (time, ..) = median((0..ROUNDS).map(|_| measure(|| inference.run().is_ok())).collect());
        println!("| `{name}` | {} | {time:.0} |", inference.run().unwrap().as_slice().len());
    }
}

fn growth() {
    println!(
        "\n| History | 10,000 calls | 30,000 | 100,000 | Growth in time, memory | Search, 10,000 | Search, 100,000 |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let usual = TYPES.map(|name| (name, 6, RARELY));
    for (name, threads, losses) in usual.into_iter().chain([
        ("register", 32, RARELY),
        ("stack", 32, RARELY),
        ("queue", 6, 300),
        ("stack", 6, 300),
    ]) {
        let model = Model::named(name).unwrap();
        let [small, middle, large] = SIZES.map(|calls| {
            let lines = simulate(
                &mut fastrand::Rng::with_seed(1),
                name,
                Load { calls, threads, losses, stalls: RARELY },
            );
            compare(&model, &History::parse(lines.join("\n")).unwrap())
        });
        let label =
            format!("`{name}`, {threads} threads{}", if losses == RARELY { "" } else { ", lost calls" });
        let [ours, search] = [
            [small[0], middle[0], large[0]].map(cell).join(" | "),
            [small[1], large[1]].map(cell).join(" | "),
        ];
        println!(
            "| {label} | {ours} | {:.0}×, {:.0}× | {search} |",
            large[0].0 / small[0].0,
            large[0].1 / small[0].1
        );
    }
}

/// Here the time includes reading the file and inferring the patterns.
fn published() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/histories");
    let Ok(table) = std::fs::read_to_string(folder.join("expected.tsv")) else {
        return println!("skipped: there is no ../shared/histories");
    };
    println!("\n| File | Patterns, in all | Search |\n|---|--:|--:|");
    for row in
        table.lines().filter(|row| row.contains("/long-")).map(|row| row.split('\t').collect::<Vec<_>>())
    {
        let read = || {
            (
                History::parse(std::fs::read(folder.join(row[0])).unwrap()).unwrap(),
                Model::named(row[1]).unwrap(),
            )
        };
        let decide = |strategy| {
            let (history, model) = read();
            !matches!(history.check_by(&model, strategy, Limits::default()).unwrap(), Verdict::Undecided(_))
        };
        let ours = median((0..ROUNDS).map(|_| measure(|| decide(Strategy::Patterns))).collect());
        println!("| {} | {} | {} |", row[0], cell(ours), cell(measure(|| decide(Strategy::Search))));
    }
}

fn main() {
    inference();
    growth();
    published();
}
