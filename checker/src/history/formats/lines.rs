//! The formats that have one entry to a line.

use super::{Entry, Kind, edn};
use crate::history::Error;
use crate::history::value::Value;

const LOGGER: &str = "jepsen.util";
const LOG_LEVELS: [&str; 5] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR"];

/// Blank lines count too. `#_` and a tag before a map are EDN.
pub(super) fn is_comment(line: &str) -> bool {
    let is_edn = |rest: &str| {
        rest.starts_with('_')
            || rest.split_once('{').is_some_and(|(tag, _)| {
                !tag.is_empty() && !tag.trim_end().contains(' ') && !tag.starts_with(' ')
            })
    };
    line.is_empty()
        || line.starts_with(';')
        || line.starts_with("//")
        || line.strip_prefix('#').is_some_and(|rest| !is_edn(rest))
}

pub(super) fn is_json(line: &str) -> bool {
    line[1..].trim_start().starts_with('"')
}

pub(super) fn is_bracketed(line: &str) -> bool {
    line[1..].trim_start().starts_with(char::is_alphanumeric)
}

/// `{"process": 0, "type": "invoke", "f": "write", "value": 1}`
pub(super) fn json(number: usize, line: &str) -> Result<Option<Entry>, Error> {
    fn value(json: serde_json::Value) -> Value {
        use serde_json::Value as Json;
        match json {
            Json::Null => Value::Nil,
            Json::Bool(value) => Value::Bool(value),
            Json::Number(number) if number.is_f64() && number.as_f64().is_some_and(|it| it.abs() >= 1e15) => {
                Value::Rounded
            }
            Json::Number(number) => {
                {
                    // JSON has one kind of number, so `1.0` is `1`.
                    let whole = || number.as_f64().filter(|it| it.fract() == 0.0).map(|it| it as i128);
                    number
                        .as_i128()
                        .or_else(whole)
                        .map_or_else(|| Value::Name(number.to_string()), Value::Int)
                }
            }
            Json::String(text) => Value::Text(text),
            Json::Array(items) => Value::List(items.into_iter().map(value).collect()),
            Json::Object(entries) => {
                let mut entries: Vec<_> =
                    entries.into_iter().map(|(key, it)| (Value::Text(key), value(it))).collect();
                entries.sort();
                Value::Map(entries)
            }
        }
    }
    let json = serde_json::from_str(line).map_err(|error| {
        Error::at(number, format!("this is not valid JSON: {}", error.to_string().replace("line 1 ", "")))
    })?;
    Entry::of(number, &value(json))
}

/// `INFO jepsen.util - 0 :invoke :write 1`, or the same without the logger's words.
pub(super) fn log(number: usize, line: &str) -> Result<Option<Entry>, Error> {
    let is_logged = line.split_whitespace().take(3).any(|word| LOG_LEVELS.contains(&word));
    let (logger, fields) = match line.split_once(LOGGER).filter(|_| is_logged) {
        Some((_, rest)) => (LOGGER, rest.trim_start().trim_start_matches("- ").trim_start_matches(": ")),
        None if is_logged => line.split_once(" - ").unwrap_or((line, "")),
        None => ("", line),
    };
    let (first, second) = (fields.split_whitespace().next(), fields.split_whitespace().nth(1));
    let is_entry = second.is_some_and(|word| [":invoke", ":ok", ":fail", ":info"].contains(&word));
    if first == Some(":nemesis") || !(is_entry || logger.is_empty() || logger == LOGGER) {
        return Ok(None);
    }
    // A fifth column tells of an error, in free text.
    let columns: Vec<_> = fields.split('\t').take(4).collect();
    let values = edn::values(&columns.join(" "), number)?;
    if values.len() < 4 {
        return Err(Error::at(
            number,
            "expected a process, a type, a method and a value, as in `0 :invoke :write 1`",
        ));
    }
    let names = ["process", "type", "f", "value"].map(|name| Value::Name(name.to_owned()));
    Entry::of(number, &Value::Map(names.into_iter().zip(values).collect()))
}

/// `[7] call add(1)` and `[7] return 1`
pub(super) fn bracketed(number: usize, line: &str) -> Result<Option<Entry>, Error> {
    let malformed = || Error::at(number, "expected `[id] call method(arguments)` or `[id] return result`");
    let comment = line.match_indices('#').find(|(at, _)| line[..*at].matches('"').count().is_multiple_of(2));
    let line = line[..comment.map_or(line.len(), |(at, _)| at)].trim_end();
    let (id, rest) = line.strip_prefix('[').and_then(|line| line.split_once(']')).ok_or_else(malformed)?;
    let (word, rest) = rest.trim_start().split_once(char::is_whitespace).unwrap_or((rest.trim_start(), ""));
    let (kind, method, values) = match (word, rest.split_once('(')) {
        ("call", Some((method, args))) => {
            (Kind::Invoke, Some(method), args.strip_suffix(')').ok_or_else(malformed)?)
        }
        ("call", None) => (Kind::Invoke, Some(rest), ""),
        ("return", _) => (Kind::Ok, None, rest),
        _ => return Err(malformed()),
    };
    let mut values = edn::values(values, number)?;
    let value = if values.len() > 1 { Value::List(values) } else { values.pop().unwrap_or_default() };
    let (process, method) = (Value::Name(id.trim().to_owned()), method.map(|name| name.trim().to_owned()));
    Ok(Some(Entry { line: number, process, kind, method, key: None, value }))
}
