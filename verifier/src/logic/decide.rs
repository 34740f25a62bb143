//! The whole way from a formula to an answer.

use super::blast::{Blasted, blast};
use super::counts::Counted;
use super::ground::{Grounding, ground};
use super::solver::Outcome;
use super::{Op, Solver, Sort, Term, Terms, split};

/// How hard to try.
pub(crate) struct Effort {
    pub(crate) solver: Solver,
    pub(crate) grounding: Grounding,
    /// A conflict costs one unit for each thousand clauses or part of it, roughly as it takes time.
    pub(crate) work_left: u64,
    /// How many the solver has been given so far.
    pub(crate) clauses: usize,
}

pub(crate) enum Answer {
    /// The formula has no model.
    Impossible,
    Candidate(Assignment),
    OutOfWork,
    TooLarge,
}

/// The work that each case gets at first. One hard case must not hide a model of an easy one.
const FIRST_SHARE: u64 = 1000;

pub(crate) fn decide(terms: &mut Terms, formula: Term, effort: &mut Effort) -> Answer {
    let (formula, counts) = ground(terms, formula, effort.grounding);
    let (mut open, mut share) = (split::cases(terms, formula), FIRST_SHARE);
    while !open.is_empty() {
        let is_alone = open.len() == 1;
        for case in std::mem::take(&mut open) {
            let Some(blasted) = blast(terms, case) else { return Answer::TooLarge };
            effort.clauses += blasted.circuit.clauses;
            let cost = blasted.circuit.clauses.div_ceil(1000) as u64;
            let work = if is_alone { effort.work_left } else { effort.work_left.min(share) };
            let (outcome, conflicts) = effort.solver.solve(&blasted.circuit, work.div_ceil(cost));
            effort.work_left = effort.work_left.saturating_sub(conflicts * cost);
            match outcome {
                Outcome::Unsatisfiable => {}
                Outcome::Satisfied(values) => {
                    return Answer::Candidate(Assignment::read(terms, &blasted, &values, counts));
                }
                Outcome::GaveUp if is_alone || effort.work_left == 0 => return Answer::OutOfWork,
                Outcome::GaveUp => open.push(case),
            }
        }
        share = share.saturating_mul(16);
    }
    if terms.exhausted { Answer::TooLarge } else { Answer::Impossible }
}

/// The formula's clauses, without the split into cases, unless there are too many.
pub(crate) fn dimacs(terms: &mut Terms, formula: Term, grounding: Grounding) -> Option<String> {
    let (formula, _) = ground(terms, formula, grounding);
    let circuit = blast(terms, formula)?.circuit;
    let literals = circuit
        .literals
        .iter()
        .map(|&literal| if literal == 0 { "0\n".to_owned() } else { format!("{literal} ") });
    Some(format!("p cnf {} {}\n{}", circuit.variables, circuit.clauses, literals.collect::<String>()))
}

/// The values that the solver chose. What the formula does not mention is zero or false.
pub(crate) struct Assignment {
    entries: Vec<Entry>,
    counts: Vec<Counted>,
}

/// One unknown: a function's value at some arguments.
struct Entry {
    function: Op,
    sort: Sort,
    args: Vec<Number>,
    value: Number,
}

#[derive(Clone, Copy)]
struct Number {
    bits: u128,
    /// How far it can be shifted up without leaving its sort or changing any comparison.
    room: u8,
}

impl Assignment {
    fn read(terms: &Terms, blasted: &Blasted, values: &[bool], counts: Vec<Counted>) -> Self {
        let number = |term: Term| {
            let holds = |&literal: &i32| values[literal.unsigned_abs() as usize] == (literal > 0);
            let bits = blasted.bits[term.0 as usize]
                .iter()
                .rev()
                .fold(0, |bits, literal| bits << 1 | u128::from(holds(literal)));
            let width = blasted.widths[term.0 as usize];
            let room = match terms[term].sort {
                Sort::Int(int) if width.narrowed => int.bits - width.bits - u8::from(int.signed),
                Sort::Opaque(_) => 64,
                _ => 0,
            };
            Number { bits, room }
        };
        let entry = |&term: &Term| Entry {
            function: terms[term].op,
            sort: terms[term].sort,
            args: terms[term].args.iter().map(|&arg| number(arg)).collect(),
            value: number(term),
        };
        Self { entries: blasted.unknowns.iter().map(entry).collect(), counts }
    }

    /// Moves apart the values of which only the order matters, to make room for unnamed ones.
    pub(crate) fn spread(&mut self) {
        for number in
            self.entries.iter_mut().flat_map(|entry| entry.args.iter_mut().chain([&mut entry.value]))
        {
            number.bits <<= std::mem::take(&mut number.room);
        }
    }

    /// The arguments at which a function has a chosen value.
    pub(crate) fn points(&self, function: Op) -> impl Iterator<Item = Vec<u128>> {
        let own = self.entries.iter().filter(move |entry| entry.function == function);
        own.map(|entry| entry.args.iter().map(|arg| arg.bits).collect())
    }

    /// The values that unknowns of this sort have.
    pub(crate) fn all_of(&self, sort: Sort) -> impl Iterator<Item = u128> {
        self.entries.iter().filter(move |entry| entry.sort == sort).map(|entry| entry.value.bits)
    }

    /// The value of a term that only combines unknowns with `not`, `and` and small sums, given its holes.
    pub(crate) fn value(&self, terms: &Terms, term: Term, holes: &[u128]) -> u128 {
        let node = &terms[term];
        let args = || node.args.iter().map(|&arg| self.value(terms, arg, holes));
        match node.op {
            Op::Const(bits) => bits,
            Op::Bound(_, part) => holes[part as usize],
            Op::Not => args().all(|arg| arg == 0).into(),
            Op::And => args().all(|arg| arg == 1).into(),
            Op::Cast => args().sum(),
            Op::Sum(constant) => args().sum::<u128>() + constant,
            Op::Count(..) => self.counted(term).map_or(0, |count| self.value(terms, count.variable, &[])),
            function => {
                let mut own = self.entries.iter().filter(|entry| entry.function == function);
                own.find(|entry| entry.args.iter().map(|arg| arg.bits).eq(args()))
                    .map_or(0, |entry| entry.value.bits)
            }
        }
    }

    fn counted(&self, count: Term) -> Option<&Counted> {
        self.counts.iter().find(|counted| counted.original == count)
    }

    /// The counts of the keys that this function is applied to, each with the size of its remainder.
    pub(crate) fn remainders(&self, terms: &Terms, function: Op) -> Vec<(Term, u128)> {
        let applies = |count: &&Counted| {
            let is_at_key = |part: &Term| {
                terms[*part].op == function && terms[*part].args == terms.variables_of(count.binder)
            };
            terms.reachable(&[count.original]).iter().any(is_at_key)
        };
        let sized = |count: &Counted| Some((count.original, self.value(terms, count.remainder?, &[])));
        self.counts.iter().filter(applies).filter_map(sized).collect()
    }

    /// A key that is like those which a count includes without naming them.
    pub(crate) fn witness(&self, terms: &Terms, count: Term) -> Option<Vec<u128>> {
        Some(
            self.counted(count)?.witness.as_ref()?.iter().map(|&part| self.value(terms, part, &[])).collect(),
        )
    }
}
