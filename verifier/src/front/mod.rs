//! From the syntax of a `#[boost]` item to its typed [`Model`](crate::model::Model).

mod assemble;
mod attributes;
mod bounds;
mod cfg;
mod check;
mod choices;
mod columns;
mod declare;
mod draft;
mod endless;
mod errors;
mod file;
mod head;
mod imports;
mod item;
mod limits;
mod options;
mod reuse;
mod shapes;
mod signature;
mod types;

use attributes::is_modelling;
pub use cfg::split_by_cfg;
pub use draft::{Draft, Patch};
pub use file::{is_boost, link, read_file, read_outline, take_options};
pub use head::Head;
pub use imports::{FOUND, Substitution, wanted};
pub use item::Item;
use item::MethodMut;
pub(crate) use limits::{COLUMNS as MOST_COLUMNS, MODES as MOST_MODES, SPACES as MOST_SPACES};
pub use options::Options;
pub use shapes::check_shape;
pub use syn::Error;

use draft::Source;
use errors::Errors;

/// An impl block or a trait, read.
pub struct Boosted {
    /// The item without txboost's attributes.
    pub item: Item,
    /// The methods that belong on the wrapper, even if the model has errors.
    pub wrapped: Vec<Head>,
    /// The expressions of its `#[check]`s.
    pub checks: Vec<syn::Expr>,
    /// The model, or all that is wrong with it.
    pub draft: syn::Result<Draft>,
}

/// Reads the attributes of an item, for a target whose `usize` has `pointer_bits` bits.
///
/// Nothing may be [`wanted`] any more. It takes no notice of `cfg`: a method that is there counts.
pub fn read(options: &Options, mut item: Item, pointer_bits: u8) -> Boosted {
    let mut errors = Errors::default();
    let whole = reuse::resolve(attributes::take(&mut item, &mut errors), &mut errors);
    let wrapped = whole.own.methods.iter().filter(|method| !method.undo_only && !method.is_function);
    let wrapped = wrapped.map(|method| method.head.clone()).collect();
    let checks = whole.own.checks.clone();
    let source =
        Source { whole, generics: item.generics().clone(), pointer_bits, work_limit: options.work_limit };
    let outline = errors.keep(assemble::check_outline(&item, &source.whole, options));
    let assembled = outline.and_then(|()| assemble::model(source.clone(), &mut errors));
    let draft = errors.or(assembled).map(|(model, known)| Draft { model, known, source });
    Boosted { item, wrapped, checks, draft }
}
