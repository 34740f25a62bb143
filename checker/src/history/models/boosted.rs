//! A `#[boost]` model, run by the verifier's interpreter.

use std::collections::HashMap;
use std::rc::Rc;

use txboost_verifier::front::Draft;
use txboost_verifier::model::Model;
use txboost_verifier::{Datum, Runner, Solver, State, infer};

use super::data::{Values, zero};
use crate::history::search::{Reading, parts};
use crate::history::value::Value;
use crate::history::{Call, Error};
use crate::linearize::Specification;
use crate::patterns::{Interpreted, Sequential};

pub(super) struct Boosted {
    runner: Rc<Runner>,
    initial: State,
    /// Whether calls on different keys are proved to commute.
    is_proved: bool,
}

pub(crate) struct Action {
    pub(crate) method: usize,
    pub(crate) args: Vec<Datum>,
    pub(crate) result: Option<Datum>,
}

pub(super) struct Actions<'a> {
    model: &'a Boosted,
    actions: Vec<Option<Action>>,
}

impl Boosted {
    pub(super) fn new(draft: &Draft) -> Result<Self, Error> {
        let completed = infer::complete(draft)
            .map_err(|error| Error::new(format!("the model cannot be read: {error}")))?;
        let is_proved = completed.verify(draft, Solver::default()).is_empty();
        let runner = Rc::new(Runner::new(completed.model, None));
        if !runner.model.functions.is_empty() {
            return Err(Error::new("a model with a `#[function]` cannot be run without its code"));
        }
        let fields = &runner.model.state;
        if let Some(field) = fields
            .iter()
            .find(|field| field.initial.is_none() && (field.is_fixed || zero(&field.ty).is_none()))
        {
            return Err(Error::new(format!("the model does not say what `{}` starts as", field.name)));
        }
        let initial = runner
            .initial_states(|at| zero(&fields[at].ty).into_iter().collect())
            .and_then(|mut all| all.pop());
        let initial = initial.ok_or_else(|| Error::new("the model's first state breaks an invariant"))?;
        Ok(Self { runner, initial, is_proved })
    }

    pub(super) fn reference(&self) -> Rc<dyn Sequential> {
        Rc::new(Interpreted::new(self.runner.clone(), self.initial.clone()))
    }

    pub(super) fn read(&self, calls: &[Call]) -> Result<Actions<'_>, Error> {
        Ok(Actions { model: self, actions: actions(&self.runner.model, calls)? })
    }
}

/// The calls at the model's types. One that failed is `None`.
pub(crate) fn actions(model: &Model, calls: &[Call]) -> Result<Vec<Option<Action>>, Error> {
    let values = Values::of(calls);
    calls.iter().map(|call| Ok(Some(action(model, call, &values)?).filter(|_| !call.has_failed()))).collect()
}

fn action(model: &Model, call: &Call, values: &Values<'_>) -> Result<Action, Error> {
    let methods = &model.methods;
    let names = || methods.iter().map(|method| method.name.to_string().replace("r#", ""));
    let method = names().position(|name| name == call.method.replace('-', "_")).ok_or_else(|| {
        call.error(format_args!("the model has only {}", names().collect::<Vec<_>>().join(", ")))
    })?;
    let types: Vec<_> = methods[method].params.iter().map(|param| param.ty.clone()).collect();
    let rest = match (types.len().saturating_sub(call.key.iter().len()), &call.input) {
        (0, _) => &[],
        (2.., Value::List(items)) => &items[..],
        (_, only) => std::slice::from_ref(only),
    };
    let args =
        values.all(call.key.iter().chain(rest).collect::<Vec<_>>().into_iter(), &types).ok_or_else(|| {
            let types: Vec<_> = types.iter().map(ToString::to_string).collect();
            call.error(format_args!("the arguments must be ({})", types.join(", ")))
        })?;
    let returns = &methods[method].returns.ty;
    let result = call.output().map(|output| {
        values
            .datum(output, returns)
            .ok_or_else(|| call.result_error(format_args!("the result must be a `{returns}`")))
    });
    Ok(Action { method, args, result: result.transpose()? })
}

impl Actions<'_> {
    /// Calls are in one part if a chain of common keys joins them.
    pub(super) fn parts(&self) -> Vec<Vec<usize>> {
        let count = self.actions.len();
        let mut leaders = self.leaders().unwrap_or_else(|| vec![0; count]);
        parts((0..count).map(|call| leader(&mut leaders, call)))
    }

    fn leaders(&self) -> Option<Vec<usize>> {
        let Boosted { runner, initial, is_proved } = self.model;
        let (mut leaders, mut holders): (Vec<_>, _) = ((0..self.actions.len()).collect(), HashMap::new());
        for (call, action) in self.actions.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?)))
        {
            if !is_proved || runner.model.methods[action.method].undo_only {
                return None;
            }
            for key in runner.keys(runner.outcomes(initial, action.method, &action.args, None)?.first()?)? {
                // One without columns stands for the whole object.
                (!key.1.is_empty()).then_some(())?;
                let [a, b] = [call, *holders.entry(key).or_insert(call)].map(|it| leader(&mut leaders, it));
                leaders[a.max(b)] = a.min(b);
            }
        }
        Some(leaders)
    }
}

fn leader(leaders: &mut [usize], mut call: usize) -> usize {
    while leaders[call] != call {
        leaders[call] = leaders[leaders[call]];
        call = leaders[call];
    }
    call
}

impl Specification for Actions<'_> {
    type State = State;

    fn apply(&mut self, state: &State, call: usize, next: &mut Vec<State>) -> Option<()> {
        let Action { method, args, result } = self.actions[call].as_ref()?;
        let outcomes = self.model.runner.outcomes(state, *method, args, result.as_ref())?;
        next.extend(outcomes.into_iter().map(|outcome| outcome.state));
        Some(())
    }

    fn weight(state: &State) -> usize {
        200 + 100 * state.size()
    }
}

impl Reading for Actions<'_> {
    const COST: u64 = 20;

    fn initial(&self) -> State {
        self.model.initial.clone()
    }

    fn only_reads(&self, call: usize) -> Option<bool> {
        Some(!self.model.runner.model.methods[self.actions[call].as_ref()?.method].changes())
    }
}
