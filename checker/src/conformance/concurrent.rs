//! Runs calls on several real threads, and looks for an order in which the model gives their results.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use txboost_verifier::{Datum, Outcome, State};

use super::explain::{Made, Story};
use super::generate::Generator;
use super::scenario::{Call, Scenario, Step};
use super::sequential::Run;
use super::target::{Conversion, Instance, Real, Subject};
use crate::linearize::{Answer, Budget, Interval, Specification, linearize};
use crate::{panic_message, show};

const BUDGET: Budget = Budget { steps: 20_000, bytes: 1 << 28 };
/// How many instances one set of threads goes through.
const BATCH: usize = 24;

/// A call that has been made.
#[derive(Clone)]
struct Record<'a> {
    call: &'a Call,
    /// Those that come after the threads have the next number.
    thread: usize,
    times: [usize; 2],
    result: Result<Datum, String>,
}

/// A scenario for `threads` threads. With `obeys_locks`, the locks admit all their calls side by side.
pub(super) fn generate(
    subject: &Subject,
    generator: &mut Generator<'_>,
    threads: usize,
    obeys_locks: bool,
) -> Scenario {
    let before = (0..generator.pick(&[0, 1, 3, 6, 12])).map(|_| Step::Call(generator.call())).collect();
    let mut scenario = Scenario { before, threads: vec![Vec::new(); threads], after: Vec::new() };
    // Long lists overlap even where the threads do not start together; short ones leave fewer orders.
    let length = generator.pick(if threads == 2 { &[1, 2, 3, 6, 16] } else { &[1, 2, 3] });
    let repeats = generator.rng.bool();
    for _ in 0..3 * length * threads {
        let Some(thread) = (0..threads)
            .filter(|&at| scenario.threads[at].len() < length)
            .min_by_key(|_| generator.rng.u8(..))
        else {
            break;
        };
        let earlier =
            scenario.threads[thread].first().filter(|_| repeats && generator.rng.u8(..4) > 0).cloned();
        scenario.threads[thread].push(earlier.unwrap_or_else(|| generator.call()));
    }
    if obeys_locks {
        admit(subject, &mut scenario);
    }
    scenario.after = generator.observers(3);
    scenario
}

/// Drops the calls that would have to wait for another thread's. The rest commute across threads, so
/// each takes the same locks in every order. Returns whether all stay.
pub(super) fn admit(subject: &Subject, scenario: &mut Scenario) -> bool {
    let (runner, (run, outcome)) = (&subject.runner, Run::of(subject, &scenario.before));
    let (Ok(()), [state]) = (outcome, &run.states[..]) else {
        return std::mem::take(&mut scenario.threads).is_empty();
    };
    let (mut state, mut held) = (state.clone(), Vec::<(usize, Outcome)>::new());
    let wanted = std::mem::take(&mut scenario.threads);
    scenario.threads = vec![Vec::new(); wanted.len()];
    let turns = (0..wanted.iter().map(Vec::len).max().unwrap_or(0))
        .flat_map(|turn| (0..wanted.len()).map(move |thread| (turn, thread)));
    for (thread, call) in turns.filter_map(|(turn, thread)| Some((thread, wanted[thread].get(turn)?))) {
        // Whichever way the real call goes, it must be admitted, and leave the state that is expected here.
        let outcomes = runner.outcomes(&state, call.method, &call.args, None).unwrap_or_default();
        let is_admitted = |own: &Outcome| {
            own.state == outcomes[0].state
                && held.iter().all(|(holder, other)| *holder == thread || !runner.blocks(own, other))
        };
        if !outcomes.is_empty() && outcomes.iter().all(is_admitted) {
            state = outcomes[0].state.clone();
            held.extend(outcomes.into_iter().map(|outcome| (thread, outcome)));
            scenario.threads[thread].push(call.clone());
        }
    }
    let all_stay = scenario.threads == wanted;
    scenario.threads.retain(|calls| !calls.is_empty());
    all_stay
}

/// Runs the scenario about `rounds` times, and tells of the first round that no order explains.
pub(super) fn find_fault(subject: &Subject, scenario: &Scenario, rounds: usize) -> Option<Story> {
    let (setup, Ok(())) = Run::of(subject, &scenario.before) else { return None };
    let mut judged = HashSet::new();
    for _ in 0..rounds.div_ceil(BATCH) {
        let instances: Vec<_> = (0..BATCH).filter_map(|_| setup.again()).collect();
        subject.watch_threads(scenario);
        for (instance, mut records) in
            instances.iter().zip(race(&subject.real, &instances, &scenario.threads))
        {
            let end = records.iter().map(|record| record.times[1] + 1).max().unwrap_or(0);
            for (start, call) in (end..).step_by(2).zip(&scenario.after) {
                let result = subject.real.call(instance, call);
                records.push(Record {
                    call,
                    thread: scenario.threads.len(),
                    times: [start, start + 1],
                    result,
                });
            }
            let first = records.iter().map(|record| record.times[0]).min().unwrap_or(0);
            let shape: Vec<_> = records
                .iter()
                .map(|record| (record.result.clone(), record.times.map(|time| time - first)))
                .collect();
            if judged.insert(shape) && is_faulty(subject, &setup.states, &records) {
                return Some(story(subject, &setup, &records, scenario.threads.len()));
            }
        }
    }
    None
}

/// The records of each instance. The threads start on each one together.
fn race<'a>(real: &Real, instances: &[Instance], threads: &'a [Vec<Call>]) -> Vec<Vec<Record<'a>>> {
    let (arrivals, clock) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |thread: usize| {
        let prepare =
            |_| threads[thread].iter().map(|call| real.prepare(call.method, &call.args)).collect::<Vec<_>>();
        let (prepared, mut made): (Vec<_>, _) = (instances.iter().map(prepare).collect(), Vec::new());
        for (round, calls) in prepared.into_iter().enumerate() {
            arrivals.fetch_add(1, SeqCst);
            for spins in (0..).take_while(|_| arrivals.load(SeqCst) < (round + 1) * threads.len()) {
                if spins > 200 { std::thread::yield_now() } else { std::hint::spin_loop() }
            }
            // A little delay, different each time, moves the calls past each other.
            (0..(round * 7 + thread * 5) % 12 * (round % 3)).for_each(|_| std::hint::spin_loop());
            for (prepared, call) in calls.into_iter().zip(&threads[thread]) {
                let start = clock.fetch_add(1, SeqCst);
                let result = catch_unwind(AssertUnwindSafe(|| prepared(&instances[round])));
                made.push((round, call, [start, clock.fetch_add(1, SeqCst)], result));
            }
        }
        let record = |(round, call, times, result): (_, _, _, std::thread::Result<Conversion>)| {
            let result =
                result.map(|convert| convert(&real.codec)).map_err(|payload| panic_message(&*payload));
            (round, Record { call, thread, times, result })
        };
        made.into_iter().map(record).collect::<Vec<_>>()
    };
    let mut rounds = vec![Vec::new(); instances.len()];
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads.len()).map(|thread| scope.spawn(move || work(thread))).collect();
        let records = workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        records.for_each(|(round, record): (usize, _)| rounds[round].push(record));
    });
    rounds
}

struct Recorded<'a> {
    subject: &'a Subject,
    records: &'a [Record<'a>],
}

impl Specification for Recorded<'_> {
    type State = State;

    fn apply(&mut self, state: &State, call: usize, next: &mut Vec<State>) -> Option<()> {
        let Record { call, result, .. } = &self.records[call];
        next.extend(self.subject.next_states(state, call, result.as_ref().ok()?)?);
        Some(())
    }
}

fn is_faulty(subject: &Subject, states: &[State], records: &[Record<'_>]) -> bool {
    let interval = |(call, record): (usize, &Record<'_>)| Interval {
        call,
        start: record.times[0],
        end: Some(record.times[1]),
        only_reads: !subject.model().methods[record.call.method].changes(),
        kind: call,
    };
    let intervals: Vec<_> = records.iter().enumerate().map(interval).collect();
    records.iter().any(|record| record.result.is_err())
        || matches!(
            linearize(&mut Recorded { subject, records }, states, &intervals, &mut BUDGET.clone()),
            Answer::Stuck { .. }
        )
}

/// A column for each thread, with time going down.
fn story(subject: &Subject, setup: &Run<'_>, records: &[Record<'_>], threads: usize) -> Story {
    let text = |record: &Record<'_>| {
        [
            subject.show_call(record.call.method, &record.call.args),
            subject.show_result(record.call.method, &record.result),
        ]
    };
    let mut events: Vec<_> = records
        .iter()
        .filter(|it| it.thread < threads)
        .flat_map(|it| it.times.map(|time| (time, it)))
        .collect();
    events.sort_by_key(|(time, _)| *time);
    let (mut rows, mut running) =
        (vec![(1..=threads).map(|number| format!("thread {number}")).collect()], vec![""; threads]);
    for (time, record) in events {
        let ([call, result], is_alone) = (text(record), record.times[0] + 1 == record.times[1]);
        let cell = match time == record.times[0] {
            true if is_alone => continue,
            true => call,
            false if is_alone => call + &result,
            false if result.is_empty() => "  returns".to_owned(),
            false => format!(" {result}"),
        };
        let mut row: Vec<_> = running.iter().map(ToString::to_string).collect();
        (row[record.thread], running[record.thread]) =
            (cell, if time == record.times[0] { "  :" } else { "" });
        rows.push(row);
    }
    let labelled = |label: &str, lines: Vec<String>| {
        lines.into_iter().map(|line| format!("{label}: {line}")).collect::<Vec<_>>()
    };
    let after = records
        .iter()
        .filter(|record| record.thread == threads)
        .map(|record| text(record).concat())
        .collect();
    let moral = vec!["no order of these calls gives these results in the model".to_owned()];
    let lines =
        [labelled("first", setup.lines()), show::table(&rows), labelled("then", after), moral].concat();
    let mut calls = setup.made();
    let offset = 2 * calls.len();
    calls.extend(records.iter().map(|it| Made {
        call: it.call.clone(),
        times: it.times.map(|time| offset + time),
        result: it.result.clone(),
    }));
    Story { lines, calls }
}
