//! What is inferred: conditions, locks, inverses and repairs.

use crate::front::{self, Draft};
use crate::infer::{self, Conditions};
use crate::{Solver, Survey, Tightness};

fn draft(source: &str) -> Draft {
    let header = if source.contains("#[boost") { "" } else { "#[boost(Wrapper)]" };
    front::read_file(&format!("{header} {source}")).unwrap().pop().unwrap().1.draft.unwrap()
}

/// An impl of `model => signature` lines, with `auto` wherever a line has no attributes of its own.
fn all_auto(header: &str, methods: &[&str]) -> Draft {
    let method = |line: &&str| {
        let (model, signature) = line.rsplit_once(" => ").unwrap();
        let (attributes, signature) =
            signature.rsplit_once("] ").map_or(("#[lock(auto)] #[inverse(auto)", signature), |it| it);
        format!("#[model({model})] {attributes}] fn {} {{}}\n", signature.replacen('(', "(&self, ", 1))
    };
    let (header, generics) = header.split_once(" impl").unwrap_or((header, "<K: Hash + Ord, V>"));
    draft(&format!("{header} impl{generics} C {{ {} }}", methods.iter().map(method).collect::<String>()))
}

/// The attributes for the impl, and then for each method that gets any, after they have verified.
#[track_caller]
fn assert_infers(header: &str, methods: &[&str], expected: &[&str]) {
    let draft = all_auto(header, methods);
    let completed = infer::complete(&draft).unwrap();
    let on_methods = (0..methods.len()).filter_map(|at| Some(completed.inferred.on_method(at)?.join(" ")));
    assert_eq!(completed.inferred.on_impl().into_iter().chain(on_methods).collect::<Vec<_>>(), expected);
    for &solver in Solver::ALL {
        let findings = completed.verify(&draft, solver);
        assert!(findings.is_empty(), "{findings:?}");
    }
}

fn findings(header: &str, methods: &[&str]) -> Vec<String> {
    let draft = all_auto(header, methods);
    infer::complete(&draft)
        .unwrap()
        .verify(&draft, Solver::default())
        .into_iter()
        .map(|it| it.message)
        .collect()
}

const SET: &str = "#[state(s: Set<K>)]";
const ADD: &str = "s.insert(x) => add(x: K) -> bool";
const REMOVE: &str = "s.remove(x) => remove(x: &K) -> bool";
const CONTAINS: &str = "s.contains(x) => contains(x: &K) -> bool";
const SIZE: &str = "s.len() => size() -> usize";
const ADD_INFERRED: &str = "#[lock(write(x))] #[inverse(if result { self.remove(&x); })]";
const REMOVE_INFERRED: &str = "#[lock(write(x))] #[inverse(if result { self.add(x); })]";

/// The conditions for commuting are those that were published with Servois2.
#[test]
fn conditions_are_equivalent_to_the_known_exact_ones() {
    let set = all_auto(SET, &[ADD, REMOVE, CONTAINS, SIZE]);
    let map = all_auto(
        "#[state(m: Map<K, V>)]",
        &[
            "m.insert(x, v) => put(x: K, v: V) -> Option<V>",
            "m.remove(x) => remove(x: &K) -> Option<V>",
            "m.contains_key(x) => has_key(x: &K) -> bool",
            "m.len() => size() -> usize",
        ],
    );
    let stack = all_auto("#[state(s: Seq<K>)]", &["s.push(x) => push(x: K)"]);
    let known = [
        (&set, [0, 0], "add(x), add(x2)", "x != x2 || s.contains(x)"),
        (&set, [2, 0], "contains(x), add(x2)", "x != x2 || s.contains(x2)"),
        (&set, [0, 1], "add(x), remove(x2)", "x != x2"),
        (&set, [3, 0], "size(), add(x)", "s.contains(x)"),
        (&set, [1, 1], "remove(x), remove(x2)", "x != x2 || !s.contains(x)"),
        (&set, [2, 1], "contains(x), remove(x2)", "x != x2 || !s.contains(x2)"),
        (&set, [3, 1], "size(), remove(x)", "!s.contains(x)"),
        (&map, [2, 0], "has_key(x), put(x2, v)", "x != x2 || m.contains_key(x2)"),
        (&map, [0, 1], "put(x, v), remove(x2)", "x != x2"),
        (&map, [3, 0], "size(), put(x, v)", "m.contains_key(x)"),
        (&map, [3, 1], "size(), remove(x)", "!m.contains_key(x)"),
        (&stack, [0, 0], "push(x), push(x2)", "x == x2"),
    ];
    for (draft, methods, calls, commute) in known {
        let condition = Conditions::new(draft, &draft.model).of(methods);
        assert!(condition.is_exact && condition.predicate.len() <= 32, "{condition}");
        let mut model = draft.model.clone();
        let claim = format!("{calls} => {{ assert!(({}) != ({commute})); true }}", condition.predicate);
        model.conflicts = vec![draft.conflict(&claim).unwrap()];
        let verdict = crate::Examiner::new(&model, Solver::default())
            .examine(crate::Obligation::PredicateDefined(0))
            .verdict;
        assert!(matches!(verdict, crate::Verdict::Proved), "{condition}: {verdict:?}");
    }
}

#[test]
fn a_condition_that_cannot_be_said_is_sound_and_marked() {
    let draft = all_auto("#[state(n: u8)]", &["n = n.wrapping_mul(by) => scale(by: u8)", "n => get() -> u8"]);
    let condition = Conditions::new(&draft, &draft.model).of([0, 1]);
    assert_eq!(
        (&*condition.to_string(), condition.is_exact),
        ("#[conflict(get(), scale(by) => by != 1 && n != 0)]", false)
    );
}

#[test]
fn keys_ranges_and_the_whole() {
    let higher = "#[lock(read((Excluded(x), result.map_or(Unbounded, |found| Included(found)))))]";
    assert_infers(
        SET,
        &[
            ADD,
            REMOVE,
            CONTAINS,
            SIZE,
            "s.higher(x) => higher(x: &K) -> Option<K>",
            "s.range(a..b).len() => count(a: K, b: K) -> usize",
        ],
        &[
            ADD_INFERRED,
            REMOVE_INFERRED,
            "#[lock(read(x))]",
            "#[lock(read(..))]",
            higher,
            "#[lock(read(a..b))]",
        ],
    );
}

#[test]
fn the_bounds_of_the_impl_decide_the_table() {
    let ordered = [ADD_INFERRED, REMOVE_INFERRED].map(|it| it.replace("write(x)", "write(x..=x)"));
    assert_infers(&format!("{SET} impl<K: Ord + Clone>"), &[ADD, REMOVE], &[&ordered[0], &ordered[1]]);
    let whole = [ADD_INFERRED, REMOVE_INFERRED].map(|it| it.replace("write(x)", "write(..)"));
    assert_infers(&format!("{SET} impl<K: Eq + Clone>"), &[ADD, REMOVE], &[&whole[0], &whole[1]]);
}

#[test]
fn calls_that_commute_get_a_mode_to_share() {
    let undo = "#[inverse(self.add(n.wrapping_neg()))]";
    assert_infers(
        "#[state(total: i64)]",
        &["total = total.wrapping_add(n) => add(n: i64)", "total => get() -> i64"],
        &["#[mode(add, shares = [add])]", &format!("#[lock(add(..))] {undo}"), "#[lock(read(..))]"],
    );
    // The amount is of the keys' type too, and comes first.
    assert_infers(
        "#[state(m: Map<u8, u8>)]",
        &[
            "if m.contains_key(k) { m[k] ^= bits; } => flip(bits: u8, k: u8)",
            "m.get(k) => get(k: u8) -> Option<u8>",
        ],
        &[
            "#[mode(flip, shares = [flip])]",
            "#[lock(flip(k))] #[inverse(self.flip(bits, k))]",
            "#[lock(read(k))]",
        ],
    );
}

#[test]
fn rows_columns_and_several_keys() {
    assert_infers(
        "#[state(s: Set<(K, K)>)]",
        &[
            "if !s.remove((a, b)) { s.insert((a, b)); } => toggle(a: K, b: K)",
            "s.iter().any(|(from, _)| from == a) => leaves(a: K) -> bool",
            "s.iter().any(|(_, to)| to == b) => enters(b: K) -> bool",
        ],
        &[
            "#[mode(toggle, shares = [toggle])]",
            "#[lock(toggle((a, b)))] #[inverse(self.toggle(a, b))]",
            "#[lock(read((a, ..)))]",
            "#[lock(read((.., b)))]",
        ],
    );
    assert_infers(
        "#[state(m: Map<K, V>)]",
        &[
            "match m.get(from) { Some(v) => m.insert(to, v), None => m.remove(to) } => copy(from: &K, to: K) -> Option<V>",
            "match v { Some(v) => m.insert(k, v), None => m.remove(k) }; => #[undo_only] put(k: K, v: Option<V>)",
        ],
        &["#[lock(read(from), write(to))] #[inverse(self.put(to, result))]"],
    );
}

#[test]
fn each_kind_of_key_gets_a_space() {
    let toggle = |set: &str, ty: &str| {
        format!("if {set}.remove(x) {{ false }} else {{ {set}.insert(x) }} => toggle_{set}(x: {ty}) -> bool")
    };
    assert_infers(
        "#[state(ids: Set<u32>, names: Set<String>)]",
        &[
            &toggle("ids", "u32"),
            &toggle("names", "String"),
            "ids.is_empty() && names.is_empty() => is_empty() -> bool",
        ],
        &[
            "#[mode(toggle_ids, shares = [])]",
            "#[mode(toggle_names, shares = [toggle_ids])]",
            "#[space(by_names)]",
            "#[lock(toggle_ids(x))] #[inverse(self.toggle_ids(x))]",
            "#[lock(by_names.toggle_names(x))] #[inverse(self.toggle_names(x))]",
            "#[lock(read(..), by_names.read(..))]",
        ],
    );
}

#[test]
fn written_and_inferred_locks_mix() {
    let remove =
        |lock: &str| format!("s.remove(x) => #[lock({lock})] #[inverse(auto)] remove(x: &K) -> bool");
    let inverse = "#[inverse(if result { self.add(x); })]";
    assert_infers(SET, &[ADD, &remove("write(..)"), CONTAINS], &[ADD_INFERRED, inverse, "#[lock(read(x))]"]);
    // A written lock in a mode that `read` does not keep out.
    let header = format!("{SET} #[mode(odd, shares = [read])]");
    let expected = [ADD_INFERRED, inverse, "#[lock(contains(x))]"];
    assert_infers(
        &header,
        &[ADD, &remove("odd(x)"), CONTAINS],
        &[&["#[mode(contains, shares = [contains])]"], &expected[..]].concat(),
    );
}

#[test]
fn inferred_locks_cover_an_inverse_of_several_calls() {
    let both = "s.insert(x) & s.insert(y) => #[lock(auto)] #[before(had = self.contains(&x), has = self.contains(&y))] \
        #[inverse(if !had { self.remove(&x); } if !has { self.remove(&y); })] add_both(x: K, y: K) -> bool";
    assert_infers(
        SET,
        &[ADD, REMOVE, CONTAINS, both],
        &[ADD_INFERRED, REMOVE_INFERRED, "#[lock(read(x))]", "#[lock(write(x), write(y))]"],
    );
}

#[test]
fn inverses_branch_capture_and_chain() {
    assert_infers(
        "#[state(m: Map<K, V>)]",
        &[
            "m.insert(k, v); => put(k: K, v: V)",
            "m.remove(k); => #[undo_only] forget(k: &K)",
            "m.get(k) => get(k: &K) -> Option<V>",
        ],
        &[
            "#[lock(write(k))] #[before(old = self.get(k))] #[inverse(match old { Some(old2) => self.put(k, old2), None => self.forget(&k) })]",
            "#[lock(read(k))]",
        ],
    );
    assert_infers(
        "#[state(n: u8)]",
        &["n = n.wrapping_add(2) => up_two()", "n = n.wrapping_sub(1) => #[undo_only] down()"],
        &["#[inverse(self.down(); self.down())]"],
    );
}

#[test]
fn a_missing_inverse_is_explained() {
    let headline =
        |name: &str| format!("wrong inverse: no inverse of `{name}` can be made of this type's methods");
    let no_method =
        "from s = {}\n  add(a) -> true, leaving s = {a}\nhelp: a method is missing that can put `s` back";
    let [finding] = &findings(SET, &[ADD, CONTAINS])[..] else { panic!() };
    assert!(finding.starts_with(&format!("{}\n{no_method}", headline("add"))), "{finding}");

    let forgotten = "from s = {}\nand from s = {a}\n  add(a), leaving s = {a}\nhelp: nothing tells these two apart afterwards";
    let [finding] = &findings(SET, &["s.insert(x); => add(x: K)", REMOVE])[..] else { panic!() };
    assert!(finding.starts_with(&format!("{}\n{forgotten}", headline("add"))), "{finding}");
}

#[test]
fn a_finding_ends_with_a_proved_replacement_if_there_is_one() {
    let written = |line: &str, attributes: &str| line.replace(" => ", &format!(" => {attributes} "));
    let last_lines = |methods: &[&str]| {
        findings(SET, methods).iter().map(|it| it.lines().last().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let (add, remove) = (written(ADD, ADD_INFERRED), written(REMOVE, REMOVE_INFERRED));

    let helps = last_lines(&[
        &written(ADD, &ADD_INFERRED.replace("write", "read")),
        &remove,
        &written(CONTAINS, "#[lock(read(x))]"),
    ]);
    assert_eq!(helps, ["help: this is proved: `#[lock(write(x))]` on `add`"; 2]);
    let helps = last_lines(&[&add, &remove, &written(SIZE, "#[inverse()]")]);
    assert_eq!(helps, ["help: this is proved: `#[lock(read(..))]` on `size`"; 2]);
    let helps = last_lines(&[&written(ADD, "#[lock(write(x))] #[inverse(self.remove(&x))]"), &remove]);
    assert_eq!(helps, ["help: this is proved: `#[inverse(if result { self.remove(&x); })]` on `add`"]);
    assert_eq!(last_lines(&[&written(ADD, "#[lock(write(x))]")]), ["  add(a) -> true, leaving s = {a}"]);
}

#[test]
fn a_mode_that_shares_too_much_is_replaced() {
    let add = "n = n.wrapping_add(by) => #[lock(add(..))] #[inverse(auto)] add(by: u8)";
    let found = findings(
        "#[state(n: u8)] #[mode(add, shares = [add, read])]",
        &[add, "n => #[lock(read(..))] get() -> u8"],
    );
    assert!(
        found[0]
            .ends_with("help: this is proved: `#[mode(add, shares = [add])]` in place of the impl's modes"),
        "{found:?}"
    );
}

#[test]
fn a_loose_lock_comes_with_a_tighter_one_where_there_is_one() {
    let draft = all_auto(SET, &[ADD, REMOVE, "s.contains(x) => #[lock(read(..))] contains(x: &K) -> bool"]);
    let completed = infer::complete(&draft).unwrap();
    let mut survey = Survey::new(&draft, &completed, Solver::default());
    let Tightness::Loose { witness, tighter } = survey.tightness([0, 2]) else { panic!() };
    assert!(witness.starts_with("from s = {}\n  add(a) -> true; contains(b) -> false"), "{witness}");
    assert_eq!(tighter.unwrap(), [None, Some("#[lock(read(x))]".to_owned())]);
    assert!(matches!(survey.tightness([0, 0]), Tightness::Loose { tighter: None, .. }));
    assert!(matches!(survey.tightness([0, 1]), Tightness::Tight));
}

#[test]
fn a_mode_is_never_named_with_a_keyword() {
    let methods = ["n = n.wrapping_add(x); => r#move(x: u8)", "n => get() -> u8"];
    let completed = infer::complete(&all_auto("#[state(n: u8)]", &methods)).unwrap();
    assert_eq!(completed.inferred.on_impl(), ["#[mode(move_, shares = [move_])]"]);
}

#[test]
fn a_float_is_no_key_to_lock_by() {
    let methods = [ADD, REMOVE].map(|line| line.replace('K', "f64"));
    let completed = infer::complete(&all_auto("#[state(s: Set<f64>)]", &[&methods[0], &methods[1]])).unwrap();
    assert_eq!(completed.inferred.on_method(0).unwrap()[0], "#[lock(write(..))]");
}
