//! The workloads, and a harness that runs contenders in interleaved rounds.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Barrier, LazyLock};
use std::time::{Duration, Instant};

pub const KEYS: u64 = 65_536;
const ROUNDS: usize = 9;
const RUN: Duration = Duration::from_millis(80);
const SCRIPT_LENGTH: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workload {
    Transfer,
    Zipf,
    EightCalls,
    Computing,
    CountingFirst,
    CountingLast,
    Ordered,
}

impl Workload {
    pub fn name(self) -> &'static str {
        match self {
            Self::Transfer => "transfer",
            Self::Zipf => "transfer, Zipf 0.99",
            Self::EightCalls => "eight calls",
            Self::Computing => "transfer + 2 µs",
            Self::CountingFirst => "counter + transfer + 2 µs",
            Self::CountingLast => "transfer + 2 µs + counter",
            Self::Ordered => "eight ordered calls",
        }
    }

    /// Where keys come and go, half of them are there.
    pub fn initial_keys(self) -> impl Iterator<Item = u64> {
        (0..KEYS).step_by(if self.calls() == 8 { 2 } else { 1 })
    }

    /// How many of a job's keys it uses.
    pub fn calls(self) -> usize {
        if matches!(self, Self::EightCalls | Self::Ordered) { 8 } else { 2 }
    }
}

/// One transaction's input, drawn beforehand so that the dice are not timed.
pub struct Job {
    pub workload: Workload,
    pub keys: [u16; 8],
    /// 0 inserts, 1 removes, and 2 to 9 read.
    kinds: [u8; 8],
}

/// What a transaction can do. `read` is `get`, or `higher` in the ordered workload.
pub trait Access {
    type Error;

    fn read(&mut self, key: u64) -> Result<Option<u64>, Self::Error>;
    fn insert(&mut self, key: u64, value: u64) -> Result<(), Self::Error>;
    fn remove(&mut self, key: u64) -> Result<(), Self::Error>;
    fn count(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl Job {
    #[inline]
    pub fn run<A: Access>(&self, mut data: A) -> Result<(), A::Error> {
        let keys = self.keys.map(u64::from);
        if self.workload.calls() == 8 {
            return keys.into_iter().zip(self.kinds).try_for_each(|(key, kind)| match kind {
                0 => data.insert(key, key),
                1 => data.remove(key),
                _ => data.read(key).map(|found| _ = black_box(found)),
            });
        }
        if self.workload == Workload::CountingFirst {
            data.count()?;
        }
        let (from, to) = (data.read(keys[0])?.unwrap_or(0), data.read(keys[1])?.unwrap_or(0));
        if matches!(self.workload, Workload::Computing | Workload::CountingFirst | Workload::CountingLast) {
            compute(*STEPS_IN_TWO_MICROSECONDS);
        }
        data.insert(keys[0], from.wrapping_sub(1))?;
        data.insert(keys[1], to.wrapping_add(1))?;
        if self.workload == Workload::CountingLast { data.count() } else { Ok(()) }
    }
}

#[inline(never)]
fn compute(steps: u64) {
    black_box(
        (0..steps)
            .fold(black_box(1u64), |state, _| (state ^ state >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15)),
    );
}

static STEPS_IN_TWO_MICROSECONDS: LazyLock<u64> = LazyLock::new(|| {
    let time = |_| {
        let started = Instant::now();
        compute(1_000_000);
        started.elapsed().as_secs_f64()
    };
    (2.0 / median((0..21).map(time).collect())) as u64
});

fn script(workload: Workload) -> Vec<Job> {
    let mut rng = fastrand::Rng::with_seed(1);
    let weights =
        (1..=KEYS).map(|rank| if workload == Workload::Zipf { (rank as f64).powf(-0.99) } else { 1.0 });
    let running_sum = |sum: &mut f64, weight| {
        *sum += weight;
        Some(*sum)
    };
    let cumulative: Vec<_> = weights.scan(0.0, running_sum).collect();
    let job = || {
        let mut key = |_| {
            let point = rng.f64() * cumulative[cumulative.len() - 1];
            // Scattered, so that the hot keys are not neighbours.
            (cumulative.partition_point(|&sum| sum < point) as u16).wrapping_mul(40_503)
        };
        Job { workload, keys: std::array::from_fn(&mut key), kinds: std::array::from_fn(|_| rng.u8(..10)) }
    };
    std::iter::repeat_with(job).filter(|job| job.keys[0] != job.keys[1]).take(SCRIPT_LENGTH).collect()
}

pub type Contender = (&'static str, Box<dyn Fn(&Job) + Sync>);

/// Millions of transactions a second.
fn rate(contender: &Contender, script: &[Job], threads: usize) -> f64 {
    let (start, stop) = (Barrier::new(threads + 1), Box::new(AtomicBool::new(false)));
    std::thread::scope(|scope| {
        let work = |thread: usize| {
            start.wait();
            // One script for all, so that more threads do not mean more memory to stream.
            let jobs = script.iter().cycle().skip(thread * script.len() / threads);
            jobs.take_while(|_| !stop.load(Relaxed)).map(&contender.1).fold(0, |done, ()| done + 1u64)
        };
        let threads: Vec<_> = (0..threads).map(|thread| scope.spawn(move || work(thread))).collect();
        let started = Instant::now();
        start.wait();
        std::thread::sleep(RUN);
        stop.store(true, Relaxed);
        let elapsed = started.elapsed();
        threads.into_iter().map(|thread| thread.join().unwrap()).sum::<u64>() as f64
            / elapsed.as_secs_f64()
            / 1e6
    })
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// For each number of threads and each contender, the rate in each round.
pub fn measure(workload: Workload, contenders: &[Contender], threads: &[usize]) -> Vec<Vec<Vec<f64>>> {
    LazyLock::force(&STEPS_IN_TWO_MICROSECONDS);
    let script = script(workload);
    let mut rates = vec![vec![Vec::new(); contenders.len()]; threads.len()];
    for _ in 0..ROUNDS {
        for (&threads, rates) in threads.iter().zip(&mut rates) {
            for (contender, rates) in contenders.iter().zip(rates) {
                rates.push(rate(contender, &script, threads));
            }
        }
    }
    rates
}

/// Whether the command line asks for this workload, by a part of its name or by naming none.
pub fn is_selected(workload: Workload) -> bool {
    let filters: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    filters.is_empty() || filters.iter().any(|filter| workload.name().contains(filter))
}
