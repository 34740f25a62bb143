//! Puts calls into an order that keeps their times and some chosen pairs, or finds cycles among those.

use std::collections::VecDeque;

use super::matches::Call;

pub(super) enum Swept {
    /// Each call with the end of the one that it has to precede, or its own. They are as late as they can be.
    Order(Vec<(usize, u32)>),
    /// Lists of pairs that cannot all hold.
    Cycles(Vec<Vec<[usize; 2]>>),
}

/// `members` and `edges` are indices into `calls`.
pub(super) fn sweep(calls: &[Call], members: &[usize], edges: &[[usize; 2]]) -> Swept {
    let mut before = vec![Vec::new(); calls.len()];
    edges.iter().for_each(|&[earlier, later]| before[later].push(earlier));
    let mut by_end = members.to_vec();
    by_end.sort_by_key(|&call| calls[call].end);
    let (mut order, mut cycles) = (Vec::new(), Vec::new());
    let (mut is_placed, mut is_on_path) = (vec![false; calls.len()], vec![false; calls.len()]);
    for due in by_end {
        // Each call on the path waits for the next, and has looked at so many of its earlier ones.
        let mut path = if is_placed[due] { Vec::new() } else { vec![(due, 0)] };
        while let Some((call, looked)) = path.pop() {
            is_on_path[call] = looked < before[call].len();
            let Some(&earlier) = before[call].get(looked) else {
                is_placed[call] = true;
                order.push((call, calls[due].end));
                continue;
            };
            path.push((call, looked + 1));
            let origin = match () {
                () if is_placed[earlier] => continue,
                () if is_on_path[earlier] => earlier,
                () if calls[due].precedes(&calls[earlier]) => due,
                () => {
                    path.push((earlier, 0));
                    continue;
                }
            };
            let mut cycle = shortest_chain(&before, &is_on_path, origin, call);
            cycle.push([earlier, call]);
            cycles.push(cycle);
        }
    }
    if cycles.is_empty() { Swept::Order(order) } else { Swept::Cycles(cycles) }
}

/// Pairs by which `first` comes before `last`, through the allowed calls. A short cycle rules out more.
fn shortest_chain(before: &[Vec<usize>], is_allowed: &[bool], last: usize, first: usize) -> Vec<[usize; 2]> {
    let (mut next, mut queue) = (foldhash::HashMap::default(), VecDeque::from([last]));
    while let Some(later) = queue.pop_front().filter(|&call| call != first) {
        for &earlier in before[later].iter().filter(|&&call| is_allowed[call] && call != last) {
            next.entry(earlier).or_insert_with(|| {
                queue.push_back(earlier);
                later
            });
        }
    }
    let link = |earlier: usize| Some([earlier, *next.get(&earlier)?]);
    std::iter::successors(link(first), |&[_, later]| link(later)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patterns::check::matches::Presence;

    #[test]
    fn cycles_are_found_with_and_without_the_help_of_time() {
        let call = |[start, end]: [u32; 2]| Call {
            kind: 0,
            group: 0,
            start,
            end,
            presence: Presence::Sure,
            seen: 0,
        };
        let calls = [[0, 4], [1, 8], [2, 9], [5, 7]].map(call);
        let cycles = |edges: &[[usize; 2]]| match sweep(&calls, &[0, 1, 2, 3], edges) {
            Swept::Cycles(mut cycles) => {
                cycles.iter_mut().for_each(|cycle| cycle.sort_unstable());
                Err(cycles)
            }
            Swept::Order(order) => Ok(order),
        };
        assert_eq!(cycles(&[[2, 1], [1, 0]]), Ok(vec![(2, 4), (1, 4), (0, 4), (3, 7)]));
        assert_eq!(cycles(&[[2, 1], [1, 0], [0, 2]]), Err(vec![vec![[0, 2], [1, 0], [2, 1]]]));
        assert_eq!(cycles(&[[3, 1], [1, 0]]), Err(vec![vec![[1, 0], [3, 1]]]));
    }
}
