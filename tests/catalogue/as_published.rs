//! The annotations that are wrong in the thesis. Most extend the corrected model, and replace a part.

use txboost_verifier::{Solver, front, verify};

use crate::sources;

/// Each finding must start with the corresponding one of `expected`, once the words that all
/// findings about locks share are taken out.
#[track_caller]
fn refuted(model: &str, expected: &[&str]) {
    let source = format!("{} #[boost(AsPublished)] {model}", sources::text());
    let model = front::read_file(&source).unwrap().pop().unwrap().1.draft.unwrap().model;
    let shorten =
        |message: String| message.replace(" may run in different transactions but do not commute", "");
    let found: Vec<_> =
        verify(&model, Solver::default()).into_iter().map(|finding| shorten(finding.message)).collect();
    let agrees = found.len() == expected.len()
        && found.iter().zip(expected).all(|(found, start)| found.starts_with(start));
    assert!(agrees, "found:\n{}", found.join("\n\n"));
}

#[test]
fn the_set_lacks_inverses() {
    refuted(
        "#[extends(TxPlainSet<T>)] impl<T> C<T> {
            #[model(members.insert(x))] #[lock(write(x))] fn insert(&self, x: T) -> bool {}
            #[model(members.remove(x))] #[lock(write(x))] fn delete(&self, x: &T) -> bool {}
        }",
        &[
            "wrong inverse: `insert` changes the state but has no `#[inverse]`",
            "wrong inverse: `delete` changes the state but has no `#[inverse]`",
        ],
    );
}

#[test]
fn the_multi_set_keeps_a_second_copy() {
    refuted(
        "#[extends(TxMultiSet<T>)] impl<T> C<T> {
            #[model(copies.insert(x))] #[lock(write(x))] #[before(present = self.find(&x))]
            #[inverse(if !present { self.remove(&x); })] fn add(&self, x: T) {}
            #[model(let present = copies.contains(x); copies.insert(x); present)] #[lock(write(x))]
            #[inverse(if !result { self.remove(&x); })] fn insert(&self, x: T) -> bool {}
        }",
        &[
            "wrong inverse: undoing `add` does not restore the state\nfrom copies = {a × 1}",
            "wrong inverse: undoing `insert` does not restore the state\nfrom copies = {a × 1}",
        ],
    );
}

/// The count also rises for a pair that is there, so that it can promise a value when none is left.
#[test]
fn the_multi_map_moves_its_count_the_wrong_way() {
    refuted(
        "#[state(counts: Map<K, i32>, mapping: Set<(K, V)>)] #[invariant(counts.values().all(|count| count != 0))]
        impl<K, V> C<K, V> {
            #[model(
                match counts.get(key).unwrap_or(0).wrapping_add(step) { 0 => counts.remove(key), n => counts.insert(key, n) };
                if mapped { mapping.insert((key, value)); } else { mapping.remove((key, value)); }
            )]
            #[undo_only] fn set(&self, key: K, value: V, mapped: bool, step: i32) {}
            #[model(mapping.contains((key, value)))] #[lock(read(key))] fn has(&self, key: K, value: V) -> bool {}

            #[model(self.set(key, value, true, 1))] #[lock(write(key))] #[before(was = self.has(key, value))]
            #[inverse(self.set(key, value, was, -1))] fn put(&self, key: K, value: V) {}
            #[model(let was = self.has(key, value); self.set(key, value, false, -(was as i32)); was)] #[lock(write(key))]
            #[inverse(self.set(key, value, result, -(result as i32)))] fn remove(&self, key: K, value: V) -> bool {}
            #[model(counts.contains_key(key).then(|| choose(|value: V| self.has(key, value))))] #[lock(read(key))]
            fn get_one(&self, key: K) -> Option<V> {}
        }",
        &[
            "wrong inverse: undoing `remove` does not restore the state\nfrom counts = {}, mapping = {(a, b)}\n  \
             remove(a, b) -> true; set(a, b, true, -1), leaving counts = {a: -2}",
            "failed side condition: in `get_one`, nothing may satisfy the condition of a `choose`",
        ],
    );
}

/// A lock cannot read the state, so here and in the queue a capture gives the element. Like the
/// thesis's look at it, that takes no lock, which makes the first two findings.
#[test]
fn the_stack_locks_another_element_each_time() {
    refuted(
        "#[extends(TxStack<T>)] impl<T> C<T> {
            #[model(items.last())] fn top(&self) -> Option<T> {}
            #[model(items.push(x))] #[before(top = self.top())] #[lock(write(top))] #[inverse(self.pop())]
            fn push(&self, x: T) {}
            #[model(items.pop())] #[before(top = self.top())] #[lock(write(top))]
            #[inverse(if let Some(x) = result { self.push(x); })] fn pop(&self) -> Option<T> {}
        }",
        &[
            "wrong lock: `top` and `push`",
            "wrong lock: `top` and `pop`",
            "wrong lock: `push` and `push`\nfrom items = []\n  push(a) [top = None]; push(a) [top = Some(a)]",
            "wrong lock: `push` and `pop`\nfrom items = []\n  push(a) [top = None]; pop() [top = Some(a)] -> Some(a)",
            "wrong lock: `pop` and `pop`\nfrom items = [a]\n  pop() [top = Some(a)] -> Some(a); pop() [top = None] -> None",
        ],
    );
}

#[test]
fn the_queue_locks_other_elements_each_time() {
    refuted(
        "#[extends(TxQueue<T>)] impl<T> C<T> {
            #[model((items.back(), items.front()))] fn ends(&self) -> (Option<T>, Option<T>) {}
            #[model(items.push_back(x))] #[before(ends = self.ends())] #[lock(write(ends.0), read(ends.1))]
            #[inverse(self.take_back())] fn enqueue(&self, x: T) {}
            #[model(items.pop_front())] #[before(ends = self.ends())] #[lock(write(ends.1), read(ends.0))]
            #[inverse(if let Some(x) = result { self.put_back(x); })] fn dequeue(&self) -> Option<T> {}
        }",
        &[
            "wrong lock: `ends` and `enqueue`",
            "wrong lock: `ends` and `dequeue`",
            "wrong lock: `enqueue` and `enqueue`\nfrom items = []",
            "wrong lock: `enqueue` and `dequeue`\nfrom items = []",
            "wrong lock: `dequeue` and `dequeue`\nfrom items = [a]",
        ],
    );
}

#[test]
fn point_locks_miss_the_equivalent_values() {
    let by_points = |pair: &str| format!("wrong lock: {pair}");
    refuted(
        "#[extends(TxSetWithEquivalence<T>)] impl<T> C<T> {
            #[model(members.extend(every(|z: T| classes.same(x, z))))] #[lock(write(x))] #[before(present = self.find(x))]
            #[inverse(if !present { self.remove(&x); })] fn add(&self, x: &T) {}
            #[model(members.retain(|z| classes.differ(x, z)))] #[lock(write(x))] #[before(present = self.find(x))]
            #[inverse(if present { self.add(&x); })] fn remove(&self, x: &T) {}
            #[model(members.contains(x))] #[lock(read(x))] fn find(&self, x: &T) -> bool {}
        }",
        &[
            &by_points("`add` and `add`\nfrom members = {}, classes.related = {(a, b) => true, (b, a) => true, (x, y) => x == y}"),
            &by_points("`add` and `remove`"),
            &by_points("`add` and `find`"),
            &by_points("`remove` and `remove`"),
            &by_points("`remove` and `find`"),
        ],
    );
}

#[test]
fn the_iterators_miss_a_conflict_and_their_end() {
    refuted(
        "#[extends(TxIterableSet<T>)] #[conflict(add(_), snapshot() => false)] #[conflict(remove(_), snapshot() => false)]
        impl<T> C<T> {
            #[model(choose(|x: T| members.contains(x) && !seen.contains(x)))] #[lock(read(..))]
            fn next_unseen(&self, seen: &HashSet<T>) -> T {}
        }",
        &[
            "failed side condition: in `next_unseen`, nothing may satisfy the condition of a `choose`\nfrom members = {}",
            "wrong conflict predicate: it is false, yet `add` and `snapshot` do not commute",
            "wrong conflict predicate: it is false, yet `remove` and `snapshot` do not commute",
        ],
    );
}

/// The first is table 6.2's, and the second C.10.1's.
#[test]
fn two_predicates_of_the_ordered_set_are_turned_around() {
    refuted(
        "#[extends(TxSortedSet<T>)]
        #[conflict(w = higher(x), add(y) => y > x && w.is_none_or(|w| w <= y))]
        #[conflict(remove(x), z = higher(y) => x > y && z.is_some_and(|z| z <= x))]
        impl<T> C<T> {}",
        &[
            "wrong conflict predicate: it is false, yet `higher` and `add` do not commute\n\
             from members = {c}, where a < b < c\n  higher(a) -> Some(c); add(b)",
            "wrong conflict predicate: it is false, yet `remove` and `higher` do not commute\n\
             from members = {b}, where a < b\n  remove(b) [present = true]; higher(a) -> None",
        ],
    );
}
