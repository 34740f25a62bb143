//! The small expressions that inferred locks and inverses are made of: each as text, and as a value.

use crate::interp::{Trial, Value};
use crate::model::{Declared, Form, Method, Model, SOME, Type};

/// More parts of one value than this are not worth a try.
const MOST_PARTS: usize = 12;

#[derive(Clone)]
pub(super) struct Term {
    pub(super) text: String,
    pub(super) ty: Type,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Slot(usize),
    Constant(Value),
    Field { of: Box<Source>, variant: usize, field: usize },
    Function(usize, Box<Source>),
    Mapped(fn(&Value) -> Value, Box<Source>),
}

impl Source {
    fn value(&self, trial: &Trial<'_>, frame: &[Value]) -> Option<Value> {
        match self {
            Self::Slot(slot) => frame.get(*slot).cloned(),
            Self::Constant(value) => Some(value.clone()),
            Self::Field { of, variant, field } => match of.value(trial, frame)? {
                Value::Data(is, fields) if is == *variant => Some(fields[*field].clone()),
                _ => None,
            },
            Self::Function(function, of) => Some(trial.apply(*function, &[of.value(trial, frame)?])),
            Self::Mapped(map, of) => Some(map(&of.value(trial, frame)?)),
        }
    }
}

impl Term {
    pub(super) fn slot(name: impl ToString, ty: &Type, slot: usize) -> Self {
        Self { text: name.to_string(), ty: ty.clone(), source: Source::Slot(slot) }
    }

    pub(super) fn constant(text: &str, ty: &Type, value: Value) -> Self {
        Self { text: text.to_owned(), ty: ty.clone(), source: Source::Constant(value) }
    }

    /// `None` if it is a field of another variant than the frame has.
    pub(super) fn value(&self, trial: &Trial<'_>, frame: &[Value]) -> Option<Value> {
        self.source.value(trial, frame)
    }

    /// One of its fields, which `text` stands for.
    pub(super) fn field(&self, variant: usize, field: usize, text: String) -> Self {
        let source = Source::Field { of: self.source.clone().into(), variant, field };
        Self { text, ty: self.ty.variants()[variant][field].clone(), source }
    }

    /// The content of an `Option`, as bound to `name`.
    pub(super) fn content(&self, name: &str) -> Option<Self> {
        self.ty.option_content().map(|_| self.field(SOME, 0, name.to_owned()))
    }

    pub(super) fn mapped(&self, text: String, ty: Type, map: fn(&Value) -> Value) -> Self {
        Self { text, ty, source: Source::Mapped(map, self.source.clone().into()) }
    }

    /// Itself, and the fields of tuples and structs at any depth.
    pub(super) fn parts(self) -> Vec<Self> {
        let (mut parts, mut at) = (vec![self], 0);
        while let Some(whole) = parts.get(at).cloned().filter(|_| parts.len() < MOST_PARTS) {
            if let Type::Data(shape, fields) = &whole.ty
                && shape.variant_count() == 1
            {
                let name = |field: usize| {
                    shape.field_names(0).map_or(field.to_string(), |names| names[field].to_string())
                };
                parts.extend(
                    (0..fields.len())
                        .map(|field| whole.field(0, field, format!("{}.{}", whole.text, name(field)))),
                );
            }
            at += 1;
        }
        parts.retain(|part| !part.ty.is_unit());
        parts
    }

    /// What the model's functions of one argument make of it. Those of a contained model cannot run.
    pub(super) fn images(&self, model: &Model, must_run: bool) -> Vec<Self> {
        let image = |(at, function): (usize, &crate::model::Function)| {
            let path = &model.state[function.field].name;
            let fits = matches!(&function.params[..], [only] if only.ty == self.ty);
            (fits && (path.starts_with("self.") || !must_run)).then(|| Self {
                text: format!("{path}({})", self.text),
                ty: function.returns.ty.clone(),
                source: Source::Function(at, self.source.clone().into()),
            })
        };
        model.functions.iter().enumerate().filter_map(image).collect()
    }

    /// As an argument for this parameter.
    pub(super) fn passed_to(&self, param: &Declared) -> String {
        format!("{}{}", if let Form::Ref(_) = param.form { "&" } else { "" }, self.text)
    }
}

/// The variables that a method's locks and inverse can name.
pub(super) struct Variables {
    pub(super) args: Vec<Term>,
    pub(super) captures: Vec<Term>,
    pub(super) result: Term,
}

impl Variables {
    pub(super) fn of(model: &Model, method: &Method) -> Self {
        let args = method.param_names.iter().zip(&method.params).enumerate();
        let args = args.filter_map(|(slot, (name, param))| Some(Term::slot(name.as_ref()?, &param.ty, slot)));
        let captures = (method.params.len()..).zip(&method.captures);
        let captures = captures.map(|(slot, capture)| {
            Term::slot(&capture.name, &model.methods[capture.method].returns.ty, slot)
        });
        let result = Term::slot("result", &method.returns.ty, method.result_slot());
        Self { args: args.collect(), captures: captures.collect(), result }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.args.iter().chain(&self.captures).map(|term| term.text.clone()).collect()
    }
}

/// `wanted`, with a number after it if it is taken. It is taken from then on.
pub(super) fn fresh_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let numbered = (2..).map(|number| format!("{}{number}", wanted.trim_start_matches("r#")));
    let name = std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !taken.contains(name));
    taken.extend(name.clone());
    name.unwrap_or_default()
}

/// Every way to take one from each list, up to a limit.
pub(super) fn combinations<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>, most: usize) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |so_far, list| {
        let longer = so_far
            .iter()
            .flat_map(|start| list.iter().map(move |next| [&start[..], std::slice::from_ref(next)].concat()));
        longer.take(most).collect()
    })
}
