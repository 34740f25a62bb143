//! The search, beside one that tries every order.

use serde_json::{Value, json};
use txboost_checker::history::{History, Limits, Model, Strategy, Verdict, Violation};

const MAP: &str = "#[boost(TxMap)] #[state(entries: Map<K, u32>)] impl<K: Hash> Table<K> {
    #[model(entries.insert(key, value))] #[lock(write(key))] #[inverse(auto)]
    fn insert(&self, key: K, value: u32) -> Option<u32> {}
    #[model(entries.remove(key))] #[lock(write(key))] #[inverse(auto)]
    fn remove(&self, key: &K) -> Option<u32> {}
    #[model(entries.get(key))] #[lock(read(key))]
    fn get(&self, key: &K) -> Option<u32> {}
    #[model(entries.len())] #[lock(read(..))]
    fn len(&self) -> usize {}
}";

#[derive(Clone)]
struct Call {
    method: &'static str,
    key: usize,
    value: u32,
    times: [usize; 2],
    /// `None` if it never returns.
    result: Option<Value>,
}

/// The items under each of two keys.
type State = [Vec<u32>; 2];

fn apply(model: &str, state: &mut State, Call { method, key, value, .. }: &Call) -> Value {
    let (sizes, items) = (state[0].len() + state[1].len(), &mut state[*key]);
    match *method {
        "len" => return json!(sizes),
        "get" if model == "kv" => return json!(items.iter().map(u32::to_string).collect::<String>()),
        "get" | "read" => return json!(items.last()),
        "insert" => return json!(std::mem::replace(items, vec![*value]).pop()),
        "dequeue" => return json!((!items.is_empty()).then(|| items.remove(0))),
        "pop" | "remove" => return json!(items.pop()),
        "put" | "write" => *items = vec![*value],
        _ => items.push(*value),
    }
    Value::Null
}

/// Whether some order has every call that ends by `until`.
fn has_order(model: &str, state: &State, left: &[Call], until: usize) -> bool {
    let first_end =
        left.iter().filter(|it| it.result.is_some()).map(|it| it.times[1]).min().filter(|&end| end <= until);
    first_end.is_none_or(|first_end| {
        (0..left.len()).filter(|&at| left[at].times[0] < first_end).any(|at| {
            let (mut state, mut rest) = (state.clone(), left.to_vec());
            let call = rest.remove(at);
            let result = apply(model, &mut state, &call);
            call.result.is_none_or(|seen| seen == result) && has_order(model, &state, &rest, until)
        })
    })
}

/// Calls that take effect one after another, with their times then moved about.
fn generate(rng: &mut fastrand::Rng, model: &str, methods: &[&'static str]) -> (Vec<Call>, String) {
    let (mut state, mut calls, mut lines) = (State::default(), Vec::new(), Vec::new());
    for at in 0..rng.usize(2..9) {
        let (method, start) = (methods[rng.usize(..methods.len())], at + rng.usize(..7));
        let times = [start, start + rng.usize(1..4)].map(|time| 10 * time + at);
        let mut call = Call { method, key: rng.usize(..5) / 4, value: rng.u32(1..4), times, result: None };
        call.result = Some(apply(model, &mut state, &call)).filter(|_| rng.u8(..6) > 0);
        let key = (method != "len").then_some(call.key);
        lines.push((
            times[0],
            json!({ "process": at, "type": "invoke", "f": method, "key": key, "value": call.value }),
        ));
        lines.extend(
            call.result
                .iter()
                .map(|result| (times[1], json!({ "process": at, "type": "ok", "value": result }))),
        );
        calls.push(call);
    }
    calls.sort_by_key(|call| call.times[0]);
    lines.sort_by_key(|(time, _)| *time);
    (calls, lines.iter().map(|(_, line)| format!("{line}\n")).collect())
}

#[test]
fn verdicts_and_prefixes_agree_with_trying_every_order() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (name, methods) in [
        ("etcd-register", &["read", "write"][..]),
        ("kv", &["get", "put", "append", "append"]),
        ("queue", &["enqueue", "dequeue"]),
        ("stack", &["push", "pop"]),
        ("TxMap", &["insert", "remove", "get"]),
        ("TxMap", &["insert", "remove", "len"]),
    ] {
        let (model, mut violations) =
            (Model::named(name).or_else(|_| Model::from_source(MAP, name)).unwrap(), 0);
        for _ in 0..1_500 {
            let (calls, text) = generate(&mut rng, name, methods);
            let fits = |calls: &[Call], until| has_order(name, &State::default(), calls, until);
            let verdict =
                History::parse(&text).unwrap().check_by(&model, Strategy::Search, Limits::default()).unwrap();
            let Verdict::Violated(Violation { dead_end: Some(violation), .. }) = verdict else {
                assert!(verdict == Verdict::Linearizable && fits(&calls, usize::MAX), "{name}\n{text}");
                continue;
            };
            violations += 1;
            let among: Vec<_> = violation.among.iter().map(|&at| calls[at].clone()).collect();
            let end = calls[violation.stuck].times[1];
            assert!(!fits(&calls, end) && !fits(&among, end) && fits(&among, end - 1), "{name}\n{text}");
            let mut state = State::default();
            for call in violation.prefix.iter().map(|&at| &calls[at]) {
                let result = apply(name, &mut state, call);
                assert!(call.result.as_ref().is_none_or(|seen| *seen == result), "{name}\n{text}");
            }
            let is_due = |&&at: &&usize| calls[at].result.is_some() && calls[at].times[1] < end;
            assert!(
                violation.among.iter().filter(is_due).all(|at| violation.prefix.contains(at)),
                "{name}\n{text}"
            );
        }
        assert!((30..1_000).contains(&violations), "{name}: {violations}");
    }
}

#[test]
fn only_proved_locks_split_a_history() {
    let history = History::parse("[1] call insert(a, 1)\n[1] return\n[2] call get(b)\n[2] return 1").unwrap();
    let Ok(Verdict::Violated(violation)) = history.check(&Model::from_source(MAP, "TxMap").unwrap()) else {
        panic!()
    };
    assert_eq!(violation.dead_end.unwrap().among, [1]);
    let looks_anywhere = MAP
        .replace("#[model(entries.get(key))]", "#[model(if entries.is_empty() { None } else { Some(1) })]");
    assert_eq!(
        history.check(&Model::from_source(&looks_anywhere, "TxMap").unwrap()),
        Ok(Verdict::Linearizable)
    );
}

#[test]
fn a_failed_cas_tells_something_only_for_etcd() {
    let history =
        History::parse("0 :invoke :write 1\n0 :ok :write 1\n0 :invoke :cas [1 2]\n0 :fail :cas [1 2]")
            .unwrap();
    assert_eq!(history.check(&Model::named("cas-register").unwrap()), Ok(Verdict::Linearizable));
    assert!(matches!(history.check(&Model::named("etcd-register").unwrap()), Ok(Verdict::Violated(_))));
}

#[test]
fn a_limit_gives_no_verdict() {
    let each = |line: fn(u32) -> String| (0..30).map(line).collect::<String>();
    let text = each(|at| format!("[{at}] call add({at})\n"))
        + &each(|at| format!("[{at}] return\n"))
        + &each(|at| format!("[0] call remove\n[0] return {}\n", 29 - at));
    let (mut few_steps, mut few_bytes) = (Limits::default(), Limits::default());
    (few_steps.steps, few_bytes.bytes) = (10_000, 1 << 20);
    for (limits, words) in [(few_steps, "10000 steps"), (few_bytes, "1 MiB")] {
        let verdict = History::parse(&text).unwrap().check_by(
            &Model::named("queue").unwrap(),
            Strategy::Search,
            limits,
        );
        assert!(matches!(&verdict, Ok(Verdict::Undecided(reason)) if reason.contains(words)), "{verdict:?}");
    }
}

#[test]
fn values_mean_what_their_writers_meant() {
    let least = "#[boost(Least)] #[state(all: Set<T>)] impl<T: Ord> C<T> {
        #[model(all.insert(x);)] fn add(&self, x: T) {}
        #[model(all.first())] fn first(&self) -> Option<T> {}
    }";
    for (name, calls, holds) in [
        ("cas-register", "cas(0, 1) false; read 1", false),
        ("cas-register", "cas(5, 1) false; read 0", true),
        ("stack", "push(1) false; pop 1", false),
        ("stack", "push(\"a#b\") true; pop \"a#b\"", true),
        ("etcd-register", "write(1, 3) nil; write(2, 4) nil; read(1, nil) 1,3", true),
        ("etcd-register", "write(1, 3) nil; write(2, 4) nil; read(1, nil) 1,4", false),
        ("Least", "add(9.5) nil; add(10.5) nil; add(10) nil; first 9.5", true),
        ("Least", "add(0.5) nil; add(2) nil; first 2", false),
    ] {
        let lines = calls.split("; ").filter_map(|call| call.rsplit_once(' '));
        let text: String =
            lines.map(|(call, result)| format!("[0] call {call}\n[0] return {result}\n")).collect();
        let model = Model::named(name).or_else(|_| Model::from_source(least, name)).unwrap();
        let verdict = History::parse(text).unwrap().check(&model).unwrap();
        assert_eq!(verdict == Verdict::Linearizable, holds, "{calls}");
    }
}
