//! Pairs the start of each call with its end.

use std::collections::HashMap;
use std::fmt;

use super::Error;
use super::formats::{self, Entry, Kind};
use super::value::Value;

/// The calls that some processes made on one object, in the order in which they began.
#[derive(Debug, Clone)]
pub struct History {
    pub(super) calls: Vec<Call>,
}

/// One call. It displays with its arguments and its result.
#[derive(Debug, Clone)]
pub struct Call {
    process: Value,
    pub(crate) method: String,
    pub(crate) key: Option<Value>,
    pub(crate) input: Value,
    pub(super) start: usize,
    pub(super) line: usize,
    pub(super) ending: Option<Ending>,
}

#[derive(Debug, Clone)]
pub(super) struct Ending {
    pub(super) time: usize,
    pub(super) line: usize,
    /// `None` if the call failed.
    pub(super) output: Option<Value>,
}

impl History {
    /// Reads Jepsen's text log, EDN, JSON lines or `[id] call add(1)` lines, in UTF-8 or UTF-16.
    ///
    /// # Errors
    ///
    /// If a line is malformed, or there is no call.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let (mut calls, mut open) = (Vec::<Call>::new(), HashMap::new());
        for (time, entry) in formats::entries(bytes.as_ref())?.into_iter().enumerate() {
            let Entry { line, process, kind, method, key, value } = entry;
            match (kind, open.remove(&process).map(|at: usize| &mut calls[at])) {
                (Kind::Invoke, None) => {
                    let method =
                        method.ok_or_else(|| Error::at(line, "this call has no `f` to name its method"))?;
                    open.insert(process.clone(), calls.len());
                    calls.push(Call { process, method, key, input: value, start: time, line, ending: None });
                }
                (Kind::Invoke, Some(Call { line: earlier, .. })) => {
                    return Err(Error::at(
                        line,
                        format!("process {process} is still in its call of line {earlier}"),
                    ));
                }
                (Kind::Info, _) => {}
                (_, None) => return Err(Error::at(line, format!("process {process} has no call to end"))),
                (_, Some(call))
                    if method.is_some_and(|own| own != call.method) || (key.is_some() && key != call.key) =>
                {
                    return Err(Error::at(
                        line,
                        format!(
                            "this does not end the call of line {}, since its method or its key is another",
                            call.line
                        ),
                    ));
                }
                (_, Some(call)) => {
                    call.ending = Some(Ending { time, line, output: (kind == Kind::Ok).then_some(value) })
                }
            }
        }
        split_independent_keys(&mut calls);
        if calls.is_empty() {
            Err(Error::new("there is no call in this history"))
        } else {
            Ok(Self { calls })
        }
    }

    /// Verdicts name calls by their places in this.
    pub fn calls(&self) -> &[Call] {
        &self.calls
    }
}

/// Jepsen writes the calls on several registers with `[key value]` for each value.
fn split_independent_keys(calls: &mut [Call]) {
    let pair = |value: &Value| match value {
        Value::List(items) => <[Value; 2]>::try_from(items.clone()).ok(),
        _ => None,
    };
    let reads_key = |call: &Call| call.method == "read" && matches!(pair(&call.input), Some([_, Value::Nil]));
    for call in if calls.iter().any(reads_key) { calls } else { &mut [] } {
        let Some([key, input]) = pair(&call.input).filter(|_| call.key.is_none()) else { continue };
        if let Some(Ending { output: Some(output), .. }) = &mut call.ending
            && let Some([_, value]) = pair(output).filter(|[own, _]| *own == key)
        {
            *output = value;
        }
        (call.key, call.input) = (Some(key), input);
    }
}

impl Call {
    /// Who made it.
    pub fn process(&self) -> String {
        self.process.to_string()
    }

    /// The line on which it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// How many starts and ends of calls come before its start.
    pub fn start(&self) -> usize {
        self.start
    }

    /// How many come before its end. `None` if it may take effect at any later time, or never.
    pub fn end(&self) -> Option<usize> {
        self.ending.as_ref().map(|ending| ending.time)
    }

    pub(crate) fn output(&self) -> Option<&Value> {
        self.ending.as_ref()?.output.as_ref()
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.ending.is_some() && self.output().is_none()
    }

    /// For a change that has no result but whether it worked.
    pub(crate) fn is_refused(&self) -> bool {
        self.has_failed() || (self.output() == Some(&Value::Bool(false)) && self.input != Value::Bool(false))
    }

    /// With its line, for the middle of a sentence.
    pub(crate) fn cite(&self) -> String {
        format!("`{self}` on line {}", self.line)
    }

    /// Blames the line of its start.
    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        Error::at(self.line, format!("`{self}`: {message}"))
    }

    /// Blames the line of its end.
    pub(crate) fn result_error(&self, message: impl fmt::Display) -> Error {
        Error { line: self.ending.as_ref().map(|ending| ending.line), ..self.error(message) }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_echo = self.method == "read" && self.output() == Some(&self.input);
        let input = Some(&self.input).filter(|input| **input != Value::Nil && !is_echo);
        let args: Vec<_> = self.key.iter().chain(input).map(Value::to_string).collect();
        write!(f, "{}({})", self.method.escape_debug(), args.join(", "))?;
        let has_result = ["read", "get", "insert", "remove", "contains", "lock"].contains(&&*self.method);
        match self.output() {
            // Jepsen repeats a write's argument as its result.
            Some(output) if *output == self.input && input.is_some() && !has_result => Ok(()),
            Some(Value::Nil) if input.is_some() && !has_result => Ok(()),
            Some(output) => write!(f, " -> {output}"),
            None if self.has_failed() => f.write_str(" fails"),
            None => f.write_str(" never returns"),
        }
    }
}
