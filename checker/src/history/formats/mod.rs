//! Tells the formats apart, and reads each into starts and ends of calls.

mod edn;
mod encoding;
mod lines;

use super::Error;
use super::value::Value;

/// The start or the end of a call.
pub(super) struct Entry {
    pub(super) line: usize,
    pub(super) process: Value,
    pub(super) kind: Kind,
    pub(super) method: Option<String>,
    pub(super) key: Option<Value>,
    pub(super) value: Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Invoke,
    Ok,
    Fail,
    Info,
}

pub(super) fn entries(bytes: &[u8]) -> Result<Vec<Entry>, Error> {
    let text = encoding::decode(bytes)?;
    let mut meaningful = text.lines().map(str::trim).filter(|line| !lines::is_comment(line));
    let first = meaningful.next().unwrap_or_default();
    let read_line = match first.chars().next() {
        Some('{') if lines::is_json(first) => lines::json,
        Some('[') if lines::is_bracketed(first) => lines::bracketed,
        Some('[')
            if serde_json::from_str::<Vec<serde_json::Value>>(&text).is_ok_and(|all| !all.is_empty()) =>
        {
            return Err(Error::at(
                1,
                "this is one JSON array: write one object to a line, as `jq -c '.[]'` does",
            ));
        }
        Some('{' | '[' | '(' | '#') => return edn::entries(&text),
        _ => lines::log,
    };
    let numbered = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !lines::is_comment(line));
    numbered.filter_map(|(number, line)| read_line(number, line).transpose()).collect()
}

impl Entry {
    /// From a map with Jepsen's keys. `None` for what the nemesis does.
    fn of(line: usize, map: &Value) -> Result<Option<Self>, Error> {
        let needed = |name| {
            map.field(name).ok_or_else(|| Error::at(line, format!("this is not a map with a `{name}`")))
        };
        let process = needed("process")?.clone();
        if process.word().is_some_and(|word| word.trim_start_matches(':') == "nemesis") {
            return Ok(None);
        }
        let kind = match needed("type")?.word() {
            Some("invoke") => Kind::Invoke,
            Some("ok") => Kind::Ok,
            Some("fail") => Kind::Fail,
            Some("info") => Kind::Info,
            _ => return Err(Error::at(line, "the type must be `invoke`, `ok`, `fail` or `info`")),
        };
        let mut is_rounded = false;
        let values = ["process", "key", "value"].into_iter().filter_map(|name| map.field(name));
        values.for_each(|value| value.walk(&mut |part| is_rounded |= *part == Value::Rounded));
        if is_rounded {
            return Err(Error::at(line, "a number is too large to be read exactly: write it as a string"));
        }
        let method = map.field("f").map(|name| name.word().map_or_else(|| name.to_string(), str::to_owned));
        let key = map.field("key").filter(|key| **key != Value::Nil).cloned();
        Ok(Some(Self {
            line,
            process,
            kind,
            method,
            key,
            value: map.field("value").cloned().unwrap_or_default(),
        }))
    }
}
