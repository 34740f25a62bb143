//! The command, run on files that each test writes.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const SET: &str = "#[txboost::boost(TxTags)]
#[state(members: Set<T>)]
impl<T: Hash> Tags<T> {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(if result { self.remove(&x); })]
    fn insert(&self, x: T) -> bool { todo!() }

    #[model(members.remove(x);)]
    #[undo_only]
    fn remove(&self, x: &T) {}

    #[model(members.contains(x))]
    #[lock(read(..))]
    fn contains(&self, x: &T) -> bool { todo!() }
}
";

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn run_with(folder: &Path, args: &str, variables: &[(&str, &str)]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-txboost"));
    command.arg("txboost").args(args.split(' ')).current_dir(folder);
    let output = command
        .env_remove("NO_COLOR")
        .env_remove("CLICOLOR_FORCE")
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, err }
}

fn run(folder: &Path, args: &str) -> Run {
    run_with(folder, args, &[])
}

fn on(source: &str, args: &str) -> Run {
    run(folder(&[("a.rs", source)]).path(), args)
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    fn names(&self) -> Vec<String> {
        assert_eq!(self.status, 0, "{}", self.err);
        self.json()["types"]
            .as_array()
            .unwrap()
            .iter()
            .map(|ty| ty["name"].as_str().unwrap().to_owned())
            .collect()
    }

    #[track_caller]
    fn is_refused_with(&self, cause: &str) {
        assert!(self.status == 2 && self.err.contains(cause), "status {}: {}", self.status, self.err);
    }
}

#[test]
fn verify_shows_each_pair_with_its_condition_and_a_tighter_lock() {
    let run = on(SET, "verify a.rs");
    let expected = "
              1 2
 1  insert    ~ +
 2  contains  + .
";
    assert!(run.status == 0 && run.out.contains(expected), "{}", run.out);
    let pair = json!({
        "methods": ["insert", "contains"],
        "always_commute": false,
        "calls": "contains(x), insert(x2)",
        "conflict_when": "x == x2 && !members.contains(x)",
        "is_exact": true,
        "locks": "loose",
        "witness": "from members = {}\n  insert(a) -> true; contains(b) -> false\n  contains(b) -> false; insert(a) -> true\n\
                    `insert` holds write(a) and `contains` holds read(..), which conflict",
        "tighter": [null, "#[lock(read(x))]"],
    });
    assert_eq!(on(SET, "verify a.rs --json").json()["types"][0]["pairs"][1], pair);
}

#[test]
fn a_finding_quotes_the_source_however_the_file_is_saved() {
    let wrong = format!("// ½\n{}", SET.replace("write(x)", "read(x)"));
    let plain = on(&wrong, "verify a.rs");
    let quoted = " --> a.rs:6:7\n  |\n6 |     #[lock(read(x))]\n  |       ^^^^^^^^^^^^^\n";
    assert!(plain.status == 1 && plain.err.contains(quoted), "{}", plain.err);
    assert_eq!(on(&format!("\u{feff}{}", wrong.replace('\n', "\r\n")), "verify a.rs").err, plain.err);
}

#[test]
fn undecided_has_a_status_of_its_own() {
    let hard = "#[boost(TxHard, work_limit = 10)] #[state(n: u64)] impl Hard {
        #[model(assert!(a.wrapping_mul(b.wrapping_add(n)) == a.wrapping_mul(b).wrapping_add(a.wrapping_mul(n))))]
        fn spread(&self, a: u64, b: u64) {} }";
    let run = on(hard, "verify a.rs --json");
    assert_eq!((run.status, &run.json()["status"]), (3, &json!("undecided")));
}

#[test]
fn what_is_inferred_can_be_pasted() {
    let run = on(&SET.replace("#[inverse(if result { self.remove(&x); })]", ""), "infer a.rs");
    let (_, attributes) = run.out.split_once('\n').unwrap();
    let [on_impl, on_insert, on_contains] = attributes.split("// on `").collect::<Vec<_>>()[..] else {
        panic!("{attributes}")
    };
    assert_eq!(on_contains, "contains`\n#[lock(read(x))]\n\n");
    let pasted = SET.replace("impl<", &format!("{on_impl} impl<")).replace(
        "#[lock(write(x))]\n    #[inverse(if result { self.remove(&x); })]",
        &format!("//{on_insert}"),
    );
    let verified = on(&pasted, "verify a.rs");
    assert!(verified.status == 0 && verified.out.matches("is precise").count() == 3, "{}", verified.err);
    assert!(!verified.out.contains("imprecise"));

    let irreversible =
        SET.replace("#[inverse(if result { self.remove(&x); })]", "").replace("members.remove(x);", "()");
    let run = on(&irreversible, "infer a.rs");
    assert!(run.status == 1 && run.err.contains("wrong inverse: no inverse of `insert`"), "{}", run.err);
}

#[test]
fn items_are_found_through_members_modules_and_imports() {
    let manifest = |name: &str, rest: &str| format!("[package]\nname = '{name}'\nedition = '2024'\n{rest}");
    let workspace = folder(&[
        ("Cargo.toml", "[workspace]\nmembers = ['base', 'app']\nresolver = '3'"),
        ("base/Cargo.toml", &manifest("the-base", "")),
        ("base/src/lib.rs", "mod inner; pub use inner::tags::*; #[cfg(windows)] mod absent;"),
        ("base/src/inner.rs", "pub mod tags; pub struct Id { other: bool }"),
        ("base/src/inner/tags.rs", SET),
        ("base/src/unused.rs", "not Rust at all ("),
        ("app/Cargo.toml", &manifest("app", "[dependencies]\nbase = { package = 'the-base', path = '../base' }")),
        ("app/src/main.rs", "use base::TxTags as Base; #[path = \"else/where.rs\"] mod more; mod ids { pub struct Id { number: u8 } }"),
        ("app/src/else/where.rs", "use super::*; use crate::ids::{self};
            fn f() { #[cfg_attr(unix, boost(TxMore))] #[extends(Base<u8>)] #[uses(ids::Id)] impl More {
                #[model(members.contains(id.number))] #[lock(read(id.number))] fn has(&self, id: ids::Id) -> bool {} } }"),
    ]);
    let root = workspace.path();
    assert_eq!(run(root, "verify --json").names(), ["TxTags", "TxMore"]);
    assert_eq!(run(&root.join("app/src"), "verify --json").names(), ["TxMore"]);
    assert_eq!(
        run(root, "infer --json app/src/else/where.rs base base/Cargo.toml").names(),
        ["TxMore", "TxTags"]
    );
    assert_eq!(run(root, "verify --json --type TxMore").names(), ["TxMore"]);
    assert!(!root.join("target").exists());
}

#[test]
fn each_possible_configuration_is_verified() {
    let source = SET.replace(
        "#[lock(read(..))]",
        "#[cfg_attr(fine, lock(read(x)))] #[cfg_attr(not(fine), lock(read(..)))]",
    );
    let names = ["TxTags with cfg(fine), no cfg(not(fine))", "TxTags with no cfg(fine), cfg(not(fine))"];
    assert_eq!(on(&source, "verify a.rs --json").names(), names);
    assert_eq!(on(&source.replace("not(fine)", "coarse"), "verify a.rs").status, 1);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for command in ["verify", "infer"] {
        let on_a = |source: &str| on(source, &format!("{command} a.rs"));
        on(SET, &format!("{command} a.rs gone.rs")).is_refused_with("cannot read `gone.rs`");
        on(SET, command).is_refused_with("there is no `Cargo.toml`");
        on(SET, &format!("{command} a.rs --type TxTag"))
            .is_refused_with("no wrapper `TxTag` in `a.rs`, only TxTags");
        on_a("").is_refused_with("found no `#[boost]` item in `a.rs`");
        on_a("fn f() {}\nfn 7() {}").is_refused_with("--> a.rs:2:4");
        on_a("fn f() {").is_refused_with("`a.rs` does not parse");
        on_a("struct").is_refused_with("`a.rs` does not parse");
        on_a("mod lost;").is_refused_with("the module `lost` has no file");
        on_a("#[path = \"a.rs\"] mod again;").is_refused_with("the module `again` includes itself");
        on_a(&format!("const X: bool = {}true;", "!".repeat(500_000))).is_refused_with("it nests more than");
        on_a(&SET.replace("members.contains", "member.contains")).is_refused_with("did you mean `members`?");
        on_a(&SET.replace("impl<", "#[extends(TxTags<T>)] impl<"))
            .is_refused_with("`TxTags` is built on itself");
        on_a(&SET.replace("impl<", "#[uses(Lost)] impl<")).is_refused_with("`Lost` is not a struct");
    }
    let folder = folder(&[("Cargo.toml", "[package")]);
    run(folder.path(), "verify").is_refused_with("cargo cannot read");
    std::fs::write(folder.path().join("b.rs"), b"\n\xff\xfe").unwrap();
    let run = run(folder.path(), "verify b.rs --json");
    assert!(run.json()["errors"][0]["message"].as_str().unwrap().contains("line 2 is not UTF-8"));
}

#[test]
fn colour_is_for_terminals_and_can_be_refused() {
    let folder = folder(&[("a.rs", &SET.replace("write(x)", "read(x)"))]);
    let has_colour = |variables| {
        let Run { out, err, .. } = run_with(folder.path(), "verify a.rs", variables);
        [out, err].map(|text| text.contains('\x1b'))
    };
    assert_eq!(has_colour(&[]), [false; 2]);
    assert_eq!(has_colour(&[("CLICOLOR_FORCE", "1")]), [true; 2]);
    assert_eq!(has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]), [false; 2]);
}

#[test]
fn the_page_stands_alone_and_keeps_text_as_text() {
    let source =
        SET.replace("#[lock(read(..))]", "// <script>\n#[lock(if false { read(x) } /* <script> */)]");
    let folder = folder(&[("<b>.rs", &source)]);
    assert_eq!(run(folder.path(), "verify <b>.rs --html page.html").status, 1);
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(page.contains("&lt;script&gt;") && page.contains("&lt;b&gt;.rs"));
    assert!(["<script", "<b>", "src=", "http"].iter().all(|foreign| !page.contains(foreign)));
    let (_, panel) = page.split_once("<article id=\"pair-0-1\">").unwrap();
    assert!(
        page.contains("class=\"cell wrong\" href=\"#pair-0-1\"")
            && panel.contains("wrong lock: `insert` and `contains`")
    );
    run(folder.path(), "verify <b>.rs --html no/page.html").is_refused_with("cannot write `no/page.html`");
}

/// Whether DIMACS clauses have a model, by trying both values of each variable in turn.
fn is_satisfiable(clauses: &[Vec<i32>]) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    shortest.first().is_some_and(|&literal| {
        [literal, -literal].into_iter().any(|chosen| {
            let open = clauses.iter().filter(|clause| !clause.contains(&chosen));
            is_satisfiable(
                &open
                    .map(|clause| clause.iter().copied().filter(|&it| it != -chosen).collect())
                    .collect::<Vec<_>>(),
            )
        })
    })
}

#[test]
fn a_question_as_dimacs_has_a_model_just_if_it_is_refuted() {
    let source = SET.replace("write(x)", "read(x)");
    let report = on(&source, "verify a.rs --json").json();
    for question in report["types"][0]["questions"].as_array().unwrap() {
        let text = on(&source, &format!("verify a.rs --dimacs {}", question["number"])).out;
        let literals =
            |line: &str| line.split(' ').map(|it| it.parse().unwrap()).take_while(|&it| it != 0).collect();
        let clauses: Vec<Vec<i32>> = text.lines().skip(2).map(literals).collect();
        assert!(text.lines().nth(1).unwrap().ends_with(&format!(" {}", clauses.len())));
        assert_eq!(is_satisfiable(&clauses), question["verdict"] == "refuted", "{text}");
    }
    on(SET, "verify a.rs --dimacs 99").is_refused_with("there is no question 99");
}

#[test]
fn no_item_is_passed_over_in_silence() {
    let wrong = SET.replace("write(x)", "read(x)").replace("TxTags", "TxWrong");
    let aliased =
        format!("{SET}{}use txboost::boost as boosted;", wrong.replace("txboost::boost", "boosted"));
    let folder = folder(&[
        ("aliased.rs", &aliased),
        ("wrong.in", &wrong),
        ("including.rs", &format!("{SET}mod inner {{ include!(\"wrong.in\"); }}")),
        ("circle.rs", "include!(\"circle.rs\");"),
        ("hidden.rs", &format!("{SET}cfg_if! {{ if #[cfg(unix)] {{ mod wrong; }} }}")),
        ("misplaced.rs", &format!("{SET}#[boost(TxS)] struct S;")),
        ("table.rs", &format!("{SET}const T: &[u64] = &[{}];", "1 << 2, 1 | 2,".repeat(12_000))),
    ]);
    for (file, status, words) in [
        ("aliased.rs", 1, "wrong lock:"),
        ("including.rs", 1, "wrong lock:"),
        ("circle.rs", 2, "includes itself"),
        ("hidden.rs", 0, "warning: a `#[boost]` item that this macro brings in"),
        ("misplaced.rs", 2, "goes on an impl block or a trait"),
        ("table.rs", 0, "1 of 1 proved"),
    ] {
        let run = run_with(folder.path(), &format!("verify {file}"), &[]);
        assert!(run.status == status && run.err.contains(words), "{file}: {}", run.err);
    }
}

#[test]
fn a_page_never_replaces_a_source_file() {
    let folder = folder(&[("a.rs", SET), ("b.rs", SET)]);
    assert_eq!(run_with(folder.path(), "verify --html a.rs b.rs", &[]).status, 2);
    assert_eq!(std::fs::read_to_string(folder.path().join("a.rs")).unwrap(), SET);
}

#[test]
fn dimacs_shows_the_error_in_a_model() {
    let folder = folder(&[("a.rs", &SET.replace("members.contains", "membres.contains"))]);
    let run = run_with(folder.path(), "verify --dimacs 1 a.rs", &[]);
    assert!(run.status == 2 && run.err.contains("membres"), "{}", run.err);
}

const STALE: &str = r#"{"process": 0, "type": "invoke", "f": "insert", "value": "<b>"}
{"process": 0, "type": "ok", "value": true}
{"process": 1, "type": "invoke", "f": "contains", "value": "<b>"}
{"process": 1, "type": "ok", "value": false}
"#;

#[test]
fn a_history_is_held_to_a_boosted_model_and_drawn() {
    let folder = folder(&[("tags.rs", SET), ("stale", STALE), ("fresh", &STALE.replace("false", "true"))]);
    let run =
        |rest: &str| run_with(folder.path(), &format!("history --model TxTags --source tags.rs {rest}"), &[]);
    assert_eq!(run("fresh").status, 0);
    assert_eq!(run("fresh --steps 1").status, 3);
    let stale = run("stale --html page.html");
    assert!(
        stale.status == 1 && stale.out.contains("any order:\n    line 3, process 1: contains"),
        "{}",
        stale.out
    );
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(page.contains("call wrong") && page.contains("&lt;b&gt;") && !page.contains("<b>&quot;"));
    let report: Value = serde_json::from_str(&run("stale --json").out).unwrap();
    assert_eq!(
        report["violation"]["prefix"],
        json!([{ "line": 1, "process": "0", "call": "insert(\"<b>\") -> true" }])
    );
}

#[test]
fn a_bad_history_or_model_gives_status_2() {
    let folder = folder(&[("tags.rs", SET), ("stale", STALE), ("odd", &STALE.replace("false", "7"))]);
    for (args, words) in [
        ("absent --model kv", "cannot read `absent`"),
        ("stale --model TxTags", "add `--source PATH`"),
        ("stale --model kv", "line 1: `insert"),
        (
            "odd --model TxTags --source tags.rs",
            "line 4: `contains(\"<b>\") -> 7`: the result must be a `bool`",
        ),
        ("tags.rs --model kv", "line "),
    ] {
        let run = run_with(folder.path(), &format!("history {args}"), &[]);
        assert!(run.status == 2 && run.err.contains(words), "{args}: {}", run.err);
    }
}

#[test]
fn patterns_are_listed_with_their_number_last() {
    let folder = folder(&[("tags.rs", SET)]);
    let run = |rest: &str| run_with(folder.path(), &format!("patterns --model {rest}"), &[]);
    for (args, last) in [
        ("register", "4 patterns"),
        ("queue --formula", "7 patterns"),
        ("set --methods insert,contains", "5 patterns"),
    ] {
        let run = run(args);
        assert_eq!(
            (run.status, run.out.lines().last(), run.out.contains('∃')),
            (0, Some(last), args.contains("formula")),
            "{}",
            run.out
        );
    }
    let report: Value = serde_json::from_str(&run("stack --json --role add=opens").out).unwrap();
    assert_eq!(
        report["patterns"][2],
        json!({ "number": 3, "calls": ["add(a)", "remove() -> nil"], "without": ["remove() -> a"] })
    );
    assert_eq!(report["roles"][0], json!({ "calls": "add", "role": "opens" }));
    let unfaithful = run("set --formula --role contains=alone");
    assert!(
        unfaithful.status == 3
            && unfaithful.out.contains("loses what matters")
            && !unfaithful.out.contains('∃')
    );
    assert_eq!(
        ["TxTags --source tags.rs", "kv", "heap", "set --methods add", "set --role insert"]
            .map(|args| run(args).status),
        [0, 3, 2, 2, 2]
    );
}

#[test]
fn a_pattern_is_named_and_drawn() {
    let swapped = "[1] call add(1)\n[1] return\n[2] call add(\"<b>\")\n[2] return\n[3] call add(3)\n[4] call remove\n[4] return \"<b>\"";
    let folder = folder(&[("swapped", swapped), ("twice", &swapped.replace("add(3)", "add(1)"))]);
    let run = |rest: &str| run_with(folder.path(), &format!("history --model queue {rest}"), &[]);
    let found = run("swapped --by patterns --html page.html");
    assert!(
        found.status == 1
            && found.out.contains("pattern 5: add(a); add(b); remove() -> b")
            && !found.out.contains("prefix"),
        "{}",
        found.out
    );
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(
        page.matches("call wrong").count() == 3 && page.contains("&lt;b&gt;") && !page.contains("<b>&quot;")
    );
    let report: Value = serde_json::from_str(&run("swapped --json").out).unwrap();
    let (violation, lines) = (&report["violation"], [1, 3, 6].map(|line| json!(line)));
    assert_eq!([0, 1, 2].map(|at| violation["occurrences"][0]["calls"][at]["line"].clone()), lines);
    assert_eq!(violation["stuck"]["line"], 6);
    assert!(!run("swapped --by search").out.contains("pattern"));
    let outside = run("twice --by patterns");
    assert!(
        outside.status == 3 && outside.out.contains("added twice") && run("twice").status == 1,
        "{}",
        outside.out
    );
}
