//! Functions that a model knows by their axioms, and lock spaces.

use super::assert_findings;

const ORDER: &str = "
    #[axiom(forall(|a: T| self.leq(a, a)))]
    #[axiom(forall(|a: T, b: T| !(self.leq(a, b) && self.leq(b, a)) || a == b))]
    #[axiom(forall(|a: T, b: T, c: T| !(self.leq(a, b) && self.leq(b, c)) || self.leq(a, c)))]";

/// A method that asserts `claim` of three values.
fn claim(axioms: &str, ty: &str, claim: &str) -> String {
    format!(
        "{axioms} impl<T> C<T> {{
            #[function] fn leq(&self, a: &T, b: &T) -> bool {{}}
            #[model(assert!({claim}))] fn check(&self, x: T, y: T, z: T) {{}}
        }}"
    )
    .replace("impl<T> C<T>", "impl C")
    .replace('T', ty)
}

#[test]
fn what_follows_from_the_axioms_is_proved_and_nothing_else() {
    for ty in ["Name", "u64", "u8"] {
        let no_cycle = "!(self.leq(x, y) && self.leq(y, z) && self.leq(z, x)) || x == z";
        assert_findings(&claim(ORDER, ty, no_cycle), &[]);
        assert_findings(&claim(ORDER, ty, "self.leq(x, y) || self.leq(y, x)"), &["failed side condition:"]);
    }
}

#[test]
fn contradictory_axioms_are_an_error() {
    for ty in ["Name", "i32"] {
        let strict = format!("{ORDER} #[axiom(forall(|a: T, b: T| self.leq(a, b) != self.leq(b, a)))]");
        assert_findings(&claim(&strict, ty, "false"), &["contradictory axioms:"]);
    }
}

#[test]
fn axioms_without_a_finite_example_are_not_accepted() {
    let endless = format!("{ORDER} #[axiom(forall(|a: T| exists(|b: T| a != b && self.leq(a, b))))]");
    assert_findings(
        &claim(&endless, "Name", "true"),
        &["undecided: could not prove that some functions satisfy"],
    );
}

#[test]
fn the_solver_finds_functions_that_no_simple_rule_gives() {
    let source = "#[axiom(forall(|a: T| self.twin(a) != a && self.twin(self.twin(a)) == a))]
        impl<T> C<T> { #[function] fn twin(&self, a: T) -> T {} }";
    assert_findings(source, &[]);
}

const SHARDED: &str = "
    #[state(members: Set<T>)] #[space(shards: u8)]
    impl<T> C<T> {
        #[function] fn shard(&self, x: &T) -> u8 {}
        #[model(members.insert(x))] #[lock(write(x), shards.write(self.shard(x)))]
        #[inverse(if result { self.remove(&x); self.remove(&x); })] fn insert(&self, x: T) -> bool {}
        #[model(members.remove(x);)] #[undo_only] fn remove(&self, x: &T) {}
        #[model(members.iter().filter(|x| self.shard(x) == at).count())] #[lock(shards.read(at))]
        fn load(&self, at: u8) -> usize {}
    }";

#[test]
fn a_lock_can_be_on_what_a_function_gives() {
    assert_findings(SHARDED, &[]);
    let wrong = [
        "wrong lock: `insert` and `load`",
        "wrong inverse: `remove` (in the inverse of `insert`) and `load`",
    ];
    assert_findings(&SHARDED.replace("shards.read(at)", "shards.read(at ^ 1)"), &wrong);
    // Locks of different spaces never meet, not even those on everything.
    assert_findings(&SHARDED.replace("shards.read(at)", "read(..)").replace("write(x), ", ""), &wrong);
}

#[test]
fn a_comparator_gives_an_ordering() {
    let source = "#[axiom(forall(|a: T, b: T| self.compare(a, b) == self.compare(b, a).reverse()))] impl<T> C<T> {
        #[function] fn compare(&self, a: &T, b: &T) -> Ordering {}
        #[model(assert!(self.compare(x, x).is_eq() && (self.compare(x, y) != Ordering::Less || self.compare(y, x).is_gt())))]
        fn check(&self, x: T, y: T) {} }";
    assert_findings(source, &[]);
    assert_findings(&source.replace("is_gt", "is_le"), &["failed side condition:"]);
}
