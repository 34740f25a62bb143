//! A least history that the reference rejects, in words and as a formula.

use std::fmt;

use super::scheme::{Op, Role, Scheme, groups};

/// A history that the reference rejects, as it does every one that contains it. It displays in one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    number: usize,
    calls: Vec<String>,
    without: Vec<String>,
    /// The first call that goes wrong, and what the reference gives there.
    fault: (usize, String),
    formula: String,
}

/// Calls of a history that form a pattern, if they take effect in this order.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The pattern.
    pub pattern: Pattern,
    /// One for each of the pattern's calls, by its place in [`History::calls`](crate::history::History::calls).
    pub calls: Vec<usize>,
}

/// `a`, `b` and so on, for the groups that have a value.
fn letter(scheme: &Scheme, ops: &[Op], group: usize) -> String {
    let is_alone = |op: &&Op| scheme.kinds[op.kind].role == Role::Alone;
    let skipped = ops.iter().filter(is_alone).filter(|op| op.group < group).count();
    char::from(b'a' + (group - skipped).min(25) as u8).to_string()
}

impl Pattern {
    pub(super) fn new(number: usize, scheme: &Scheme, ops: &[Op], fault: (usize, String)) -> Self {
        let show = |op: &Op| scheme.show_kind(op.kind, &letter(scheme, ops, op.group));

        let all =
            (0..groups(ops)).flat_map(|group| (0..scheme.kinds.len()).map(move |kind| Op { kind, group }));
        let is_ruled_out = |op: &Op| {
            let is_opened =
                ops.iter().any(|it| it.group == op.group && scheme.kinds[it.kind].role == Role::Opens);
            match scheme.kinds[op.kind].role {
                Role::Opens => !scheme.is_matched(ops, op.group),
                Role::Alone => false,
                _ => is_opened && !scheme.kinds[op.kind].only_reads && !ops.contains(op),
            }
        };
        let without = all.filter(is_ruled_out).map(|op| show(&op)).collect();
        Self { number, calls: ops.iter().map(show).collect(), without, fault, formula: formula(scheme, ops) }
    }

    /// Its place among the type's patterns, counted from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its calls, in their order. Letters stand for different values, and `_` for any.
    pub fn calls(&self) -> &[String] {
        &self.calls
    }

    /// The calls on the same values that the history must have nowhere.
    pub fn without(&self) -> &[String] {
        &self.without
    }

    /// Holds of the sequential histories that contain it.
    pub(super) fn formula(&self) -> &str {
        &self.formula
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.calls.join("; "))?;
        if self.without.is_empty() { Ok(()) } else { write!(f, ", with no {}", self.without.join(" or ")) }
    }
}

fn formula(scheme: &Scheme, ops: &[Op]) -> String {
    let variables: Vec<_> = (1..=ops.len()).map(|number| format!("x{number}")).collect();
    let is_kind = |variable: &str, op: &Op| format!("kind({variable}) = `{}`", scheme.name(op.kind));
    let mut facts: Vec<_> = (ops.len() > 1).then(|| variables.join(" < ")).into_iter().collect();
    for (op, own) in ops.iter().zip(&variables) {
        let mates = || ops.iter().zip(&variables).filter(|(it, _)| it.group == op.group);
        let target = mates().find(|(it, _)| scheme.kinds[it.kind].is_target());
        facts.push(is_kind(own, op));
        facts.push(
            target.map_or(format!("unmatched({own})"), |(_, target)| format!("match({own}) = {target}")),
        );
        if scheme.kinds[op.kind].role == Role::Opens {
            let mut kinds: Vec<_> = mates()
                .filter(|(it, _)| !scheme.kinds[it.kind].only_reads)
                .map(|(it, _)| is_kind("y", it))
                .collect();
            kinds.sort();
            kinds.dedup();
            facts.push(format!("(∀ y. match(y) = {own} → read_only(y) ∨ {})", kinds.join(" ∨ ")));
        }
    }
    format!("∃ {}. {}", variables.join(", "), facts.join(" ∧ "))
}

/// Of the occurrences of one violation.
const MOST_TOLD: usize = 8;

/// Tells of occurrences of which every order has one. `describe` gives the text of a call.
pub(crate) fn tell(occurrences: &[Occurrence], describe: &dyn Fn(usize) -> String) -> Vec<String> {
    let (count, mut lines) = (occurrences.len(), Vec::new());
    if count > 1 {
        lines.push(format!(
            "in whatever order the calls take effect, they form a pattern in one of {count} ways:"
        ));
    }
    for (at, Occurrence { pattern, calls }) in occurrences.iter().enumerate().take(MOST_TOLD) {
        let (number, (wrong, instead)) = (pattern.number, &pattern.fault);
        lines.push(match at {
            0 if count == 1 => format!("these calls form pattern {number}: {pattern}"),
            0 => format!("either pattern {number}: {pattern}"),
            _ if occurrences[..at].iter().any(|it| it.pattern.number == number) => {
                format!("or pattern {number} again")
            }
            _ => format!("or pattern {number}: {pattern}"),
        });
        for (at, &call) in calls.iter().enumerate() {
            let remark = if at == *wrong {
                format!("    <- after just these, the reference gives {instead}")
            } else {
                String::new()
            };
            lines.push(format!("    {}. {}{remark}", at + 1, describe(call)));
        }
    }
    lines.extend((count > MOST_TOLD).then(|| format!("… and {} more", count - MOST_TOLD)));
    lines
}
