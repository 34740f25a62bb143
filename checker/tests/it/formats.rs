//! One history in every format and encoding, and damaged.

use txboost_checker::history::{History, Model, Verdict};

const LOG: &str = "INFO  jepsen.core - Starting
INFO  jepsen.util - 0\t:invoke\t:write\t1
INFO  jepsen.util - :nemesis\t:info\t:start\t\"cut {
INFO  jepsen.util - 0\t:ok\t:write\t1\tslow (
2020-01-01\tINFO\t[worker 1] jepsen.util: 1   :invoke :read   nil
1 :ok :read 2
";
const EDN: &str = "; a comment [
[#jepsen.history.Op{:process 0, :type :invoke, :f :write, :value 1, :time 1.5}
 {:process :nemesis, :type :info, :f :start, :value #{\"]\"}} #_{:process 0}
 {:type :ok, :process 0, ; }
  :f :write, :value 1, :extra {:at #inst \"2020\"}}, {:process 1, :type :invoke, :f :read}
 {:process 1, :type :ok, :f :read, :value 2}]";
const JSON: &str = r#"# a comment
{"process": 0, "type": "invoke", "f": "write", "value": 1, "time": 1.5}
{"process": "nemesis", "type": "info", "f": "start"}

{"process": 0, "type": "ok"}
{"process": 1, "type": "invoke", "f": "read", "key": null}
{"process": 1, "type": "ok", "f": "read", "value": 2.0}"#;
const BRACKETED: &str = "#comment\n[a] call write(1)\n  [a] return # done\n[b] call read\n[b] return 2\n";
const ALL: [&str; 4] = [LOG, EDN, JSON, BRACKETED];

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let texts = [text.to_owned(), text.replace('\n', "\r\n"), format!("\u{feff}{text}")];
    let each = |text: String| {
        let utf16 =
            [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| text.encode_utf16().flat_map(bytes).collect());
        utf16.into_iter().chain([text.into_bytes()])
    };
    texts.into_iter().flat_map(each).collect()
}

#[test]
fn neither_format_nor_encoding_matters() {
    for (text, line) in ALL.into_iter().zip([5, 5, 6, 4]) {
        for bytes in encodings(text) {
            let history = History::parse(bytes).unwrap();
            let calls: Vec<_> = history.calls().iter().map(ToString::to_string).collect();
            assert_eq!(calls, ["write(1)", "read() -> 2"]);
            assert_eq!(history.calls()[1].line(), line, "{text}");
            assert!(matches!(
                history.check(&Model::named("cas-register").unwrap()),
                Ok(Verdict::Violated(_))
            ));
        }
    }
}

#[test]
fn a_malformed_line_is_named() {
    let start = "{:process 0, :type :invoke, :f :read}\n";
    for (text, words) in [
        (format!("{start}{{:process 0, :type :done}}"), "the type must be"),
        (format!("{start}{{:type :ok}}"), "`process`"),
        (format!("{start}{{:process 0, :type :ok"), "not closed"),
        (format!("{start}{{:process 0, :type}}"), "not valid EDN"),
        (format!("{start}{{:process 1, :type :ok}}"), "no call to end"),
        (format!("{start}{{:process 0, :type :ok, :f :write}}"), "does not end the call of line 1"),
        (format!("{start}{start}"), "still in its call of line 1"),
        (format!("{start}oops"), "an entry starts with"),
        (format!("[{start}{{:process 0, :type :ok}}"), "the list of line 1"),
        (format!("{start}{{:value {}", "[".repeat(1 << 20)), "levels"),
        (format!("{start}{{:value {} 1}}", "#a ".repeat(1 << 20)), "tags"),
        (format!("{start}{{:process 1, :type :invoke, :f :cas, :value 1}}"), "`[old new]`"),
        (format!("{start}{{:process 1, :type :invoke, :f :pop}}"), "only `read`"),
        ("\n{\"process\": 0, \"type\": \"ok\", \"value\": 100000000000000000001}".to_owned(), "too large"),
        ("0 :invoke :read nil\n0 :ok".to_owned(), "expected a process"),
        ("0 :invoke :read nil\n0 :ok :read 1] 2".to_owned(), "stray"),
        ("[1] call read\n[1] retur".to_owned(), "expected `[id] call"),
        ("{\"process\": 0, \"type\": \"info\"}\n{\"process\": ".to_owned(), "not valid JSON"),
    ] {
        let error =
            History::parse(&text).and_then(|it| it.check(&Model::named("cas-register")?)).unwrap_err();
        assert!(error.line() == Some(2) && error.to_string().contains(words), "{words}: {error}");
    }
    assert!(History::parse("[{\"process\": 0}]").unwrap_err().to_string().contains("one object to a line"));
    assert_eq!(History::parse(b"\n\n\xff").unwrap_err().line(), Some(3));
    assert!(History::parse("; nothing\n").unwrap_err().to_string().contains("no call"));
}

#[test]
fn damage_gives_a_verdict_or_an_error_with_a_line() {
    let (mut rng, model, mut outcomes) =
        (fastrand::Rng::with_seed(1), Model::named("etcd-register").unwrap(), [0; 2]);
    for round in 0..8_000 {
        let mut letters: Vec<_> = ALL[round % 4].chars().collect();
        for _ in 0..rng.usize(1..4) {
            let (at, letter) = (
                rng.usize(..letters.len()),
                rng.choice("[](){}\"\\#;:_^'/ \n\té9-".chars().collect::<Vec<_>>()),
            );
            letters.splice(at..at + rng.usize(..2), letter.filter(|_| rng.bool()));
        }
        let text = String::from_iter(letters);
        let outcome = History::parse(&text).and_then(|history| history.check(&model));
        if let Err(error) = &outcome {
            assert!(
                error.line().is_some_and(|line| (1..=text.lines().count()).contains(&line)),
                "{error}\n{text}"
            );
        }
        outcomes[usize::from(outcome.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 1_000), "{outcomes:?}");
}
