//! What a history is held to.

mod boosted;
mod container;
mod data;
mod register;
mod strings;

use std::rc::Rc;

use txboost_verifier::front::{self, Draft};

use super::decide::{parts, search};
use super::{Call, Error, Limits, Verdict};
use boosted::Boosted;
use container::{Container, Order};
use register::{Dialect, Register};
use strings::Strings;

const BUILT_IN: [(&str, Kind); 5] = [
    ("etcd-register", Kind::Register(Dialect::Etcd)),
    ("cas-register", Kind::Register(Dialect::Knossos)),
    ("kv", Kind::Strings),
    ("queue", Kind::Container(Order::Fifo)),
    ("stack", Kind::Container(Order::Lifo)),
];

/// How the object behaves when it gets one call at a time.
#[derive(Clone)]
pub struct Model(Kind);

#[derive(Clone)]
enum Kind {
    Register(Dialect),
    Strings,
    Container(Order),
    Boosted(Rc<Boosted>),
}

impl Model {
    /// `etcd-register`, `cas-register`, `kv`, `queue` or `stack`.
    ///
    /// # Errors
    ///
    /// For any other name.
    pub fn named(name: &str) -> Result<Self, Error> {
        BUILT_IN.into_iter().find(|(own, _)| *own == name).map(|(_, kind)| Self(kind)).ok_or_else(|| {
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

    #[doc(hidden)]
    pub fn from_draft(draft: &Draft) -> Result<Self, Error> {
        Boosted::new(draft).map(|model| Self(Kind::Boosted(Rc::new(model))))
    }

    pub(super) fn decide(&self, calls: &[Call], limits: Limits) -> Result<Verdict, Error> {
        let by_key = || parts(calls.iter().map(|call| &call.key));
        Ok(match &self.0 {
            Kind::Register(dialect) => search(Register::read(calls, *dialect)?, calls, &by_key(), limits),
            Kind::Strings => search(Strings::read(calls)?, calls, &by_key(), limits),
            Kind::Container(order) => search(Container::read(calls, *order)?, calls, &by_key(), limits),
            Kind::Boosted(model) => {
                let reading = model.read(calls)?;
                let parts = reading.parts();
                search(reading, calls, &parts, limits)
            }
        })
    }
}
