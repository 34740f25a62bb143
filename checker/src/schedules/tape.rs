//! Runs a call from its start on given values, and stops it at its first access beyond them.
//!
//! Rust cannot copy a running function, so a thread's state is its *place*: its call, and all that
//! it has learnt since. A loop cuts that back to the place of its entry and the value that it carries.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};

use super::Decided;
use crate::intern::Interner;
use crate::panic_message;

pub(super) const UNREPEATABLE: &str =
    "a call did two different things on the same values: it depends on something else";
/// Rounds of loops, in one run of a call.
const MOST_ROUNDS: usize = 4_000;

thread_local! {
    /// How many cells have been made, while an algorithm is being made.
    static CELLS: Cell<Option<usize>> = const { Cell::new(None) };
    static TAPE: RefCell<Option<Tape>> = const { RefCell::new(None) };
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Access {
    pub(super) cell: Option<usize>,
    pub(super) releases: bool,
    pub(super) location: &'static Location<'static>,
}

pub(super) struct Effect {
    pub(super) new: u32,
    pub(super) learnt: u32,
    pub(super) text: String,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Place {
    Start { call: u32 },
    After { place: u32, learnt: u32 },
    Loop { entry: u32, value: usize },
    Returning { call: u32, reply: u32 },
}

#[derive(Default)]
pub(super) struct Places {
    pub(super) numbers: Interner<Place>,
    /// What each loop has carried or given, by its entry.
    values: HashMap<u32, Vec<Box<dyn Any>>>,
}

/// Why a run has ended.
pub(super) enum End {
    /// It wants another value, at this place.
    Wants(u32, Access),
    /// The last value makes it wait.
    Waits,
    Returns(u32),
    Panics(String),
}

/// What happened from the last of the given values on.
pub(super) struct Run {
    pub(super) effect: Option<Effect>,
    pub(super) marks: usize,
    pub(super) end: End,
}

struct Tape {
    places: Places,
    place: u32,
    given: std::vec::IntoIter<(Access, u32)>,
    /// The value that the run has last found or left in each cell.
    latest: HashMap<Option<usize>, u32>,
    rounds: usize,
    effect: Option<Effect>,
    marks: usize,
    stop: Option<Decided<End>>,
}

/// Also gives the number of cells that were made.
pub(super) fn building<T>(make: impl FnOnce() -> T) -> (T, usize) {
    let (made, cells) = counting(Some(0), make);
    (made, cells.unwrap_or(0))
}

/// The cells that this makes are no part of the exploration.
pub(super) fn for_real<T>(make: impl FnOnce() -> T) -> T {
    counting(None, make).0
}

fn counting<T>(cells: Option<usize>, make: impl FnOnce() -> T) -> (T, Option<usize>) {
    let outer = CELLS.replace(cells);
    let (made, cells) = (catch_unwind(AssertUnwindSafe(make)), CELLS.replace(outer));
    (made.unwrap_or_else(|panic| resume_unwind(panic)), cells)
}

pub(super) fn new_cell() -> Option<usize> {
    CELLS.replace(CELLS.get().map(|count| count + 1))
}

/// `body` makes the call, and gives its reply.
pub(super) fn run(
    places: &mut Places,
    call: u32,
    given: Vec<(Access, u32)>,
    body: impl FnOnce() -> u32,
) -> Decided<Run> {
    let (place, given) = (places.numbers.number(Place::Start { call }), given.into_iter());
    let tape = Tape {
        places: std::mem::take(places),
        place,
        given,
        latest: HashMap::new(),
        rounds: 0,
        effect: None,
        marks: 0,
        stop: None,
    };
    let outer = TAPE.replace(Some(tape));
    let outcome = catch_unwind(AssertUnwindSafe(body));
    let Some(tape) = TAPE.replace(outer) else { unreachable!("only this function removes the tape") };
    *places = tape.places;
    let end = match (tape.stop, outcome) {
        (Some(stop), _) => stop?,
        _ if tape.given.len() > 0 => return Err(UNREPEATABLE.to_owned()),
        (None, Ok(reply)) => End::Returns(reply),
        (None, Err(payload)) => End::Panics(panic_message(&*payload)),
    };
    Ok(Run { effect: tape.effect, marks: tape.marks, end })
}

/// A `PartialEq` may look at only a part, such as a key.
pub(super) fn is_same<T: PartialEq + Debug>(a: &T, b: &T) -> bool {
    a == b && format!("{a:?}") == format!("{b:?}")
}

pub(super) fn is_running() -> bool {
    TAPE.with_borrow(Option::is_some)
}

/// Unwinds if the run has stopped. A destructor that runs meanwhile cannot, and gets `None`.
fn step<T>(act: impl FnOnce(&mut Tape) -> Result<T, Decided<End>>) -> Option<T> {
    let outcome = TAPE.with_borrow_mut(|tape| {
        let tape = tape.as_mut()?;
        Some(if tape.stop.is_some() { None } else { act(tape).map_err(|stop| tape.stop = Some(stop)).ok() })
    })?;
    if outcome.is_none() && !std::thread::panicking() {
        resume_unwind(Box::new("the explorer stops the call here"));
    }
    outcome
}

/// Gives the index of the value that the access finds.
pub(super) fn access(access: Access, effect_on: impl FnOnce(u32) -> Option<Effect>) -> u32 {
    let found = step(|tape| match tape.given.next() {
        _ if access.cell.is_none() => Err(Err(format!(
            "the atomic or mutex used at {} was not made with the algorithm",
            access.location
        ))),
        Some((expected, index)) if expected == access => Ok(index),
        Some(_) => Err(Err(UNREPEATABLE.to_owned())),
        None => Err(Ok(End::Wants(tape.place, access))),
    });
    // After the stop, destructors see memory as though the thread were alone, so that they can finish.
    let index = found
        .or_else(|| TAPE.with_borrow(|tape| tape.as_ref()?.latest.get(&access.cell).copied()))
        .unwrap_or(0);
    let effect = effect_on(index);
    let left = effect.as_ref().filter(|_| access.cell.is_some()).map_or(index, |effect| effect.new);
    TAPE.with_borrow_mut(|tape| tape.as_mut()?.latest.insert(access.cell, left));
    step(|tape| {
        let learnt = effect.as_ref().ok_or(Ok(End::Waits))?.learnt;
        tape.place = tape.places.numbers.number(Place::After { place: tape.place, learnt });
        (tape.effect, tape.marks) = (effect, 0);
        Ok(())
    });
    index
}

pub(super) fn place() -> u32 {
    step(|tape| Ok(tape.place)).unwrap_or(0)
}

pub(super) fn forget_since<T: PartialEq + Debug + 'static>(entry: u32, value: T) {
    step(|tape| {
        tape.rounds += 1;
        if tape.rounds > MOST_ROUNDS {
            return Err(Err(format!(
                "a loop goes round over {MOST_ROUNDS} times without coming back to where it was"
            )));
        }
        let known = tape.places.values.entry(entry).or_default();
        let at = known
            .iter()
            .position(|it| it.downcast_ref().is_some_and(|it| is_same(it, &value)))
            .unwrap_or(known.len());
        known.extend((at == known.len()).then(|| Box::new(value) as Box<_>));
        tape.place = tape.places.numbers.number(Place::Loop { entry, value: at });
        Ok(())
    });
}

pub(super) fn mark() {
    step(|tape| {
        tape.marks += 1;
        Ok(())
    });
}
