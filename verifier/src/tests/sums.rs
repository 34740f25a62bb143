//! Sums over a collection, and updates of many places at once.

use super::assert_findings;

const BANK: &str = "
    #[state(balances: Map<K, u64>, total: u64)]
    #[invariant(balances.values().sum::<u64>() == total)]
    impl<K> Bank<K> {
        #[model(
            let enough = from != to && balances.contains_key(to) && balances.get(from).is_some_and(|has| has >= n);
            if enough { balances[from] -= n; balances[to] += n; }
            enough
        )]
        #[lock(write(from), write(to))]
        #[inverse(if result { self.transfer(to, from, n); })]
        fn transfer(&self, from: &K, to: &K, n: u64) -> bool {}

        #[model(balances.values().sum::<u64>())]
        #[lock(read(..))]
        fn total(&self) -> u64 {}
    }";

#[test]
fn transfers_keep_the_sum_of_a_map_and_so_cannot_overflow() {
    assert_findings(BANK, &[]);
    let leaking = BANK.replace("balances[to] += n", "balances[to] += n / 2");
    assert_findings(&leaking, &["broken invariant: `transfer`", "wrong inverse: undoing `transfer`"]);
}

#[test]
fn a_sum_can_overflow_unless_it_wraps_or_is_wide() {
    let of = |sum: &str, ty: &str| {
        format!(
            "#[state(all: Map<K, i64>)] impl<K> C<K> {{ #[model(all.values().{sum})] fn sum(&self) -> {ty} {{}} }}"
        )
    };
    assert_findings(
        &of("sum::<i64>()", "i64"),
        &["failed side condition: in `sum`, arithmetic can overflow"],
    );
    assert_findings(&of("fold(0, i64::wrapping_add)", "i64"), &[]);
    assert_findings(&of("map(|x| x as i128).sum()", "i128"), &[]);
    assert_findings(&of("map(|x| x as u128).sum()", "u128"), &["a model sums integers of up to 64 bits"]);
    assert_findings(&of("fold(0, |a, x| a.wrapping_add(a))", "i64"), &["the only `fold`"]);
}

#[test]
fn a_sum_conflicts_with_what_changes_it_and_with_nothing_else() {
    let source = "#[state(all: Map<(K, K), u32>)] impl<K> C<K> {
        #[model(all.insert((row, column), n))] #[lock(write((row, column)))] #[inverse(self.put(row, column, result))]
        fn set(&self, row: K, column: K, n: u32) -> Option<u32> {}
        #[model(match old { Some(n) => all.insert((row, column), n), None => all.remove((row, column)) };)] #[undo_only]
        fn put(&self, row: K, column: K, old: Option<u32>) {}
        #[model(all.iter().filter(|(at, _)| at.0 == row).map(|(_, n)| n as u128).sum())] #[lock(read((row, ..)))]
        fn row_total(&self, row: K) -> u128 {}
    }";
    assert_findings(source, &[]);
    assert_findings(
        &source.replace("read((row, ..))", "read((.., row))"),
        &["wrong lock: `set` and `row_total`"],
    );
}

#[test]
fn a_sum_of_members_that_are_not_negative_is_not() {
    let source = "#[state(all: Set<i32>)] #[invariant(all.iter().all(|x| x >= 0))] impl C {
        #[model(assert!(all.iter().map(|x| x as i128).sum::<i128>() >= 0))] fn check(&self) {} }";
    assert_findings(source, &[]);
    assert_findings(&source.replace("x >= 0", "x >= -1"), &["failed side condition:"]);
}

#[test]
fn a_parallel_update_gives_each_key_one_value() {
    let invert = |header: &str| {
        format!(
            "#[state(forth: Map<K, V>, back: Map<V, K>)] {header} impl<K, V> C<K, V> {{
                #[model(back.extend(forth.iter().map(|(k, v)| (v, k))))] #[undo_only] fn invert(&self) {{}} }}"
        )
    };
    let clash = "failed side condition: in `invert`, a parallel update can give one key two values\nfrom forth = {a: c, b: c}";
    assert_findings(&invert(""), &[clash]);
    assert_findings(
        &invert("#[invariant(forth.iter().all(|(a, x)| forth.iter().all(|(b, y)| a == b || x != y)))]"),
        &[],
    );
}

#[test]
fn updates_of_different_rows_commute() {
    let source = "#[state(all: Map<(K, K), i8>)] impl<K> C<K> {
        #[model(all.extend(all.iter().filter(|(at, _)| at.0 == row).map(|(at, n)| (at, !n))))]
        #[lock(write((row, ..)))] #[inverse(self.flip(row))] fn flip(&self, row: K) {}
        #[model(all.iter().filter(|(at, _)| at.0 == row).map(|(at, _)| at.1))] #[lock(read((row, ..)))]
        fn columns(&self, row: K) -> HashSet<K> {}
        #[model(all.get((row, column)))] #[lock(read((row, column)))] fn get(&self, row: K, column: K) -> Option<i8> {}
    }";
    assert_findings(source, &[]);
    assert_findings(
        &source.replace("write((row, ..))", "write((.., row))"),
        &["wrong lock: `flip` and `get`"],
    );
}

#[test]
fn a_set_that_may_be_infinite_is_not_measured() {
    let source = "#[state(all: Set<K>)] impl<K> C<K> {
        #[model(all = every(|x: K| x > low))] #[undo_only] fn fill(&self, low: K) {}
        #[model(all.last())] fn last(&self) -> Option<K> {} }";
    assert_findings(source, &["with `every` in this model a set may be infinite"]);
    assert_findings(&source.replace("impl<K> C<K>", "impl C").replace('K', "u8"), &[]);
}

#[test]
fn a_small_key_type_bounds_a_widened_sum() {
    let of = |key: &str| {
        format!(
            "#[state(all: Set<{key}>)] impl C {{ #[model(all.iter().map(|x| x as u64).sum())] fn sum(&self) -> u64 {{}} }}"
        )
    };
    assert_findings(&of("u32"), &[]);
    assert_findings(&of("u64"), &["failed side condition:"]);
}

#[test]
fn collecting_needs_a_type_wherever_repeats_could_matter() {
    for model in [
        "let odd = all.iter().map(|x| x % 2).collect(); odd",
        "true.then(|| all.iter().map(|x| x % 2).collect()).unwrap()",
    ] {
        let source = format!(
            "#[state(all: Set<u8>)] impl C {{ #[model({model})] fn odd(&self) -> HashSet<u8> {{}} }}"
        );
        assert_findings(&source, &["these items may repeat"]);
    }
}
