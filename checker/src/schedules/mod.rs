//! Explores every interleaving of an algorithm that is written with the [`Atomic`] and [`Mutex`] here.

mod automaton;
mod frontier;
mod machine;
mod registered;
mod search;
mod shim;
mod story;
mod system;
mod tape;
mod visited;

pub use shim::{Atomic, Mutex, MutexGuard, linearize_here, repeat, retry};
pub use story::Counterexample;
pub use system::Algorithm;

use machine::{Group, Machine, Points, Setup};
use system::System;

/// A thread's part of a state of the specification is one byte of 96 bits.
const MOST_THREADS: usize = 12;

/// Fails with the reason why nothing can be decided.
type Decided<T> = Result<T, String>;
type MakeSystem<Call> = Box<dyn Fn() -> Decided<Box<dyn System<Call>>>>;

/// Which threads make which calls, and how to explore them.
#[must_use = "nothing is explored until `run` or `explore` is called"]
pub struct Explorer<Call> {
    make: MakeSystem<Call>,
    /// How many threads there are of each kind, and what they choose from at each turn.
    groups: Vec<(usize, Vec<Vec<Call>>)>,
    setup: Setup,
}

/// What an exploration found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// Whether every schedule is right.
    pub verdict: Verdict,
    /// How many states the search that gave the verdict remembered.
    pub states: usize,
}

/// Whether the schedules are right.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// Each is linearizable, and none panics or deadlocks.
    Holds,
    /// This one is wrong.
    Violated(Counterexample),
    /// It is not known, for this reason.
    Undecided(String),
}

impl Explorer<&'static str> {
    /// For an impl with `#[check]`, against its `#[boost]` model. Calls are given as the names of
    /// methods, and each argument takes two values.
    pub fn of(wrapper: &str) -> Self {
        let registration = crate::conformance::registrations(Some(wrapper))[0];
        Self::with(Box::new(move || Ok(Box::new(registered::Registered::new(registration)?))))
    }
}

impl<Call: 'static> Explorer<Call> {
    /// `make` must create all of the algorithm's atomics and mutexes.
    pub fn new<A: Algorithm<Call = Call> + 'static>(make: impl Fn() -> A + 'static) -> Self {
        Self::with(Box::new(move || Ok(Box::new(system::Plain::new(make())))))
    }

    fn with(make: MakeSystem<Call>) -> Self {
        let setup = Setup {
            calls: None,
            points: Points::Anywhere,
            symmetry: true,
            partial_order: true,
            bytes: 1 << 32,
        };
        Self { make, groups: Vec::new(), setup }
    }

    /// Adds threads that make any of these calls, again and again. There can be twelve in all.
    pub fn threads(mut self, count: usize, calls: impl IntoIterator<Item = Call>) -> Self {
        self.groups.push((count, vec![calls.into_iter().collect()]));
        self
    }

    /// Adds threads that make these calls in this order, again and again.
    pub fn threads_in_order(mut self, count: usize, calls: impl IntoIterator<Item = Call>) -> Self {
        self.groups.push((count, calls.into_iter().map(|call| vec![call]).collect()));
        self
    }

    /// Stops each thread after this many calls, for an algorithm whose values would grow for ever.
    pub fn calls_each(mut self, calls: u8) -> Self {
        self.setup.calls = Some(calls);
        self
    }

    /// Takes each call to happen at its last [`linearize_here`], which leaves far fewer states.
    pub fn marked(mut self) -> Self {
        self.setup.points = Points::Marked;
        self
    }

    /// Whether states count as one if threads of one kind have only changed places. The default is yes.
    pub fn symmetry(mut self, is_on: bool) -> Self {
        self.setup.symmetry = is_on;
        self
    }

    /// Whether a step is joined to its neighbour where no other order can show more. The default is yes.
    pub fn partial_order(mut self, is_on: bool) -> Self {
        self.setup.partial_order = is_on;
        self
    }

    /// Roughly the most bytes to use before it gives up. The default is 4 GiB.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.setup.bytes = bytes;
        self
    }

    /// Explores every schedule.
    ///
    /// # Panics
    ///
    /// With a `String`, unless the verdict is [`Verdict::Holds`].
    #[track_caller]
    pub fn run(&self) {
        match self.explore().verdict {
            Verdict::Holds => {}
            Verdict::Violated(counterexample) => panic!("{counterexample}"),
            Verdict::Undecided(reason) => panic!("undecided: {reason}"),
        }
    }

    /// Explores every schedule, the shortest first.
    pub fn explore(&self) -> Report {
        // Where calls take effect at their own accesses, far fewer states prove it. A fault that this
        // guess finds is one only if it stands without the guess.
        let guess = (self.setup.points == Points::Anywhere).then(|| self.explore_with(Points::Own));
        match guess {
            Some(report) if !matches!(report.verdict, Verdict::Undecided(_)) => report,
            _ => self.explore_with(self.setup.points),
        }
    }

    fn explore_with(&self, points: Points) -> Report {
        let mut states = 0;
        let found = self
            .machine(Setup { points, ..self.setup })
            .and_then(|machine| search::find_fault(machine, &mut states));
        let verdict = match found.map(|schedule| schedule.map(|it| self.replay(&story::token(&it)))) {
            Ok(None) => Verdict::Holds,
            Ok(Some(Verdict::Holds)) => Verdict::Undecided(tape::UNREPEATABLE.to_owned()),
            Ok(Some(verdict)) => verdict,
            Err(reason) => Verdict::Undecided(reason),
        };
        Report { verdict, states }
    }

    /// Runs just the schedule of a [counterexample's token](Counterexample::token).
    pub fn replay(&self, token: &str) -> Verdict {
        let told = self
            .machine(Setup { symmetry: false, ..self.setup })
            .and_then(|machine| story::tell(machine, token));
        told.map_or_else(Verdict::Undecided, |fault| fault.map_or(Verdict::Holds, Verdict::Violated))
    }

    fn machine(&self, setup: Setup) -> Decided<Machine<Call>> {
        let threads = self.groups.iter().fold(0usize, |sum, (count, _)| sum.saturating_add(*count));
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(format!("there must be 1 to {MOST_THREADS} threads, not {threads}"));
        }
        let (system, cells) = tape::building(&self.make);
        let (mut system, mut groups) = (system?, Vec::new());
        for (count, turns) in &self.groups {
            let mut offer =
                |calls: &Vec<Call>| calls.iter().map(|call| system.offer(call)).collect::<Decided<Vec<_>>>();
            let turns: Vec<_> =
                turns.iter().map(|calls| Ok(offer(calls)?.concat())).collect::<Decided<_>>()?;
            if !(1..=256).contains(&turns.len())
                || turns.iter().any(|calls| !(1..=256).contains(&calls.len()))
                || setup.calls == Some(0)
            {
                return Err("each thread needs 1 to 256 calls to make".to_owned());
            }
            groups.push(Group { count: *count, turns });
        }
        Ok(Machine::new(system, cells, groups, setup))
    }
}
