//! The variants and fields of tuples, structs and enums.

use std::ops::Range;
use std::rc::Rc;

use proc_macro2::TokenStream;
use syn::Ident;

pub(crate) const NONE: usize = 0;
pub(crate) const SOME: usize = 1;
pub(crate) const OK: usize = 0;
pub(crate) const ERR: usize = 1;
pub(crate) const INCLUDED: usize = 0;
pub(crate) const EXCLUDED: usize = 1;
pub(crate) const UNBOUNDED: usize = 2;

/// The kinds of algebraic type.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// One variant, whose fields are the type arguments.
    Tuple,
    /// `None`, `Some`.
    Option,
    /// `Included`, `Excluded`, `Unbounded`.
    Bound,
    /// `Ok`, `Err`.
    Result,
    /// A declared struct or enum. Its type arguments are the fields of all its variants, in order.
    Named(Rc<Named>),
}

/// A struct or an enum that a model sees into. Two are the same if their names are.
#[derive(Debug)]
pub struct Named {
    /// As the impl spells it.
    pub name: String,
    /// The same, for generated code.
    pub path: TokenStream,
    /// A struct has one.
    pub variants: Vec<NamedVariant>,
    /// The fields whose types depend on the type's own parameters.
    pub generic_fields: Vec<usize>,
}

/// One variant of a [`Named`] type.
#[derive(Debug)]
pub struct NamedVariant {
    /// `None` for a struct.
    pub name: Option<Ident>,
    /// The names of its fields, unless they are numbered.
    pub field_names: Vec<Ident>,
    /// Where its fields are among those of the whole type.
    pub fields: Range<usize>,
}

impl PartialEq for Named {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Shape {
    /// The name and the variants of one of std's enums.
    pub fn builtin(&self) -> Option<(&'static str, &'static [&'static str])> {
        match self {
            Self::Option => Some(("Option", &["None", "Some"])),
            Self::Bound => Some(("Bound", &["Included", "Excluded", "Unbounded"])),
            Self::Result => Some(("Result", &["Ok", "Err"])),
            Self::Tuple | Self::Named(_) => None,
        }
    }

    /// How many variants it has. They are numbered in the order that comparisons follow.
    pub fn variant_count(&self) -> usize {
        match self {
            Self::Tuple => 1,
            Self::Option | Self::Result => 2,
            Self::Bound => 3,
            Self::Named(named) => named.variants.len(),
        }
    }

    /// What stands before a variant's fields in Rust. A tuple has nothing there.
    pub fn variant_name(&self, variant: usize) -> String {
        match self {
            Self::Named(named) => match &named.variants[variant].name {
                Some(name) => format!("{}::{name}", named.name),
                None => named.name.clone(),
            },
            other => other.builtin().map_or("", |(_, names)| names[variant]).to_owned(),
        }
    }

    /// Which of the type's `arguments` are the fields of a variant.
    pub fn fields<'a, T>(&self, variant: usize, arguments: &'a [T]) -> &'a [T] {
        match (self, variant) {
            (Self::Option, NONE) | (Self::Bound, UNBOUNDED) => &[],
            (Self::Result, _) => &arguments[variant..=variant],
            (Self::Named(named), _) => &arguments[named.variants[variant].fields.clone()],
            _ => arguments,
        }
    }

    /// The names of a variant's fields, if it is written with braces.
    pub fn field_names(&self, variant: usize) -> Option<&[Ident]> {
        let Self::Named(named) = self else { return None };
        Some(&named.variants[variant].field_names[..]).filter(|names| !names.is_empty())
    }
}
