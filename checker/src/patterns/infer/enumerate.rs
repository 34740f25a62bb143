//! The paper's Algorithm 2: the least rejected histories, weight by weight, until one weight has none.
//!
//! Two cuts keep it small, and neither loses a least history:
//! - A call that only reads, and that the reference accepts, could be taken out. It is never added.
//! - A history that stays rejected without one of its matches, reads or duplicates does so however
//!   it goes on. It is not extended.
//!
//! On the way, it tests on every small history what the seeded runs only sample: that the type is
//! normal, and that a call which seems only to read changes no later reply.

use super::oracle::Oracle;
use super::order::{Removal, reductions, weight};
use super::premises::{not_normal, rejected_reduction};
use crate::patterns::references::{Instance, Step};
use crate::patterns::scheme::{Op, Role, groups};
use crate::patterns::{Cause, Refusal};

/// The weight at which every history is used to test the premises.
const THOROUGH: usize = 2;

/// The reference after an accepted history.
struct Accepted {
    instance: Box<dyn Instance>,
    /// The same with one more call that only reads, each with that call and its place.
    shadows: Vec<(Box<dyn Instance>, Step, usize)>,
}

struct Enumeration<'a> {
    oracle: &'a Oracle<'a>,
    weight: usize,
    ops: Vec<Op>,
    least: Vec<Vec<Op>>,
    shapes: Vec<u64>,
}

/// The patterns, and the sets of changing calls that accepted matches have.
pub(super) fn patterns(oracle: &Oracle<'_>) -> Result<(Vec<Vec<Op>>, Vec<u64>), Refusal> {
    let mut all = Enumeration { oracle, weight: 0, ops: Vec::new(), least: Vec::new(), shapes: Vec::new() };
    loop {
        let known = all.least.len();
        all.weight += 1;
        let instance = all.oracle.reference.start();
        all.extend(Some(Accepted { instance, shadows: Vec::new() }))?;
        if all.least.len() == known {
            all.least.sort_by_key(|ops| (ops.len(), groups(ops), ops.clone()));
            return Ok((all.least, all.shapes));
        }
    }
}

impl Enumeration<'_> {
    /// `state` is the reference after the calls so far, if it accepts them.
    fn extend(&mut self, mut state: Option<Accepted>) -> Result<(), Refusal> {
        let kinds = &self.oracle.scheme.kinds;
        let all =
            (0..kinds.len()).flat_map(|kind| (0..=groups(&self.ops)).map(move |group| Op { kind, group }));
        let mut next: Vec<_> = all.filter(|op| self.can_join(*op)).collect();
        // Reads come first, so that the other calls find their shadows.
        next.sort_by_key(|op| !kinds[op.kind].only_reads);
        for op in next {
            self.ops.push(op);
            self.oracle.spend(self.ops.len())?;
            if weight(&self.ops) <= self.weight && !self.follow(state.as_mut())? {
                self.judge()?;
            }
            self.ops.pop();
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

    /// Goes on from the last call if the reference accepts it, in the state before.
    fn follow(&mut self, state: Option<&mut Accepted>) -> Result<bool, Refusal> {
        let (Some(state), place) = (state, self.ops.len() - 1) else { return Ok(false) };
        let (last, step) = (self.ops[place], self.oracle.step(place, self.ops[place]));
        let after = |instance: &dyn Instance| {
            let mut next = instance.fork();
            let own = self.oracle.call(&mut *next, step.method, step.argument, Some(step.answer))?;
            Ok((own == step).then_some(next))
        };
        let (next, mut shadows) = (after(&*state.instance)?, Vec::new());
        for (shadow, read, at) in &state.shadows {
            let shadow = after(&**shadow)?;
            if shadow.is_some() != next.is_some() {
                return Err(self.changed_by(*read, *at));
            }
            shadows.extend(shadow.map(|shadow| (shadow, *read, *at)));
        }
        let Some(instance) = next else { return Ok(false) };
        let is_thorough = self.weight == THOROUGH;
        if is_thorough
            && rejected_reduction(self.oracle, &self.ops, |ops| self.oracle.accepts(ops))?.is_some()
        {
            return Err(not_normal(self.oracle, self.ops.clone())?);
        }
        if self.oracle.scheme.kinds[last.kind].only_reads {
            state.shadows.extend(is_thorough.then_some((instance, step, place)));
            return Ok(true);
        }
        let shape =
            self.ops.iter().filter(|op| op.group == last.group).fold(0, |shape, op| shape | 1 << op.kind);
        self.shapes.extend((!self.shapes.contains(&shape)).then_some(shape));
        self.extend(Some(Accepted { instance, shadows })).map(|()| true)
    }

    fn changed_by(&self, read: Step, place: usize) -> Refusal {
        let mut steps = self.oracle.steps(&self.ops);
        steps.insert(place, read);
        let [read, run] = [&[read][..], &steps].map(|steps| self.oracle.show(steps));
        Refusal::new(
            Cause::NotNormal,
            format!("{read} seems only to read, but changes the last reply in {run}"),
        )
    }

    /// Keeps a rejected history if it is least, and goes on from it if a longer one could be.
    fn judge(&mut self) -> Result<(), Refusal> {
        let mut is_least = true;
        for (removal, smaller) in reductions(&self.oracle.scheme, &self.ops) {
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
