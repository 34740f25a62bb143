//! Makes a failing scenario smaller.

use std::time::{Duration, Instant};

use txboost_verifier::Datum;

use super::explain::Story;
use super::scenario::{Call, Scenario, Step};

/// Reporting a failure should not take much longer than finding it.
const PATIENCE: Duration = Duration::from_secs(3);

/// Keeps each change after which `story` still has one to tell.
pub(super) fn shrink(
    mut found: (Scenario, Story),
    mut story: impl FnMut(&Scenario) -> Option<Story>,
) -> (Scenario, Story) {
    let deadline = Instant::now() + PATIENCE;
    let mut attempt = |found: &mut (Scenario, Story), change: &dyn Fn(&mut Scenario) -> bool| {
        let mut smaller = found.0.clone();
        let told = (Instant::now() < deadline && change(&mut smaller)).then(|| story(&smaller)).flatten();
        told.map(|told| *found = (smaller, told)).is_some()
    };
    let mut chunk = length(&found.0).next_power_of_two();
    while chunk > 0 {
        let (mut start, mut has_shrunk) = (0, false);
        while start < length(&found.0) {
            let is_dropped = attempt(&mut found, &|scenario| remove(scenario, start..start + chunk));
            (start, has_shrunk) = (if is_dropped { start } else { start + chunk }, has_shrunk || is_dropped);
        }
        chunk = if chunk == 1 && has_shrunk { 1 } else { chunk / 2 };
    }
    // Equal arguments change together, since that they are equal may be the point.
    let mut numbers: Vec<_> =
        calls(&mut found.0).flat_map(|call| &call.args).filter(|arg| arg.bits() > 1).cloned().collect();
    numbers.sort();
    numbers.dedup();
    for (old, new) in numbers.iter().take(8).flat_map(|old| [0, 1, 2].map(|new| (old, Datum::Bits(new)))) {
        attempt(&mut found, &|scenario| {
            let equal =
                calls(scenario).flat_map(|call| &mut call.args).filter(|arg| **arg == *old && new < *old);
            equal.map(|arg| *arg = new.clone()).count() > 0
        });
    }
    found
}

fn length(scenario: &Scenario) -> usize {
    scenario.before.len() + scenario.threads.iter().map(Vec::len).sum::<usize>() + scenario.after.len()
}

/// Counts through all of the scenario's lists.
fn remove(scenario: &mut Scenario, places: std::ops::Range<usize>) -> bool {
    let mut stays = (0..).map(|place| !places.contains(&place));
    scenario.before.retain(|_| stays.next() == Some(true));
    for list in scenario.threads.iter_mut().chain([&mut scenario.after]) {
        list.retain(|_| stays.next() == Some(true));
    }
    let had_threads = !scenario.threads.is_empty();
    scenario.threads.retain(|calls| !calls.is_empty());
    !had_threads || scenario.threads.len() > 1
}

pub(super) fn calls(scenario: &mut Scenario) -> impl Iterator<Item = &mut Call> {
    let before = scenario
        .before
        .iter_mut()
        .filter_map(|step| if let Step::Call(call) = step { Some(call) } else { None });
    before.chain(scenario.threads.iter_mut().flatten()).chain(&mut scenario.after)
}
