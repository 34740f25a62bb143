//! Writes the chosen locks as attributes.

use std::collections::BTreeSet;

use super::Candidate;
use super::spaces::KeySpace;
use crate::front::Patch;
use crate::model::{Extent, Model};

/// `base` with the locks of the `auto` methods, and the spaces that they need.
pub(super) fn patch(
    base: &Patch,
    model: &Model,
    spaces: &[KeySpace],
    auto: &[usize],
    rivals: &[Vec<bool>],
    chosen: &[Candidate],
) -> Patch {
    let regions = |method: usize| chosen[method].locks.iter().filter_map(|(_, region)| region.as_ref());
    let spaces_of = |method: usize| {
        regions(method).map(|region| region.space).chain(model.locks_of(method).map(|lock| lock.space))
    };
    let used: BTreeSet<_> = (0..chosen.len()).flat_map(spaces_of).collect();
    // The space without a name goes to the first new kind of key, if no lock is in it yet.
    let unnamed = used.iter().copied().find(|&space| space == 0 || space >= model.spaces.len()).unwrap_or(0);
    let home = used.first().copied().unwrap_or(0);
    let named = |space: usize, mode: usize| match &model.modes[mode].name {
        mode if space == unnamed => mode.clone(),
        mode => format!("{}.{mode}", spaces[space].name),
    };
    let has_range = |space: usize| {
        (0..chosen.len()).flat_map(regions).any(|region| region.space == space && region.has_range())
            || model.locks().iter().any(|lock| lock.space == space && lock.extents.contains(&Extent::Range))
    };

    let mut patch = base.clone();
    let new = used.iter().filter(|&&space| space >= model.spaces.len() && space != unnamed);
    patch.spaces = new.map(|&space| spaces[space].name.clone()).collect();
    for &method in auto {
        let mut texts = Vec::new();
        for (mode, region) in &chosen[method].locks {
            if let Some(region) = region {
                let as_range = !spaces[region.space].can_hash && !has_range(region.space);
                texts.push(region.text(&named(region.space, *mode), as_range));
                continue;
            }
            // Everything means every space in which a rival locks.
            let others = (0..chosen.len()).filter(|&other| rivals[method][other]);
            let mut wanted: BTreeSet<_> = others.clone().flat_map(spaces_of).collect();
            if wanted.is_empty() || others.into_iter().any(|other| chosen[other].is_whole()) {
                wanted.insert(home);
            }
            texts.extend(wanted.into_iter().map(|space| format!("{}(..)", named(space, *mode))));
        }
        patch.locks.insert(method, texts.join(", "));
    }
    patch
}
