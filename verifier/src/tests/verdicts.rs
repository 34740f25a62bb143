//! Models with known verdicts. A case is an impl and the first lines of its findings.

use crate::{Solver, verify};

#[track_caller]
fn check(header: &str, methods: &[&str], expected: &[&str]) {
    super::assert_findings(
        &format!("{header} impl<K, V> Collection<K, V> {{ {} }}", methods.concat()),
        expected,
    );
}

const SET: &str = "#[state(members: Set<K>)]";
const INSERT_AND_REMOVE: &str = "
    #[model(members.insert(x))] #[lock(write(x))] #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: K) -> bool {}
    #[model(members.remove(x))] #[lock(write(x))] #[inverse(if result { self.insert(x); })]
    fn remove(&self, x: &K) -> bool {}";

/// The two methods, for keys of another type.
fn set_of(key: &str) -> String {
    INSERT_AND_REMOVE.replace('K', key)
}

#[test]
fn a_fault_that_needs_billions_of_members_is_found_and_replayed() {
    let is_huge = "#[model(members.len() > 5_000_000_000)] fn is_huge(&self) -> bool {}";
    let insert = "wrong lock: `insert` and `is_huge` may run in different transactions but do not commute\nfrom members = {";
    check(SET, &[INSERT_AND_REMOVE, is_huge], &[insert, "wrong lock: `remove` and `is_huge`"]);
    for key in ["u64", "(K, u8)", "Option<i64>"] {
        let is_large = is_huge.replace("5_000_000_000", "70_000");
        check(&format!("#[state(members: Set<{key}>)]"), &[&set_of(key), &is_large], &["wrong lock:"; 2]);
    }
}

#[test]
fn a_small_type_can_run_out_of_values() {
    let header = "#[state(members: Set<u8>)]";
    let is_full = |len| format!("#[model(members.len() == {len})] fn is_full(&self) -> bool {{}}");
    check(header, &[&set_of("u8"), &is_full(256)], &["wrong lock:"; 2]);
    check(header, &[&set_of("u8"), &is_full(257)], &[]);
    let (header, methods) = ("#[state(members: Set<Option<bool>>)]", set_of("Option<bool>"));
    check(header, &[&methods, &is_full(3)], &["wrong lock:"; 2]);
    check(header, &[&methods, &is_full(4)], &[]);
}

#[test]
fn emptiness_and_order_see_the_same_members() {
    let first = "#[model(if members.is_empty() { None } else { Some(members.first().unwrap()) })]
        #[lock(match result { Some(x) => read(..=x), None => read(..) })]
        fn first(&self) -> Option<K> {}";
    check(SET, &[INSERT_AND_REMOVE, first], &[]);
    check(SET, &[INSERT_AND_REMOVE, &first.replace("..=x", "..x")], &["wrong lock:"; 2]);
}

#[test]
fn first_and_last_of_one_set_differ() {
    let is_single = "#[model(members.first() == members.last())] fn is_single(&self) -> bool {}";
    check(SET, &[INSERT_AND_REMOVE, is_single], &["wrong lock:"; 2]);
}

#[test]
fn a_count_can_follow_a_length() {
    let header = "#[state(members: Set<K>, count: i64)] #[invariant(count == members.len() as i64)]";
    let methods = INSERT_AND_REMOVE
        .replace("model(members.insert(x))", "model(let new = members.insert(x); if new { count += 1; } new)")
        .replace(
            "model(members.remove(x))",
            "model(let old = members.remove(x); if old { count -= 1; } old)",
        );
    check(header, &[&methods], &[]);
    let lazy = methods.replace("count -= 1", "count -= 0");
    check(
        header,
        &[&lazy],
        &["wrong inverse: undoing `insert`", "broken invariant: `remove`", "wrong inverse: undoing `remove`"],
    );
}

#[test]
fn additions_to_a_map_commute_at_full_width() {
    let header = "#[state(totals: Map<K, i128>)] #[mode(add, shares = [add])]";
    let add = "#[model(if let Some(old) = totals.get(k) { totals.insert(k, old.wrapping_add(n)); })]
        #[lock(add(k))] #[inverse(self.add(k, n.wrapping_neg()))]
        fn add(&self, k: &K, n: i128) {}";
    check(header, &[add], &[]);
    check(
        header,
        &[&add.replace("old.wrapping_add(n)", "n.wrapping_sub(old)")],
        &["wrong inverse:", "wrong lock:"],
    );
}

#[test]
fn counts_under_keys_of_many_parts_commute() {
    let add = "#[model(copies.insert(x))] #[lock(add(x))] #[inverse(self.remove(x))] fn add(&self, x: KEY) {}
        #[model(copies.remove(x))] #[lock(write(x))] #[inverse(if result { self.add(x); })] fn remove(&self, x: KEY) -> bool {}";
    for key in ["(K, V)", "(u32, Option<u16>)", "Result<(K, bool), Option<u64>>"] {
        check(
            &format!("#[state(copies: Bag<{key}>)] #[mode(add, shares = [add])]"),
            &[&add.replace("KEY", key)],
            &[],
        );
    }
}

#[test]
fn transfers_keep_a_sum() {
    let header = "#[state(a: u64 = 100, b: u64)] #[invariant(a.checked_add(b) == Some(100))]";
    let methods = "#[model(if n <= a { a -= n; b += n; true } else { false })] #[lock(write(..))] #[inverse(if result { self.back(n); })]
        fn forth(&self, n: u64) -> bool {}
        #[model(if n <= b { b -= n; a += n; })] #[undo_only] fn back(&self, n: u64) {}";
    check(header, &[methods], &[]);
}

#[test]
fn plain_arithmetic_must_not_overflow_anywhere() {
    let add = |model: &str, lock: &str, inverse: &str| {
        format!(
            "#[model(value = {model})] #[lock({lock})] #[inverse(self.add({inverse}))] fn add(&self, n: i8) {{}}"
        )
    };
    let (header, fails) =
        ("#[state(value: i8)]", ["failed side condition: in `add`, arithmetic can overflow"]);
    check(header, &[&add("value.wrapping_add(n)", "write(..)", "n.wrapping_neg()")], &[]);
    check(header, &[&add("value + n", "write(..)", "n.wrapping_neg()")], &fails);
    check(header, &[&add("value.wrapping_add(n)", "write(n + 1)", "n.wrapping_neg()")], &fails);
    check(header, &[&add("value.wrapping_add(n)", "write(..)", "-n")], &fails);
}

#[test]
fn a_fault_is_not_hidden_by_the_fault_that_it_causes_in_the_inverse() {
    let methods = "#[model(n += 1)] #[lock(write(..))] #[inverse(self.down())] fn up(&self) {}
        #[model(n -= 1)] #[undo_only] fn down(&self) {}";
    check(
        "#[state(n: u8)]",
        &[methods],
        &["failed side condition: in `up`", "failed side condition: in `down`"],
    );
}

#[test]
fn a_queue_undoes_at_the_right_end() {
    let methods = "#[model(items.push_back(x))] #[lock(write(..))] #[inverse(self.unpush())] fn push(&self, x: K) {}
        #[model(items.pop_front())] #[lock(write(..))] #[inverse(if let Some(x) = result { self.unpop(x) })] fn pop(&self) -> Option<K> {}
        #[model(items.pop_back();)] #[undo_only] fn unpush(&self) {}
        #[model(items.push_front(x))] #[undo_only] fn unpop(&self, x: K) {}";
    check("#[state(items: Seq<K>)]", &[methods], &[]);
    check(
        "#[state(items: Seq<K>)]",
        &[&methods.replace("self.unpop", "self.push")],
        &["wrong inverse: undoing `pop`"],
    );
}

#[test]
fn an_inverse_holds_the_locks_of_all_its_calls_but_the_last() {
    let detour = |lock: &str| {
        format!(
            "#[model(members.insert(x))] #[lock(write(x), {lock})]
            #[inverse(if self.insert(y) {{ self.remove(&y); }} if result {{ self.remove(&x); }})]
            fn add(&self, x: K, y: K) -> bool {{}}"
        )
    };
    check(SET, &[INSERT_AND_REMOVE, &detour("write(y)")], &[]);
    check(SET, &[INSERT_AND_REMOVE, &detour("write(..=y)")], &[]);
    for weak in ["", "read(y)", "write(..y)"] {
        check(SET, &[INSERT_AND_REMOVE, &detour(weak)], &["wrong inverse: undoing `add` calls"]);
    }
}

#[test]
fn an_early_undo_only_call_must_commute_under_its_owners_locks() {
    let methods = |lock: &str| {
        format!("#[model(if members.contains(x) {{ members.remove(x); }} else {{ members.insert(x); }})] #[undo_only] fn flip(&self, x: &K) {{}}
            #[model(members.contains(x))] #[lock({lock})] #[inverse(self.flip(y); self.flip(y))] fn peek(&self, x: &K, y: &K) -> bool {{}}")
    };
    check(SET, &[&methods("read(x), write(y)")], &[]);
    check(SET, &[&methods("read(x)")], &["wrong inverse: `peek` and `flip` (in the inverse of `peek`)"]);
}

#[test]
fn only_read_only_methods_are_captured_or_lock_by_their_result() {
    let take = "#[model(members.pop_first())] #[lock(if result.is_some() { write(..) } else { read(..) })]
        #[inverse(if let Some(x) = result { self.insert(x); })] fn take(&self) -> Option<K> {}";
    check(SET, &[INSERT_AND_REMOVE, take], &["wrong lock: `take` uses `result` in a lock"]);
    let sneak = "#[model(())] #[before(new = self.insert(x))] fn sneak(&self, x: K) {}";
    check(SET, &[INSERT_AND_REMOVE, sneak], &["wrong inverse: `sneak` captures `insert`"]);
}

#[test]
fn a_capture_can_choose_the_lock() {
    let add = "#[model(members.contains(x))] #[lock(read(x))] fn contains(&self, x: &K) -> bool {}
        #[model(members.insert(x);)] #[before(had = self.contains(&x))] #[lock(if !had { write(x) })]
        #[inverse(if !had { self.remove(&x); })] fn add(&self, x: K) {}";
    check(SET, &[INSERT_AND_REMOVE, add], &[]);
    check(
        SET,
        &[INSERT_AND_REMOVE, &add.replace("lock(if !had", "lock(if had")],
        &["wrong lock: `contains` and `add`"],
    );
}

#[test]
fn rows_and_columns_meet_in_cells() {
    let header = "#[state(members: Set<(K, u8)>)]";
    let row = |region: &str| {
        format!(
            "#[model(members.range((k, 0)..=(k, 255)).first())] #[lock(read({region}))] fn row(&self, k: K) -> Option<(K, u8)> {{}}"
        )
    };
    check(header, &[&set_of("(K, u8)"), &row("(k, ..)")], &[]);
    check(header, &[&set_of("(K, u8)"), &row("(k, 0)..=(k, 255)")], &[]);
    check(header, &[&set_of("(K, u8)"), &row("(k, 1..)")], &["wrong lock:"; 2]);
}

#[test]
fn a_whole_collection_can_be_captured_and_restored() {
    let clear = "#[model(members)] #[lock(read(..))] fn snapshot(&self) -> HashSet<K> {}
        #[model(members.range(a..b).collect())] #[lock(read(a..b))] fn range(&self, a: &K, b: &K) -> Vec<K> {}
        #[model(members = old)] #[undo_only] fn restore(&self, old: HashSet<K>) {}
        #[model(members.clear())] #[lock(write(..))] #[before(old = self.snapshot())] #[inverse(self.restore(old))] fn clear(&self) {}";
    check(SET, &[INSERT_AND_REMOVE, clear], &[]);
    check(SET, &[INSERT_AND_REMOVE, &clear.replace("range(a..b)", "range(a..=b)")], &["wrong lock:"; 3]);
}

#[test]
fn a_std_collection_inside_another_is_a_value() {
    let methods = "#[model(blobs.insert(k, v))] #[lock(write(k))] #[inverse(self.restore(k, result))]
        fn put(&self, k: &[u8], v: Vec<u8>) -> Option<Vec<u8>> {}
        #[model(match v { Some(v) => blobs.insert(k, v), None => blobs.remove(k) })] #[undo_only] fn restore(&self, k: Vec<u8>, v: Option<Vec<u8>>) {}";
    check("#[state(blobs: Map<Vec<u8>, Vec<u8>>)]", &[methods], &[]);
}

#[test]
fn what_is_too_hard_is_undecided() {
    let product = "#[model(a.wrapping_mul(b).wrapping_mul(c) == c.wrapping_mul(b).wrapping_mul(a) || flag)] fn f(&self, a: u32, b: u32, c: u32) -> bool {}
        #[model(flag = !flag)] #[lock(write(..))] #[inverse(self.flip())] fn flip(&self) {}";
    let mut model = super::model(&format!("#[state(flag: bool)] impl C {{ {product} }}"));
    model.work_limit = 2_000;
    for &solver in Solver::ALL {
        let [finding] = &verify(&model, solver)[..] else { panic!("{solver:?}") };
        assert!(
            finding.message.starts_with("undecided: could not prove that `f` and `flip` commute"),
            "{}",
            finding.message
        );
        assert!(finding.message.contains("work_limit = 20000"), "{}", finding.message);
    }
}

#[test]
fn a_narrower_usize_is_verified_only_where_it_could_matter() {
    let depends = |model: &str| {
        super::model(&format!(
            "{SET} impl<K> C<K> {{ #[model({model})] fn f(&self, n: usize) -> bool {{}} }}"
        ))
        .depends_on_pointer_width()
    };
    assert!(!depends("members.len() < n && n > 1000 && n as u8 == 0"));
    assert!(
        depends("members.len() + 1 < n") && depends("n == usize::MAX") && depends("n == 70_000u32 as usize")
    );
}

#[test]
fn a_count_of_some_members_needs_a_lock_on_just_those() {
    for model in [
        "members.range(a..b).len()",
        "members.iter().filter(|x| a <= x && x < b).count()",
        "members.range(a..b).is_empty() as usize",
        "(members.range(a..b).len() > 100) as usize",
    ] {
        let count = |region: &str| {
            format!("#[model({model})] #[lock(read({region}))] fn count(&self, a: K, b: K) -> usize {{}}")
        };
        check(SET, &[INSERT_AND_REMOVE, &count("a..b")], &[]);
        check(SET, &[INSERT_AND_REMOVE, &count("(Excluded(a), Excluded(b))")], &["wrong lock:"; 2]);
    }
}

#[test]
fn a_quantified_invariant_is_assumed_and_kept() {
    let header =
        "#[state(edges: Set<(K, K)>)] #[invariant(edges.iter().all(|(a, b)| edges.contains((b, a))))]";
    let methods = "#[model(edges.insert((a, b)) | edges.insert((b, a)))] #[lock(write((a.min(b), a.max(b))))]
        #[inverse(if result { self.cut(a, b) })] fn link(&self, a: K, b: K) -> bool {}
        #[model(edges.retain(|edge| edge != (a, b) && edge != (b, a)))] #[undo_only] fn cut(&self, a: K, b: K) {}";
    check(header, &[methods], &[]);
    check("#[state(edges: Set<(K, K)>)]", &[methods], &["wrong inverse: undoing `link`"]);
    check(
        header,
        &[&methods.replace(" && edge != (b, a)", "")],
        &["wrong inverse:", "broken invariant: `cut`"],
    );
}

#[test]
fn swapped_calls_must_be_able_to_choose_the_same() {
    let pick = |lock: &str| {
        format!(
            "#[model((!members.is_empty()).then(|| choose(|x: K| members.contains(x))))] #[lock({lock})] fn pick(&self) -> Option<K> {{}}"
        )
    };
    // Removing the one that was picked conflicts; so does inserting it, in the other order.
    check(SET, &[INSERT_AND_REMOVE, &pick("match result { Some(x) => read(x), None => read(..) }")], &[]);
    check(SET, &[INSERT_AND_REMOVE, &pick("if result.is_none() { read(..) }")], &["wrong lock:"; 2]);
}

#[test]
fn no_unused_value_is_taken_for_granted() {
    let fresh = "#[model(choose(|x: K| !members.contains(x)))] #[lock(read(..))] fn fresh(&self) -> K {}";
    check(SET, &[INSERT_AND_REMOVE, fresh], &["failed side condition: in `fresh`, nothing may satisfy"]);
}

#[test]
fn insertions_into_a_bag_commute_but_removals_do_not() {
    let header = "#[state(bag: Bag<K>)] #[mode(add, shares = [add])]";
    let methods = "#[model(bag.insert(x))] #[lock(add(x))] #[inverse(self.remove(&x))] fn insert(&self, x: K) {}
        #[model(bag.remove(x))] #[lock(write(x))] #[inverse(if result { self.insert(x) })] fn remove(&self, x: &K) -> bool {}
        #[model(bag.count(x))] #[lock(read(x))] fn count(&self, x: &K) -> usize {}
        #[model(bag.len() > 1000)] #[lock(read(..))] fn is_large(&self) -> bool {}
        #[model(assert!(bag.is_empty() == (bag.len() == 0) && bag.count(x) <= bag.len()))] fn check(&self, x: &K) {}";
    check(header, &[methods], &[]);
    check(
        header,
        &[&methods.replace("write(x)", "add(x)")],
        &["wrong lock: `insert` and `remove`", "wrong lock: `remove` and `remove`"],
    );
    check(
        header,
        &[&methods.replace("read(..)", "")],
        &["wrong lock: `insert` and `is_large`", "wrong lock: `remove` and `is_large`"],
    );
}

#[test]
fn a_method_can_fail_with_a_constant_of_its_own_type() {
    let methods = "#[model(if members.insert(x) { Ok(()) } else { Err(Refusal::Taken) })] #[lock(write(x))]
        #[inverse(if result.is_ok() { self.remove(&x); })] fn claim(&self, x: K) -> Result<(), Refusal> {}";
    check(SET, &[INSERT_AND_REMOVE, methods], &[]);
    check(
        SET,
        &[INSERT_AND_REMOVE, &methods.replace("is_ok", "is_err")],
        &["wrong inverse: undoing `claim`"],
    );
    // Two constants may or may not be equal.
    let status =
        "#[model(if members.is_empty() { \"empty\" } else { \"busy\" })] fn status(&self) -> &'static str {}";
    check(SET, &[INSERT_AND_REMOVE, status], &["wrong lock:"; 2]);
    check(SET, &[INSERT_AND_REMOVE, &status.replace("busy", "empty")], &[]);
}

#[test]
fn quantifiers_that_multiply_end_in_a_finding() {
    let nested = (0..20).fold("true".to_owned(), |inner, _| format!("s.all(|x| {inner})"));
    let deep = format!(
        "#[model(let mut s = members; s.insert(y); {nested} && s.contains(z))] fn deep(&self, y: K, z: K) -> bool {{}}"
    );
    check(SET, &[INSERT_AND_REMOVE, &deep], &[""; 3]);
    let wide =
        "#[model(exists(|a: u8, b: u8, c: u8| a ^ b == c && members.contains(a)))] fn wide(&self) -> bool {}";
    check("#[state(members: Set<u8>)]", &[&set_of("u8"), wide], &["undecided:"; 2]);
}
