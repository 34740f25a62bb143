//! Runs a model on unknown values, to turn an obligation into a formula.

mod collection;
mod decode;
mod gather;
mod locks;
mod machine;
mod measure;
mod quantifiers;
mod question;
mod value;

pub(crate) use question::Question;
