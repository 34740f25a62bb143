//! What a history is held to.

mod boosted;
mod container;
mod data;
mod register;
mod slot;
mod strings;

pub(crate) use boosted::actions;

use std::fmt;
use std::rc::Rc;

use txboost_verifier::front::{self, Draft};

use super::search::{parts, search};
use super::{Call, Error, History, Limits, Verdict};
use crate::patterns::{BuiltIn, Catalogue, Refusal, Sequential};
use boosted::Boosted;
use container::Container;
use register::{Dialect, Register};
use slot::Slot;
use strings::Strings;

const BUILT_IN: [(&str, Kind); 9] = [
    ("etcd-register", Kind::Jepsen(Dialect::Etcd)),
    ("cas-register", Kind::Jepsen(Dialect::Knossos)),
    ("kv", Kind::Strings),
    ("register", Kind::Plain(BuiltIn::Register)),
    ("queue", Kind::Plain(BuiltIn::Queue)),
    ("stack", Kind::Plain(BuiltIn::Stack)),
    ("set", Kind::Plain(BuiltIn::Set)),
    ("lock", Kind::Plain(BuiltIn::Lock)),
    ("work-stealing-queue", Kind::Plain(BuiltIn::WorkStealingQueue)),
];

/// How the object behaves when it gets one call at a time.
#[derive(Clone)]
pub struct Model {
    kind: Kind,
    /// `None` if it cannot have patterns.
    catalogue: Option<Rc<Catalogue>>,
}

#[derive(Clone)]
enum Kind {
    Jepsen(Dialect),
    Strings,
    Plain(BuiltIn),
    Boosted(Rc<Boosted>),
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

impl Model {
    fn new(kind: Kind) -> Self {
        let reference = match &kind {
            Kind::Jepsen(_) | Kind::Strings => None,
            Kind::Plain(model) => Some(model.reference()),
            Kind::Boosted(model) => Some(model.reference()),
        };
        Self { kind, catalogue: reference.map(|reference| Rc::new(Catalogue::new(reference))) }
    }

    /// `register`, `queue`, `stack`, `set`, `lock` or `work-stealing-queue`, which have patterns; or
    /// `etcd-register`, `cas-register` or `kv`.
    ///
    /// # Errors
    ///
    /// For any other name.
    pub fn named(name: &str) -> Result<Self, Error> {
        BUILT_IN.into_iter().find(|(own, _)| *own == name).map(|(_, kind)| Self::new(kind)).ok_or_else(|| {
            Error::new(format!(
                "there is no model `{name}`, only {}",
                BUILT_IN.map(|(name, _)| name).join(", ")
            ))
        })
    }

    /// The `#[boost]` item with this wrapper, at the top level of a Rust source text.
    ///
    /// # Errors
    ///
    /// If there is none, or it has an error.
    pub fn from_source(source: &str, wrapper: &str) -> Result<Self, Error> {
        let in_source = |error| Error::new(format!("the model cannot be read: {error}"));
        let mut items = front::read_file(source).map_err(in_source)?.into_iter();
        let found = items.find(|(options, _)| options.name == wrapper);
        let (_, item) =
            found.ok_or_else(|| Error::new(format!("the source has no `#[boost({wrapper})]`")))?;
        Self::from_draft(&item.draft.map_err(in_source)?)
    }

    pub(crate) fn from_draft(draft: &Draft) -> Result<Self, Error> {
        Boosted::new(draft).map(|model| Self::new(Kind::Boosted(Rc::new(model))))
    }

    pub(super) fn is_built_in(&self) -> bool {
        !matches!(self.kind, Kind::Boosted(_))
    }

    pub(crate) fn reference(&self) -> Option<Rc<dyn Sequential>> {
        self.catalogue.as_ref().map(|catalogue| catalogue.reference.clone())
    }

    pub(super) fn avoid_patterns(&self, history: &History, limits: Limits) -> Result<Verdict, Error> {
        let Some(catalogue) = &self.catalogue else {
            // A history that the model cannot read is bad input all the same.
            _ = self.search(history.calls(), Limits { steps: 0, ..limits })?;
            return Ok(Verdict::Undecided(Refusal::of_two_values().to_string()));
        };
        let objects = catalogue.reference.read(history.calls())?;
        Ok(match catalogue.patterns_for(&objects) {
            Ok(patterns) => patterns.decide(&objects, limits, &|place| history.calls()[place].cite()),
            Err(refusal) => Verdict::Undecided(refusal.to_string()),
        })
    }

    pub(super) fn search(&self, calls: &[Call], limits: Limits) -> Result<Verdict, Error> {
        let by_key = || parts(calls.iter().map(|call| &call.key));
        Ok(match &self.kind {
            Kind::Jepsen(dialect) => search(Register::read(calls, *dialect)?, calls, &by_key(), limits),
            Kind::Strings => search(Strings::read(calls)?, calls, &by_key(), limits),
            Kind::Plain(model @ (BuiltIn::Register | BuiltIn::Set | BuiltIn::Lock)) => {
                let (reading, parts) = Slot::read(calls, *model)?;
                search(reading, calls, &parts, limits)
            }
            Kind::Plain(model) => search(Container::read(calls, *model)?, calls, &by_key(), limits),
            Kind::Boosted(model) => {
                let reading = model.read(calls)?;
                let parts = reading.parts();
                search(reading, calls, &parts, limits)
            }
        })
    }
}
