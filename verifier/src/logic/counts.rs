//! What is known of a count: the part of grounding that lets a length speak of unnamed members.

use std::collections::BTreeSet;

use super::ground::{Grounder, Grounding, Polarity};
use super::{Binder, Op, Term};
use crate::model::IntOp;

/// A `Count`, which stands for the named keys that satisfy it plus a remainder that no term names.
pub(super) struct Counted {
    pub(super) original: Term,
    pub(super) variable: Term,
    /// One of the remainder, if there is any and if anything else could depend on what it is like.
    pub(super) witness: Option<Vec<Term>>,
    /// How large the remainder is. Only a thorough grounding spends an adder on that.
    pub(super) remainder: Option<Term>,
    pub(super) binder: Binder,
    pub(super) body: Term,
}

impl Grounder<'_> {
    /// The keys that a count's body is known to be asked about.
    fn keys(&self, Counted { binder, body, .. }: &Counted) -> Vec<Vec<Term>> {
        let variables = self.terms.variables_of(*binder);
        let inside = self.terms.reachable(&[*body]);
        let asked = |op: Op| {
            inside.iter().any(|&term| self.terms[term].op == op && self.terms[term].args == variables)
        };
        let applications = self.applications().into_iter().filter(|&term| asked(self.terms[term].op));
        let mut keys: BTreeSet<_> = applications.map(|term| self.terms[term].args.to_vec()).collect();
        keys.extend(variables.is_empty().then(Vec::new));
        keys.into_iter().collect()
    }

    /// How many distinct ones of `keys` satisfy the count's body, and how many do not.
    fn tally(&mut self, at: usize, keys: &[Vec<Term>]) -> [Term; 2] {
        let Counted { original, binder, body, variable, .. } = self.counts[at];
        let (sort, is_key, weight) =
            (self.terms[variable].sort, self.terms[original].args[1], self.terms[original].args[2]);
        let mut tallies = [self.terms.constant(sort, 0); 2];
        for (earlier, key) in keys.iter().enumerate() {
            let (is_new, holds) =
                (self.differs(key, &keys[..earlier]), self.instance(binder, body, key, Polarity::Both));
            let is_key = self.instance(binder, is_key, key, Polarity::Both);
            let is_other = self.terms.and_not(is_key, holds);
            let counted = [holds, is_other].map(|kind| self.terms.and(is_new, kind));
            let (weight, zero) =
                (self.instance(binder, weight, key, Polarity::Both), self.terms.constant(sort, 0));
            let shares = [self.terms.ite(counted[0], weight, zero), self.terms.cast(counted[1], sort)];
            tallies = [0, 1].map(|side| self.terms.int(IntOp::Add, tallies[side], shares[side]));
            // Bounding each partial sum keeps the next from wrapping around.
            if self.terms.as_constant(weight).is_none() {
                let exceeds = self.terms.lt(variable, tallies[0]);
                self.facts.push(self.terms.not(exceeds));
            }
        }
        tallies
    }

    fn differs(&mut self, key: &[Term], others: &[Vec<Term>]) -> Term {
        let same: Vec<_> = others.iter().map(|other| self.terms.all_eq(key, other)).collect();
        let repeats = self.terms.any(&same);
        self.terms.not(repeats)
    }

    /// Lets universals see that a count beyond the named keys means a further key.
    pub(super) fn name_remainders(&mut self) {
        for at in 0..self.counts.len() {
            if self.counts[at].witness.is_some()
                || self.universals.is_empty() && self.grounding == Grounding::Keys
            {
                continue;
            }
            let Counted { binder, body, variable, .. } = self.counts[at];
            let keys = self.keys(&self.counts[at]);
            let ([named, _], witness) = (self.tally(at, &keys), self.witnesses(binder));
            let (has_more, is_new) = (self.terms.lt(named, variable), self.differs(&witness, &keys));
            let holds = self.instance(binder, body, &witness, Polarity::Positive);
            let found = self.terms.and(is_new, holds);
            let fact = self.terms.implies(has_more, found);
            self.facts.push(fact);
            self.counts[at].witness = Some(witness);
        }
    }

    /// A count is at least the named keys that satisfy it, and leaves room for those that do not.
    pub(super) fn bound_count(&mut self, at: usize) {
        let Counted { original, variable, .. } = self.counts[at];
        let (int, sort) = (self.terms.int_type(variable), self.terms[variable].sort);
        let keys = self.keys(&self.counts[at]);
        let [inside, outside] = self.tally(at, &keys);
        let most = match self.terms[original].op {
            Op::Count(_, Some(all)) if u128::from(all) <= int.highest() >> 1 => {
                let all = self.terms.constant(sort, all.into());
                self.terms.int(IntOp::Sub, all, outside)
            }
            _ => self.terms.constant(sort, int.highest() >> 1),
        };
        if self.grounding == Grounding::Everything
            && self.terms.as_constant(self.terms[original].args[2]).is_some()
        {
            let (remainder, difference) =
                (self.terms.unknown(sort, &[]), self.terms.int(IntOp::Sub, variable, inside));
            let fact = self.terms.eq(remainder, difference);
            self.facts.push(fact);
            self.counts[at].remainder = Some(remainder);
        }
        let most = if self.grounding == Grounding::SmallStates { inside } else { most };
        for broken in [self.terms.lt(variable, inside), self.terms.lt(most, variable)] {
            let fact = self.terms.not(broken);
            self.facts.push(fact);
        }
    }
}
