//! The solver's verdicts on random models, against the interpreter's on every small input.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Mutex;

use super::generator::Generator;
use crate::Solver;
use crate::interp::{Rule, Sequence, Table, Value, replay};
use crate::model::{Family, Type};
use crate::obligation::Obligation;
use crate::prove::{Search, Verdict};

/// A larger space of inputs is sampled at even steps.
const MOST_INPUTS: u128 = 2_000;

fn product(domains: &[Vec<Value>]) -> impl Iterator<Item = Vec<Value>> {
    let size: u128 = domains.iter().map(|domain| domain.len() as u128).product();
    // A step with no factor in common with a domain's size visits all of that domain.
    let step = (size.div_ceil(MOST_INPUTS)..).find(|step| (2..30).all(|factor| step % factor != 0)).unwrap();
    (0..size.min(MOST_INPUTS)).map(move |at| {
        let digit = |rest: &mut u128, domain: &Vec<Value>| {
            let len = domain.len() as u128;
            Some(domain[(std::mem::replace(rest, *rest / len) % len) as usize].clone())
        };
        domains.iter().scan(at * step % size, digit).collect()
    })
}

fn domain(ty: &Type) -> Vec<Value> {
    match ty {
        Type::Int(int) if int.signed => {
            [0, 1, int.mask(), int.lowest(), int.highest()].map(|bits| Value::int(*int, bits)).into()
        }
        Type::Int(int) => [0, 1, 2, int.mask()].map(|bits| Value::int(*int, bits)).into(),
        Type::Opaque(opaque) => (0..3).map(|number| Value::Opaque(opaque.index, number)).collect(),
        Type::Data(..) => {
            let variant = |(at, fields): (usize, &[Type])| {
                let domains: Vec<_> = fields.iter().map(domain).collect();
                product(&domains).map(|fields| Value::Data(at, fields.into())).collect::<Vec<_>>()
            };
            ty.variants().into_iter().enumerate().flat_map(variant).collect()
        }
        Type::Collection(Family::Seq, parts) => {
            let lists = (0..4).flat_map(|len| product(&vec![domain(&parts[1]); len]).collect::<Vec<_>>());
            lists
                .map(|items| {
                    Value::Seq(Rc::new(Sequence::from_runs(items.into_iter().map(|item| (item, 1)))))
                })
                .collect()
        }
        Type::Collection(Family::Function, parts) => {
            let keys = domain(&parts[0]);
            let table = |values| Rc::new(Table::from_entries(keys.iter().cloned().zip::<Vec<_>>(values)));
            product(&vec![domain(&parts[1]); keys.len()])
                .map(|values| Value::Function(Rule::Constant, table(values)))
                .collect()
        }
        Type::Collection(_, parts) => {
            let keys = domain(&parts[0]);
            let table = |slots: Vec<Value>| {
                let entries = keys
                    .iter()
                    .zip(&slots)
                    .filter_map(|(key, slot)| Some((key.clone(), slot.fields().first()?.clone())));
                Value::Table(Rc::new(Table::from_entries(entries)))
            };
            product(&vec![domain(&parts[1].clone().option()); keys.len()]).map(table).collect()
        }
        Type::Bool | Type::Unknown(_) => vec![Value::Bool(false), Value::Bool(true)],
    }
}

/// By kind of obligation: how many were proved, refuted and undecided.
type Tally = BTreeMap<String, [usize; 3]>;

fn compare(seeds: impl Iterator<Item = u64>, tally: &Mutex<Tally>) {
    for seed in seeds {
        let source = Generator::source(seed);
        let model = super::model(&source);
        for obligation in
            Obligation::all(&model).into_iter().chain(Obligation::advice(&model).into_iter().take(2))
        {
            let verdicts = Solver::ALL.iter().map(|&solver| {
                match Search::new(&model, obligation, solver, model.work_limit / 10).verdict() {
                    Verdict::Proved => 0,
                    Verdict::Refuted(_) | Verdict::Contradictory => 1,
                    Verdict::Undecided(obstacle) => {
                        println!("{obstacle:?} on seed {seed}, {obligation:?}:\n{source}");
                        2
                    }
                }
            });
            let mut verdicts: Vec<_> = verdicts.collect();
            verdicts.sort_unstable();
            let place = format!("seed {seed}, {obligation:?}:\n{source}");
            assert!(
                !verdicts.contains(&0) || !verdicts.contains(&1),
                "the solvers disagree, {verdicts:?}, on {place}"
            );
            // A refutation has been replayed already, as has the example that proves axioms consistent.
            if verdicts[0] != usize::from(obligation != Obligation::Consistent) {
                let domains: Vec<_> = obligation.inputs(&model).iter().map(domain).collect();
                let missed = product(&domains).find(|inputs| replay(&model, obligation, inputs).is_some());
                assert!(missed.is_none(), "verdict {} despite {missed:?} on {place}", verdicts[0]);
            }
            let kind = format!("{obligation:?}").chars().take_while(char::is_ascii_alphabetic).collect();
            tally.lock().unwrap().entry(kind).or_default()[verdicts[0]] += 1;
        }
    }
}

/// `TXBOOST_SEEDS=100000 cargo test --release -p txboost-verifier enumeration` goes further.
#[test]
fn whatever_enumeration_refutes_the_verifier_refutes() {
    let count = std::env::var("TXBOOST_SEEDS").map_or(120, |seeds| seeds.parse().unwrap());
    let (seeds, tally) = (Mutex::new(0..count), Mutex::default());
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| compare(std::iter::from_fn(|| seeds.lock().unwrap().next()), &tally));
        }
    });
    let tally = tally.into_inner().unwrap();
    println!("{tally:?}");
    let total = |verdict: usize| tally.values().map(|counts| counts[verdict]).sum::<usize>();
    assert!(tally.len() == 12 && tally.values().all(|counts| counts[0] > 0 && counts[1] > 0), "{tally:?}");
    assert!(total(2) * 100 < total(0), "{tally:?}");
}
