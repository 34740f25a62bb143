//! Other people's histories, with their verdicts.

use std::path::Path;

use txboost_checker::history::{History, Model, Verdict};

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
    for row in rows {
        let parsed = History::parse(std::fs::read(folder.join(row[0])).unwrap());
        let history = parsed.unwrap_or_else(|error| panic!("{}: {error}", row[0]));
        if row[2] != "unknown" {
            let answer = match history.check(&Model::named(row[1]).unwrap()) {
                Ok(Verdict::Linearizable) => "yes".to_owned(),
                Ok(Verdict::Violated(_)) => "no".to_owned(),
                other => format!("{other:?}"),
            };
            assert_eq!(answer, row[2], "{}", row[0]);
        }
    }
}
