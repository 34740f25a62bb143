//! Finds a short formula that is true of some samples and false of others.

use super::atoms::Atom;

/// A set of samples.
pub(super) type Samples = u128;

/// Up to so many literals, the best conjunction is searched for. Beyond that, any will do.
const DEEPEST: usize = 3;
/// Beside its atom's cost.
const COST_OF_A_LITERAL: u32 = 6;

/// An atom, and whether it holds.
type Literal = (usize, bool);

pub(super) struct Table<'a> {
    pub(super) atoms: &'a [Atom],
    /// For each atom, the samples that it holds for.
    pub(super) truth: &'a [Samples],
}

impl Table<'_> {
    /// No sample in `yes` may have the same atoms as one in `no`.
    pub(super) fn formula(&self, yes: Samples, no: Samples) -> String {
        let (when, unless) = (self.cover(yes, no), self.cover(no, yes));
        let cost = |cubes: &[Vec<Literal>]| cubes.iter().map(|cube| self.cost(cube)).sum::<u32>();
        if yes == 0 || no == 0 {
            (yes != 0).to_string()
        } else if cost(&when) <= cost(&unless) {
            self.text(&when, [" || ", " && "], false)
        } else {
            self.text(&unless, [" && ", " || "], true)
        }
    }

    fn text(&self, cubes: &[Vec<Literal>], [outer, inner]: [&str; 2], negated: bool) -> String {
        let text = |cube: &Vec<Literal>| {
            let literals: Vec<_> = cube
                .iter()
                .map(|&(atom, holds)| &*self.atoms[atom].texts[usize::from(holds != negated)])
                .collect();
            if cube.len() > 1 && cubes.len() > 1 {
                format!("({})", literals.join(inner))
            } else {
                literals.join(inner)
            }
        };
        cubes.iter().map(text).collect::<Vec<_>>().join(outer)
    }

    fn cost(&self, cube: &[Literal]) -> u32 {
        cube.iter().map(|&(atom, _)| COST_OF_A_LITERAL + self.atoms[atom].cost).sum()
    }

    fn within(&self, cube: &[Literal]) -> Samples {
        cube.iter()
            .fold(!0, |rest, &(atom, holds)| rest & if holds { self.truth[atom] } else { !self.truth[atom] })
    }

    /// Conjunctions that together hold for all of `yes`, and each for none of `no`.
    fn cover(&self, yes: Samples, no: Samples) -> Vec<Vec<Literal>> {
        let (mut cubes, mut left) = (Vec::new(), yes);
        while left != 0 {
            let cube = self.cube(left.trailing_zeros(), left, no);
            left &= !self.within(&cube);
            cubes.push(cube);
        }
        for at in (0..cubes.len()).rev() {
            let others = cubes.iter().enumerate().filter(|(other, _)| *other != at);
            if yes & !others.fold(0, |all, (_, cube)| all | self.within(cube)) == 0 {
                cubes.remove(at);
            }
        }
        cubes.sort_by_key(|cube| (cube.len(), cube.clone()));
        cubes
    }

    /// A conjunction that holds for `sample`, for as many of `wanted` as can be, and for none of `no`.
    fn cube(&self, sample: u32, wanted: Samples, no: Samples) -> Vec<Literal> {
        let literals: Vec<_> =
            (0..self.atoms.len()).map(|atom| (atom, self.truth[atom] >> sample & 1 == 1)).collect();
        let mut found = Vec::new();
        for depth in 1..=DEEPEST {
            if found.is_empty() {
                self.search(&literals, no, depth, &mut Vec::new(), &mut found);
            }
        }
        let best = found
            .into_iter()
            .min_by_key(|cube| ((wanted & !self.within(cube)).count_ones(), self.cost(cube)));
        let mut cube = best.unwrap_or_else(|| {
            let mut cube = literals;
            for at in (0..cube.len()).rev() {
                let literal = cube.remove(at);
                if self.within(&cube) & no != 0 {
                    cube.insert(at, literal);
                }
            }
            cube
        });
        cube.sort_unstable();
        cube
    }

    /// Some literal has to rule out the first of `no`, so only those are tried.
    fn search(
        &self,
        literals: &[Literal],
        no: Samples,
        depth: usize,
        cube: &mut Vec<Literal>,
        found: &mut Vec<Vec<Literal>>,
    ) {
        if no == 0 {
            return found.push(cube.clone());
        }
        for &literal in literals.iter().filter(|_| depth > 0) {
            let left = no & self.within(&[literal]);
            if left >> no.trailing_zeros() & 1 == 0 {
                cube.push(literal);
                self.search(literals, left, depth - 1, cube, found);
                cube.pop();
            }
        }
    }
}
