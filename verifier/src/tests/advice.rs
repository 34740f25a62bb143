//! Precision and tightness.

use crate::{Solver, advise, verify};

/// The advice on a set with this predicate and this lock for `insert`, which every solver agrees on.
fn advice(predicate: &str, lock: &str) -> Vec<String> {
    let model = super::model(&format!(
        "#[state(members: Set<T>)] #[conflict(insert(x), contains(y) => {predicate})] impl<T> C<T> {{
            #[model(members.contains(x))] #[lock(read(x))] fn contains(&self, x: &T) -> bool {{}}
            #[model(members.insert(x))] #[before(had = self.contains(&x))] #[lock({lock})]
            #[inverse(if result {{ self.remove(&x); }})] fn insert(&self, x: T) -> bool {{}}
            #[model(members.remove(x))] #[undo_only] fn remove(&self, x: &T) {{}}
        }}"
    ));
    let of = |&solver: &Solver| {
        assert!(verify(&model, solver).is_empty());
        advise(&model, solver).into_iter().map(|finding| finding.message).collect::<Vec<_>>()
    };
    let mut all: Vec<_> = Solver::ALL.iter().map(of).collect();
    assert!(all.iter().all(|messages| *messages == all[0]), "{all:?}");
    all.remove(0)
}

const PRECISE: &str = "x == y && !members.contains(x)";
const TIGHT: &str = "if !had { write(x) }";

#[test]
fn exact_conditions_get_no_advice() {
    assert_eq!(advice(PRECISE, TIGHT), [""; 0]);
}

#[test]
fn advice_comes_with_a_witness() {
    let (contains, insert) = ("contains(a) -> true", "insert(a) [had = true] -> false");
    let imprecise = format!(
        "imprecise conflict predicate: it holds, yet `insert` and `contains` commute\n\
         from members = {{a}}\n  {insert}; {contains}\n  {contains}; {insert}"
    );
    assert_eq!(advice("x == y", TIGHT), [imprecise]);

    let loose = format!(
        "loose lock: `contains` and `insert` wait for each other although they commute\n\
         from members = {{a}}\n  {contains}; {insert}\n  {insert}; {contains}\n\
         `contains` holds read(a) and `insert` holds write(a), read(a), which conflict"
    );
    assert_eq!(advice(PRECISE, "write(x)")[0], loose);
}
