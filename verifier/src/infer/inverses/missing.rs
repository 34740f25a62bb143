//! Tells why a method has no inverse: the old state is forgotten, or no method leads back to it.

use super::{Capture, Sample};
use crate::interp::{Trial, Value, shrink};
use crate::model::Model;
use crate::report::Show;

pub(super) fn explain(model: &Model, at: usize, captures: &[Capture], samples: Vec<Sample>) -> String {
    let name = &model.methods[at].name;
    let sample = |inputs: &[Value]| {
        Trial::new(model, inputs).is_legal().then(|| Sample::new(model, at, captures, inputs.to_vec()))?
    };
    // The same call from another state, which leaves nothing to tell the two apart by.
    let twin = |one: &Sample| {
        let others = [&one.after[..]].into_iter().chain(samples.iter().map(Sample::before));
        others.filter_map(|state| sample(&[state, &one.inputs[state.len()..]].concat())).find(|other| {
            other.before() != one.before() && other.after == one.after && other.frame == one.frame
        })
    };
    let smallest = |fits: &dyn Fn(&Sample) -> bool| {
        let first = samples.iter().rev().find(|sample| fits(sample))?;
        sample(&shrink(first.inputs.clone(), |inputs| sample(inputs).is_some_and(|sample| fits(&sample))))
    };
    let headline = format!("wrong inverse: no inverse of `{name}` can be made of this type's methods");
    if let Some(one) = smallest(&|sample| sample.changes() && twin(sample).is_some())
        && let Some(other) = twin(&one)
    {
        let mut show = Show::new(model, &[&one.inputs[..], &other.inputs].concat());
        let lost = fields(model, one.before(), other.before());
        return format!(
            "{headline}\nfrom {}\nand from {}\n  {}, leaving {}\n\
             help: nothing tells these two apart afterwards: have `{name}` return what it overwrites in {lost}, \
             or add a read-only method that gives it, to be captured",
            show.state(one.before()),
            show.state(other.before()),
            show.step(&one.step),
            show.state(&one.after),
        );
    }
    // The latest sample is the one that the last plan failed on.
    let last = samples.iter().rev().find(|sample| sample.changes());
    let alike = |sample: &Sample| {
        last.is_some_and(|last| sample.changes() && same_kind(&sample.step.result, &last.step.result))
    };
    let Some(stuck) = smallest(&alike) else { return headline };
    let mut show = Show::new(model, &stuck.inputs);
    format!(
        "{headline}\nfrom {}\n  {}, leaving {}\n\
         help: a method is missing that can put {} back after every such call: add one, which may be `#[undo_only]`, \
         or write the inverse out",
        show.state(stuck.before()),
        show.step(&stuck.step),
        show.state(&stuck.after),
        fields(model, stuck.before(), &stuck.after),
    )
}

fn same_kind(a: &Value, b: &Value) -> bool {
    !matches!((a, b), (Value::Data(a, _), Value::Data(b, _)) if a != b)
}

/// The names of the fields in which two states differ.
fn fields(model: &Model, a: &[Value], b: &[Value]) -> String {
    let differing = model.state.iter().zip(a.iter().zip(b)).filter(|(_, (a, b))| a != b);
    differing.map(|(field, _)| format!("`{}`", field.name)).collect::<Vec<_>>().join(" and ")
}
