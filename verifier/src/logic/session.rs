//! A solver that keeps its clauses from one question to the next.

use rustsat::solvers::{Solve, SolveIncremental};
use rustsat::types::Cl;

use super::solver::{ConflictLimit, Outcome, literal, outcome};

/// It is always BatSat, so that its answers are the same in every build. Literals are as in DIMACS.
#[derive(Default)]
pub struct Session {
    solver: rustsat_batsat::Solver<ConflictLimit>,
    variables: i32,
    clauses: usize,
    is_broken: bool,
}

impl Session {
    /// A new variable.
    pub fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    /// How many clauses it has been given.
    pub fn size(&self) -> usize {
        self.clauses
    }

    /// One of these must hold.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = i32>) {
        let literals: Vec<_> = literals.into_iter().map(literal).collect();
        self.clauses += 1;
        self.is_broken |= self.solver.add_clause_ref(Cl::new(&literals)).is_err();
    }

    /// No more than `most` of these may hold. It is Sinz's sequential counter.
    pub fn at_most(&mut self, most: usize, literals: &[i32]) {
        // The variable at `n` holds if more than `n` of the literals so far do.
        let mut counts: Vec<i32> = Vec::new();
        for &next in literals {
            let new: Vec<_> = (0..=counts.len().min(most)).map(|_| self.fresh()).collect();
            self.clause([-next, new[0]]);
            for (at, &old) in counts.iter().enumerate() {
                self.clause([-old, new[at]]);
                new.get(at + 1).into_iter().for_each(|&more| self.clause([-old, -next, more]));
            }
            new.get(most).into_iter().for_each(|&too_many| self.clause([-too_many]));
            counts = new;
        }
    }

    /// Gives up after about `limit` conflicts, and also returns how many there were.
    pub fn solve(&mut self, assumptions: &[i32], limit: u64) -> (Outcome, u64) {
        *self.solver.batsat_mut().cb_mut() = ConflictLimit { conflicts: 0, limit };
        if self.is_broken || self.solver.reserve(literal(self.variables.max(1)).var()).is_err() {
            return (Outcome::GaveUp, 0);
        }
        let assumptions: Vec<_> = assumptions.iter().copied().map(literal).collect();
        let result = self.solver.solve_assumps(&assumptions).ok();
        (outcome(&self.solver, result, self.variables), self.solver.batsat_ref().cb().conflicts)
    }

    /// After [`Outcome::Unsatisfiable`]: variables of the assumptions that are enough for it.
    pub fn failed_assumptions(&mut self) -> Vec<i32> {
        self.solver.core().unwrap_or_default().iter().map(|lit| lit.vidx32() as i32 + 1).collect()
    }
}
