//! Jepsen's EDN: maps, bare or in one list. They are cut apart here, so that each has its line.

use clojure_reader::edn::{self, Edn};

use super::Entry;
use super::lines::is_comment;
use crate::history::Error;
use crate::history::value::Value;

/// Values are handled by recursion.
const DEEPEST: usize = 64;
/// Tags nest without brackets.
const MOST_TAGS: usize = 256;

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, Error> {
    let (mut rest, mut line, mut list, mut entries) = (text, 1, None, Vec::new());
    while let Some(next) = rest.chars().next() {
        let this_line = || rest.lines().next().unwrap_or_default();
        let length = match (next, list) {
            _ if next.is_whitespace() || next == ',' => next.len_utf8(),
            (';' | '#', _) if is_comment(this_line()) => this_line().len(),
            ('[' | '(', None) => {
                list = Some((if next == '[' { ']' } else { ')' }, line));
                1
            }
            (_, Some((closer, _))) if next == closer => {
                list = None;
                1
            }
            ('{' | '#', _) => {
                let length = extent(rest, line)?;
                if !rest.starts_with("#_") {
                    entries.extend(Entry::of(line, &read(&rest[..length], line)?.0)?);
                }
                length
            }
            _ => return Err(Error::at(line, format!("an entry starts with `{{`, not with {next:?}"))),
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    list.map_or(Ok(entries), |(_, opened)| {
        Err(Error::at(text.lines().count(), format!("the list of line {opened} is not closed")))
    })
}

/// The length up to where the first bracket is closed.
fn extent(text: &str, line: usize) -> Result<usize, Error> {
    let (mut bytes, mut depth, mut tags, mut in_string) = (text.bytes().enumerate(), 0, 0, false);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b';' => _ = bytes.find(|(_, byte)| *byte == b'\n'),
            b'#' if !text[at..].starts_with("#{") => tags += 1,
            b'{' | b'[' | b'(' => depth += 1,
            b'}' | b']' | b')' if depth <= 1 => return Ok(at + 1),
            b'}' | b']' | b')' => depth -= 1,
            _ => {}
        }
        if depth > DEEPEST || tags > MOST_TAGS {
            let message = format!("this is not closed, or has over {DEEPEST} levels or {MOST_TAGS} tags");
            return Err(Error::at(line, message));
        }
    }
    Err(Error::at(line, "a bracket or a quote is not closed"))
}

/// The values of one line.
pub(super) fn values(text: &str, line: usize) -> Result<Vec<Value>, Error> {
    let list = format!("[{text}\n]");
    match read(&list[..extent(&list, line)?], line) {
        Ok((Value::List(values), length)) if length == list.len() => Ok(values),
        Ok(_) => Err(Error::at(line, "a bracket is stray")),
        Err(error) => Err(Error { line: Some(line), ..error }),
    }
}

/// The first value, and its length.
fn read(text: &str, line: usize) -> Result<(Value, usize), Error> {
    let (form, rest) = edn::read(text).map_err(|error| {
        Error::at(
            line + error.line.unwrap_or(1).saturating_sub(1),
            format!("this is not valid EDN ({:?})", error.code),
        )
    })?;
    Ok((value(&form), text.len() - rest.len()))
}

fn value(form: &Edn<'_>) -> Value {
    match form {
        Edn::Nil => Value::Nil,
        Edn::Bool(value) => Value::Bool(*value),
        Edn::Int(value) => Value::Int((*value).into()),
        Edn::Str(text) => Value::Text(text.to_string()),
        Edn::Key(name) | Edn::Symbol(name) => Value::Name(name.to_string()),
        Edn::Vector(items) | Edn::List(items) => Value::List(items.iter().map(value).collect()),
        Edn::Set(items) => Value::List(items.iter().map(value).collect()),
        Edn::Map(entries) => Value::Map(entries.iter().map(|(key, it)| (value(key), value(it))).collect()),
        Edn::Tagged(_, inner) => value(inner),
        other => Value::Name(other.to_string()),
    }
}
