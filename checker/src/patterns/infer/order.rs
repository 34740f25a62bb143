//! The order on sequential histories: one is below another if some of its calls can be taken out to give it.

use crate::patterns::scheme::{Op, Scheme, groups};

/// What may be taken out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Removal {
    Match,
    ReadOnly,
    Duplicate,
    Unmatched,
}

/// Each history that is one step below.
pub(super) fn reductions<'a>(
    scheme: &'a Scheme,
    ops: &'a [Op],
) -> impl Iterator<Item = (Removal, Vec<Op>)> + 'a {
    let whole = (0..groups(ops))
        .map(|group| (Removal::Match, renumbered(ops.iter().filter(move |op| op.group != group))));
    let single = ops.iter().enumerate().filter_map(|(at, op)| {
        let removal = match () {
            () if scheme.kinds[op.kind].only_reads => Removal::ReadOnly,
            () if ops.iter().filter(|it| *it == op).count() > 1 => Removal::Duplicate,
            () if !scheme.is_matched(ops, op.group) => Removal::Unmatched,
            () => return None,
        };
        Some((removal, renumbered(ops[..at].iter().chain(&ops[at + 1..]))))
    });
    whole.chain(single)
}

/// The number of groups, or of identical calls if that is greater.
pub(super) fn weight(ops: &[Op]) -> usize {
    ops.iter().map(|op| ops.iter().filter(|it| *it == op).count()).fold(groups(ops), usize::max)
}

/// With the groups numbered as they first appear, so that histories can be compared.
pub(super) fn renumbered<'a>(ops: impl Iterator<Item = &'a Op>) -> Vec<Op> {
    let mut known = Vec::new();
    let op = |op: &Op| {
        let place = known.iter().position(|group| *group == op.group);
        known.extend(place.is_none().then_some(op.group));
        Op { group: place.unwrap_or(known.len() - 1), ..*op }
    };
    ops.map(op).collect()
}
