//! Looks for a replacement for a wrong lock or inverse.

use std::collections::BTreeMap;

use super::oracle::Oracle;
use super::{inverses, locks};
use crate::front::{Draft, Patch};
use crate::model::Model;
use crate::obligation::Obligation;

pub(crate) struct Repairer<'a> {
    draft: &'a Draft,
    /// What has been inferred for the model's `auto`s.
    inferred: &'a Patch,
    oracle: Oracle,
    /// By the methods whose locks were replaced.
    tried: BTreeMap<Vec<usize>, Option<String>>,
}

impl<'a> Repairer<'a> {
    pub(crate) fn new(draft: &'a Draft, inferred: &'a Patch) -> Self {
        Self { draft, inferred, oracle: Oracle::new(&draft.model), tried: BTreeMap::new() }
    }

    /// Tries each group of methods in turn, and then all.
    pub(crate) fn locks(&mut self, groups: Vec<Vec<usize>>) -> Option<String> {
        let all = self.draft.model.boosted().collect();
        groups.into_iter().chain([all]).find_map(|mut group| {
            group.sort_unstable();
            group.dedup();
            if !self.tried.contains_key(&group) {
                let help = self.replace_locks(&group);
                self.tried.insert(group.clone(), help);
            }
            self.tried[&group].clone()
        })
    }

    fn replace_locks(&mut self, group: &[usize]) -> Option<String> {
        let (draft, mut patch) =
            (self.draft, Patch { modes: Vec::new(), spaces: Vec::new(), ..self.inferred.clone() });
        let written_auto = draft.auto_locks();
        let mut auto = [group, &written_auto].concat();
        auto.sort_unstable();
        auto.dedup();
        // Modes that only the replaced locks use may be what is wrong.
        let mut others = draft.model.boosted().filter(|method| !auto.contains(method));
        patch.drops_modes = draft.model.modes.len() > 2
            && others.all(|method| draft.model.locks_of(method).all(|lock| lock.mode < 2));
        locks::infer(draft, &mut patch, &auto, &mut self.oracle).ok()?;
        let is_about = |obligation: &Obligation| match obligation {
            Obligation::Swap(parties) => parties.iter().any(|party| group.contains(&party.method)),
            Obligation::Covers(method) | Obligation::ReadOnly(method) => group.contains(method),
            _ => false,
        };
        let modes = self.proves(&patch, is_about)?.modes;
        let changed = group.iter().filter(|method| !written_auto.contains(method));
        let changed = changed.filter(|&&method| !draft.has_locks(method, &patch.locks[&method]));
        let mut changes: Vec<_> = changed
            .map(|&method| match (&patch.locks[&method], &draft.model.methods[method].name) {
                (locks, name) if locks.is_empty() => format!("no lock on `{name}`"),
                (locks, name) => format!("`#[lock({locks})]` on `{name}`"),
            })
            .collect();
        if modes == draft.model.modes {
            patch.modes.clear();
        }
        let place = if patch.drops_modes && !patch.modes.is_empty() {
            "in place of the impl's modes"
        } else {
            "on the impl"
        };
        let declared = Some(patch.on_impl().join(" ")).filter(|text| !text.is_empty());
        changes.extend(declared.map(|text| format!("`{text}` {place}")));
        (!changes.is_empty()).then(|| format!("help: this is proved: {}", changes.join(", with ")))
    }

    pub(crate) fn inverse(&mut self, method: usize) -> Option<String> {
        let mut patch = self.inferred.clone();
        patch.captures.remove(&method);
        inverses::infer(self.draft, &mut patch, method, &mut self.oracle).ok()?;
        self.proves(&patch, |obligation| match obligation {
            Obligation::Inverse(own) | Obligation::Covers(own) | Obligation::SideConditions(own) => {
                *own == method
            }
            Obligation::Swap(parties) => {
                parties.iter().any(|party| party.method == method && party.undo_site.is_some())
            }
            _ => false,
        })?;
        patch.locks.remove(&method);
        let name = &self.draft.model.methods[method].name;
        Some(match patch.on_method(method)?.join(" ") {
            attributes if attributes.is_empty() => format!("help: this is proved: no inverse on `{name}`"),
            attributes
                if attributes.contains("#[before")
                    && !self.draft.model.methods[method].captures.is_empty() =>
            {
                format!(
                    "help: this is proved: `{attributes}` on `{name}`, beside the `#[before]` that it has"
                )
            }
            attributes => format!("help: this is proved: `{attributes}` on `{name}`"),
        })
    }

    fn proves(&mut self, patch: &Patch, is_about: impl Fn(&Obligation) -> bool) -> Option<Model> {
        let model = self.draft.patched(patch).ok()?;
        let mut obligations = Obligation::all(&model).into_iter().filter(is_about);
        obligations.all(|obligation| self.oracle.proves(&model, obligation)).then_some(model)
    }
}
