//! The seam between the verifier and the SAT solvers.

use rustsat::solvers::{Solve, SolverResult};
use rustsat::types::{Cl, Lit, TernaryVal};

use super::circuit::Circuit;

/// A SAT solver.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Solver {
    /// BatSat, in pure Rust.
    #[cfg_attr(not(feature = "minisat"), default)]
    BatSat,
    /// MiniSat, whose C++ is optimised even where macros are not.
    #[cfg(feature = "minisat")]
    #[default]
    MiniSat,
}

/// What a solver says.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The value of each variable, by its number.
    Satisfied(Vec<bool>),
    /// There is no solution.
    Unsatisfiable,
    /// It is not known.
    GaveUp,
}

impl Solver {
    /// Every solver in this build.
    pub const ALL: &[Self] = &[
        Self::BatSat,
        #[cfg(feature = "minisat")]
        Self::MiniSat,
    ];

    /// Gives up after about `limit` conflicts, and also returns how many there were.
    pub(super) fn solve(self, circuit: &Circuit, limit: u64) -> (Outcome, u64) {
        match self {
            Self::BatSat => {
                let mut solver = rustsat_batsat::Solver::<ConflictLimit>::default();
                solver.batsat_mut().cb_mut().limit = limit;
                (run(&mut solver, circuit), solver.batsat_ref().cb().conflicts)
            }
            #[cfg(feature = "minisat")]
            Self::MiniSat => {
                use rustsat::solvers::GetInternalStats;
                let mut solver = rustsat_minisat::core::Minisat::default();
                // Always a number: `limit_conflicts(None)` sets a budget of one less than the
                // conflicts so far, which lifts the limit only on a solver that has had none.
                solver.set_limit(rustsat_minisat::Limit::Conflicts(limit.try_into().unwrap_or(i64::MAX)));
                (run(&mut solver, circuit), solver.conflicts() as u64)
            }
        }
    }
}

/// BatSat has no limit of its own, but learns one clause from each conflict and can be told to stop.
#[derive(Default)]
pub(super) struct ConflictLimit {
    pub(super) conflicts: u64,
    pub(super) limit: u64,
}

impl batsat::Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: batsat::ClauseKind) {
        self.conflicts += u64::from(matches!(kind, batsat::ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.conflicts >= self.limit
    }
}

pub(super) fn literal(number: i32) -> Lit {
    Lit::new(number.unsigned_abs() - 1, number < 0)
}

fn run(solver: &mut impl Solve, circuit: &Circuit) -> Outcome {
    if solver.reserve(literal(circuit.variables).var()).is_err() {
        return Outcome::GaveUp;
    }
    let mut clause = Vec::new();
    for &number in &circuit.literals {
        if number != 0 {
            clause.push(literal(number));
        } else if solver.add_clause_ref(Cl::new(&clause)).is_ok() {
            clause.clear();
        } else {
            return Outcome::GaveUp;
        }
    }
    let result = solver.solve().ok();
    outcome(solver, result, circuit.variables)
}

/// A solver's error counts as giving up, never as a proof.
pub(super) fn outcome(solver: &impl Solve, result: Option<SolverResult>, variables: i32) -> Outcome {
    match result {
        Some(SolverResult::Unsat) => Outcome::Unsatisfiable,
        Some(SolverResult::Sat) => {
            let value =
                |number| number > 0 && matches!(solver.lit_val(literal(number)), Ok(TernaryVal::True));
            Outcome::Satisfied((0..=variables).map(value).collect())
        }
        Some(SolverResult::Interrupted) | None => Outcome::GaveUp,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pigeons_in_holes(pigeons: usize, holes: usize) -> Circuit {
        let mut circuit = Circuit::new();
        let sits: Vec<Vec<_>> = (0..pigeons).map(|_| (0..holes).map(|_| circuit.fresh()).collect()).collect();
        for (at, pigeon) in sits.iter().enumerate() {
            circuit.clause(pigeon);
            for (a, b) in sits[..at].iter().flat_map(|other| pigeon.iter().zip(other)) {
                circuit.clause(&[-a, -b]);
            }
        }
        circuit
    }

    #[test]
    fn a_model_satisfies_every_clause() {
        let circuit = pigeons_in_holes(6, 6);
        for solver in Solver::ALL {
            let (Outcome::Satisfied(values), _) = solver.solve(&circuit, u64::MAX) else {
                panic!("{solver:?}")
            };
            let holds = |&literal: &i32| values[literal.unsigned_abs() as usize] == (literal > 0);
            let clauses = circuit.literals[..circuit.literals.len() - 1].split(|&literal| literal == 0);
            assert!(clauses.into_iter().all(|clause| clause.iter().any(holds)), "{solver:?}");
        }
    }

    #[test]
    fn giving_up_is_not_a_proof() {
        let circuit = pigeons_in_holes(7, 6);
        for solver in Solver::ALL {
            let (outcome, conflicts) = solver.solve(&circuit, 50);
            assert_eq!(outcome, Outcome::GaveUp, "{solver:?}");
            assert!((50..70).contains(&conflicts), "{solver:?}: {conflicts}");
            assert_eq!(solver.solve(&circuit, u64::MAX).0, Outcome::Unsatisfiable, "{solver:?}");
        }
    }
}
