//! Gives methods modes that share wherever the methods always commute.

use crate::front::MOST_MODES;
use crate::infer::terms::fresh_name;
use crate::model::Model;

pub(super) const READ: usize = 0;
pub(super) const WRITE: usize = 1;

/// The mode of each of the `auto` methods, and the declarations of the new ones.
/// `rivals[a][b]` tells whether some calls of `a` and `b` do not commute.
pub(super) fn assign(model: &Model, auto: &[usize], rivals: &[Vec<bool>]) -> (Vec<usize>, Vec<String>) {
    let degree = |method: usize| rivals[method].iter().filter(|&&rival| rival).count();
    let contested = (0..rivals.len()).filter(|&method| degree(method) > 0).count();
    let stops_read = |rival: usize| {
        auto.contains(&rival) || model.locks_of(rival).any(|lock| model.excludes(lock.mode, READ))
    };
    let can_read = |&method: &usize| {
        !model.methods[method].changes()
            && (0..rivals.len()).all(|other| {
                !rivals[method][other] || stops_read(other) || model.locks_of(other).next().is_none()
            })
    };
    let readers = auto.iter().copied().filter(can_read);
    let plain_reader = readers.rev().max_by_key(|&method| degree(method));

    // Methods with the same rivals need only one mode.
    let mut holders: Vec<Vec<usize>> = (0..model.modes.len())
        .map(|mode| {
            (0..rivals.len()).filter(|&method| model.locks_of(method).any(|lock| lock.mode == mode)).collect()
        })
        .collect();
    for &method in auto.iter().filter(|&&method| degree(method) > 0) {
        let is_like = |other: usize| rivals[other] == rivals[method];
        let is_reader = !model.methods[method].changes();
        let mode = match (model.modes.len()..holders.len()).find(|&mode| is_like(holders[mode][0])) {
            _ if degree(method) == contested => WRITE,
            _ if is_reader && plain_reader.is_some_and(is_like) => READ,
            Some(mode) => mode,
            None if holders.len() == MOST_MODES => usize::from(!is_reader),
            None => {
                holders.push(Vec::new());
                holders.len() - 1
            }
        };
        holders[mode].push(method);
    }

    let share = |a: usize, b: usize| {
        b != WRITE
            && !holders[b].is_empty()
            && holders[a].iter().all(|&x| holders[b].iter().all(|&y| !rivals[x][y]))
    };
    let is_needed =
        |&mode: &usize| mode < model.modes.len() || (0..holders.len()).any(|other| share(mode, other));
    let kept: Vec<_> = (0..holders.len()).filter(is_needed).collect();
    let mut names: Vec<_> = model.modes.iter().map(|mode| mode.name.clone()).collect();
    let mut declarations = Vec::new();
    for (at, &mode) in kept.iter().enumerate().skip(model.modes.len()) {
        let method = model.methods[holders[mode][0]].name.to_string();
        let name = fresh_name(
            &method.strip_prefix("r#").map_or(method.clone(), |keyword| format!("{keyword}_")),
            &mut names,
        );
        let shares: Vec<_> =
            (0..=at).filter(|&other| share(mode, kept[other])).map(|other| &*names[other]).collect();
        declarations.push(format!("{name}, shares = [{}]", shares.join(", ")));
    }
    let mode_of = |method| kept.iter().position(|&mode| holders[mode].contains(method)).unwrap_or(WRITE);
    (auto.iter().map(mode_of).collect(), declarations)
}
