//! Infers the few ways in which a history can differ from a reference, and looks for them in long histories.

mod catalogue;
mod check;
mod infer;
mod pattern;
mod references;
mod refusal;
mod scheme;

pub(crate) use catalogue::Catalogue;
pub(crate) use pattern::tell;
pub use pattern::{Occurrence, Pattern};
pub(crate) use references::{Answer, BuiltIn, Interpreted, Seen, Sequential};
pub use references::{Reference, Reply, Value};
pub use refusal::{Cause, Refusal};
pub use scheme::Role;

use std::fmt;
use std::rc::Rc;

use crate::history::{Error, History, Limits, Model, Verdict, Violation};
use check::{Outcome, Work};
use scheme::{Op, Scheme};

/// What to infer patterns from. It is made `from` a [`Reference`] or a [`Model`].
#[derive(Clone)]
#[must_use = "nothing is inferred until `run` is called"]
pub struct Inference {
    reference: Option<Rc<dyn Sequential>>,
    only: Option<Vec<String>>,
    roles: Vec<(String, Role)>,
}

impl<S: Clone + 'static> From<Reference<S>> for Inference {
    fn from(reference: Reference<S>) -> Self {
        Self::new(Some(Rc::new(reference)))
    }
}

impl From<&Model> for Inference {
    fn from(model: &Model) -> Self {
        Self::new(model.reference())
    }
}

impl fmt::Debug for Inference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inference")
            .field("only", &self.only)
            .field("roles", &self.roles)
            .finish_non_exhaustive()
    }
}

impl Inference {
    fn new(reference: Option<Rc<dyn Sequential>>) -> Self {
        Self { reference, only: None, roles: Vec::new() }
    }

    /// Takes just these methods. By default it takes all, but for those of a `#[boost]` model that only
    /// read and that patterns cannot speak of, such as `len`.
    pub fn only(self, methods: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { only: Some(methods.into_iter().map(Into::into).collect()), ..self }
    }

    /// Gives a part of the matching scheme, and leaves the rest to be inferred. `calls` is a method's
    /// name, or that with one form of its reply, as in `insert -> true` or `pop -> Some(_)`.
    pub fn role(mut self, calls: &str, role: Role) -> Self {
        self.roles.push((calls.to_owned(), role));
        self
    }

    /// Tests the premises on the reference, and finds its patterns.
    ///
    /// # Errors
    ///
    /// If a premise fails, or a setting does not fit the reference.
    pub fn run(&self) -> Result<Patterns, Refusal> {
        infer::infer(
            self.reference.clone().ok_or_else(Refusal::of_two_values)?,
            self.only.as_deref(),
            &self.roles,
        )
    }
}

/// All the patterns of a type. It displays its matching scheme, the patterns and their number.
#[derive(Clone)]
pub struct Patterns {
    reference: Rc<dyn Sequential>,
    methods: Vec<usize>,
    scheme: Scheme,
    histories: Vec<Vec<Op>>,
    patterns: Vec<Pattern>,
    /// The sets of changing calls that a match can have, with a bit for each kind.
    shapes: Vec<u64>,
}

impl Patterns {
    /// The shortest come first.
    pub fn as_slice(&self) -> &[Pattern] {
        &self.patterns
    }

    /// Each kind of call, named as [`Inference::role`] takes it, with its role.
    pub fn roles(&self) -> Vec<(String, Role)> {
        self.scheme.kinds.iter().enumerate().map(|(at, kind)| (self.scheme.name(at), kind.role)).collect()
    }

    /// The methods that the patterns say nothing of.
    pub fn left_out(&self) -> Vec<&str> {
        let all = self.scheme.signatures.iter().enumerate();
        all.filter(|(method, _)| !self.methods.contains(method)).map(|(_, own)| &*own.name).collect()
    }

    /// A first-order formula that holds of the sequential histories with none of the patterns.
    pub fn formula(&self) -> String {
        let lines: Vec<_> = self.patterns.iter().map(|pattern| format!("¬({})", pattern.formula())).collect();
        if lines.is_empty() { "true".to_owned() } else { lines.join(" ∧\n") }
    }

    /// Decides whether some order of the calls avoids every pattern, within the default limits.
    ///
    /// # Errors
    ///
    /// If a call or a result is not one of the reference's.
    pub fn check(&self, history: &History) -> Result<Verdict, Error> {
        self.check_within(history, Limits::default())
    }

    /// Decides it, and gives up at these limits.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check).
    pub fn check_within(&self, history: &History, limits: Limits) -> Result<Verdict, Error> {
        let objects = self.reference.read(history.calls())?;
        Ok(self.decide(&objects, limits, &|place| history.calls()[place].cite()))
    }

    /// The pattern that a call of this kind forms by itself, if nothing opens its match.
    fn of_unmatched(&self, kind: usize) -> Option<&Pattern> {
        self.histories.iter().position(|ops| ops[..] == [Op { kind, group: 0 }]).map(|at| &self.patterns[at])
    }

    /// `describe` gives the text of a call.
    pub(crate) fn decide(
        &self,
        objects: &[Vec<Seen>],
        limits: Limits,
        describe: &dyn Fn(usize) -> String,
    ) -> Verdict {
        let (mut work, mut reason) = (Work::new(limits), None);
        for seen in objects {
            match check::decide(self, seen, &mut work) {
                Ok(Outcome::Fits) => {}
                Ok(Outcome::Breaks(occurrences)) => {
                    return match infer::holds_on_history(self, seen, limits) {
                        Ok(()) => Verdict::Violated(Violation { occurrences, dead_end: None }),
                        Err(refusal) => Verdict::Undecided(refusal.to_string()),
                    };
                }
                Err(stop) => _ = reason.get_or_insert_with(|| stop.reason(limits, describe)),
            }
        }
        reason.map_or(Verdict::Linearizable, Verdict::Undecided)
    }
}

impl fmt::Display for Patterns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let calls: Vec<_> =
            (0..self.scheme.kinds.len()).map(|kind| self.scheme.show_kind(kind, "a")).collect();
        let width = calls.iter().map(|call| call.chars().count()).max().unwrap_or(0);
        writeln!(f, "how calls are matched:")?;
        for (call, kind) in calls.iter().zip(&self.scheme.kinds) {
            let role = match kind.role {
                Role::Opens => "opens the match of a, once for each value",
                Role::ByArgument | Role::ByResult => "is in the match of a",
                Role::Alone => "is a match by itself",
            };
            writeln!(
                f,
                "    {call:width$}  {role}{}",
                if kind.only_reads { ", and only reads" } else { "" }
            )?;
        }
        for name in self.left_out() {
            let misfit = self
                .scheme
                .signatures
                .iter()
                .find(|own| own.name == name)
                .and_then(|own| own.misfit.as_ref());
            writeln!(
                f,
                "left out: `{name}`{}",
                misfit.map(|why| format!(", which {why}")).unwrap_or_default()
            )?;
        }
        writeln!(f, "the reference rejects a history that has these calls in this order, among any others:")?;
        self.patterns.iter().try_for_each(|pattern| writeln!(f, "{:5}. {pattern}", pattern.number()))?;
        write!(f, "{} pattern{}", self.patterns.len(), if self.patterns.len() == 1 { "" } else { "s" })
    }
}

impl fmt::Debug for Patterns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
