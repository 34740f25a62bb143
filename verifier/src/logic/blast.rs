//! Turns a formula without binders into clauses.

use super::circuit::{Circuit, FALSE, Lit, TRUE};
use super::narrow::{Width, widths};
use super::{Op, Sort, Term, Terms};
use crate::model::{IntOp, IntType};

/// More than this, and the question is `undecided` before the solver starts.
const MOST_CLAUSES: usize = 400_000;

pub(super) struct Blasted {
    pub(super) circuit: Circuit,
    /// By the term's number.
    pub(super) bits: Vec<Vec<Lit>>,
    pub(super) widths: Vec<Width>,
    /// The variables and the applications of functions.
    pub(super) unknowns: Vec<Term>,
}

/// `None` if the formula is too large.
pub(super) fn blast(terms: &mut Terms, formula: Term) -> Option<Blasted> {
    let mut unknowns = terms.reachable(&[formula]);
    unknowns.retain(|&term| matches!(terms[term].op, Op::Apply(_)));
    let mut roots = congruences(terms, &unknowns);
    roots.extend_from_slice(if terms[formula].op == Op::And {
        &terms[formula].args
    } else {
        std::slice::from_ref(&formula)
    });

    // What is asserted to be false needs no gate of its own: a false conjunction is a clause.
    let clauses: Vec<Vec<(Term, Lit)>> = roots.iter().map(|&root| clause(terms, root)).collect();
    let inputs: Vec<_> =
        clauses.iter().flatten().map(|literal| literal.0).chain(unknowns.iter().copied()).collect();
    let all = terms.reachable(&inputs);
    let mut blasted = Blasted {
        circuit: Circuit::new(),
        bits: vec![Vec::new(); terms.nodes.len()],
        widths: widths(terms, &all),
        unknowns,
    };
    for &term in &all {
        blasted.bits[term.0 as usize] = blasted.encode(terms, term);
        if blasted.circuit.clauses > MOST_CLAUSES {
            return None;
        }
    }
    for clause in clauses {
        let literals: Vec<_> =
            clause.iter().map(|&(term, sign)| sign * blasted.bits[term.0 as usize][0]).collect();
        blasted.circuit.clause(&literals);
    }
    (!terms.exhausted).then_some(blasted)
}

fn clause(terms: &Terms, assertion: Term) -> Vec<(Term, Lit)> {
    match (terms[assertion].op, &*terms[assertion].args) {
        (Op::Not, &[denied]) if terms[denied].op == Op::And => {
            terms[denied].args.iter().map(|&part| (part, -1)).collect()
        }
        _ => vec![(assertion, 1)],
    }
}

/// Ackermann's reduction: equal arguments give equal results.
fn congruences(terms: &mut Terms, unknowns: &[Term]) -> Vec<Term> {
    let applications: Vec<_> =
        unknowns.iter().copied().filter(|&term| !terms[term].args.is_empty()).collect();
    let mut facts = Vec::new();
    for (at, &a) in applications.iter().enumerate() {
        for &b in &applications[..at] {
            if terms[a].op == terms[b].op && !terms.exhausted {
                let same_args = terms.all_eq(&terms[a].args.clone(), &terms[b].args.clone());
                let same_result = terms.eq(a, b);
                facts.push(terms.implies(same_args, same_result));
            }
        }
    }
    facts
}

fn constant(value: u128, width: usize) -> Vec<Lit> {
    (0..width).map(|at| if value >> at & 1 == 1 { TRUE } else { FALSE }).collect()
}

fn sign(bits: &[Lit], signed: bool) -> Lit {
    if signed { bits[bits.len() - 1] } else { FALSE }
}

fn resized(bits: &[Lit], signed: bool, width: usize) -> Vec<Lit> {
    (0..width).map(|at| bits.get(at).copied().unwrap_or(sign(bits, signed))).collect()
}

impl Blasted {
    fn encode(&mut self, terms: &Terms, term: Term) -> Vec<Lit> {
        let (node, circuit, known) = (&terms[term], &mut self.circuit, self.bits.as_slice());
        let width = usize::from(self.widths[term.0 as usize].bits);
        let arg = |at: usize| known[node.args[at].0 as usize].as_slice();
        let signed = || {
            matches!(terms[node.args[0]].sort, Sort::Int(IntType { signed: true, .. }))
                && !self.widths[node.args[0].0 as usize].narrowed
        };
        match node.op {
            Op::Const(value) => constant(value, width),
            Op::Apply(_) => (0..width).map(|_| circuit.fresh()).collect(),
            Op::Not => vec![-arg(0)[0]],
            Op::And => vec![circuit.all(&(0..node.args.len()).map(|at| arg(at)[0]).collect::<Vec<_>>())],
            Op::Ite => circuit.choose(arg(0)[0], arg(1), arg(2)),
            Op::Eq => vec![circuit.equal(arg(0), arg(1))],
            Op::Lt => vec![circuit.less(arg(0), arg(1), signed())],
            Op::Cast => resized(arg(0), signed(), width),
            Op::Sum(start) => {
                // The narrowest first, so that their sum stays narrow.
                let mut parts: Vec<_> = (0..node.args.len()).map(arg).collect();
                parts.sort_by_key(|bits| bits.iter().filter(|bit| bit.abs() != TRUE).count());
                parts.into_iter().fold(constant(start, width), |sum, part| circuit.add(&sum, part, FALSE))
            }
            Op::Scale(factor) => {
                let negated = terms.int_type(term).negate(factor);
                let product = circuit.multiply(arg(0), &constant(factor.min(negated), width));
                if negated < factor { circuit.negate_if(TRUE, &product) } else { product }
            }
            Op::Int(op) => arithmetic(circuit, op, arg(0), arg(1), signed()),
            Op::MulOverflows => {
                let width = arg(0).len();
                let exact = circuit
                    .multiply(&resized(arg(0), signed(), 2 * width), &resized(arg(1), signed(), 2 * width));
                vec![-circuit.equal(&exact, &resized(&exact[..width], signed(), 2 * width))]
            }
            Op::Bound(..) | Op::Exists(_) | Op::Count(..) | Op::Extreme { .. } => {
                unreachable!("a binder outlived grounding")
            }
        }
    }
}

fn arithmetic(circuit: &mut Circuit, op: IntOp, a: &[Lit], b: &[Lit], signed: bool) -> Vec<Lit> {
    let pairs = a.iter().copied().zip(b.iter().copied());
    let reversed = |bits: &[Lit]| bits.iter().rev().copied().collect::<Vec<_>>();
    match op {
        IntOp::Add => circuit.add(a, b, FALSE),
        IntOp::Sub => circuit.subtract(a, b),
        IntOp::Mul => circuit.multiply(a, b),
        IntOp::And => pairs.map(|(a, b)| circuit.and(a, b)).collect(),
        IntOp::Or => pairs.map(|(a, b)| -circuit.and(-a, -b)).collect(),
        IntOp::Xor => pairs.map(|(a, b)| circuit.xor(a, b)).collect(),
        IntOp::Shl => reversed(&circuit.shift_down(&reversed(a), b, FALSE)),
        IntOp::Shr => circuit.shift_down(a, b, sign(a, signed)),
        IntOp::Div | IntOp::Rem => {
            let (a_negative, b_negative, zero) = (sign(a, signed), sign(b, signed), vec![FALSE; a.len()]);
            let (x, y) = (circuit.negate_if(a_negative, a), circuit.negate_if(b_negative, b));
            let (quotient, remainder) = circuit.divide(&x, &y);
            let (magnitude, negative) = if op == IntOp::Div {
                (quotient, circuit.xor(a_negative, b_negative))
            } else {
                (remainder, a_negative)
            };
            let (result, by_zero) = (circuit.negate_if(negative, &magnitude), circuit.equal(b, &zero));
            circuit.choose(by_zero, &zero, &result)
        }
    }
}
