//! Breadth-first search over the states, with both reductions.

use super::Decided;
use super::machine::{Machine, Move, State, Step};
use super::visited::{Turn, Visited};

enum Stride {
    Taken,
    Impossible,
    Faulty,
}

/// The single steps of a faulty schedule, if there is one. `count` is kept up to date with the states.
pub(super) fn find_fault<Call>(mut machine: Machine<Call>, count: &mut usize) -> Decided<Option<Vec<Move>>> {
    let (mut state, mut next, mut steps) = (machine.initial(), machine.initial(), Vec::new());
    let mut visited = Visited::new(&state, &mut machine.frontiers);
    for number in 0u32.. {
        *count = visited.len();
        machine.setup.afford(machine.frontiers.bytes + visited.bytes())?;
        if number as usize == visited.len() {
            break;
        } else if !visited.read(number, &mut state) {
            continue;
        }
        if machine.is_deadlocked(&state)? {
            return schedule(&mut machine, visited.path(number)).map(Some);
        }
        let ties = machine.frontiers.ties(state.frontier);
        for (at, thread) in state.threads.iter().enumerate() {
            if ties >> at & 1 == 1 && state.threads[at - 1].word() == thread.word() {
                continue;
            }
            let options = (0..machine.options(&state, at).len() as u16).map(Some);
            for option in options.chain(thread.place.map(|_| None)) {
                next.frontier = state.frontier;
                next.memory.copy_from_slice(&state.memory);
                next.threads.copy_from_slice(&state.threads);
                steps.clear();
                match stride(&mut machine, &mut next, (thread.id, option.map(usize::from)), &mut steps)? {
                    Stride::Taken => {
                        visited.insert(&next, &mut machine.frontiers, number, (at as u8, option))
                    }
                    Stride::Impossible => {}
                    Stride::Faulty => {
                        let path = [visited.path(number), vec![(at as u8, option)]].concat();
                        return schedule(&mut machine, path).map(Some);
                    }
                }
            }
        }
    }
    Ok(None)
}

/// One step, and those that partial-order reduction joins to it.
///
/// A call that starts later, or ends sooner, has only fewer ways to be linearizable. So a start goes
/// with the first access, and an end with the last. Nobody can touch a held mutex, so an unlock goes
/// with the step before it. A step that carries a mark keeps its own time.
fn stride<Call>(
    machine: &mut Machine<Call>,
    state: &mut State,
    first: Move,
    steps: &mut Vec<Move>,
) -> Decided<Stride> {
    let (id, mut has_acted) = (first.0, false);
    let is_alone = state.threads.iter().all(|thread| thread.place.is_none());
    for (taken, own) in std::iter::once(first).chain(std::iter::repeat((id, None))).enumerate() {
        let Some(step) = machine.peek(state, own)?.filter(|_| taken == 0 || machine.setup.partial_order)
        else {
            break;
        };
        match &step {
            Step::Wait(_) if has_acted || (taken > 0 && is_alone) => break,
            Step::Wait(_) => return Ok(Stride::Impossible),
            Step::Access(access, edge) if has_acted && (!access.releases || machine.marks(edge) > 0) => break,
            Step::Invoke(_, edge) => has_acted = machine.marks(edge) > 0,
            _ => has_acted = true,
        }
        steps.push(own);
        if machine.take(state, id, &step)?.is_some() {
            return Ok(Stride::Faulty);
        }
    }
    // The frontier has sorted the threads as far as it can tell them apart.
    let (ties, mut start) = (machine.frontiers.ties(state.frontier), 0);
    for end in (1..=state.threads.len()).filter(|end| ties >> end & 1 == 0) {
        state.threads[start..end].sort_by_key(|thread| thread.word());
        start = end;
    }
    Ok(Stride::Taken)
}

/// Follows the path again, to learn which thread stood at each position.
fn schedule<Call>(machine: &mut Machine<Call>, path: Vec<Turn>) -> Decided<Vec<Move>> {
    let (mut state, mut steps) = (machine.initial(), Vec::new());
    for (at, option) in path {
        let id = state.threads[usize::from(at)].id;
        stride(machine, &mut state, (id, option.map(usize::from)), &mut steps)?;
    }
    Ok(steps)
}
