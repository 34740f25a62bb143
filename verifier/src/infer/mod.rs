//! Infers locks, inverses and conflict conditions.
//!
//! All of it is found as text, which the front end then reads as if the user had written it, and
//! which has to pass the ordinary obligations. So a fault here can cost a build, but not soundness.

mod conditions;
mod inverses;
mod locks;
mod oracle;
mod repair;
mod terms;

pub use conditions::{Condition, Conditions};
pub(crate) use repair::Repairer;

use proc_macro2::Span;

use crate::Finding;
use crate::front::{Draft, Patch};
use crate::model::Model;
use oracle::Oracle;

/// A model with what was inferred for it. It is yet to be verified.
pub struct Completed {
    /// The model.
    pub model: Model,
    /// The attributes that were found.
    pub inferred: Patch,
    /// The methods for which no inverse was found, with the reason.
    pub irreversible: Vec<(usize, Finding)>,
}

impl Completed {
    /// The same attributes on another reading of the same item.
    pub fn carried_to(self, draft: &Draft) -> syn::Result<Self> {
        Ok(Self { model: draft.patched(&self.inferred)?, ..self })
    }
}

/// Puts something in the place of each `auto`.
pub fn complete(draft: &Draft) -> syn::Result<Completed> {
    let (mut patch, mut oracle) = (Patch::default(), Oracle::new(&draft.model));
    let mut find = |(at, span): (usize, Span)| {
        inverses::infer(draft, &mut patch, at, &mut oracle)
            .err()
            .map(|message| (at, Finding::new(message, span)))
    };
    let irreversible = draft.auto_inverses().into_iter().filter_map(&mut find).collect();
    finish(draft, patch, &draft.auto_locks(), irreversible, &mut oracle)
}

/// Infers every lock, and with `inverses_too` every inverse, whatever is written. A written inverse
/// stays where none is found.
pub fn afresh(draft: &Draft, inverses_too: bool) -> syn::Result<Completed> {
    let (methods, mut oracle): (Vec<_>, _) = (draft.model.boosted().collect(), Oracle::new(&draft.model));
    let locks = methods.iter().map(|&at| (at, String::new())).collect();
    let (mut patch, mut irreversible) = (Patch { locks, drops_modes: true, ..Patch::default() }, Vec::new());
    let auto = draft.auto_inverses();
    for &at in methods.iter().filter(|&&at| inverses_too || auto.iter().any(|(own, _)| *own == at)) {
        let (method, mut trial) = (&draft.model.methods[at], patch.clone());
        trial.drops_captures.extend(inverses_too.then_some(at));
        match inverses::infer(draft, &mut trial, at, &mut oracle) {
            Ok(()) => patch = trial,
            Err(_) if method.inverse.is_some() => {}
            Err(message) => irreversible.push((at, Finding::new(message, method.effect.span))),
        }
    }
    finish(draft, patch, &methods, irreversible, &mut oracle)
}

fn finish(
    draft: &Draft,
    mut inferred: Patch,
    auto: &[usize],
    irreversible: Vec<(usize, Finding)>,
    oracle: &mut Oracle,
) -> syn::Result<Completed> {
    if !auto.is_empty() {
        locks::infer(draft, &mut inferred, auto, oracle)?;
    }
    let model = if inferred == Patch::default() { draft.model.clone() } else { draft.patched(&inferred)? };
    Ok(Completed { model, inferred, irreversible })
}
