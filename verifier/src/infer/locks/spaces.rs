//! The kinds of key that are worth locking by.

use crate::front::{Draft, MOST_COLUMNS, MOST_SPACES};
use crate::infer::terms::{Term, Variables, fresh_name};
use crate::model::{Family, Model, Shape, Type};

/// A lock space that the model has, or could be given.
pub(super) struct KeySpace {
    /// For the unnamed space, the name that it has when it is not alone.
    pub(super) name: String,
    pub(super) columns: Vec<Type>,
    /// Whether its keys are those of a collection in the state.
    pub(super) is_stored: bool,
    pub(super) can_hash: bool,
    can_order: bool,
}

impl KeySpace {
    pub(super) fn is_ordered(&self, model: &Model, column: &Type) -> bool {
        self.is_stored && self.can_order && model.orders(column)
    }
}

/// The model's own spaces, and then new ones. An unnamed space without keys takes the first new kind.
pub(super) fn of(draft: &Draft, model: &Model, auto: &[usize]) -> Vec<KeySpace> {
    let mut kinds: Vec<(String, Vec<Type>, bool)> = Vec::new();
    for field in &model.state {
        if let Type::Collection(Family::Set | Family::Map | Family::Bag | Family::Seq, parts) = &field.ty {
            let name = field.name.replace('.', "_");
            if let Type::Data(Shape::Tuple, columns) = &parts[0]
                && (2..=MOST_COLUMNS).contains(&columns.len())
            {
                kinds.push((name.clone(), columns.to_vec(), true));
            }
            kinds.push((name, vec![parts[0].clone()], true));
        }
    }
    // A number can pick a part of a state that has no collections.
    let args = auto.iter().flat_map(|&method| Variables::of(model, &model.methods[method]).args);
    let is_plain = |arg: &Term| !arg.ty.any(&|part| matches!(part, Type::Opaque(_) | Type::Collection(..)));
    let numbers = args.flat_map(Term::parts).filter(|arg| is_plain(arg) && arg.ty.variants().len() != 1);
    kinds.extend(numbers.map(|arg| ("numbers".to_owned(), vec![arg.ty], false)));

    let space = |name, columns: Vec<Type>, is_stored| {
        let all = |name| columns.iter().all(|column| draft.may_implement(column, name));
        KeySpace { name, can_hash: all("Hash"), can_order: all("Ord"), columns, is_stored }
    };
    let mut spaces: Vec<_> =
        model.spaces.iter().map(|own| space(own.name.clone(), own.columns.clone(), true)).collect();
    let mut names = model.spaces.iter().map(|space| space.name.clone()).chain(["self".to_owned()]).collect();
    for (name, columns, is_stored) in kinds {
        let mut new = space(name, columns, is_stored);
        if (new.can_hash || new.can_order) && spaces.iter().all(|known| known.columns != new.columns) {
            new.name = fresh_name(&format!("by_{}", new.name), &mut names);
            if spaces[0].columns.is_empty() {
                spaces[0] = new;
            } else if spaces.len() <= MOST_SPACES {
                spaces.push(new);
            }
        }
    }
    spaces
}
