//! A sequential object, as inference sees it: methods that take and give at most one value each.

mod boosted;
mod built_in;
mod plain;

pub(crate) use boosted::Interpreted;
pub(crate) use built_in::BuiltIn;
pub use plain::{Reference, Reply};

use crate::history::{Call, Error};

/// Stands for the value in the spelling of a reply.
pub(super) const HOLE: &str = "{}";

/// What a [`Reference`] stores and gives back.
///
/// It has an order, so that any collection can hold it. A reference whose replies depend on that order
/// has no patterns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(crate) u128);

impl Value {
    /// For where a value must be given, but does not matter.
    pub(crate) const ANY: Self = Self(0);
}

#[derive(Clone)]
pub(crate) struct Signature {
    pub(crate) name: String,
    pub(crate) takes_value: bool,
    /// The spelling of each form that a reply can have. It is empty for `()`.
    pub(crate) forms: Vec<String>,
    /// Why patterns cannot speak of this method.
    pub(crate) misfit: Option<String>,
    /// Whether the other methods give a true picture of the type without it.
    pub(crate) is_dispensable: bool,
}

/// A reply. It is `pub` only since a sealed trait names it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Answer {
    /// An index into [`Signature::forms`].
    pub(crate) form: usize,
    pub(crate) value: Option<Value>,
}

/// A call that has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) method: usize,
    pub(crate) argument: Option<Value>,
    pub(crate) answer: Answer,
}

/// A call of a concurrent history. All times differ.
#[derive(Clone, Copy)]
pub(crate) struct Seen {
    /// What the history calls it.
    pub(crate) place: usize,
    pub(crate) method: usize,
    pub(crate) argument: Option<Value>,
    pub(crate) start: usize,
    /// `None` if it may take effect at any later time, or never.
    pub(crate) ending: Option<(usize, Answer)>,
}

/// How much is known of a reference, besides what tests show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trust {
    /// It has the premises.
    BuiltIn,
    /// Its code has been searched for a capacity and for special values.
    Read,
    Unseen,
}

pub(crate) trait Sequential {
    fn signatures(&self) -> &[Signature];

    fn start(&self) -> Box<dyn Instance>;

    /// The calls of a history that may have happened, for each object that they are made on.
    fn read(&self, calls: &[Call]) -> Result<Vec<Vec<Seen>>, Error>;

    fn greatest_value(&self) -> u128 {
        u128::MAX
    }

    /// A value that it holds from the start, and so cannot tell from one that is passed in.
    fn is_reserved(&self, _: Value) -> bool {
        false
    }

    fn trust(&self) -> Trust;

    /// Why tests of these methods could miss how they behave.
    fn doubt(&self, _methods: &[usize]) -> Option<String> {
        None
    }
}

pub(crate) trait Instance {
    fn fork(&self) -> Box<dyn Instance>;

    /// Gives the `wanted` reply if it may choose that. `None` if that cannot be worked out.
    fn call(&mut self, method: usize, argument: Option<Value>, wanted: Option<Answer>) -> Option<Answer>;

    /// How many steps its next call counts for.
    fn cost(&self) -> usize {
        1
    }

    fn follows(&mut self, step: Step) -> Option<bool> {
        Some(self.call(step.method, step.argument, Some(step.answer))? == step.answer)
    }
}

impl Seen {
    /// The call at this place of a history.
    fn of(place: usize, call: &Call, method: usize, argument: Option<Value>, answer: Option<Answer>) -> Self {
        Self { place, method, argument, start: call.start(), ending: call.end().zip(answer) }
    }
}
