//! Arguments and results, whatever format they were written in.

use std::fmt;

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    #[default]
    Nil,
    Bool(bool),
    Int(i128),
    Text(String),
    /// A keyword, a symbol, or whatever else has nothing but its spelling.
    Name(String),
    /// A number too large to be read exactly. No call may have one.
    Rounded,
    List(Vec<Value>),
    Map(Vec<(Value, Value)>),
}

impl Value {
    /// The letters of a name or a text.
    pub(super) fn word(&self) -> Option<&str> {
        if let Self::Text(word) | Self::Name(word) = self { Some(word) } else { None }
    }

    /// Whether it is a way to write "nothing".
    pub(crate) fn is_blank(&self) -> bool {
        *self == Self::Nil || matches!(self.word(), Some("empty" | "-"))
    }

    /// What a map has under a name or a text.
    pub(super) fn field(&self, name: &str) -> Option<&Self> {
        let Self::Map(entries) = self else { return None };
        entries.iter().find(|(key, _)| key.word() == Some(name)).map(|(_, value)| value)
    }

    /// Itself, and all that it holds.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::List(items) => items.iter().for_each(|item| item.walk(visit)),
            Self::Map(entries) => {
                entries.iter().flat_map(|(key, value)| [key, value]).for_each(|it| it.walk(visit))
            }
            _ => {}
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Rounded => f.write_str("a large number"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Name(name) => write!(f, "{}", name.escape_debug()),
            Self::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Map(entries) => {
                let entries: Vec<_> = entries.iter().map(|(key, value)| format!("{key}: {value}")).collect();
                write!(f, "{{{}}}", entries.join(", "))
            }
        }
    }
}
