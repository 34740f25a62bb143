//! Histories of threads that call a correct object, as a seeded scheduler interleaves them.

use std::collections::{HashSet, VecDeque};

use fastrand::Rng;

pub(crate) const TYPES: [&str; 6] = ["register", "queue", "stack", "set", "lock", "work-stealing-queue"];

#[derive(Clone, Copy)]
pub(crate) struct Load {
    pub(crate) calls: usize,
    pub(crate) threads: usize,
    /// At one step in so many, a thread is lost with its call.
    pub(crate) losses: usize,
    /// At one step in so many, a thread sleeps for up to a tenth of the run.
    pub(crate) stalls: usize,
}

#[derive(Default)]
struct Object {
    items: VecDeque<usize>,
    members: HashSet<usize>,
    /// The values that were ever in the set.
    inserted: HashSet<usize>,
}

impl Object {
    /// `None` where it would add a value for the second time.
    fn call(&mut self, model: &str, method: &str, value: usize) -> Option<String> {
        let (items, text) =
            (&mut self.items, |found: Option<usize>| found.map_or("nil".to_owned(), |it| it.to_string()));
        Some(match (model, method) {
            ("set", "insert") if self.members.contains(&value) => false.to_string(),
            ("set", "insert") => self.inserted.insert(value).then(|| self.members.insert(value))?.to_string(),
            ("set", "remove") => self.members.remove(&value).to_string(),
            ("set", _) => self.members.contains(&value).to_string(),
            (_, "read" | "lock") if !items.is_empty() => text(items.back().copied()),
            (_, "write" | "add" | "give" | "lock") => {
                items.push_back(value);
                text(None)
            }
            ("stack", _) => text(items.pop_back()),
            _ => text(items.pop_front()),
        })
    }
}

/// A line for each start and end, such as `[7] call add(7)`. The history is linearizable.
pub(crate) fn simulate(rng: &mut Rng, model: &str, load: Load) -> Vec<String> {
    let methods: &[&str] = match model {
        "register" => &["write", "read", "read"],
        "set" => &["insert", "remove", "contains"],
        "lock" => &["lock", "unlock"],
        "work-stealing-queue" => &["give", "give", "take", "steal"],
        _ => &["add", "remove"],
    };
    let (mut object, mut lines, mut started, mut newest) = (Object::default(), Vec::<String>::new(), 0, 0);
    // A call has its number, its first line, its method, its value, and its result once it has taken effect.
    let mut threads = vec![None::<(usize, usize, &str, usize, Option<String>)>; load.threads];
    let mut wakes = vec![0; load.threads];
    for step in 0.. {
        let thread = rng.usize(..load.threads);
        if started == load.calls && threads.iter().all(Option::is_none) {
            break;
        } else if rng.usize(..load.stalls) == 0 {
            wakes[thread] = step + rng.usize(..=load.calls * 3 / 10);
        }
        if wakes[thread] > step {
            continue;
        }
        // A lost `insert` could be the second of its value.
        let is_lost = |method| rng.clone().usize(..load.losses) == 0 && method != "insert";
        threads[thread] = match threads[thread].take() {
            None if started < load.calls => {
                let method = methods[rng.usize(..methods.len())];
                started += 1;
                newest += usize::from(model != "set" || rng.u8(..4) == 0);
                let value = if model == "set" { newest.saturating_sub(rng.usize(..3)) } else { newest };
                let has_value = model == "set" || method == methods[0];
                lines.push(format!(
                    "[{started}] call {method}({})",
                    if has_value { value.to_string() } else { String::new() }
                ));
                Some((started, lines.len() - 1, method, value, None))
            }
            Some((_, _, method, ..)) if is_lost(method) => None,
            Some((number, line, method, value, None)) => {
                let result = object.call(model, method, value).or_else(|| {
                    lines[line] = lines[line].replace("insert", "contains");
                    object.call(model, "contains", value)
                });
                Some((number, line, method, value, result))
            }
            Some((number, .., Some(result))) => {
                lines.push(format!("[{number}] return {result}"));
                None
            }
            None => None,
        };
    }
    lines
}

/// Has two nearby calls trade their results, or gives one the other's. The history may still hold.
pub(crate) fn spoil(rng: &mut Rng, lines: &mut [String]) {
    let is_add = |id: &str| {
        lines.iter().any(|line| {
            ["add", "give", "write"].iter().any(|it| line.starts_with(&format!("{id} call {it}")))
        })
    };
    let ends = (rng.usize(..lines.len())..lines.len()).filter_map(|at| {
        let (id, result) = lines[at].split_once(" return ").filter(|(id, _)| !is_add(id))?;
        Some((at, id.to_owned(), result.to_owned()))
    });
    let ends: Vec<_> = ends.take(4).collect();
    if let [first, others @ ..] = &ends[..]
        && let Some(second) = rng.choice(others)
    {
        let changes = [(first, second), (second, first)];
        for ((at, id, _), (.., result)) in &changes[..rng.usize(1..=2)] {
            lines[*at] = format!("{id} return {result}");
        }
    }
}
