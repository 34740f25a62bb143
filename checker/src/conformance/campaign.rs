//! All that is tried on one type.

use std::time::Instant;

use txboost_verifier::Datum;

use super::explain::{Explainer, Story};
use super::generate::{Generator, Pool};
use super::scenario::Scenario;
use super::sequential::{Run, Stop};
use super::shrink::{self, shrink};
use super::target::Subject;
use super::{Check, concurrent};

/// How often a scenario with threads is run: when first tried, while it shrinks, and from a token.
const ROUNDS: [usize; 3] = [24, 480, 50_000];
const LONG_RUNS: usize = 2;
/// A model that chooses or quantifies takes time in the square of its size.
const SIZE_WITH_QUANTIFIERS: usize = 48;

/// What is wrong, in one line and then in detail, and a token if it can be replayed.
pub(super) struct Finding {
    pub(super) headline: &'static str,
    pub(super) story: Vec<String>,
    pub(super) token: Option<String>,
}

impl Finding {
    pub(super) fn unchecked(reason: String) -> Self {
        Self { headline: "cannot be checked", story: vec![reason], token: None }
    }

    /// `again` runs a scenario that differs a little.
    fn of(
        subject: &Subject,
        (mut scenario, mut story): (Scenario, Story),
        again: impl Fn(&Scenario) -> Option<Story>,
    ) -> Self {
        let explainer = Explainer::new(subject);
        let explain = |story: &Story| explainer.as_ref()?.explain(&story.calls);
        let mut pattern = explain(&story);
        // Patterns need values that differ, and shrinking tends to make them equal.
        if pattern.as_ref().is_some_and(Vec::is_empty)
            && let Some(other) = with_distinct_values(subject, &scenario)
            && let Some(told) = again(&other)
            && let Some(lines) = explain(&told).filter(|lines| !lines.is_empty())
        {
            (scenario, story, pattern) = (other, told, Some(lines));
        }
        let headline =
            if scenario.threads.is_empty() { "does not do what its model says" } else { "is not atomic" };
        Self {
            headline,
            story: [story.lines, pattern.unwrap_or_default()].concat(),
            token: Some(scenario.token(subject)),
        }
    }
}

/// `None` if there are too few values.
fn with_distinct_values(subject: &Subject, scenario: &Scenario) -> Option<Scenario> {
    let mut other = scenario.clone();
    for (arg, number) in shrink::calls(&mut other).flat_map(|call| &mut call.args).zip(1..) {
        *arg = Some(Datum::Bits(number))
            .filter(|_| matches!(arg, Datum::Bits(_)) && number <= i8::MAX as u128)?;
    }
    Scenario::parse(&other.token(subject), subject)
}

pub(super) fn run(subject: &Subject, check: &Check) -> Result<(), Finding> {
    if let Some(token) = &check.replay {
        let unreadable =
            || Finding::unchecked(format!("the token `{token}` is damaged, or does not fit its methods"));
        let scenario = Scenario::parse(token, subject).ok_or_else(unreadable)?;
        return story(subject, &scenario, ROUNDS[2])
            .map_or(Ok(()), |story| Err(Finding::of(subject, (scenario, story), |_| None)));
    }
    axioms(subject, check)?;
    sequences(subject, check)?;
    threads(subject, check)
}

fn story(subject: &Subject, scenario: &Scenario, rounds: usize) -> Option<Story> {
    match Run::of(subject, &scenario.before) {
        (run, Err(Stop::Mismatch(allowed))) => Some(run.story(&allowed)),
        _ if scenario.threads.is_empty() => None,
        _ => concurrent::find_fault(subject, scenario, rounds),
    }
}

fn axioms(subject: &Subject, check: &Check) -> Result<(), Finding> {
    let model = subject.model();
    for round in (0..40).filter(|_| !model.axioms.is_empty()) {
        let mut generator = Generator::new(
            subject,
            check.seed ^ round,
            [Pool::Narrow, Pool::Edges, Pool::Wide][round as usize % 3],
        );
        let types = model.functions.iter().flat_map(|function| &function.params).cycle().take(4);
        let values: Vec<_> = types.map(|param| (generator.value(&param.ty), param.ty.clone())).collect();
        if subject.runner.breaks_axioms(&subject.initial[0], &values) {
            let values: Vec<_> = values.iter().map(|(value, ty)| subject.show(value, ty)).collect();
            return Err(Finding {
                headline: "breaks an axiom",
                story: vec![format!("among the values {}", values.join(", "))],
                token: None,
            });
        }
    }
    Ok(())
}

fn sequences(subject: &Subject, check: &Check) -> Result<(), Finding> {
    let model = subject.model();
    let is_costly =
        !model.quantified.is_empty() || model.methods.iter().any(|method| !method.choices.is_empty());
    let size = if is_costly { check.size.min(SIZE_WITH_QUANTIFIERS) } else { check.size };
    let mut has_compared = check.sequences == 0;
    for number in 0..check.sequences + LONG_RUNS * usize::from(size > 0) {
        let pool =
            if number >= check.sequences { Pool::Wide } else { [Pool::Narrow, Pool::Edges][number % 2] };
        let (mut generator, mut run) =
            (Generator::new(subject, seed(check, number), pool), Run::new(subject));
        let outcome = if number < check.sequences {
            run.wander(&mut generator)
        } else {
            run.climb(&mut generator, size)
        };
        has_compared |= run.has_called();
        if let Err(Stop::Mismatch(allowed)) = outcome {
            let told = run.story(&allowed);
            let found = (Scenario { before: run.steps, ..Scenario::default() }, told);
            let again = |scenario: &Scenario| story(subject, scenario, 0);
            return Err(Finding::of(subject, shrink(found, again), again));
        }
    }
    has_compared
        .then_some(())
        .ok_or_else(|| Finding::unchecked("its model cannot be evaluated on any call".to_owned()))
}

fn threads(subject: &Subject, check: &Check) -> Result<(), Finding> {
    let deadline = Instant::now() + check.racing;
    for number in (0..).take_while(|_| check.threads > 1 && Instant::now() < deadline) {
        let pool = [Pool::Narrow, Pool::Narrow, Pool::Edges, Pool::Wide][number % 4];
        let mut generator = Generator::new(subject, seed(check, !number), pool);
        let threads = if number % 5 == 4 { generator.rng.usize(2..=check.threads) } else { 2 };
        let scenario = concurrent::generate(subject, &mut generator, threads, check.obeys_locks);
        if let Some(told) = (scenario.threads.len() > 1)
            .then(|| concurrent::find_fault(subject, &scenario, ROUNDS[0]))
            .flatten()
        {
            let again = |smaller: &Scenario| {
                let is_fair = !check.obeys_locks || concurrent::admit(subject, &mut smaller.clone());
                is_fair.then(|| concurrent::find_fault(subject, smaller, ROUNDS[1])).flatten()
            };
            return Err(Finding::of(subject, shrink((scenario, told), again), again));
        }
    }
    Ok(())
}

fn seed(check: &Check, number: usize) -> u64 {
    check.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(number as u64)
}
