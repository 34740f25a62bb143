//! The time that inference takes on the ready collections. Run it with `cargo bench --bench inference`.

use std::time::Instant;

use txboost_verifier::front;
use txboost_verifier::infer::{Conditions, afresh};

const ROUNDS: usize = 9;

fn milliseconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let started = Instant::now();
        std::hint::black_box(work());
        started.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<_> = (0..ROUNDS).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[ROUNDS / 2]
}

fn main() {
    println!(
        "| Collection | Pairs that can change something | Exact | Mean, ms | Slowest, ms | All locks and inverses, ms |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for file in "set map ordered_set ordered_map multi_set multi_map counter cell stack queue".split(' ') {
        let source =
            std::fs::read_to_string(format!("{}/src/collections/{file}.rs", env!("CARGO_MANIFEST_DIR")));
        let (options, boosted) = front::read_file(&source.unwrap()).unwrap().remove(0);
        let draft = boosted.draft.unwrap();
        let (model, mut conditions) = (&draft.model, Conditions::new(&draft, &draft.model));
        let pairs =
            model.boosted().flat_map(|a| model.boosted().filter(move |&b| b >= a).map(move |b| [a, b]));
        let pairs: Vec<_> =
            pairs.filter(|pair| pair.iter().any(|&it| model.methods[it].inverse.is_some())).collect();
        let exact = pairs.iter().filter(|&&pair| conditions.of(pair).is_exact).count();
        let times: Vec<_> = pairs.iter().map(|&pair| milliseconds(|| conditions.of(pair))).collect();
        let (mean, slowest) =
            (times.iter().sum::<f64>() / times.len() as f64, times.iter().copied().fold(0.0, f64::max));
        let whole = milliseconds(|| afresh(&draft, true).unwrap());
        println!(
            "| `{}` | {} | {exact} | {mean:.1} | {slowest:.1} | {whole:.0} |",
            options.name,
            pairs.len()
        );
    }
}
