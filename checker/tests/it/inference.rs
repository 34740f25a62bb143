//! The inferred patterns, beside Emmi and Enea's, and the references that have none.

use std::collections::{BTreeSet, BinaryHeap, VecDeque};

use txboost_checker::history::{History, Limits, Model, Strategy, Verdict};
use txboost_checker::patterns::{Cause, Inference, Patterns, Reference, Role, Value};

/// `+a` opens a value, `-a` takes it, `~a` steals it, `!a` finds it there already and `?a` sees it. In
/// place of a value, `0` is no value. With `/` before it, a set's call finds its value absent.
fn spelled(model: &str, short: &str) -> String {
    let call = |word: &str| {
        let (sign, value) = word.split_at(word.len() - 1);
        let value = value.replace('0', "nil");
        let form = match (model, sign) {
            ("register", "+") => "write(v)",
            ("register", _) => "read() -> v",
            ("set", "+") => "insert(v) -> true",
            ("set", "!") => "insert(v) -> false",
            ("set", "-") => "remove(v) -> true",
            ("set", "/-") => "remove(v) -> false",
            ("set", "?") => "contains(v) -> true",
            ("set", _) => "contains(v) -> false",
            ("lock", "+") => "lock(v) -> nil",
            ("lock", "!") => "lock(_) -> v",
            ("lock", _) => "unlock() -> v",
            ("work-stealing-queue", "+") => "give(v)",
            ("work-stealing-queue", "-") => "take() -> v",
            ("work-stealing-queue", _) => "steal() -> v",
            (_, "+") => "add(v)",
            _ => "remove() -> v",
        };
        form.replace("(v)", &format!("({value})")).replace("> v", &format!("> {value}"))
    };
    short.split(' ').map(call).collect::<Vec<_>>().join("; ")
}

/// Each type with the patterns of section 9, and those that it lacks.
const PAPER: [(&str, &str, &str); 6] = [
    ("register", "?a, +a ?0, ?a +a, +a +b ?a", ""),
    ("queue", "-a, +a -0, -a +a, +a +b -b, +a -a -a, +a -0 -a, +a +b -b -a", ""),
    ("stack", "-a, +a -0, -a +a, +a +b -a, +a -a -a, +a -0 -a, +a +b -a -b", ""),
    // It counts nine, of which our copy shows eight.
    (
        "set",
        "!a, -a, ?a, +a /-a, +a /?a, +a -a -a, +a -a ?a, +a /-a -a",
        "+a /?a -a, +a -a !a, -a +a, ?a +a, !a +a, ?a +a -a, !a +a -a",
    ),
    (
        "lock",
        "-a, !a, +a +b, +a -0, +a +b -a, +a +b -b, +a -a !a, +a -a -a, +a -0 -a, +a +b -a -b, +a +b -b -a",
        "-a +a, !a +a, !a +a -a",
    ),
    (
        "work-stealing-queue",
        "-a, ~a, +a -0, +a ~0, -a +a, ~a +a, +a +b -b, +a +b ~b, +a -a -a, +a -a ~a, +a ~a -a, +a ~a ~a, \
         +a -0 -a, +a -0 ~a, +a ~0 -a, +a ~0 ~a, -a +a ~a, -a ~a +a, ~a +a -a, ~a -a +a, \
         +a +b -b -a, +a +b -b ~a, +a +b ~b -a, +a +b ~b ~a",
        "",
    ),
];

fn listed(patterns: &Patterns) -> BTreeSet<String> {
    patterns.as_slice().iter().map(|pattern| pattern.calls().join("; ")).collect()
}

/// One call after another.
fn history(calls: &str) -> History {
    let lines = calls.split("; ").map(|call| call.split_once(" -> ").unwrap_or((call, "")));
    History::parse(
        lines.map(|(call, result)| format!("[0] call {call}\n[0] return {result}\n")).collect::<String>(),
    )
    .unwrap()
}

#[test]
fn the_patterns_are_the_papers_and_those_that_it_lacks() {
    for (name, published, lacking) in PAPER {
        let model = Model::named(name).unwrap();
        let patterns = Inference::from(&model).run().unwrap();
        let expected =
            published.split(", ").chain(lacking.split_terminator(", ")).map(|short| spelled(name, short));
        assert_eq!(listed(&patterns), expected.collect(), "{name}");
        // Search rejects each, and no other pattern is in it. So a list without it is incomplete.
        for pattern in patterns.as_slice() {
            let history = history(&pattern.calls().join("; "));
            let searched = history.check_by(&model, Strategy::Search, Limits::default());
            assert!(matches!(searched, Ok(Verdict::Violated(_))), "{pattern}");
            let Ok(Verdict::Violated(violation)) = patterns.check(&history) else { panic!("{pattern}") };
            assert_eq!(violation.occurrences.iter().map(|it| &it.pattern).collect::<Vec<_>>(), [pattern]);
        }
    }
}

#[test]
fn the_papers_scheme_for_sets_is_not_faithful() {
    let set = Inference::from(&Model::named("set").unwrap());
    let refusal = set.clone().role("remove -> false", Role::Alone).run().unwrap_err();
    assert_eq!(refusal.cause(), Cause::NotFaithful);
    assert!(refusal.to_string().contains("but not `insert(0) -> true; remove(0) -> false`"), "{refusal}");
    // It would take this for its pattern `+a /-a`.
    assert_eq!(
        set.run().unwrap().check(&history("insert(1) -> true; remove(2) -> false")),
        Ok(Verdict::Linearizable)
    );
}

fn queue_with(add: impl Fn(&mut VecDeque<Value>, Value) + 'static) -> Reference<VecDeque<Value>> {
    Reference::new(VecDeque::new()).method_of_value("add", add).method("remove", VecDeque::pop_front)
}

fn bounded(capacity: usize) -> Inference {
    queue_with(move |items, value| items.extend((items.len() < capacity).then_some(value))).into()
}

#[test]
fn plain_code_and_a_boosted_model_give_the_same_patterns() {
    let source = "#[boost(Queue)] #[state(items: Seq<u8>)] impl Q {
        #[model(items.push_back(x))] fn add(&self, x: u8) {}
        #[model(items.pop_front())] fn remove(&self) -> Option<u8> {}
        #[model(items.len())] fn len(&self) -> usize {}
    }";
    let boosted = Inference::from(&Model::from_source(source, "Queue").unwrap()).run().unwrap();
    let plain = Inference::from(queue_with(VecDeque::push_back)).run().unwrap();
    let respelled = listed(&boosted)
        .into_iter()
        .map(|it| it.replace("None", "nil").replace("Some(a)", "a").replace("Some(b)", "b"));
    assert_eq!((respelled.collect::<BTreeSet<_>>(), boosted.left_out()), (listed(&plain), vec!["len"]));
    assert_eq!(listed(&plain), PAPER[1].1.split(", ").map(|short| spelled("queue", short)).collect());
    let roles = [("add", Role::Opens), ("remove -> nil", Role::Alone), ("remove -> _", Role::ByResult)];
    assert_eq!(plain.roles(), roles.map(|(calls, role)| (calls.to_owned(), role)));
}

#[test]
fn the_formula_says_what_the_pattern_does() {
    let formula = Inference::from(&Model::named("queue").unwrap()).run().unwrap().formula();
    let lines: Vec<_> = formula.split(" ∧\n").collect();
    assert_eq!((lines.len(), lines[0]), (7, "¬(∃ x1. kind(x1) = `remove -> _` ∧ unmatched(x1))"));
    assert_eq!(
        lines[2],
        "¬(∃ x1, x2. x1 < x2 ∧ kind(x1) = `add` ∧ match(x1) = x1 ∧ (∀ y. match(y) = x1 → read_only(y) ∨ kind(y) = `add`) \
         ∧ kind(x2) = `remove -> nil` ∧ match(x2) = x2)"
    );
}

#[test]
fn a_reference_outside_the_premises_gets_no_patterns() {
    let boosted = |state: &str, add: &str, remove: &str| {
        let source = format!(
            "#[boost(M)] #[state({state})] impl M {{
                #[model({add})] fn add(&self, x: u32) {{}} #[model({remove})] fn remove(&self) -> Option<u32> {{}}
            }}"
        );
        Inference::from(&Model::from_source(&source, "M").unwrap())
    };
    let heap = Reference::new(BinaryHeap::new())
        .method_of_value("add", BinaryHeap::push)
        .method("remove", BinaryHeap::pop);
    let swap = Reference::new(None).method_of_value("swap", Option::replace);
    let quiet_set = Reference::new(BTreeSet::new())
        .method_of_value("insert", BTreeSet::insert)
        .method_of_value("remove", |all, value| _ = all.remove(&value))
        .method_of_value("contains", |all, value| all.contains(&value));
    // At most six items are out at once.
    let window = Reference::new((VecDeque::new(), BTreeSet::new()))
        .method_of_value("send", |(items, _), value| items.push_back(value))
        .method("receive", |(items, out)| {
            (out.len() < 6).then(|| items.pop_front()).flatten().inspect(|it| _ = out.insert(*it))
        })
        .method_of_value("confirm", |(_, out), value| out.remove(&value));
    let queue = |add| boosted("s: Seq<u32>", add, "s.pop_front()");
    for (inference, cause, words) in [
        (
            heap.into(),
            Cause::DependsOnValues,
            "`add(0); add(1); remove() -> 1`, but not `add(1); add(0); remove() -> 0`",
        ),
        (swap.into(), Cause::NotFaithful, "swap("),
        (
            queue_with(VecDeque::push_back).method("clear", VecDeque::clear).into(),
            Cause::NotNormal,
            "clear()",
        ),
        (bounded(2), Cause::NotNormal, "without one match"),
        (bounded(1_000), Cause::NotNormal, "in a run of 2201 calls"),
        (
            boosted(
                "s: Seq<u32>, n: u8",
                "if let Some(more) = n.checked_add(1) { n = more; s.push_back(x) }",
                "s.pop_front()",
            ),
            Cause::Limit,
            "computes",
        ),
        (quiet_set.into(), Cause::NotNormal, "remove("),
        (window.into(), Cause::NotNormal, "in a run of"),
        (queue("if s.len() < 5000 { s.push_back(x) }"), Cause::Limit, "the number 5000"),
        (queue("if x != 0 { s.push_back(x) }"), Cause::DependsOnValues, "add(0)"),
        (queue("if !s.iter().any(|y| *y as u8 == x as u8) { s.push_back(x) }"), Cause::Limit, "computes"),
        (boosted("n: u32", "n = n.wrapping_add(x)", "Some(n)"), Cause::DependsOnValues, "not given"),
        (Inference::from(&Model::named("kv").unwrap()), Cause::Signature, "`append`"),
        (bounded(usize::MAX).only(["put"]), Cause::Setting, "no method `put`"),
        (bounded(usize::MAX).role("add", Role::ByResult), Cause::Setting, "no value in its result"),
    ] {
        let refusal = inference.run().expect_err(words);
        assert!(refusal.cause() == cause && refusal.to_string().contains(words), "{words}: {refusal:?}");
    }
}

#[test]
fn a_fault_that_needs_many_matches_is_not_passed_over() {
    // Any of the first few items may come out.
    let relaxed = |further: &str| {
        let source = format!(
            "#[boost(M)] #[state(s: Seq<T>)] impl<T> M<T> {{
                #[model(s.push_back(x))] fn add(&self, x: T) {{}}
                #[model({further} if s.len() > 1 && choose(|it: bool| true) {{ s.remove(1) }} else {{ s.pop_front() }})]
                fn remove(&self) -> Option<T> {{}}
            }}"
        );
        Inference::from(&Model::from_source(&source, "M").unwrap()).run()
    };
    let patterns = relaxed("").unwrap();
    assert!(listed(&patterns).contains("add(a); add(b); add(c); remove() -> Some(c)"), "{patterns}");
    assert!(
        matches!(patterns.check(&history("add(1)")), Ok(Verdict::Undecided(reason)) if reason.contains("two matches"))
    );
    assert_eq!(
        relaxed("if s.len() > 1 + 1 && choose(|it: bool| true) { s.remove(1 + 1) } else")
            .unwrap_err()
            .cause(),
        Cause::NotPredictable
    );
}

#[test]
fn a_capacity_beyond_the_tests_is_not_blamed_on_the_history() {
    let each = |values: std::ops::Range<usize>, call: &str| {
        values.map(|value| call.replace('#', &value.to_string())).collect::<String>()
    };
    let calls = each(0..2_001, "add(#); ") + &each(0..2_000, "remove -> #; ") + "remove -> nil";
    let verdict = bounded(2_000).run().unwrap().check(&history(&calls));
    assert!(
        matches!(&verdict, Ok(Verdict::Undecided(reason)) if reason.contains("not normal")),
        "{verdict:?}"
    );
    // Nor does a history pass that only a queue without a capacity could give.
    let calls = each(0..2_001, "add(#); ") + &each(0..2_001, "remove -> #; ") + "remove -> nil";
    let verdict = bounded(2_000).run().unwrap().check(&history(&calls));
    assert!(
        matches!(&verdict, Ok(Verdict::Undecided(reason)) if reason.contains("line 8003")),
        "{verdict:?}"
    );
}

#[test]
fn a_call_that_seldom_changes_something_is_not_taken_for_a_read() {
    let touch = |items: &mut VecDeque<Value>, value| {
        let found = items.iter().position(|it| *it == value).and_then(|at| items.remove(at));
        items.extend(found);
        found.is_some()
    };
    // With many other methods, few runs get as far as to show it.
    let padded =
        (0..40).fold(queue_with(VecDeque::push_back), |all, at| all.method(&format!("idle{at}"), |_| ()));
    let refusal = Inference::from(padded.method_of_value("touch", touch)).run().unwrap_err();
    assert!(refusal.to_string().contains("seems only to read"), "{refusal}");
}

#[test]
fn what_the_reference_does_with_the_same_calls_is_never_blamed() {
    // It forgets its value after one unlikely series of calls.
    let fickle = Reference::new((None, 0u64))
        .method_of_value("write", |(held, recent), value| (*held, *recent) = (Some(value), *recent << 1 | 1))
        .method("read", |(held, recent)| {
            *recent <<= 1;
            held.filter(|_| *recent != 0b1001_1101_0110_0010_1101_1100)
        });
    let (mut calls, mut last) = (Vec::new(), 0);
    for (at, bit) in "10011101011000101101110".chars().enumerate() {
        last = if bit == '1' { at } else { last };
        calls.push(if bit == '1' { format!("write({at})") } else { format!("read -> {last}") });
    }
    let verdict =
        Inference::from(fickle).run().unwrap().check(&history(&(calls.join("; ") + "; read -> nil")));
    assert!(
        matches!(&verdict, Ok(Verdict::Undecided(reason)) if reason.contains("a run of 24 calls")),
        "{verdict:?}"
    );
}
