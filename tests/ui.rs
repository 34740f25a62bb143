//! Snapshots of every kind of error. `TRYBUILD=overwrite cargo test --test ui` rewrites them.

#[test]
fn errors_teach() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn the_manual_quotes_real_errors() {
    for page in [include_str!("../README.md"), include_str!("../docs/tutorial.md")] {
        let page = page.replace('\r', "");
        let quoted = page.split("```text\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
        assert!(include_str!("ui/manual.stderr").replace('\r', "").contains(quoted), "{quoted}");
    }
}
