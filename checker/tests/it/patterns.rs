//! Checking by patterns, beside search.

use std::collections::BTreeSet;

use fastrand::Rng;
use txboost_checker::history::{History, Limits, Model, Strategy, Verdict};

use crate::simulation::{Load, TYPES, simulate, spoil};

fn check(model: &Model, text: &str, strategy: Strategy) -> Verdict {
    History::parse(text).unwrap().check_by(model, strategy, Limits::default()).unwrap()
}

/// `None` if it is undecided.
fn is_linearizable(verdict: &Verdict) -> Option<bool> {
    (!matches!(verdict, Verdict::Undecided(_))).then(|| *verdict == Verdict::Linearizable)
}

/// `1 add(a); 1; 2 remove; 2 a` starts and ends two calls. A word after a number that is in a call is its result.
fn lines(short: &str) -> String {
    let mut running = BTreeSet::new();
    let line = |event: &str| {
        let (id, rest) = event.split_once(' ').unwrap_or((event, ""));
        format!("[{id}] {} {rest}\n", if running.insert(id.to_owned()) { "call" } else { "return" })
    };
    short.split("; ").map(line).collect()
}

#[test]
fn verdicts_agree_with_search_and_the_calls_named_are_enough() {
    let rounds = std::env::var("TXBOOST_SEEDS").map_or(1_500, |count| count.parse().unwrap());
    for name in TYPES {
        let (model, mut tally) = (Model::named(name).unwrap(), [0; 4]);
        for seed in 0..rounds {
            let (mut rng, losses) = (Rng::with_seed(seed), [4, 10, 30, usize::MAX][seed as usize % 4]);
            let load = Load { calls: rng.usize(2..16), threads: rng.usize(1..6), losses, stalls: 20 };
            let mut lines = simulate(&mut rng, name, load);
            (0..rng.usize(..3)).for_each(|_| spoil(&mut rng, &mut lines));
            let text = lines.join("\n");
            match (check(&model, &text, Strategy::Patterns), check(&model, &text, Strategy::Search)) {
                (Verdict::Linearizable, Verdict::Linearizable) => tally[0] += 1,
                (Verdict::Violated(violation), Verdict::Violated(_)) => {
                    tally[violation.occurrences.len().min(2)] += 1;
                    let history = History::parse(&text).unwrap();
                    let named =
                        violation.occurrences.iter().flat_map(|it| &it.calls).map(|&at| &history.calls()[at]);
                    let ids: BTreeSet<_> = named.map(|call| format!("[{}]", call.process())).collect();
                    lines.retain(|line| ids.iter().any(|id| line.starts_with(id)));
                    assert!(
                        matches!(check(&model, &lines.join("\n"), Strategy::Search), Verdict::Violated(_)),
                        "{name}\n{text}"
                    );
                }
                (Verdict::Undecided(reason), _) if name == "set" && reason.contains("added twice") => {
                    tally[3] += 1
                }
                verdicts => panic!("{name}: {verdicts:?}\n{text}"),
            }
        }
        let [holding, plain, by_cases, outside] = tally;
        assert!(
            holding > rounds / 2 && plain > rounds / 20 && by_cases > 0 && outside < rounds / 10,
            "{name}: {tally:?}"
        );
    }
}

#[test]
fn histories_beyond_search_are_decided() {
    for name in TYPES {
        for (threads, losses) in [(24, usize::MAX), (6, 60)] {
            let load = Load { calls: 1_500, threads, losses, stalls: 500 };
            let (model, text) =
                (Model::named(name).unwrap(), simulate(&mut Rng::with_seed(1), name, load).join("\n"));
            assert_eq!(check(&model, &text, Strategy::Patterns), Verdict::Linearizable, "{name} {threads}");
            assert_eq!(check(&model, &text, Strategy::Auto), Verdict::Linearizable, "{name} {threads}");
        }
    }
}

#[test]
fn a_violation_names_its_pattern_and_just_its_calls() {
    let text = lines(
        "1 add(x); 1; 2 remove; 2 x; 3 add(p); 3; 4 add(q); 4; 5 add(r); 5; 6 remove; 6 p; 7 remove; 7 r; 8 remove; 8 q",
    );
    let history = History::parse(text).unwrap();
    let verdict = history.check_by(&Model::named("queue").unwrap(), Strategy::Patterns, Limits::default());
    let Ok(Verdict::Violated(violation)) = verdict else { panic!("{verdict:?}") };
    assert_eq!(
        violation.explain(&history),
        "these calls form pattern 7: add(a); add(b); remove() -> b; remove() -> a
    1. line 7, process 4: add(q)
    2. line 9, process 5: add(r)
    3. line 13, process 7: remove() -> r    <- after just these, the reference gives the value of call 1
    4. line 15, process 8: remove() -> q"
    );
}

#[test]
fn each_lost_value_needs_a_call_of_its_own_that_started_in_time() {
    let (model, each) = (Model::named("queue").unwrap(), |ids: std::ops::Range<usize>, calls: &str| {
        ids.map(|id| calls.replace('#', &id.to_string())).collect::<String>()
    });
    let (added, empty) = (each(0..30, "# add(#); #; "), "e remove; e empty; ");
    for (early, late, holds) in [(30, 0, true), (29, 0, false), (29, 5, false)] {
        let text = lines(
            &[
                &added,
                &each(100..100 + early, "# remove; "),
                empty,
                &each(200..200 + late, "# remove; "),
                "z add(z)",
            ]
            .concat(),
        );
        let verdict = check(&model, &text, Strategy::Patterns);
        assert_eq!(is_linearizable(&verdict), Some(holds), "{early} {late}");
    }
}

#[test]
fn many_repeats_of_one_fault_take_little_work() {
    let removals = |events: &[&str]| {
        events.iter().flat_map(|it| (1..3_000).map(move |id| format!("; {id} {it}"))).collect::<String>()
    };
    let mut limits = Limits::default();
    limits.steps = 200_000;
    for rest in [removals(&["remove", "x"]), (1..3_000).map(|id| format!("; {id} remove; {id} x")).collect()]
    {
        let history = History::parse(lines(&format!("0 add(x); 0{rest}"))).unwrap();
        let verdict = history.check_by(&Model::named("queue").unwrap(), Strategy::Patterns, limits);
        assert!(matches!(&verdict, Ok(Verdict::Violated(it)) if it.occurrences.len() <= 2), "{verdict:?}");
    }
}

#[test]
fn outside_the_premises_patterns_give_no_verdict_and_search_takes_over() {
    for (name, short, words, holds) in [
        (
            "queue",
            "1 add(7); 1; 2 add(7); 2; 3 remove; 3 7; 4 remove; 4 7",
            "added twice: `add(7)` on line 1 and `add(7)` on line 3",
            true,
        ),
        (
            "stack",
            "1 add(7); 1; 2 add(7); 3 remove; 3 7; 4 remove; 4 7; 5 remove; 5 7",
            "may be added twice",
            false,
        ),
        (
            "set",
            "1 insert(7); 1 true; 2 remove(7); 2 true; 3 insert(7); 4 contains(7); 4 true",
            "may be added twice",
            true,
        ),
        ("lock", "1 lock(t); 1 nil; 2 unlock; 2 t; 3 lock(t); 3 nil", "added twice", true),
        ("etcd-register", "1 write(1); 1; 2 read; 2 2", "no patterns", false),
    ] {
        let (model, text) = (Model::named(name).unwrap(), lines(short));
        let verdict = check(&model, &text, Strategy::Patterns);
        assert!(matches!(&verdict, Verdict::Undecided(reason) if reason.contains(words)), "{verdict:?}");
        let verdict = check(&model, &text, Strategy::Auto);
        assert_eq!(is_linearizable(&verdict), Some(holds), "{short}");
    }
}

#[test]
fn results_are_read_as_their_writers_meant() {
    for (name, short, holds) in [
        (
            "set",
            "1 insert(7); 1 -; 2 insert(7); 2 7; 3 contains(7); 3 7; 4 remove(7); 4 7; 5 remove(7); 5 empty",
            true,
        ),
        ("set", "1 insert(7); 1 7", false),
        ("set", "1 insert(7); 1 nil; 2 contains(7); 2 nil", false),
        ("stack", "1 push(7); 1 false; 2 pop; 2 empty", true),
        ("queue", "1 add(empty); 1; 2 remove; 2 empty; 3 remove; 3 nil", true),
        ("register", "1 read; 1 empty; 2 write(false); 2 false; 3 read; 3 false", true),
    ] {
        for strategy in [Strategy::Patterns, Strategy::Search] {
            let verdict = check(&Model::named(name).unwrap(), &lines(short), strategy);
            assert_eq!(is_linearizable(&verdict), Some(holds), "{short}");
        }
    }
    for (name, short, words) in [
        ("lock", "1 lock; 1 nil", "that value or none"),
        ("lock", "1 lock(a); 1 false", "must be a value"),
        ("set", "1 insert(7); 1 8", "`true` or `false`"),
    ] {
        let error = History::parse(lines(short)).unwrap().check(&Model::named(name).unwrap()).unwrap_err();
        assert!(error.line() == Some(2) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_limit_gives_no_verdict() {
    let load = Load { calls: 3_000, threads: 30, losses: usize::MAX, stalls: usize::MAX };
    let history = History::parse(simulate(&mut Rng::with_seed(1), "stack", load).join("\n")).unwrap();
    let (mut few_steps, mut few_bytes) = (Limits::default(), Limits::default());
    (few_steps.steps, few_bytes.bytes) = (10_000, 1 << 20);
    for (limits, words) in [(few_steps, "10000 steps"), (few_bytes, "1 MiB")] {
        let verdict = history.check_by(&Model::named("stack").unwrap(), Strategy::Patterns, limits);
        assert!(matches!(&verdict, Ok(Verdict::Undecided(reason)) if reason.contains(words)), "{verdict:?}");
    }
}
