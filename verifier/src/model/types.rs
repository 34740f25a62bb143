//! The types of the model language.

use std::fmt;
use std::rc::Rc;

use proc_macro2::TokenStream;

use super::{IntType, Shape};

/// A type as models see it: without references.
#[derive(Debug, Clone, PartialEq)]
pub enum Type {
    /// `bool`.
    Bool,
    /// An integer at its real width.
    Int(IntType),
    /// A type with nothing but equality and a total order.
    Opaque(Rc<Opaque>),
    /// A tuple or an enum, with its type arguments.
    Data(Shape, Rc<[Type]>),
    /// A collection, with its key and its value. A set's value is `()`, a sequence's key `usize`.
    Collection(Family, Rc<[Type; 2]>),
    /// A variable of type inference. None is left in a finished model.
    Unknown(usize),
}

/// The kinds of collection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the model language's")]
pub enum Family {
    Set,
    Map,
    /// Its value is how often it holds the key, which is never zero.
    Bag,
    Seq,
    /// The items of an iterator, each under the key that it came from. No type can be written so.
    Values,
    /// A `#[function]`, whose key is the tuple of its arguments. It has a value everywhere.
    Function,
}

/// An opaque type. Two are the same if their names are.
#[derive(Debug)]
pub struct Opaque {
    /// As users read it.
    pub name: String,
    /// Numbers the opaque types of one model.
    pub index: usize,
    /// Whether each call picks it, as with a method's own type parameter.
    pub is_per_call: bool,
    /// The owned Rust type, such as `String`.
    pub owned: TokenStream,
    /// The unsized type that it is borrowed as, if there is one, such as `str`.
    pub borrowed: Option<TokenStream>,
}

impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Type {
    pub(crate) fn unit() -> Self {
        Self::tuple([])
    }

    pub(crate) fn tuple(fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Data(Shape::Tuple, fields.into_iter().collect())
    }

    pub(crate) fn option(self) -> Self {
        Self::Data(Shape::Option, Rc::new([self]))
    }

    pub(crate) fn bound(self) -> Self {
        Self::Data(Shape::Bound, Rc::new([self]))
    }

    pub(crate) fn collection(family: Family, key: Self, value: Self) -> Self {
        Self::Collection(family, Rc::new([key, value]))
    }

    pub(crate) fn option_content(&self) -> Option<&Self> {
        if let Self::Data(Shape::Option, content) = self { content.first() } else { None }
    }

    /// The `T` of `(Bound<T>, Bound<T>)`.
    pub(crate) fn bounded(&self) -> Option<&Self> {
        match self {
            Self::Data(Shape::Tuple, pair)
                if let [start @ Self::Data(Shape::Bound, key), end] = &pair[..]
                    && start == end =>
            {
                key.first()
            }
            _ => None,
        }
    }

    /// What iterating over a collection of this type gives.
    pub fn item(&self) -> Self {
        match self {
            Self::Collection(Family::Set, parts) => parts[0].clone(),
            Self::Collection(Family::Seq | Family::Values, parts) => parts[1].clone(),
            other => Self::tuple(other.arguments().to_vec()),
        }
    }

    /// Whether a part of it is an opaque type that each call picks.
    pub fn is_per_call(&self) -> bool {
        self.any(&|part| matches!(part, Self::Opaque(opaque) if opaque.is_per_call))
    }

    /// Adds the opaque types in it that are not yet among `found`.
    pub fn note_opaque(&self, found: &mut Vec<Self>) {
        found.extend((matches!(self, Self::Opaque(_)) && !found.contains(self)).then(|| self.clone()));
        self.arguments().iter().for_each(|argument| argument.note_opaque(found));
    }

    pub(crate) fn is_unit(&self) -> bool {
        matches!(self, Self::Data(Shape::Tuple, fields) if fields.is_empty())
    }

    pub(crate) fn arguments(&self) -> &[Self] {
        match self {
            Self::Data(_, arguments) => arguments,
            Self::Collection(_, arguments) => &arguments[..],
            _ => &[],
        }
    }

    /// The field types of each variant; nothing unless this is a tuple or an enum.
    pub fn variants(&self) -> Vec<&[Self]> {
        let Self::Data(shape, arguments) = self else { return Vec::new() };
        (0..shape.variant_count()).map(|variant| shape.fields(variant, arguments)).collect()
    }

    pub(crate) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.arguments().iter().any(|argument| argument.any(test))
    }

    pub(crate) fn contains_collection(&self) -> bool {
        self.any(&|ty| matches!(ty, Self::Collection(..)))
    }

    /// How many values it has, if that is known and fits.
    pub(crate) fn cardinality(&self) -> Option<u128> {
        match self {
            Self::Bool => Some(2),
            Self::Int(int) => int.mask().checked_add(1),
            Self::Data(..) => self.variants().iter().try_fold(0u128, |sum, fields| {
                let product =
                    fields.iter().try_fold(1u128, |product, field| product.checked_mul(field.cardinality()?));
                sum.checked_add(product?)
            }),
            _ => None,
        }
    }

    /// Whether it has an empty or zero value.
    pub(crate) fn has_default(&self) -> bool {
        match self {
            Self::Data(Shape::Tuple, fields) => fields.iter().all(Self::has_default),
            Self::Opaque(_)
            | Self::Unknown(_)
            | Self::Data(Shape::Bound | Shape::Result | Shape::Named(_), _)
            | Self::Collection(Family::Function, _) => false,
            _ => true,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Int(int) => int.fmt(f),
            Self::Opaque(opaque) => f.write_str(&opaque.name),
            Self::Unknown(_) => f.write_str("_"),
            Self::Data(Shape::Tuple, fields) => {
                let fields: Vec<_> = fields.iter().map(Self::to_string).collect();
                write!(f, "({}{})", fields.join(", "), if fields.len() == 1 { "," } else { "" })
            }
            Self::Data(Shape::Result, arguments) => write!(f, "Result<{}, {}>", arguments[0], arguments[1]),
            Self::Data(Shape::Named(named), _) if named.generic_fields.is_empty() => f.write_str(&named.name),
            Self::Data(Shape::Named(named), fields) => {
                let fields: Vec<_> = named.generic_fields.iter().map(|&at| fields[at].to_string()).collect();
                write!(f, "{}({})", named.name, fields.join(", "))
            }
            Self::Data(shape, arguments) => write!(f, "{shape:?}<{}>", arguments[0]),
            Self::Collection(Family::Values, parts) => write!(f, "Iterator<Item = {}>", parts[1]),
            Self::Collection(family @ (Family::Set | Family::Bag), parts) => {
                write!(f, "{family:?}<{}>", parts[0])
            }
            Self::Collection(Family::Map, parts) => write!(f, "Map<{}, {}>", parts[0], parts[1]),
            Self::Collection(family, parts) => write!(f, "{family:?}<{}>", parts[1]),
        }
    }
}
