//! Tests of the whole verifier. Each runs on every solver in the build.

mod advice;
mod enumeration;
mod generator;
mod language;
mod verdicts;

use proc_macro2::Span;
use syn::Ident;

use crate::front::{self, Options};
use crate::model::Model;

fn try_model(source: &str) -> syn::Result<Model> {
    front::read(&Options::named(Ident::new("Wrapper", Span::call_site())), syn::parse_str(source)?, 64).model
}

fn model(source: &str) -> Model {
    try_model(source).unwrap_or_else(|error| panic!("{error}\nin\n{source}"))
}
