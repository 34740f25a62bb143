//! A reference that is written in plain Rust.

use std::collections::HashSet;
use std::fmt;
use std::rc::Rc;

use super::{Answer, HOLE, Instance, Seen, Sequential, Signature, Trust, Value};
use crate::history::{self, Call, Error, parts};
use crate::intern::Interner;

type Body<S> = Rc<dyn Fn(&mut S, Value) -> Answer>;

/// An object that gets one call at a time: its first state, and its methods.
#[derive(Clone)]
#[must_use]
pub struct Reference<S> {
    initial: S,
    signatures: Vec<Signature>,
    bodies: Vec<Body<S>>,
    /// Other names that a history may have for a method.
    pub(super) aliases: &'static [(&'static str, &'static str)],
    /// What each method's `true` says of whether its argument was there, for histories that tell that
    /// by giving the argument or nothing.
    pub(super) presence: &'static [bool],
    /// Whether a history that passes `nil` or `empty` in means that value by it in results, too.
    pub(super) stores_blanks: bool,
    pub(super) trust: Trust,
}

/// What a method of a [`Reference`] can return: `()`, `bool`, [`Value`] or `Option<Value>`.
pub trait Reply: sealed::Reply {}

mod sealed {
    pub trait Reply {
        const FORMS: &[&str];

        fn answer(self) -> super::Answer;
    }
}

macro_rules! replies {
    ($($ty:ty: $forms:expr, |$reply:pat_param| $parts:expr;)*) => {$(
        impl Reply for $ty {}

        impl sealed::Reply for $ty {
            const FORMS: &[&str] = &$forms;

            fn answer(self) -> Answer {
                let $reply = self;
                let (form, value) = $parts;
                Answer { form, value }
            }
        }
    )*};
}

replies! {
    (): [""], |()| (0, None);
    bool: ["false", "true"], |flag| (flag.into(), None);
    Value: [HOLE], |value| (0, Some(value));
    Option<Value>: ["nil", HOLE], |value| (value.is_some().into(), value);
}

impl<S: Clone + 'static> Reference<S> {
    /// One without methods.
    pub fn new(initial: S) -> Self {
        let (signatures, bodies) = Default::default();
        Self {
            initial,
            signatures,
            bodies,
            aliases: &[],
            presence: &[],
            stores_blanks: false,
            trust: Trust::Unseen,
        }
    }

    /// Adds a method that has no argument.
    pub fn method<R: Reply>(self, name: &str, body: impl Fn(&mut S) -> R + 'static) -> Self {
        self.with(name, false, move |state, _| body(state))
    }

    /// Adds a method that takes a value.
    pub fn method_of_value<R: Reply>(self, name: &str, body: impl Fn(&mut S, Value) -> R + 'static) -> Self {
        self.with(name, true, body)
    }

    fn with<R: Reply>(
        mut self,
        name: &str,
        takes_value: bool,
        body: impl Fn(&mut S, Value) -> R + 'static,
    ) -> Self {
        let forms = R::FORMS.iter().map(ToString::to_string).collect();
        self.signatures.push(Signature {
            name: name.to_owned(),
            takes_value,
            forms,
            misfit: None,
            is_dispensable: false,
        });
        self.bodies.push(Rc::new(move |state, value| body(state, value).answer()));
        self
    }

    pub(super) fn run(&self, state: &mut S, method: usize, argument: Option<Value>) -> Answer {
        self.bodies[method](state, argument.unwrap_or(Value::ANY))
    }

    fn method_of(&self, call: &Call) -> Result<usize, Error> {
        let alias = self.aliases.iter().find(|(alias, _)| *alias == call.method);
        let name = alias.map_or(&*call.method, |(_, name)| name);
        let snake_case = name.contains('-').then(|| name.replace('-', "_"));
        let is_meant = |own: &Signature| own.name == name || Some(&own.name) == snake_case.as_ref();
        self.signatures.iter().position(is_meant).ok_or_else(|| {
            let mut names = Vec::new();
            for Signature { name, .. } in &self.signatures {
                names.push(&**name);
                names.extend(self.aliases.iter().filter(|(_, own)| own == name).map(|(alias, _)| *alias));
            }
            call.error(format_args!("the model has only {}", names.join(", ")))
        })
    }
}

impl<S> fmt::Debug for Reference<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let methods: Vec<_> = self.signatures.iter().map(|own| &own.name).collect();
        f.debug_struct("Reference").field("methods", &methods).finish_non_exhaustive()
    }
}

struct Running<S> {
    state: S,
    bodies: Rc<[Body<S>]>,
}

impl<S: Clone + 'static> Instance for Running<S> {
    fn fork(&self) -> Box<dyn Instance> {
        Box::new(Self { state: self.state.clone(), bodies: self.bodies.clone() })
    }

    fn call(&mut self, method: usize, argument: Option<Value>, _: Option<Answer>) -> Option<Answer> {
        Some(self.bodies[method](&mut self.state, argument.unwrap_or(Value::ANY)))
    }
}

impl<S: Clone + 'static> Sequential for Reference<S> {
    fn signatures(&self) -> &[Signature] {
        &self.signatures
    }

    fn start(&self) -> Box<dyn Instance> {
        Box::new(Running { state: self.initial.clone(), bodies: self.bodies.as_slice().into() })
    }

    fn trust(&self) -> Trust {
        self.trust
    }

    fn read(&self, calls: &[Call]) -> Result<Vec<Vec<Seen>>, Error> {
        let methods = calls.iter().map(|call| self.method_of(call)).collect::<Result<Vec<_>, _>>()?;
        let arguments =
            calls.iter().zip(&methods).filter(|(_, method)| self.signatures[**method].takes_value);
        let arguments = arguments.map(|(call, _)| &call.input);
        let has_flags = arguments.clone().any(|it| matches!(it, history::Value::Bool(_)));
        let blanks: HashSet<_> = arguments.filter(|it| it.is_blank()).collect();
        let means_nothing = |value: &history::Value| value.is_blank() && !blanks.contains(value);
        let mut numbers = Interner::<&history::Value>::default();
        let mut seen = |place: usize| {
            let (call, method) = (&calls[place], methods[place]);
            let Signature { takes_value, forms, .. } = &self.signatures[method];
            let mut number = |value| Some(Value(numbers.number(value).into()));
            let argument = if *takes_value { number(&call.input) } else { None };
            let (form, value) = match (forms.last().map_or("", String::as_str), call.output()) {
                _ if call.has_failed() => return Ok(None),
                (_, None) => return Ok(Some(Seen::of(place, call, method, argument, None))),
                ("", _) if call.is_refused() => return Ok(None),
                ("", _) => (0, None),
                (HOLE, Some(output)) if forms.len() > 1 && means_nothing(output) => (0, None),
                (HOLE, Some(output)) if forms.len() > 1 && output.is_blank() && !self.stores_blanks => {
                    return Err(call.result_error(format_args!(
                        "a call has `{output}` for its argument, or no `value` at all, so this could be that value or none"
                    )));
                }
                (HOLE, Some(history::Value::Bool(_))) if !has_flags && !self.stores_blanks => {
                    return Err(call.result_error("the result must be a value, or `nil` for none"));
                }
                (HOLE, Some(output)) => (forms.len() - 1, number(output)),
                (_, Some(&history::Value::Bool(flag))) => (flag.into(), None),
                (_, Some(output)) => match self.presence.get(method) {
                    Some(&says_present) if output.is_blank() || *output == call.input => {
                        ((says_present != output.is_blank()).into(), None)
                    }
                    _ => return Err(call.result_error("the result must be `true` or `false`")),
                },
            };
            Ok(Some(Seen::of(place, call, method, argument, Some(Answer { form, value }))))
        };
        let objects = parts(calls.iter().map(|call| &call.key)).into_iter();
        objects
            .map(|places| places.into_iter().filter_map(|place| seen(place).transpose()).collect())
            .collect()
    }
}
