//! Tests whether real code behaves as its model says. Use it through `txboost::check`.

mod conformance;
pub mod history;
mod intern;
mod linearize;
pub mod patterns;
pub mod schedules;
mod show;

pub use conformance::{Check, Failure, Sample, all};

/// What the code that `#[check]` generates calls. No part of the stable interface.
#[doc(hidden)]
pub mod plumbing {
    pub use inventory::submit;
    pub use txboost_verifier::Datum;

    pub use crate::conformance::{Codec, Registration, Sample, Target, prepared};
}

/// For the command line, which reads the source itself. `txboost` does not export it.
pub fn model_of(draft: &txboost_verifier::front::Draft) -> Result<history::Model, history::Error> {
    history::Model::from_draft(draft)
}

/// Each list with each option after it.
fn extended<T: Clone>(lists: &[Vec<T>], options: &[T]) -> impl Iterator<Item = Vec<T>> {
    lists.iter().flat_map(move |list| {
        options.iter().map(move |next| [&list[..], std::slice::from_ref(next)].concat())
    })
}

/// The text of a panic's payload.
fn panic_message(payload: &(dyn std::any::Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().map(ToString::to_string);
    text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_else(|| "(no message)".to_owned())
}
