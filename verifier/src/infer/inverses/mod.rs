//! Finds an inverse: the simplest plan that undoes every sample call, until the solver has no
//! counterexample to add to the samples.

mod missing;
mod plan;

use super::oracle::{Answer, Oracle, seeds};
use super::terms::{Term, Variables, combinations, fresh_name};
use crate::front::{Draft, Patch};
use crate::interp::{Step, Trial, Value};
use crate::model::{Model, Type};
use crate::obligation::Obligation;
use plan::Planner;

const SEEDS: usize = 12;
const ROUNDS: usize = 30;
const MOST_CAPTURES: usize = 24;

/// A call of a read-only method that could be made before the call.
struct Capture {
    method: usize,
    args: Vec<Term>,
}

/// One call that has to be undone.
struct Sample {
    inputs: Vec<Value>,
    step: Step,
    after: Vec<Value>,
    /// The method's own frame, and then the result of each possible capture.
    frame: Vec<Value>,
}

/// Adds the method's inverse and its captures to `patch`, or says why there is none.
pub(super) fn infer(draft: &Draft, patch: &mut Patch, at: usize, oracle: &mut Oracle) -> Result<(), String> {
    patch.inverses.insert(at, String::new());
    if !draft.model.methods[at].changes() {
        return Ok(());
    }
    let model = &draft.patched(patch).map_err(|error| error.to_string())?;
    let variables = Variables::of(model, &model.methods[at]);
    let captures = captures(model, at, &variables);
    let sample = |inputs| Sample::new(model, at, &captures, inputs);
    let mut samples: Vec<_> =
        seeds(model, Obligation::Inverse(at), SEEDS).into_iter().filter_map(sample).collect();
    let mut planner = Planner::new(model);
    for _ in 0..ROUNDS {
        let Some((used, inverse)) = simplest(&mut planner, &variables, &captures, &samples) else { break };
        let mut trial = patch.clone();
        trial.inverses.insert(at, inverse);
        trial.captures.insert(at, used);
        let Ok(patched) = draft.patched(&trial) else { break };
        match oracle.ask(&patched, Obligation::Inverse(at)) {
            Answer::Fails(inputs) => samples.extend(sample(inputs)),
            // What the oracle cannot decide may still pass under the full work limit.
            Answer::Holds | Answer::Unknown => {
                *patch = trial;
                return Ok(());
            }
        }
    }
    Err(missing::explain(model, at, &captures, samples))
}

/// Fewer calls are simpler, and then fewer captures. Gives the captures and the inverse as text.
fn simplest(
    planner: &mut Planner<'_>,
    variables: &Variables,
    captures: &[Capture],
    samples: &[Sample],
) -> Option<(Vec<String>, String)> {
    let (model, all) = (planner.model, 0..captures.len());
    let pairs = all.clone().flat_map(|second| (0..second).map(move |first| vec![first, second]));
    let choices = std::iter::once(Vec::new()).chain(all.map(|only| vec![only])).chain(pairs);
    let trials: Vec<_> = samples.iter().map(|sample| Trial::new(model, &sample.inputs)).collect();
    let cases: Vec<_> = samples.iter().zip(&trials).collect();
    let first_slot = samples.first().map_or(0, |sample| sample.frame.len() - captures.len());
    [1, 2].into_iter().flat_map(|calls| choices.clone().map(move |chosen| (calls, chosen))).find_map(
        |(calls, chosen)| {
            // What the call gave back comes first: it may be the very key that was stored.
            let (mut names, mut roots, mut texts) =
                (variables.names(), vec![variables.result.clone()], Vec::new());
            for (slot, Capture { method, args }) in
                chosen.into_iter().map(|at| (first_slot + at, &captures[at]))
            {
                let callee = &model.methods[*method];
                let name =
                    fresh_name(if callee.returns.ty == Type::Bool { "was" } else { "old" }, &mut names);
                let args: Vec<_> = args.iter().map(|arg| &*arg.text).collect();
                texts.push(format!("{name} = self.{}({})", callee.name, args.join(", ")));
                roots.push(Term::slot(name, &callee.returns.ty, slot));
            }
            roots.extend(variables.captures.iter().chain(&variables.args).cloned());
            Some((texts, planner.plan(roots, &cases, calls, names)?.to_string()))
        },
    )
}

/// Those that look at less come first, because a capture takes its method's locks.
fn captures(model: &Model, at: usize, variables: &Variables) -> Vec<Capture> {
    let parts: Vec<_> = variables.args.iter().cloned().flat_map(Term::parts).collect();
    // A method that is captured itself can have no captures.
    let is_captured =
        model.methods.iter().flat_map(|method| &method.captures).any(|capture| capture.method == at);
    let readers = model.methods.iter().enumerate().filter(|(_, method)| {
        !is_captured
            && !method.changes()
            && !method.undo_only
            && method.captures.is_empty()
            && method.choices.is_empty()
    });
    let mut captures = Vec::new();
    for (method, reader) in readers {
        let fitting = |ty: &Type| parts.iter().filter(|part| part.ty == *ty).cloned().collect();
        let lists = combinations(reader.params.iter().map(|param| fitting(&param.ty)), MOST_CAPTURES);
        captures.extend(lists.into_iter().map(|args| Capture { method, args }));
    }
    captures.sort_by_key(|Capture { method, args }| {
        let returns = &model.methods[*method].returns.ty;
        (returns.contains_collection(), args.is_empty(), *returns != Type::Bool)
    });
    captures.truncate(MOST_CAPTURES);
    captures
}

impl Sample {
    /// `None` if a call fails, which is reported with its side conditions.
    fn new(model: &Model, at: usize, captures: &[Capture], inputs: Vec<Value>) -> Option<Self> {
        let trial = Trial::new(model, &inputs);
        let (step, after) = trial.call(trial.state, at, trial.args)?;
        let mut frame = step.frame();
        for Capture { method, args } in captures {
            let args: Vec<_> = args.iter().map(|arg| arg.value(&trial, &frame)).collect::<Option<_>>()?;
            frame.push(trial.call(trial.state, *method, &args)?.0.result);
        }
        Some(Self { inputs, step, after, frame })
    }

    fn before(&self) -> &[Value] {
        &self.inputs[..self.after.len()]
    }

    fn changes(&self) -> bool {
        self.before() != self.after
    }
}
