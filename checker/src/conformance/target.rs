//! A registered type: its real methods, and its model.

use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use txboost_verifier::model::{Model, Type};
use txboost_verifier::{Datum, Runner, State, front, infer};

use super::Codec;
use super::generate::{Generator, Pool};
use super::scenario::{Call, Scenario, Step};
use super::watchdog::Pulse;
use crate::{extended, panic_message, show};

pub(crate) type Instance = Box<dyn Any + Send + Sync>;
/// A call with its arguments ready.
pub(crate) type Prepared = Box<dyn FnOnce(&Instance) -> Conversion>;
/// A result that has yet to be converted, so that doing so need not slow a race.
pub(crate) type Conversion = Box<dyn FnOnce(&Codec) -> Datum>;

/// One `#[check]`.
pub struct Registration {
    /// The wrapper's name.
    pub wrapper: &'static str,
    /// The model, as Rust source.
    pub source: &'static str,
    /// Gives the real code.
    pub target: fn() -> Target,
}

inventory::collect!(Registration);

/// The real code, with its types erased.
pub struct Target {
    type_name: &'static str,
    make: Box<dyn Fn() -> Instance + Send + Sync>,
    /// The methods that can be called, by their index. Those of functions follow the model's methods.
    callable: &'static [usize],
    /// Offers the samples, and gives the values of constant fields.
    introduce: fn(&Codec) -> Vec<(usize, Datum)>,
    prepare: fn(usize, &[Datum], &Codec) -> Prepared,
}

impl Target {
    /// Each argument is the field of its name.
    pub fn new<Raw: Send + Sync + 'static>(
        make: fn() -> Raw,
        callable: &'static [usize],
        introduce: fn(&Codec) -> Vec<(usize, Datum)>,
        prepare: fn(usize, &[Datum], &Codec) -> Prepared,
    ) -> Self {
        Self {
            type_name: std::any::type_name::<Raw>(),
            make: Box::new(move || Box::new(make())),
            callable,
            introduce,
            prepare,
        }
    }

    /// Without the paths of its modules, which could be taken for the names of other types.
    pub(crate) fn name(&self) -> String {
        let words = self.type_name.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:{}".contains(c));
        words.map(|word| word.rsplit("::").next().unwrap_or(word)).collect()
    }
}

/// Joins a call and the conversion of its result.
pub fn prepared<Raw: 'static, R: 'static>(
    call: impl FnOnce(&Raw) -> R + 'static,
    convert: fn(R, &Codec) -> Datum,
) -> Prepared {
    Box::new(move |instance| {
        let Some(raw) = instance.downcast_ref() else { unreachable!("an instance of another target") };
        let result = call(raw);
        Box::new(move |codec| convert(result, codec))
    })
}

/// The part of a [`Subject`] that all threads use.
pub(crate) struct Real {
    target: Target,
    pub(crate) codec: Codec,
}

impl Real {
    pub(crate) fn make(&self) -> Instance {
        (self.target.make)()
    }

    pub(crate) fn prepare(&self, method: usize, args: &[Datum]) -> Prepared {
        (self.target.prepare)(method, args, &self.codec)
    }

    /// The result, or the message of a panic.
    pub(super) fn call(&self, instance: &Instance, Call { method, args }: &Call) -> Result<Datum, String> {
        let call = AssertUnwindSafe(|| self.prepare(*method, args)(instance)(&self.codec));
        catch_unwind(call).map_err(|payload| panic_message(&*payload))
    }
}

/// A state, a call and its result.
type Question = (State, Call, Datum);

const MOST_ANSWERS: usize = 10_000;

/// A type that is being checked.
pub(crate) struct Subject {
    pub(crate) wrapper: &'static str,
    pub(crate) real: Arc<Real>,
    pub(crate) runner: Rc<Runner>,
    /// The states that a fresh instance may be in.
    pub(crate) initial: Vec<State>,
    /// The boosted methods that can be called.
    pub(crate) methods: Vec<usize>,
    pulse: Arc<Pulse>,
    /// The rounds of one scenario ask the same again and again.
    answers: RefCell<HashMap<Question, Option<Vec<State>>>>,
}

impl Subject {
    /// Fails with the reason why the type cannot be checked.
    pub(crate) fn new(registration: &Registration, pulse: Arc<Pulse>) -> Result<Self, String> {
        let read = || Ok(infer::complete(&front::read_outline(registration.source)?)?.model);
        let model: Model =
            read().map_err(|error: front::Error| format!("its model cannot be read again: {error}"))?;
        let real = Arc::new(Real { target: (registration.target)(), codec: Codec::default() });
        let (constants, callable) = ((real.target.introduce)(&real.codec), real.target.callable);
        let first_function = model.methods.len();
        if let Some(at) = (0..model.functions.len()).find(|at| !callable.contains(&(first_function + at))) {
            return Err(format!(
                "`{}` has no real function behind it",
                model.state[model.functions[at].field].name
            ));
        }
        let functions = (!model.functions.is_empty()).then(|| {
            let (real, instance) = (real.clone(), real.make());
            Box::new(move |at, args: &[Datum]| {
                real.prepare(first_function + at, args)(&instance)(&real.codec)
            }) as Box<_>
        });
        let methods: Vec<_> = model.boosted().filter(|at| callable.contains(at)).collect();
        if methods.is_empty() {
            return Err("it has no method whose arguments can be made up".to_owned());
        }
        let mut subject = Self {
            wrapper: registration.wrapper,
            real,
            runner: Rc::new(Runner::new(model, functions)),
            initial: Vec::new(),
            methods,
            pulse,
            answers: RefCell::default(),
        };
        subject.initial =
            subject.initial_states(&constants).ok_or("too many of its fields may start as anything")?;
        if subject.initial.is_empty() {
            return Err("no state that a fresh instance could be in satisfies the invariants".to_owned());
        }
        Ok(subject)
    }

    pub(crate) fn model(&self) -> &Model {
        &self.runner.model
    }

    pub(super) fn watch(&self, step: &Step) {
        let name = if let Step::Call(call) = step {
            self.model().methods[call.method].name.to_string()
        } else {
            "an inverse".to_owned()
        };
        self.pulse.beat(vec![name]);
    }

    pub(super) fn rest(&self) {
        self.pulse.rest();
    }

    pub(super) fn watch_threads(&self, scenario: &Scenario) {
        let calls = |calls: &Vec<Call>| {
            calls
                .iter()
                .map(|call| self.model().methods[call.method].name.to_string())
                .collect::<Vec<_>>()
                .join("; ")
        };
        self.pulse.beat(scenario.threads.iter().map(calls).collect());
    }

    /// The states that a call with this result can lead to.
    pub(super) fn next_states(&self, state: &State, call: &Call, result: &Datum) -> Option<Vec<State>> {
        let mut answers = self.answers.borrow_mut();
        if answers.len() > MOST_ANSWERS {
            answers.clear();
        }
        let ask = || {
            Some(
                self.runner
                    .outcomes(state, call.method, &call.args, Some(result))?
                    .into_iter()
                    .map(|it| it.state)
                    .collect(),
            )
        };
        answers.entry((state.clone(), call.clone(), result.clone())).or_insert_with(ask).clone()
    }

    pub(crate) fn can_call(&self, method: usize) -> bool {
        self.real.target.callable.contains(&method)
    }

    /// Where a field may start as anything, first calls on fresh instances show what it is.
    fn initial_states(&self, constants: &[(usize, Datum)]) -> Option<Vec<State>> {
        let (model, mut probes) = (self.model(), Vec::new());
        if model.state.iter().any(|field| field.initial.is_none() && !field.is_fixed) {
            let mut generator = Generator::new(self, 0, Pool::Narrow);
            let calls = self.methods.iter().map(|&method| generator.call_of(method));
            probes.extend(
                calls.filter_map(|call| Some((self.real.call(&self.real.make(), &call).ok()?, call))),
            );
        }
        let given =
            |field| constants.iter().find(|(at, _)| *at == field).map(|(_, value)| vec![value.clone()]);
        let mut states = self.runner.initial_states(|field| {
            given(field).unwrap_or_else(|| self.known_values(&model.state[field].ty))
        })?;
        for (result, Call { method, args }) in probes {
            let fits = |state: &&State| {
                self.runner.outcomes(state, method, &args, Some(&result)).is_none_or(|all| !all.is_empty())
            };
            // If none fits, the check itself will show that call.
            let fitting: Vec<_> = states.iter().filter(fits).cloned().collect();
            states = if fitting.is_empty() { states } else { fitting };
        }
        Some(states)
    }

    /// With zero for a number, and a collection empty.
    fn known_values(&self, ty: &Type) -> Vec<Datum> {
        match ty {
            Type::Opaque(opaque) => {
                (0..self.real.codec.known(opaque.index).max(1) as u128).map(Datum::Bits).collect()
            }
            Type::Data(..) => {
                let of = |(variant, fields): (usize, &[Type])| {
                    let lists = fields.iter().fold(vec![Vec::new()], |lists, field| {
                        extended(&lists, &self.known_values(field)).take(1 << 16).collect()
                    });
                    lists.into_iter().map(move |fields| Datum::Data(variant, fields)).collect::<Vec<_>>()
                };
                ty.variants().into_iter().enumerate().flat_map(of).collect()
            }
            Type::Collection(..) => vec![Datum::Items(Vec::new())],
            Type::Bool => vec![Datum::Bits(0), Datum::Bits(1)],
            _ => vec![Datum::Bits(0)],
        }
    }

    pub(crate) fn show(&self, value: &Datum, ty: &Type) -> String {
        show::datum(value, ty, &|index, number| self.real.codec.text(index, number))
    }

    pub(crate) fn show_call(&self, method: usize, args: &[Datum]) -> String {
        show::call(&self.model().methods[method], args, &|index, number| self.real.codec.text(index, number))
    }

    /// What follows a call's text.
    pub(super) fn show_result(&self, method: usize, result: &Result<Datum, String>) -> String {
        match result {
            Ok(Datum::Data(0, fields))
                if fields.is_empty() && self.model().methods[method].returns.ty.variants().len() == 1 =>
            {
                String::new()
            }
            Ok(result) => format!(" -> {}", self.show(result, &self.model().methods[method].returns.ty)),
            Err(message) => format!(" panics: {message}"),
        }
    }
}
