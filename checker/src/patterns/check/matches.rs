//! Groups the calls of a history into matches, and says what those that never returned may have done.

use std::ops::Range;

use foldhash::HashMap;

use super::Stop;
use crate::patterns::references::{Answer, Seen, Step, Value};
use crate::patterns::scheme::Role;
use crate::patterns::{Occurrence, Patterns};

/// The end of a call that never returned.
pub(super) const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    Sure,
    /// It is there if a call of this pool did it.
    Maybe(usize),
    Absent,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) kind: usize,
    pub(super) group: usize,
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) presence: Presence,
    /// The recorded call. For one that may be there, the first of its pool.
    pub(super) seen: usize,
}

impl Call {
    pub(super) fn precedes(&self, other: &Self) -> bool {
        self.end < other.start
    }
}

pub(super) struct Matches<'a> {
    pub(super) seen: &'a [Seen],
    /// By their group, and then by their kind.
    pub(super) calls: Vec<Call>,
    /// The calls of each match. An unmatched call is a group by itself.
    pub(super) groups: Vec<Range<usize>>,
    subjects: Vec<Option<Value>>,
    /// Calls that never returned and could stand in for each other, the earliest first.
    pub(super) pools: Vec<Vec<usize>>,
}

/// The calls with one value, each as its kind and its place among the recorded ones.
#[derive(Default)]
struct Gathered {
    subject: Option<Value>,
    opener: Option<usize>,
    calls: Vec<(usize, usize)>,
}

#[derive(Default)]
struct Gathering {
    groups: Vec<Gathered>,
    numbers: HashMap<Value, usize>,
    pools: Vec<Vec<usize>>,
    /// By the method, and by the argument if that picks the match.
    pool_numbers: HashMap<(usize, Option<Value>), usize>,
}

impl<'a> Matches<'a> {
    pub(super) fn new(patterns: &Patterns, seen: &'a [Seen]) -> Result<Self, Stop> {
        let (scheme, mut all) = (&patterns.scheme, Gathering::default());
        for (at, call) in seen.iter().enumerate() {
            let outside = |why| Stop::Outside(why, vec![call.place]);
            if !patterns.methods.contains(&call.method) {
                return Err(outside("they leave out this method"));
            } else if call.argument.is_some_and(|value| patterns.reference.is_reserved(value)) {
                return Err(outside("the object starts with this value"));
            } else if let Some((_, answer)) = call.ending {
                let kind = scheme.kind_of(Step { method: call.method, argument: call.argument, answer });
                all.add(
                    patterns,
                    seen,
                    kind.ok_or_else(|| outside("no test of the reference had this reply"))?,
                    at,
                    answer,
                )?;
            }
        }
        for at in (0..seen.len()).filter(|&at| seen[at].ending.is_none()) {
            all.add_endless(patterns, seen, at)?;
        }
        let Gathering { groups, pools, pool_numbers, .. } = all;
        let mut matches = Self { seen, calls: Vec::new(), groups: Vec::new(), subjects: Vec::new(), pools };
        for Gathered { subject, opener, calls } in groups {
            let sure = calls.iter().map(|&(kind, at)| (kind, at, Presence::Sure));
            if opener.is_none() {
                sure.for_each(|call| matches.push(subject, vec![call]));
                continue;
            }
            let changing = calls.iter().filter(|(kind, _)| !scheme.kinds[*kind].only_reads);
            let shape = changing.fold(0, |shape, (kind, _)| shape | 1 << kind);
            // A second call of one kind never helps, since a normal type allows taking it out.
            let possible = scheme.kinds.iter().enumerate().filter_map(|(at, kind)| {
                let can_have = |allowed: &u64| shape >> at & 1 == 0 && (shape | 1 << at) & !allowed == 0;
                patterns.shapes.iter().any(can_have).then_some(())?;
                let pool =
                    *pool_numbers.get(&(kind.method, subject.filter(|_| kind.role == Role::ByArgument)))?;
                Some((at, matches.pools[pool][0], Presence::Maybe(pool)))
            });
            let calls = sure.chain(possible).collect();
            matches.push(subject, calls);
        }
        Ok(matches)
    }

    fn push(&mut self, subject: Option<Value>, mut calls: Vec<(usize, usize, Presence)>) {
        let (first, group) = (self.calls.len(), self.groups.len());
        calls.sort_by_key(|(kind, ..)| *kind);
        self.calls.extend(calls.into_iter().map(|(kind, seen, presence)| {
            let Seen { start, ending, .. } = self.seen[seen];
            Call {
                kind,
                group,
                start: start as u32,
                end: ending.map_or(NEVER, |(end, _)| end as u32),
                presence,
                seen,
            }
        }));
        self.groups.push(first..self.calls.len());
        self.subjects.push(subject);
    }

    pub(super) fn pools_of(&self, group: usize) -> impl Iterator<Item = usize> {
        let calls = self.calls[self.groups[group].clone()].iter();
        calls.filter_map(|call| if let Presence::Maybe(pool) = call.presence { Some(pool) } else { None })
    }

    /// The calls, where of those that may be there just these are, each with the recorded one that did it.
    pub(super) fn settled<'t>(&self, taken: impl Iterator<Item = &'t (usize, usize)>) -> Vec<Call> {
        let settle = |call: &Call| {
            if call.presence == Presence::Sure { *call } else { Call { presence: Presence::Absent, ..*call } }
        };
        let mut calls: Vec<_> = self.calls.iter().map(settle).collect();
        for &(call, seen) in taken {
            calls[call] =
                Call { presence: Presence::Sure, seen, start: self.seen[seen].start as u32, ..calls[call] };
        }
        calls
    }

    /// For a call that never returned and yet is taken for sure: what would go wrong without it.
    pub(super) fn unless_it_happened(&self, patterns: &Patterns, call: &Call) -> Option<Occurrence> {
        (call.end == NEVER && call.presence == Presence::Sure).then_some(())?;
        self.calls[self.groups[call.group].clone()].iter().filter(|mate| mate.end != NEVER).find_map(|mate| {
            Some(Occurrence {
                pattern: patterns.of_unmatched(mate.kind)?.clone(),
                calls: vec![self.seen[mate.seen].place],
            })
        })
    }

    /// The call's place in the history, and what the reference must do for it.
    pub(super) fn step(&self, patterns: &Patterns, call: &Call) -> (usize, Step) {
        let Seen { place, method, argument, ending, .. } = self.seen[call.seen];
        let subject = self.subjects[call.group].unwrap_or(Value::ANY);
        let assumed = || patterns.scheme.kinds[call.kind].step(subject, subject).answer;
        (place, Step { method, argument, answer: ending.map_or_else(assumed, |(_, answer)| answer) })
    }
}

impl Gathering {
    fn add(
        &mut self,
        patterns: &Patterns,
        seen: &[Seen],
        kind: usize,
        at: usize,
        answer: Answer,
    ) -> Result<(), Stop> {
        let own = &patterns.scheme.kinds[kind];
        let (subject, fresh) = (own.subject(seen[at].argument, answer), self.groups.len());
        let number = subject.map_or(fresh, |value| *self.numbers.entry(value).or_insert(fresh));
        self.groups.extend((number == fresh).then(|| Gathered { subject, ..Gathered::default() }));
        let group = &mut self.groups[number];
        if own.role == Role::Opens
            && let Some(first) = group.opener.replace(at)
        {
            let why = if seen[at].ending.is_some() {
                "a value is added twice"
            } else {
                "a value may be added twice"
            };
            return Err(Stop::Outside(why, vec![seen[first].place, seen[at].place]));
        }
        group.calls.push((kind, at));
        Ok(())
    }

    /// A call that never returned is left out wherever a normal type allows taking it out.
    fn add_endless(&mut self, patterns: &Patterns, seen: &[Seen], at: usize) -> Result<(), Stop> {
        let (kinds, Seen { place, method, argument, .. }) = (&patterns.scheme.kinds, seen[at]);
        let matters = |&kind: &usize| {
            kinds[kind].method == method && !kinds[kind].only_reads && kinds[kind].role != Role::Alone
        };
        let effects: Vec<_> = (0..kinds.len()).filter(matters).collect();
        let are_all = |role| effects.iter().all(|&kind| kinds[kind].role == role);
        match effects[..] {
            [] => Ok(()),
            [only] if are_all(Role::Opens) => {
                let group = argument.and_then(|value| Some(&self.groups[*self.numbers.get(&value)?]));
                let needs_opener = |&(kind, _): &(usize, usize)| patterns.of_unmatched(kind).is_some();
                match group {
                    Some(group) if group.opener.is_some() || group.calls.iter().any(needs_opener) => {
                        self.add(patterns, seen, only, at, Answer { form: kinds[only].form, value: None })
                    }
                    _ => Ok(()),
                }
            }
            _ if are_all(Role::ByResult) || are_all(Role::ByArgument) => {
                let fresh = self.pools.len();
                let pool = *self
                    .pool_numbers
                    .entry((method, argument.filter(|_| are_all(Role::ByArgument))))
                    .or_insert(fresh);
                self.pools.extend((pool == fresh).then(Vec::new));
                self.pools[pool].push(at);
                Ok(())
            }
            _ => {
                Err(Stop::Outside("the match of a call depends on a result that it never gave", vec![place]))
            }
        }
    }
}
