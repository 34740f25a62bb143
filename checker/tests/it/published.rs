//! Other people's histories, with their verdicts.

use std::collections::HashMap;
use std::path::Path;

use txboost_checker::history::{History, Limits, Model, Strategy, Verdict};

#[test]
fn every_published_verdict_is_met() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/histories");
    let Ok(table) = std::fs::read_to_string(folder.join("expected.tsv")) else {
        // The harness would swallow what `eprintln!` writes.
        _ = std::io::Write::write_all(&mut std::io::stderr(), b"skipped: there is no ../shared/histories\n");
        return;
    };
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    let models: HashMap<_, _> = rows.iter().map(|row| (row[1], Model::named(row[1]).unwrap())).collect();
    for row in rows {
        let parsed = History::parse(std::fs::read(folder.join(row[0])).unwrap());
        let history = parsed.unwrap_or_else(|error| panic!("{}: {error}", row[0]));
        let answer = |strategy| match history.check_by(&models[row[1]], strategy, Limits::default()) {
            Ok(Verdict::Linearizable) => "yes",
            Ok(Verdict::Violated(_)) => "no",
            other => panic!("{}: {other:?}", row[0]),
        };
        if ["queue", "stack"].contains(&row[1]) {
            let answer = answer(Strategy::Patterns);
            assert!([answer, "unknown"].contains(&row[2]), "{}", row[0]);
        }
        if row[2] != "unknown" {
            assert_eq!(answer(Strategy::Search), row[2], "{}", row[0]);
        }
    }
}
