//! The paper's Algorithm 2: the least rejected histories, weight by weight, until one weight has none.
//!
//! Two cuts keep it small, and neither loses a least history:
//! - A call that only reads, and that the reference accepts, could be taken out. It is never added.
//! - A history that stays rejected without one of its matches, reads or duplicates does so however
//!   it goes on. It is not extended.

use super::oracle::Oracle;
use super::order::{Removal, groups, reductions, weight};
use crate::patterns::Refusal;
use crate::patterns::references::Instance;
use crate::patterns::scheme::{Op, Role};

struct Enumeration<'a, 'r> {
    oracle: &'a mut Oracle<'r>,
    weight: usize,
    ops: Vec<Op>,
    least: Vec<Vec<Op>>,
    shapes: Vec<u64>,
}

/// The patterns, and the sets of changing calls that accepted matches have.
pub(super) fn patterns(oracle: &mut Oracle<'_>) -> Result<(Vec<Vec<Op>>, Vec<u64>), Refusal> {
    let start = oracle.reference.start();
    let mut all = Enumeration { oracle, weight: 0, ops: Vec::new(), least: Vec::new(), shapes: Vec::new() };
    loop {
        let known = all.least.len();
        all.weight += 1;
        all.extend(Some(&*start))?;
        if all.least.len() == known {
            all.least.sort_by_key(|ops| (ops.len(), groups(ops), ops.clone()));
            return Ok((all.least, all.shapes));
        }
    }
}

impl Enumeration<'_, '_> {
    /// `state` is the reference after the calls so far, if it accepts them.
    fn extend(&mut self, state: Option<&dyn Instance>) -> Result<(), Refusal> {
        for kind in 0..self.oracle.scheme.kinds.len() {
            for group in 0..=groups(&self.ops) {
                if self.can_join(Op { kind, group }) {
                    self.ops.push(Op { kind, group });
                    if weight(&self.ops) <= self.weight {
                        self.visit(state)?;
                    }
                    self.ops.pop();
                }
            }
        }
        Ok(())
    }

    fn can_join(&self, op: Op) -> bool {
        let role = |op: &Op| self.oracle.scheme.kinds[op.kind].role;
        let excludes = |mate: &Op| {
            matches!(
                (role(mate), role(&op)),
                (Role::Alone, _) | (_, Role::Alone) | (Role::Opens, Role::Opens)
            )
        };
        !self.ops.iter().filter(|mate| mate.group == op.group).any(excludes)
    }

    /// `state` is the one before the last call.
    fn visit(&mut self, state: Option<&dyn Instance>) -> Result<(), Refusal> {
        let place = self.ops.len() - 1;
        let (last, step) = (self.ops[place], self.oracle.step(place, self.ops[place]));
        if let Some(mut next) = state.map(Instance::fork)
            && self.oracle.call(&mut *next, step.method, step.argument, Some(step.answer))? == step
        {
            if self.oracle.scheme.kinds[last.kind].only_reads {
                return Ok(());
            }
            let shape =
                self.ops.iter().filter(|op| op.group == last.group).fold(0, |shape, op| shape | 1 << op.kind);
            self.shapes.extend((!self.shapes.contains(&shape)).then_some(shape));
            return self.extend(Some(&*next));
        }
        let mut is_least = true;
        for (removal, smaller) in reductions(&self.oracle.scheme, &self.ops).collect::<Vec<_>>() {
            match removal {
                _ if self.oracle.accepts(&smaller)? => {}
                // Its target may yet come, and then it can no longer be taken out.
                Removal::Unmatched => is_least = false,
                _ => return Ok(()),
            }
        }
        if is_least && weight(&self.ops) == self.weight {
            self.least.push(self.ops.clone());
        }
        self.extend(None)
    }
}
