//! What `#[boost]` adds to `cargo check`, under cargo's default profile and without incremental
//! compilation. Run it with `cargo bench --bench build_time`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

const ROUNDS: usize = 15;

/// Each method as its attributes and its signature. `NAME` makes room for copies.
type Methods = [(&'static str, &'static str); 6];

const MAP: Methods = [
    (
        "#[model(all.insert(k, v))] #[lock(write(k))]
         #[inverse(match result { Some(old) => self.insertNAME(k, old), None => self.removeNAME(&k) })]",
        "insertNAME(&self, k: K, v: V) -> Option<V>",
    ),
    (
        "#[model(all.remove(k))] #[lock(write(k))] #[inverse(if let Some(old) = result { self.insertNAME(k, old); })]",
        "removeNAME(&self, k: &K) -> Option<V>",
    ),
    ("#[model(all.get(k))] #[lock(read(k))]", "getNAME(&self, k: &K) -> Option<V>"),
    ("#[model(all.contains_key(k))] #[lock(read(k))]", "containsNAME(&self, k: &K) -> bool"),
    ("#[model(all.len())] #[lock(read(..))]", "lenNAME(&self) -> usize"),
    ("#[model(all.is_empty())] #[lock(read(..))]", "is_emptyNAME(&self) -> bool"),
];

const ORDERED_SET: Methods = [
    (
        "#[model(all.insert(k))] #[lock(write(k))] #[inverse(if result { self.removeNAME(&k); })]",
        "insertNAME(&self, k: K) -> bool",
    ),
    (
        "#[model(all.remove(k))] #[lock(write(k))] #[inverse(if result { self.insertNAME(k); })]",
        "removeNAME(&self, k: &K) -> bool",
    ),
    ("#[model(all.contains(k))] #[lock(read(k))]", "containsNAME(&self, k: &K) -> bool"),
    (
        "#[model(all.higher(k))] #[lock(match result { Some(next) => read(k..=next), None => read(k..) })]",
        "higherNAME(&self, k: &K) -> Option<K>",
    ),
    (
        "#[model(all.lower(k))] #[lock(match result { Some(next) => read(next..=k), None => read(..=k) })]",
        "lowerNAME(&self, k: &K) -> Option<K>",
    ),
    (
        "#[model(all.first())] #[lock(match result { Some(first) => read(..=first), None => read(..) })]",
        "firstNAME(&self) -> Option<K>",
    ),
];

/// The same impl without and with the attributes.
fn sources(state: &str, methods: &Methods, copies: usize, auto: bool) -> [String; 2] {
    [false, true].map(|boosted| {
        let method = |copy: usize, (attributes, signature): &(&str, &str)| {
            let attributes = match attributes.split_once("#[lock") {
                _ if !boosted => String::new(),
                Some((model, _)) if auto => format!("{model} #[lock(auto)] #[inverse(auto)]"),
                _ => (*attributes).to_owned(),
            };
            format!("{attributes} pub fn {signature} {{ todo!() }}\n").replace("NAME", &copy.to_string())
        };
        let methods: String =
            (0..copies).flat_map(|copy| methods.iter().map(move |each| method(copy, each))).collect();
        let header =
            if boosted { format!("#[txboost::boost(TxRaw)] #[state(all: {state})]") } else { String::new() };
        format!(
            "#![allow(unused)] use txboost as _; pub struct Raw<K, V>(K, V);
             {header} impl<K: Ord + std::hash::Hash + Clone, V: Clone> Raw<K, V> {{ {methods} }}"
        )
    })
}

fn milliseconds_to_check(project: &Path, source: &str) -> f64 {
    fs::write(project.join("lib.rs"), source).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["check", "--quiet"]).current_dir(project).env("CARGO_INCREMENTAL", "0");
    let started = Instant::now();
    assert!(cargo.status().unwrap().success());
    started.elapsed().as_secs_f64() * 1e3
}

fn main() {
    let project = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("build-time");
    let features = if cfg!(feature = "minisat") { r#"["minisat"]"# } else { "[]" };
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n[workspace]\n\
         [dependencies]\ntxboost = {{ path = {:?}, features = {features} }}\n",
        env!("CARGO_MANIFEST_DIR")
    );
    fs::create_dir_all(&project).unwrap();
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    milliseconds_to_check(&project, "");

    println!(
        "| Model | Methods | Plain, ms | Added, ms | Ratio to plain | Added per ordered pair, ms |\n|---|--:|--:|--:|--:|--:|"
    );
    for (name, state, methods) in [("map", "Map<K, V>", &MAP), ("ordered set", "Set<K>", &ORDERED_SET)] {
        for (copies, auto) in
            [(1, false), (2, false), (5, false), (10, false), (1, true), (2, true), (5, true)]
        {
            let name = format!("{name}{}", if auto { ", all `auto`" } else { "" });
            let (sources, mut times) = (sources(state, methods, copies, auto), [Vec::new(), Vec::new()]);
            for _ in 0..if copies == 1 { ROUNDS } else { ROUNDS / 3 } {
                for (source, times) in sources.iter().zip(&mut times) {
                    times.push(milliseconds_to_check(&project, source));
                }
            }
            let [plain, boosted] = times.map(|mut times| {
                times.sort_by(f64::total_cmp);
                times[times.len() / 2]
            });
            let (methods, added) = (6 * copies, boosted - plain);
            let each = added / (methods * methods) as f64;
            println!("| {name} | {methods} | {plain:.0} | {added:.0} | {:.1} | {each:.2} |", boosted / plain);
        }
    }
}
