//! States and time under each reduction, beside the paper's table 1, and beside loom.
//! `cargo bench -p txboost-checker --features peers --bench schedules`

#[path = "../examples/schedules/algorithms/mod.rs"]
mod algorithms;

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Instant;

use algorithms::{array_queue, counter, linked_queue, register, snzi, stack};
use txboost_checker::schedules::{Explorer, Verdict};

/// What the paper has for a case: its states with no reduction and with both, and its seconds with both.
type Published = (Option<u32>, u32, f64);

/// It is left out without symmetry where it `is_large`.
fn row<Call: 'static>(name: &str, mut explorer: Explorer<Call>, is_large: bool, paper: Option<Published>) {
    let (mut cells, mut states) = (Vec::new(), [None; 4]);
    for (at, (symmetry, order)) in
        [(false, false), (true, false), (false, true), (true, true)].into_iter().enumerate()
    {
        explorer = explorer.symmetry(symmetry).partial_order(order);
        let started = Instant::now();
        let report = (symmetry || !is_large).then(|| explorer.explore());
        let report = report.filter(|report| !matches!(report.verdict, Verdict::Undecided(_)));
        assert!(
            report.as_ref().is_none_or(|it| (it.verdict == Verdict::Holds) != name.contains("faulty")),
            "{name}"
        );
        states[at] = report.map(|report| report.states);
        cells.push(states[at].map_or("–".to_owned(), |count| {
            format!("{count} in {:.2} s", started.elapsed().as_secs_f64())
        }));
    }
    let saved = states[0]
        .zip(states[3])
        .map(|(none, both)| format!("{:.1}%", 100.0 - 100.0 * both as f64 / none as f64));
    let paper = paper.map(|(none, both, seconds)| {
        format!("{} → {both} in {seconds} s", none.map_or("–".to_owned(), |count| count.to_string()))
    });
    println!(
        "| {name} | {} | {} | {} |",
        cells.join(" | "),
        saved.unwrap_or_default(),
        paper.unwrap_or_default()
    );
}

/// The counter, with one push a thread. Loom checks only the final count. Gives its executions.
fn under_loom(threads: u8) -> usize {
    static EXECUTIONS: AtomicUsize = AtomicUsize::new(0);
    loom::model(move || {
        EXECUTIONS.fetch_add(1, SeqCst);
        let count = loom::sync::Arc::new(loom::sync::atomic::AtomicU8::new(0));
        let push = |count: &loom::sync::atomic::AtomicU8| loop {
            let old = count.load(SeqCst);
            if count.compare_exchange(old, old + 1, SeqCst, SeqCst).is_ok() {
                break;
            }
        };
        let others: Vec<_> = (1..threads)
            .map(|_| count.clone())
            .map(|count| loom::thread::spawn(move || push(&count)))
            .collect();
        push(&count);
        others.into_iter().for_each(|other| other.join().unwrap());
        assert_eq!(count.load(SeqCst), threads);
    });
    EXECUTIONS.swap(0, SeqCst)
}

fn beside_loom(threads: u8) {
    let timed = |work: &dyn Fn() -> usize| {
        let started = Instant::now();
        (work(), started.elapsed())
    };
    let ours = || {
        counter::explorer(4, 0).threads(threads.into(), [counter::Call::Push]).calls_each(1).explore().states
    };
    let rounds = [(); 3].map(|()| [timed(&ours), timed(&|| under_loom(threads))]);
    let [(states, own), (executions, theirs)] = [0, 1].map(|side| {
        let mut all = rounds.map(|round| round[side]);
        all.sort_unstable();
        all[1]
    });
    println!(
        "| {threads} | {states} states in {own:.1?} | {executions} executions in {theirs:.1?} | {:.0} |",
        theirs.div_duration_f64(own)
    );
}

fn main() {
    println!(
        "| Case, threads | No reduction | Symmetry | Partial order | Both | Saved | Paper: none → both |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (threads, paper) in [
        (4, (Some(186_316), 7_845, 4.0)),
        (5, (Some(4_032_362), 33_944, 64.0)),
        (6, (None, 134_461, 1_609.0)),
        (7, (None, 484_723, 53_110.0)),
    ] {
        row(
            &format!("4-valued register, {threads}"),
            register::explorer(4, threads),
            threads > 4,
            Some(paper),
        );
    }
    for (threads, paper) in [
        (4, (Some(124_558), 4_879, 5.59)),
        (5, (Some(5_970_298), 53_115, 389.0)),
        (6, (None, 636_815, 53_010.0)),
    ] {
        row(&format!("counter, {threads}"), counter::explorer(4, threads), threads > 4, Some(paper));
    }
    row("marked counter, 6", counter::explorer(4, 6).marked(), true, Some((Some(4_536_325), 4_488, 262.0)));
    row("Treiber's stack, 3", stack::explorer(3, 1), false, None);
    row("Michael–Scott queue, 3", linked_queue::explorer(3, 1), false, Some((Some(181_591), 15_267, 8.45)));
    row("SNZI, 2", snzi::explorer(2), false, Some((Some(17_629), 3_461, 1.03)));
    row("faulty queue, 3", array_queue::explorer(3, false), false, Some((Some(86_736), 477, 0.36)));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .filter_map(|line| line.strip_prefix("VmHWM:"))
        .for_each(|peak| println!("\npeak memory: {}", peak.trim()));

    println!("\n| Threads | Ours | loom | Ratio |\n|--:|--:|--:|--:|");
    (2..=3).for_each(beside_loom);
}
