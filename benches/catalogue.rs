//! The size and time of each question about the thesis's models, beside its own figures.
//! `cargo bench --bench catalogue --profile dev` runs the verifier unoptimised, as a macro does.

#[path = "../tests/catalogue/sources.rs"]
mod sources;

use std::time::Instant;

use txboost_verifier::model::Model;
use txboost_verifier::{Examiner, Obligation, Solver, Verdict, front};

const ROUNDS: usize = 5;

/// From tables 9.3 to 9.8, over the three kinds of question: the most clauses, and the most milliseconds.
const THESIS: [(&str, &str, u32, u32); 15] = [
    ("TxIntCell", "IntCell", 2_501, 5),
    ("TxTable", "Map", 36_175, 398),
    ("TxMultiMap", "MultiMap", 207_350, 1_470),
    ("TxPlainSet", "Set", 21_081, 55),
    ("TxEquivalence", "Equivalence", 285_666, 0),
    ("TxClassSet", "Set with a relation", 607_675, 50),
    ("TxCanonicalSet", "Set with canonical elements", 615_305, 66),
    ("TxSetWithEquivalence", "Set with an Equivalence", 4_449, 2),
    ("TxIterableSet", "Set with iterators", 252_835, 180),
    ("TxMultiSet", "MultiSet", 277_447, 5_300),
    ("TxPartialOrder", "Partial order", 450_784, 0),
    ("TxTotalOrder", "Total order", 515_130, 0),
    ("TxSortedSet", "Ordered set", 5_554_487, 23_300),
    ("TxQueue", "Queue", 387_781, 649),
    ("TxStack", "Stack", 63_490, 154),
];

/// The clauses and the milliseconds of each question.
fn measure(model: &Model) -> Vec<(usize, f64)> {
    let mut examiner = Examiner::new(model, Solver::default());
    let ask = |obligation| {
        let started = Instant::now();
        let examination = examiner.examine(obligation);
        assert!(matches!(examination.verdict, Verdict::Proved), "{examination:?}");
        (examination.clauses, started.elapsed().as_secs_f64() * 1e3)
    };
    Obligation::all(model).into_iter().map(ask).collect()
}

fn median(times: impl Iterator<Item = f64>) -> f64 {
    let mut times: Vec<_> = times.collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() {
    let round = |_| {
        let started = Instant::now();
        let models = front::read_file(&sources::text()).unwrap().into_iter();
        let measured =
            models.map(|(options, boosted)| (options.name, measure(&boosted.draft.unwrap().model)));
        (measured.collect::<Vec<_>>(), started.elapsed().as_secs_f64())
    };
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    println!(
        "| Model | Questions | Most clauses | The thesis's | Ratio | Slowest, ms | The thesis's | All, ms |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for (wrapper, name, their_clauses, their_time) in THESIS {
        let runs = rounds.iter().map(|(models, _)| &models.iter().find(|(own, _)| own == wrapper).unwrap().1);
        let questions = runs.clone().next().unwrap();
        let clauses = questions.iter().map(|question| question.0).max().unwrap();
        let slowest =
            median(runs.clone().map(|run| run.iter().map(|question| question.1).fold(0.0, f64::max)));
        let all = median(runs.map(|run| run.iter().map(|question| question.1).sum()));
        let (count, ratio) = (questions.len(), clauses as f64 / f64::from(their_clauses));
        println!(
            "| {name} | {count} | {clauses} | {their_clauses} | {ratio:.4} | {slowest:.0} | {their_time} | {all:.0} |"
        );
    }
    let optimised = if cfg!(debug_assertions) { "unoptimised" } else { "optimised" };
    println!(
        "\nThe whole catalogue, read and proved, {optimised}: {:.2} s",
        median(rounds.iter().map(|round| round.1))
    );
    println!("The thesis's times are of sat4j on a 2.2 GHz laptop: other hardware, and another solver.");
}
