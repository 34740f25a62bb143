//! Right and wrong algorithms, under each set of reductions.

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, Mutex, Verdict, linearize_here, retry};

use crate::algorithms::{array_queue, counter, linked_queue, register, snzi, stack};

#[derive(Default)]
struct Memory {
    count: Atomic<u8>,
    flag: Atomic<bool>,
    locks: [Mutex<u8>; 2],
}

/// Adds its argument modulo 3, and replies the old count.
struct Adder<F>(Memory, F);

impl<F: Fn(&Memory, u8) -> u8> Algorithm for Adder<F> {
    type Call = u8;
    type Reply = u8;
    type Model = u8;

    fn specify(&self, count: &mut u8, amount: &u8) -> Option<u8> {
        Some(std::mem::replace(count, (*count + amount) % 3))
    }

    fn run(&self, amount: &u8) -> u8 {
        self.1(&self.0, *amount)
    }
}

fn adders(threads: usize, add: impl Fn(&Memory, u8) -> u8 + Clone + 'static) -> Explorer<u8> {
    Explorer::new(move || Adder(Memory::default(), add.clone())).threads(threads, [0, 1])
}

fn unguarded(memory: &Memory, amount: u8) -> u8 {
    let old = memory.count.load();
    memory.count.store((old + amount) % 3);
    old
}

/// The first line of the counterexample or the reason, and the states, with no reduction, each, and both.
fn verdicts<Call: 'static>(mut explorer: Explorer<Call>) -> [(String, usize); 4] {
    let mut all: [(String, usize); 4] = Default::default();
    for (at, outcome) in all.iter_mut().enumerate() {
        explorer = explorer.symmetry(at & 1 == 1).partial_order(at & 2 == 2);
        let report = explorer.explore();
        let text = match &report.verdict {
            Verdict::Holds => "holds".to_owned(),
            Verdict::Undecided(reason) => format!("undecided: {reason}"),
            Verdict::Violated(found) => {
                assert_eq!(explorer.replay(found.token()), report.verdict);
                found.to_string().lines().next().unwrap().to_owned()
            }
        };
        *outcome = (text, report.states);
    }
    all
}

#[track_caller]
fn assert_all<Call: 'static>(explorer: Explorer<Call>, words: &str) {
    let all = verdicts(explorer);
    assert!(all.iter().all(|(text, _)| text.contains(words)), "{all:#?}");
}

#[test]
fn the_classic_algorithms_hold() {
    assert_all(register::explorer(3, 3), "holds");
    assert_all(counter::explorer(2, 3), "holds");
    assert_all(stack::explorer(2, 2), "holds");
    assert_all(linked_queue::explorer(2, 2), "holds");
    assert_all(snzi::explorer(2), "holds");
    assert_all(counter::explorer(2, 3).marked(), "holds");
    assert_all(stack::explorer(2, 2).marked(), "holds");
    assert_all(linked_queue::explorer(2, 2).marked(), "holds");
}

#[test]
fn the_array_queue_is_wrong() {
    assert_all(array_queue::explorer(2, false).calls_each(3), "no order of the calls");
    assert_all(array_queue::explorer(2, true), "holds");
}

#[test]
fn each_reduction_saves_states() {
    let [none, symmetry, order, both] = verdicts(counter::explorer(2, 3)).map(|(_, states)| states);
    assert!(
        4 * symmetry < none && order < none && both < symmetry.min(order),
        "{none} {symmetry} {order} {both}"
    );
}

#[test]
fn a_lost_update_is_shown_with_its_lines() {
    assert_all(adders(1, unguarded), "holds");
    assert_all(adders(2, unguarded), "no order of the calls");
    let Verdict::Violated(found) = adders(2, unguarded).explore().verdict else { panic!() };
    assert!(
        found.to_string().contains("stores 1") && found.to_string().contains(&format!("{}:", file!())),
        "{found}"
    );
    // Users keep tokens.
    assert!(matches!(adders(2, unguarded).replay("s1/0=1.0.1=1.1.0.0.1.1"), Verdict::Violated(_)));
    assert_eq!(adders(2, unguarded).replay("s1/0=1.0.0.0.1=1.1.1.1"), Verdict::Holds);
    for token in ["", "s1/2=0", "s1/0", "s1/0=2", "s1/0=0.0=0", "s2/0=0"] {
        assert!(matches!(adders(2, unguarded).replay(token), Verdict::Undecided(_)), "{token}");
    }
}

#[test]
fn locks_exclude_and_can_deadlock() {
    let in_order = |first: fn(u8) -> usize| {
        adders(3, move |memory, amount| {
            let _guards = [first(amount), 1 - first(amount)].map(|at| memory.locks[at].lock());
            unguarded(memory, amount)
        })
    };
    assert_all(in_order(|_| 0), "holds");
    assert_all(in_order(usize::from), "deadlock");
    let leaking = adders(1, |memory, amount| {
        std::mem::forget(memory.locks[0].lock());
        unguarded(memory, amount)
    });
    assert_all(leaking, "deadlock");
    let spinning = adders(3, |memory, amount| {
        retry(|| memory.flag.compare_and_set(false, true).then_some(()));
        let old = unguarded(memory, amount);
        memory.flag.store(false);
        old
    });
    assert_all(spinning, "holds");
}

#[test]
fn marks_must_be_right() {
    let marked_at = |steps: &'static [u8]| {
        adders(2, move |memory, amount| {
            let mark = |step| steps.contains(&step).then(linearize_here);
            mark(0);
            let old = memory.count.update(|old| (old + amount) % 3);
            mark(1);
            memory.flag.load();
            mark(2);
            old
        })
    };
    assert_all(marked_at(&[1]).marked(), "holds");
    assert_all(marked_at(&[2]), "holds");
    for steps in [&[][..], &[0], &[2]] {
        assert_all(marked_at(steps).marked(), "another reply at its mark");
    }
    assert_all(marked_at(&[1, 2]).marked(), "mark");
}

#[test]
fn what_cannot_be_explored_is_said() {
    assert_all(
        adders(1, |memory, _| memory.count.load().checked_sub(1).expect("negative")),
        "panics: negative",
    );
    assert_all(adders(1, |_, _| Atomic::new(0).load()), "was not made with the algorithm");
    assert_all(
        adders(1, |memory, _| std::iter::repeat(0).take_while(|_| !memory.flag.load()).sum()),
        "`retry`",
    );
    assert_all(adders(1, |_, _| retry(|| None)), "a loop goes round");
    assert_all(adders(1, unguarded).threads(1, vec![0; 1 << 16]), "1 to 256 calls");
    assert_all(adders(13, unguarded), "1 to 12 threads");
    assert_all(counter::explorer(4, 5).memory(1 << 20), "more than 1 MiB");
    let runs = std::cell::Cell::new(0);
    let fickle = move |memory: &Memory, _| {
        if runs.replace(runs.get() + 1) == 0 { memory.count.load() } else { memory.flag.load().into() }
    };
    assert_all(adders(1, fickle), "depends on something else");
}

/// Small random programs, of which some are right.
#[test]
fn no_reduction_changes_a_verdict() {
    let (mut rng, mut holding) = (fastrand::Rng::with_seed(3), 0);
    for round in 0..120 {
        let mut program = || {
            let mut steps = if rng.bool() { vec![0, 1, 8, 2, 3] } else { vec![4, 8] };
            for _ in 0..rng.usize(..3) {
                steps.insert(rng.usize(..=steps.len()), rng.u8(..8));
            }
            steps
        };
        let programs = [program(), program()];
        let explorer = adders(3 - round % 2, move |memory, amount| {
            let (mut old, mut guards) = (0, Vec::new());
            for step in &programs[usize::from(amount)] {
                match step {
                    0 => guards.push(memory.locks[0].lock()),
                    1 => old = memory.count.load(),
                    2 if amount > 0 => memory.count.store((old + amount) % 3),
                    3 => drop(guards.pop()),
                    4 => old = memory.count.update(|old| (old + amount) % 3),
                    5 => guards.push(memory.locks[1].lock()),
                    6 if memory.flag.update(|flag| !flag) => old = memory.count.load(),
                    7 | 8 => linearize_here(),
                    _ => {}
                }
            }
            old
        });
        let explorer = explorer.calls_each(1 + round as u8 % 2);
        let all = verdicts(if round % 3 == 0 { explorer.marked() } else { explorer });
        let holds = all.each_ref().map(|(text, _)| text == "holds");
        assert!(
            holds == [holds[0]; 4] && !all.iter().any(|(text, _)| text.starts_with("undecided")),
            "{all:#?}"
        );
        holding += usize::from(holds[0]);
    }
    assert!((20..100).contains(&holding), "{holding}");
}

#[test]
fn destructors_can_use_the_shim() {
    struct Held<'a>(&'a Atomic<bool>);
    impl Drop for Held<'_> {
        fn drop(&mut self) {
            assert!(self.0.compare_and_set(true, false));
        }
    }
    let guarded = adders(2, |memory, amount| {
        retry(|| memory.flag.compare_and_set(false, true).then_some(()));
        let _held = Held(&memory.flag);
        unguarded(memory, amount)
    });
    assert_all(guarded, "holds");
    let recovering = adders(1, |memory, amount| {
        _ = std::panic::catch_unwind(|| {
            let _guard = memory.locks[0].lock();
            std::panic::resume_unwind(Box::new(()))
        });
        unguarded(memory, amount)
    });
    assert_all(recovering, "holds");
}

#[test]
fn values_that_are_only_equal_stay_apart() {
    #[derive(Debug, Clone, Default)]
    struct Keyless(u8);
    impl PartialEq for Keyless {
        fn eq(&self, _: &Self) -> bool {
            true
        }
    }
    let explorer = Explorer::new(|| {
        let count = Mutex::<Keyless>::default();
        Adder(Memory::default(), move |_: &Memory, amount| {
            let mut count = count.lock();
            let new = (count.0 + amount) % 3;
            std::mem::replace(&mut count.0, new)
        })
    });
    assert_all(explorer.threads(2, [1]), "holds");
}
