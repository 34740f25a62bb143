//! Decides whether overlapping calls can be put into an order that a specification allows.
//!
//! This is Wing and Gong's depth-first search with Lowe's memory of dead ends. Three rules cut it
//! down, and none loses an order:
//! - A call that only reads, and fits now, goes next.
//! - Of equal calls that never returned, the earliest goes first.
//! - A dead end stays one if more calls that never returned have been used up.

use std::hash::Hash;

use hashbrown::HashTable;

use crate::intern::hash;

/// A sequential object, and the calls of one history.
pub(crate) trait Specification {
    type State: Clone + Eq + Hash;

    /// Adds the states that the call can lead to with the result that it had. `None` if that is not known.
    fn apply(&mut self, state: &Self::State, call: usize, next: &mut Vec<Self::State>) -> Option<()>;

    /// Roughly the bytes that a state holds on the heap.
    fn weight(_: &Self::State) -> usize {
        0
    }
}

/// When a call ran. All times differ.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    /// What the specification calls it.
    pub(crate) call: usize,
    pub(crate) start: usize,
    /// `None` if it may take effect at any later time, or never.
    pub(crate) end: Option<usize>,
    pub(crate) only_reads: bool,
    /// Calls that never returned, and that have the same number here, are interchangeable.
    pub(crate) kind: usize,
}

/// What a search may still use.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) steps: u64,
    pub(crate) bytes: usize,
}

pub(crate) enum Answer {
    /// Some order works.
    Fits,
    /// No order gets past the end of `stuck`. `order` gets up to it.
    Stuck {
        order: Vec<usize>,
        stuck: usize,
    },
    OutOfSteps,
    OutOfMemory,
    /// The specification could not tell.
    Unknown,
}

/// A start or an end, in a ring of those whose calls are not yet in the order. Event 0 closes the ring.
#[derive(Clone, Copy, Default)]
struct Event {
    interval: usize,
    is_end: bool,
    previous: usize,
    next: usize,
}

/// A place in the search.
struct Frame {
    /// Where its untried moves start on the stack of all.
    moves: usize,
    /// The interval that led to it.
    taken: Option<usize>,
}

struct Seen<State> {
    hash: u64,
    state: State,
    /// The first end that is left, the slots of the open calls, and then the used-up ones that never returned.
    words: usize,
}

struct Search<'a, S: Specification> {
    specification: &'a mut S,
    intervals: &'a [Interval],
    events: Vec<Event>,
    /// The events of each interval; 0 for no end.
    ends: Vec<[usize; 2]>,
    /// A bit for each interval, which no other has at the same time.
    slots: Vec<usize>,
    open_words: usize,
    /// The key of the current place, laid out as [`Seen::words`] says.
    key: Vec<u64>,
    seen: HashTable<Seen<S::State>>,
    keys: Vec<u64>,
    bytes: usize,
    moves: Vec<(usize, S::State)>,
    scratch: Vec<S::State>,
    kinds: Vec<usize>,
}

pub(crate) fn linearize<S: Specification>(
    specification: &mut S,
    initial: &[S::State],
    intervals: &[Interval],
    budget: &mut Budget,
) -> Answer {
    let (mut search, mut best) = (Search::new(specification, intervals), (0, Vec::new()));
    for state in initial {
        if let Some(answer) = search.run(state.clone(), budget, &mut best) {
            return answer;
        }
    }
    let stuck = intervals.get(search.events[best.0].interval).map_or(0, |interval| interval.call);
    Answer::Stuck { order: best.1, stuck }
}

impl<'a, S: Specification> Search<'a, S> {
    fn new(specification: &'a mut S, intervals: &'a [Interval]) -> Self {
        let times = intervals
            .iter()
            .enumerate()
            .flat_map(|(at, it)| [Some((it.start, at, false)), it.end.map(|end| (end, at, true))]);
        let mut times: Vec<_> = times.flatten().collect();
        // They are nearly in order, which the stable sort gains from.
        times.sort_by_key(|(time, ..)| *time);
        let (mut events, mut ends, mut slots) =
            (vec![Event::default()], vec![[0; 2]; intervals.len()], vec![0; intervals.len()]);
        let (mut free, mut open, mut endless) = (Vec::new(), 0, 0);
        for (_, interval, is_end) in times {
            ends[interval][usize::from(is_end)] = events.len();
            events.push(Event { interval, is_end, ..Event::default() });
            let fresh = |count: &mut usize| std::mem::replace(count, *count + 1);
            match intervals[interval].end {
                Some(_) if is_end => free.push(slots[interval]),
                Some(_) => slots[interval] = free.pop().unwrap_or_else(|| fresh(&mut open)),
                None => slots[interval] = fresh(&mut endless),
            }
        }
        let count = events.len();
        for (at, event) in events.iter_mut().enumerate() {
            (event.previous, event.next) = ((at + count - 1) % count, (at + 1) % count);
        }
        let (open_words, (moves, scratch, kinds)) = (1 + open.div_ceil(64), Default::default());
        let (seen, keys) = (HashTable::with_capacity(count), Vec::with_capacity(count * open_words));
        let key = vec![0; open_words + endless.div_ceil(64)];
        Self {
            specification,
            intervals,
            events,
            ends,
            slots,
            open_words,
            key,
            seen,
            keys,
            bytes: 0,
            moves,
            scratch,
            kinds,
        }
    }

    /// `None` if no order starts from this state. `best` is the latest end that was reached, with the order so far.
    fn run(
        &mut self,
        state: S::State,
        budget: &mut Budget,
        best: &mut (usize, Vec<usize>),
    ) -> Option<Answer> {
        let (mut path, mut arrival) = (Vec::new(), Some((None, state)));
        // Copying the order at each new record would take quadratic time.
        let (mut is_record, mut kept) = (false, 0);
        let intervals = self.intervals;
        let calls = |path: &[Frame]| {
            path.iter().filter_map(|frame| Some(intervals[frame.taken?].call)).collect::<Vec<_>>()
        };
        loop {
            if let Some((taken, state)) = arrival.take() {
                path.push(Frame { moves: self.moves.len(), taken });
                let Some(first_end) = self.survey(budget) else { return Some(Answer::Fits) };
                if first_end > best.0 {
                    (best.0, is_record) = (first_end, true);
                }
                if self.is_new(&state) && self.add_moves(&state, first_end).is_none() {
                    return Some(Answer::Unknown);
                }
                self.bytes += self.moves[path[path.len() - 1].moves..]
                    .iter()
                    .map(|(_, next)| S::weight(next))
                    .sum::<usize>();
                match budget.steps {
                    0 => return Some(Answer::OutOfSteps),
                    _ if self.bytes > budget.bytes => return Some(Answer::OutOfMemory),
                    _ => {}
                }
            }
            let frame = path.last()?;
            if self.moves.len() > frame.moves
                && let Some((interval, state)) = self.moves.pop()
            {
                self.bytes -= S::weight(&state);
                self.toggle(interval, true);
                arrival = Some((Some(interval), state));
                continue;
            }
            if std::mem::take(&mut is_record) {
                best.1.truncate(kept);
                best.1.extend(calls(&path[1 + kept..]));
                kept = best.1.len();
            }
            let taken = path.pop()?.taken?;
            kept = kept.min(path.len() - 1);
            self.toggle(taken, false);
        }
    }

    /// Takes an interval out of the ring, or puts back the last one that was taken.
    fn toggle(&mut self, interval: usize, takes: bool) {
        let [start, end] = self.ends[interval];
        for at in if takes { [start, end] } else { [end, start] }.into_iter().filter(|&at| at != 0) {
            let Event { previous, next, .. } = self.events[at];
            (self.events[previous].next, self.events[next].previous) =
                if takes { (next, previous) } else { (at, at) };
        }
        if end == 0 {
            self.key[self.open_words + self.slots[interval] / 64] ^= 1 << (self.slots[interval] % 64);
        }
    }

    /// Brings the key up to date, and gives the first end that is left.
    fn survey(&mut self, budget: &mut Budget) -> Option<usize> {
        self.key[..self.open_words].fill(0);
        let mut at = self.events[0].next;
        while at != 0 && !self.events[at].is_end {
            let interval = self.events[at].interval;
            if self.ends[interval][1] != 0 {
                self.key[1 + self.slots[interval] / 64] |= 1 << (self.slots[interval] % 64);
            }
            (at, budget.steps) = (self.events[at].next, budget.steps.saturating_sub(1));
        }
        self.key[0] = at as u64;
        (at != 0).then_some(at)
    }

    fn is_new(&mut self, state: &S::State) -> bool {
        let (open, used) = self.key.split_at(self.open_words);
        let own = hash(&(open, state));
        let covers = |seen: &Seen<S::State>| {
            let (their_open, their_used) =
                self.keys[seen.words..][..self.key.len()].split_at(self.open_words);
            seen.hash == own
                && their_open == open
                && their_used.iter().zip(used).all(|(a, b)| a & !b == 0)
                && seen.state == *state
        };
        if self.seen.find(own, covers).is_some() {
            return false;
        }
        self.seen.insert_unique(
            own,
            Seen { hash: own, state: state.clone(), words: self.keys.len() },
            |seen| seen.hash,
        );
        self.keys.extend_from_slice(&self.key);
        // The tables double when they grow.
        self.bytes += 3 * (size_of::<Seen<S::State>>() + 8 * self.key.len()) + S::weight(state);
        true
    }

    /// The move that is pushed last is tried first: the call that must come soonest.
    fn add_moves(&mut self, state: &S::State, first_end: usize) -> Option<()> {
        let (base, mut at) = (self.moves.len(), self.events[0].next);
        self.kinds.clear();
        while at != first_end {
            let interval = self.events[at].interval;
            let Interval { call, end, only_reads, kind, .. } = self.intervals[interval];
            at = self.events[at].next;
            if end.is_none() {
                if only_reads || self.kinds.contains(&kind) {
                    continue;
                }
                self.kinds.push(kind);
            }
            self.specification.apply(state, call, &mut self.scratch)?;
            if only_reads && let Some(same) = self.scratch.pop() {
                self.scratch.clear();
                self.moves.truncate(base);
                self.moves.push((interval, same));
                return Some(());
            }
            let useful = self.scratch.drain(..).filter(|next| end.is_some() || next != state);
            self.moves.extend(useful.map(|next| (interval, next)));
        }
        let intervals = self.intervals;
        self.moves[base..]
            .sort_by_key(|(interval, _)| std::cmp::Reverse(intervals[*interval].end.unwrap_or(usize::MAX)));
        Some(())
    }
}
