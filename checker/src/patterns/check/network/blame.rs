//! Follows a conflict back to the matches that it comes from.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::{Clause, Conflict, Event, Fact, GIVEN, Network, Reason};

/// Why a call cannot go next.
#[derive(Default)]
pub(crate) struct Obstacle {
    /// One of these would have to go before it.
    pub(crate) rivals: Vec<usize>,
    groups: BTreeSet<usize>,
    /// Those from before the try.
    events: Vec<Event>,
}

impl Network<'_> {
    /// The matches that a conflict follows from.
    pub(crate) fn blame(&mut self, conflict: &Conflict) -> BTreeSet<usize> {
        let mut obstacle = Obstacle::default();
        self.trace(conflict, 0, &mut obstacle);
        obstacle.groups
    }

    pub(crate) fn blame_all(&mut self, obstacles: Vec<Obstacle>) -> BTreeSet<usize> {
        let mut groups = BTreeSet::new();
        for obstacle in obstacles {
            groups.extend(obstacle.groups);
            groups.extend(
                obstacle.events.into_iter().flat_map(|event| self.blame(&Conflict(Reason::Choice, event))),
            );
        }
        groups
    }

    /// Follows the reasons back as far as `mark`.
    pub(super) fn trace(&mut self, &Conflict(reason, event): &Conflict, mark: Event, found: &mut Obstacle) {
        let (mut reasons, mut events, mut visited) = (vec![reason], vec![event], HashSet::default());
        while let Some(reason) = reasons.pop() {
            match reason {
                Reason::Choice => {}
                Reason::Events(sources) => events.extend(sources),
                Reason::Clause(number) => {
                    let Clause { literals, groups } = &self.clauses[number as usize];
                    let literals = &self.literals[literals.start as usize..literals.end as usize];
                    events.extend(literals.iter().filter_map(|&literal| Some(self.order(literal)?.1)));
                    found.groups.extend(groups.map(|group| group as usize));
                }
            }
            for event in events.drain(..).filter(|&event| event != GIVEN && visited.insert(event)) {
                if event < mark {
                    found.events.push(event);
                    continue;
                }
                let (fact, reason) = self.trail[event as usize];
                let calls = match fact {
                    Fact::Order(literal) => self.ends(literal),
                    Fact::Bound { call, .. } => [call as usize; 2],
                };
                found.groups.extend(calls.map(|call| self.calls[call].group));
                found.rivals.extend(matches!(reason, Reason::Choice).then_some(calls[1]));
                reasons.push(reason);
            }
        }
        self.effort += 4 * visited.len();
    }
}
