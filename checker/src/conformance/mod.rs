//! Tests registered types against their models, with generated calls.

mod campaign;
mod codec;
mod concurrent;
mod explain;
mod generate;
mod sample;
mod scenario;
mod sequential;
mod shrink;
mod target;
mod watchdog;

pub use codec::Codec;
pub use sample::Sample;
pub(crate) use target::{Instance, Subject};
pub use target::{Registration, Target, prepared};

use std::fmt;
use std::time::Duration;

use campaign::Finding;

/// Checks every impl that has a `#[check(…)]`, with the default settings.
///
/// # Panics
///
/// Once, with a `String` that tells of each faulty type. Also if no impl is registered.
#[track_caller]
pub fn all() {
    Check::all().run();
}

/// What to check, and how hard.
#[derive(Debug, Clone)]
#[must_use = "nothing is checked until `run` or `try_run` is called"]
pub struct Check {
    wrapper: Option<String>,
    seed: u64,
    sequences: usize,
    size: usize,
    threads: usize,
    racing: Duration,
    patience: Duration,
    obeys_locks: bool,
    replay: Option<String>,
}

impl Check {
    /// Every registered impl.
    pub fn all() -> Self {
        Self {
            wrapper: None,
            seed: 0,
            sequences: 200,
            size: 400,
            threads: 3,
            racing: Duration::from_millis(700),
            patience: Duration::from_secs(20),
            obeys_locks: true,
            replay: None,
        }
    }

    /// The registered impl whose wrapper has this name.
    pub fn of(wrapper: &str) -> Self {
        Self { wrapper: Some(wrapper.to_owned()), ..Self::all() }
    }

    /// Just the calls of a [failure's token](Failure::token). Those on several threads are run many times.
    pub fn replay(token: &str) -> Self {
        Self { replay: Some(token.to_owned()), ..Self::of(scenario::wrapper_of(token).unwrap_or(token)) }
    }

    /// Picks other calls. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many short sequences of calls to try on one thread. The default is 200.
    pub fn sequences(self, sequences: usize) -> Self {
        Self { sequences, ..self }
    }

    /// How many elements the long sequences try to reach. The default is 400.
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// The most threads in a scenario. The default is 3; with 1, nothing runs side by side.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// How long to try scenarios with threads on each type. The default is 0.7 s.
    pub fn race_for(self, racing: Duration) -> Self {
        Self { racing, ..self }
    }

    /// After how long a real call counts as hung. The default is 20 s.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Runs any calls side by side, and not only those that the locks admit. That tests whether the
    /// collection is linearizable by itself, which is more than boosting needs.
    pub fn without_locks(self) -> Self {
        Self { obeys_locks: false, ..self }
    }

    /// Runs the check.
    ///
    /// # Panics
    ///
    /// As [`all`] does.
    #[track_caller]
    pub fn run(&self) {
        if let Err(failures) = self.try_run() {
            std::panic::panic_any(failures.iter().map(Failure::to_string).collect::<Vec<_>>().join("\n\n"));
        }
    }

    /// Runs the check, and gives a failure for each faulty type.
    ///
    /// # Panics
    ///
    /// If there is nothing to check, so that a misspelt name cannot pass.
    #[track_caller]
    pub fn try_run(&self) -> Result<(), Vec<Failure>> {
        let failures: Vec<_> = (registrations(self.wrapper.as_deref()).into_iter())
            .filter_map(|registration| {
                let finding = watchdog::guard(registration, self.clone()).err()?;
                Some(Failure::new(registration, finding))
            })
            .collect();
        if failures.is_empty() { Ok(()) } else { Err(failures) }
    }
}

/// Those of one wrapper, or all. There is at least one.
#[track_caller]
pub(crate) fn registrations(wrapper: Option<&str>) -> Vec<&'static Registration> {
    let wanted = |registration: &&Registration| wrapper.is_none_or(|name| name == registration.wrapper);
    let mut found: Vec<_> = inventory::iter::<Registration>().filter(wanted).collect();
    found.sort_by_key(|registration| registration.wrapper);
    let of = wrapper.map(|name| format!(" with the wrapper `{name}`")).unwrap_or_default();
    assert!(
        !found.is_empty(),
        "no impl{of} is registered in this program: put `#[check(Type::new())]` below its `#[boost]`"
    );
    found
}

/// A type that does not behave as its model says. It displays the calls that show it.
#[derive(Clone)]
pub struct Failure {
    wrapper: &'static str,
    text: String,
    token: Option<String>,
}

impl Failure {
    fn new(registration: &Registration, Finding { headline, story, token }: Finding) -> Self {
        let (wrapper, name) = (registration.wrapper, (registration.target)().name());
        let replay =
            token.iter().map(|token| format!("to replay: txboost::check::Check::replay({token:?}).run()"));
        let lines: Vec<_> = story.into_iter().chain(replay).collect();
        Self {
            wrapper,
            text: format!("`{name}` (`{wrapper}`) {headline}:\n    {}", lines.join("\n    ")),
            token,
        }
    }

    /// The name of the type's wrapper.
    pub fn wrapper(&self) -> &str {
        self.wrapper
    }

    /// For [`Check::replay`], unless the failure is not one of certain calls.
    pub fn token(&self) -> Option<&str> {
        self.token.as_deref()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Failure {}
