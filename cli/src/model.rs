//! Finds the model that `--model` and `--source` name.

use txboost_checker::history::Model;

use crate::outcome::Problem;
use crate::{args, source};

pub(crate) fn find(args: &args::Model) -> Result<Model, Problem> {
    let Some(path) = &args.source else {
        return Model::named(&args.name)
            .map_err(|error| format!("{error}; for a `#[boost]` wrapper, add `--source PATH`").into());
    };
    let subjects = source::subjects(std::slice::from_ref(path), std::slice::from_ref(&args.name))?;
    let [subject] = &subjects[..] else {
        let titles: Vec<_> = subjects.iter().map(|it| format!("{} ({})", it.title(), it.place)).collect();
        return Err(format!("there are several such models: {}", titles.join(", ")).into());
    };
    let draft = subject.draft.as_ref().map_err(|errors| subject.errors(errors).remove(0))?;
    txboost_checker::model_of(draft)
        .map_err(|error| Problem { message: error.to_string(), place: Some(subject.place.clone()) })
}
