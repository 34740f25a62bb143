//! A schedule as a token, and as a table.

use std::fmt;

use super::Decided;
use super::machine::{Fault, Machine, Move, Points, Step};
use crate::show;

const VERSION: &str = "s1/";

/// A wrong schedule. It displays as a table of its steps, with their places in the source.
#[derive(Clone, PartialEq, Eq)]
pub struct Counterexample {
    text: String,
    token: String,
    is_deadlock: bool,
}

impl Counterexample {
    /// For [`Explorer::replay`](super::Explorer::replay), with the same threads.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// Whether it ends with threads that wait for ever.
    pub fn is_deadlock(&self) -> bool {
        self.is_deadlock
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The thread of each step, joined by `.`, with `=` and its option where it starts a call.
pub(super) fn token(schedule: &[Move]) -> String {
    let word = |(id, option): &Move| option.map_or(id.to_string(), |option| format!("{id}={option}"));
    format!("{VERSION}{}", schedule.iter().map(word).collect::<Vec<_>>().join("."))
}

fn parse(token: &str) -> Option<Vec<Move>> {
    let step = |word: &str| match word.split_once('=') {
        Some((id, option)) => Some((id.parse().ok()?, Some(option.parse().ok()?))),
        None => Some((word.parse().ok()?, None)),
    };
    token.trim().strip_prefix(VERSION)?.split('.').map(step).collect()
}

/// Runs the schedule, and tells of its fault if it has one.
pub(super) fn tell<Call>(mut machine: Machine<Call>, token: &str) -> Decided<Option<Counterexample>> {
    let unfit = || format!("the token `{token}` is damaged, or does not fit these threads and this code");
    let (mut state, mut fault) = (machine.initial(), None);
    let threads = state.threads.len();
    let mut rows = vec![(1..=threads).map(|number| format!("thread {number}")).collect()];
    for own @ (id, _) in parse(token).ok_or_else(unfit)? {
        let step = machine
            .peek(&state, own)?
            .filter(|step| usize::from(id) < threads && !matches!(step, Step::Wait(_)));
        let step = step.ok_or_else(unfit)?;
        rows.push(row(&machine, threads, id, &step));
        fault = machine.take(&mut state, id, &step)?;
        if fault.is_some() {
            break;
        }
    }
    if fault.is_none() && machine.is_deadlocked(&state)? {
        fault = Some(Fault::Deadlock);
        for id in 0..threads as u8 {
            let step = machine.peek(&state, (id, None))?;
            rows.extend(step.map(|step| row(&machine, threads, id, &step)));
        }
    }
    let moral = match &fault {
        None => return Ok(None),
        Some(Fault::Panic(message)) => format!("a call panics: {message}"),
        Some(Fault::Deadlock) => "the threads deadlock".to_owned(),
        Some(Fault::Mark) => {
            "a call is marked when the model makes it wait, or after it has changed the model".to_owned()
        }
        Some(Fault::Reply) if machine.setup.points == Points::Marked => {
            "a call has no mark, or the model gives another reply at its mark".to_owned()
        }
        Some(Fault::Reply) => "no order of the calls gives these replies in the model".to_owned(),
    };
    let text = format!(
        "{moral}:\n    {}\n    to replay: explorer.replay({token:?})",
        show::table(&rows).join("\n    ")
    );
    Ok(Some(Counterexample {
        text,
        token: token.to_owned(),
        is_deadlock: matches!(fault, Some(Fault::Deadlock)),
    }))
}

fn row<Call>(machine: &Machine<Call>, threads: usize, id: u8, step: &Step) -> Vec<String> {
    let (text, access) = match step {
        Step::Invoke(call, _) => (machine.system.show_call(*call), None),
        Step::Access(access, edge) => (
            format!("  {}{}", edge.text, if machine.marks(edge) > 0 { " (marked)" } else { "" }),
            Some(access),
        ),
        Step::Return(reply) => (format!("  -> {}", machine.system.show_reply(*reply)), None),
        Step::Wait(access) => ("  waits for a mutex".to_owned(), Some(access)),
    };
    let mut row = vec![String::new(); threads];
    row[usize::from(id)] = text;
    // A destructor does not know where it is called from.
    row.extend(access.filter(|access| !access.releases).map(|access| access.location.to_string()));
    row
}
