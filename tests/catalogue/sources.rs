//! The text of the models, for the tests and the benchmark that ask the verifier themselves.

/// All of them as one file, each after those that it reuses.
pub fn text() -> String {
    let files = [
        include_str!("models/int_cell.rs"),
        include_str!("models/map.rs"),
        include_str!("models/multi_map.rs"),
        include_str!("models/set.rs"),
        include_str!("models/equivalence.rs"),
        include_str!("models/class_sets.rs"),
        include_str!("models/iterators.rs"),
        include_str!("models/multi_set.rs"),
        include_str!("models/orders.rs"),
        include_str!("models/ordered_set.rs"),
        include_str!("models/queue.rs"),
        include_str!("models/stack.rs"),
    ];
    files.concat().replace("//!", "//")
}
