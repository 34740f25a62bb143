//! Our search beside `porcupine-rs`, on the etcd and kv histories of `../shared/histories`.
//! `cargo bench -p txboost-checker --features peers --bench histories`

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::time::Instant;

use clojure_reader::edn::{self, Edn};
use porcupine_rs::{Operation, check_operations};
use txboost_checker::history::{History, Model, Verdict};

const ROUNDS: usize = 5;

#[derive(Clone)]
struct Etcd;

#[derive(Clone, Debug)]
enum EtcdCall {
    Saw(Option<i64>),
    Write(Option<i64>),
    /// With whether it worked, if that is known.
    Swap([Option<i64>; 2], Option<bool>),
}

impl porcupine_rs::Model for Etcd {
    type State = Option<i64>;
    type Op = EtcdCall;
    type Metadata = ();

    fn init() -> Option<i64> {
        None
    }

    fn step(&held: &Option<i64>, call: &EtcdCall) -> (bool, Option<i64>) {
        match *call {
            EtcdCall::Saw(value) => (held == value, held),
            EtcdCall::Write(new) => (true, new),
            EtcdCall::Swap([old, new], worked) => {
                (worked.is_none_or(|it| it == (held == old)), if held == old { new } else { held })
            }
        }
    }
}

#[derive(Clone)]
struct Kv;

#[derive(Clone, Debug)]
enum KvCall {
    Saw(String),
    Put(String),
    Append(String),
}

impl porcupine_rs::Model for Kv {
    type State = String;
    type Op = (String, KvCall);
    type Metadata = ();

    fn partition_operations(history: &[Operation<Self>]) -> Vec<Vec<Operation<Self>>> {
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        history.iter().for_each(|call| parts.entry(&call.op.0).or_default().push(call.clone()));
        parts.into_values().collect()
    }

    fn init() -> String {
        String::new()
    }

    fn step(held: &String, (_, call): &Self::Op) -> (bool, String) {
        match call {
            KvCall::Saw(value) => (held == value, held.clone()),
            KvCall::Put(new) => (true, new.clone()),
            KvCall::Append(more) => (true, [&**held, more].concat()),
        }
    }
}

/// A process, a type, a method, a value and perhaps a key.
type Line<'a> = Vec<Edn<'a>>;

/// `call` gets the line of a start, and that of its end.
fn operations<M: porcupine_rs::Model>(
    lines: &[Line<'_>],
    call: fn(&Line<'_>, Option<&Line<'_>>) -> Option<M::Op>,
) -> Vec<Operation<M>> {
    let (mut ends, mut all) = (HashMap::new(), Vec::new());
    for (time, line) in lines.iter().enumerate().rev() {
        if line[1] != Edn::key("invoke") {
            ends.insert(line[0].to_string(), time);
            continue;
        }
        let end = ends.remove(&line[0].to_string()).filter(|&end| lines[end][1] != Edn::key("info"));
        let (call_time, return_time) = (time as i64, end.unwrap_or(lines.len() + time) as i64);
        let op = call(line, end.map(|end| &lines[end]));
        all.extend(op.map(|op| Operation { client_id: None, call_time, return_time, op, metadata: None }));
    }
    all.reverse();
    all
}

fn etcd(text: &str) -> Vec<Operation<Etcd>> {
    let fields = |line: &str| match &edn::read_string(&format!("[{}]", line.split_once(" - ")?.1)).ok()? {
        Edn::Vector(fields) => Some(fields.iter().cloned().map(Edn::into_owned).collect()),
        _ => None,
    };
    operations(&text.lines().filter_map(fields).collect::<Vec<_>>(), |start, end| {
        let number = |form: &Edn<'_>| if let Edn::Int(number) = form { Some(*number) } else { None };
        let worked = end.map(|end| end[1] == Edn::key("ok"));
        match &*start[2].to_string() {
            ":read" => worked?.then_some(EtcdCall::Saw(number(&end?[3]))),
            ":write" => Some(EtcdCall::Write(number(&start[3]))),
            _ => Some(EtcdCall::Swap([number(start[3].nth(0)?), number(start[3].nth(1)?)], worked)),
        }
    })
}

fn kv(text: &str) -> Vec<Operation<Kv>> {
    let fields = |line| {
        let map = edn::read_string(line).ok()?;
        ["process", "type", "f", "value", "key"]
            .iter()
            .map(|name| map.get(&Edn::key(*name)).cloned())
            .collect()
    };
    operations(&text.lines().filter_map(fields).collect::<Vec<_>>(), |start, end| {
        let text = |form: &Edn<'_>| if let Edn::Str(text) = form { text.to_string() } else { String::new() };
        let call = match &*start[2].to_string() {
            ":get" => KvCall::Saw(text(&end?[3])),
            ":put" => KvCall::Put(text(&start[3])),
            _ => KvCall::Append(text(&start[3])),
        };
        Some((text(&start[4]), call))
    })
}

/// Reading the files is not timed. Each verdict is compared with the published one.
fn compare<M: porcupine_rs::Model>(
    folder: &Path,
    table: &str,
    name: &str,
    read: fn(&str) -> Vec<Operation<M>>,
) {
    let (model, mut totals, mut ratios) = (Model::named(name).unwrap(), [0.0; 2], Vec::new());
    for row in table.lines().map(|row| row.split('\t').collect::<Vec<_>>()).filter(|row| row[1] == name) {
        let text = std::fs::read_to_string(folder.join(row[0])).unwrap();
        let (ours, theirs) = (History::parse(&text).unwrap(), read(&text));
        let checks: [&dyn Fn() -> bool; 2] =
            [&|| ours.check(&model) == Ok(Verdict::Linearizable), &|| check_operations(&theirs)];
        let time = |check: &dyn Fn() -> bool| {
            let started = Instant::now();
            assert_eq!(check(), row[2] == "yes", "{}", row[0]);
            started.elapsed().as_secs_f64() * 1e3
        };
        let rounds = [(); ROUNDS].map(|()| checks.map(time));
        let medians = [0, 1].map(|side| median(rounds.iter().map(|round| round[side]).collect()));
        totals = [totals[0] + medians[0], totals[1] + medians[1]];
        ratios.push(medians[1] / medians[0]);
    }
    let (least, [ours, theirs]) = (ratios.iter().copied().fold(f64::MAX, f64::min), totals);
    println!(
        "| `{name}` | {} | {ours:.1} | {theirs:.1} | {:.1} | {:.1} | {least:.1} |",
        ratios.len(),
        theirs / ours,
        median(ratios)
    );
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/histories");
    let Ok(table) = std::fs::read_to_string(folder.join("expected.tsv")) else {
        return println!("skipped: there is no ../shared/histories");
    };
    println!(
        "| Model | Files | Ours, ms | porcupine-rs, ms | Ratio of sums | Median ratio | Least ratio |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    compare(&folder, &table, "etcd-register", etcd);
    compare(&folder, &table, "kv", kv);
}
