//! From the syntax of a `#[boost]` impl to its typed [`Model`].

mod assemble;
mod attributes;
mod check;
mod choices;
mod columns;
mod errors;
mod limits;
mod options;
mod signature;
mod types;

pub use options::Options;

use syn::{ImplItemFn, ItemImpl};

use crate::model::Model;
use errors::Errors;

/// An impl block, read.
pub struct Boosted {
    /// The block without txboost's attributes.
    pub item: ItemImpl,
    /// The methods that belong on the wrapper, even if the model has errors, without their bodies.
    pub wrapped: Vec<ImplItemFn>,
    /// The model, or all that is wrong with it.
    pub model: syn::Result<Model>,
}

/// Reads the attributes of an impl block, for a target whose `usize` has `pointer_bits` bits.
///
/// It takes no notice of `cfg`: a method that is there counts.
pub fn read(options: &Options, mut item: ItemImpl, pointer_bits: u8) -> Boosted {
    let mut errors = Errors::default();
    let written = attributes::take(&mut item, &mut errors);
    let wrapped = written.methods.iter().filter(|method| !method.undo_only).map(|method| method.head.clone());
    let wrapped = wrapped.collect();
    let model = assemble::model(options, &item, written, pointer_bits, &mut errors);
    Boosted { item, wrapped, model: errors.or(model) }
}
