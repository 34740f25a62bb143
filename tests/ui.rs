//! Snapshots of every kind of error. `TRYBUILD=overwrite cargo test --test ui` rewrites them.

#[test]
fn errors_teach() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
