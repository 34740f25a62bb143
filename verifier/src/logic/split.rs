//! Simplifies a formula under what it asserts, and splits it into cases where that lets arithmetic
//! cancel before it reaches the solver.

use super::term::Memo;
use super::{Op, Sort, Term, Terms};
use crate::model::IntOp;

/// At most two to this power cases come of one formula.
const DEEPEST: usize = 7;
const MOST_CASES: usize = 24;

/// Formulas without binders, of which one has a model just if `formula` has.
pub(super) fn cases(terms: &mut Terms, formula: Term) -> Vec<Term> {
    let mut cases = Vec::new();
    split(terms, formula, Vec::new(), DEEPEST, &mut cases);
    cases
}

/// `definitions` are the equations that have been used up, kept so that a model gives every value.
fn split(terms: &mut Terms, formula: Term, mut definitions: Vec<Term>, depth: usize, cases: &mut Vec<Term>) {
    let formula = simplify(terms, formula, &mut definitions);
    if formula == Terms::FALSE {
        return;
    }
    match pivot(terms, formula).filter(|_| depth > 0 && cases.len() < MOST_CASES) {
        Some((pivot, consequence)) => {
            for case in [terms.all(&[formula, pivot, consequence]), terms.and_not(formula, pivot)] {
                split(terms, case, definitions.clone(), depth - 1, cases);
            }
        }
        None => {
            definitions.push(formula);
            cases.push(terms.all(&definitions));
        }
    }
}

fn conjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    if terms[formula].op == Op::And { terms[formula].args.to_vec() } else { vec![formula] }
}

fn simplify(terms: &mut Terms, mut formula: Term, definitions: &mut Vec<Term>) -> Term {
    for _ in 0..16 {
        let asserted = conjuncts(terms, formula);
        let solved = asserted.iter().find_map(|&equation| Some((equation, solve(terms, equation)?)));
        let mut known = Memo::default();
        let simpler = if let Some((equation, (unknown, value))) = solved {
            definitions.push(equation);
            known.set(unknown, value);
            terms.rewrite(formula, &mut known, &|_, _| None)
        } else {
            use_assertions(terms, &asserted, known)
        };
        if std::mem::replace(&mut formula, simpler) == simpler || simpler == Terms::FALSE {
            break;
        }
    }
    formula
}

/// Replaces each assertion by `true` wherever it occurs inside another.
fn use_assertions(terms: &mut Terms, asserted: &[Term], mut known: Memo) -> Term {
    let literal = |terms: &Terms, term: Term| {
        if terms[term].op == Op::Not { (terms[term].args[0], false) } else { (term, true) }
    };
    for &assertion in asserted {
        let (atom, holds) = literal(terms, assertion);
        known.set(atom, Terms::bool(holds));
    }
    let mut simpler = Vec::new();
    for &assertion in asserted {
        let (atom, holds) = literal(terms, assertion);
        let atom = terms.map_args(atom, |terms, arg| terms.rewrite(arg, &mut known, &|_, _| None));
        simpler.push(if holds { atom } else { terms.not(atom) });
    }
    terms.all(&simpler)
}

/// Reads an equation as the definition of an unknown.
fn solve(terms: &mut Terms, equation: Term) -> Option<(Term, Term)> {
    let (Op::Eq, &[a, b]) = (terms[equation].op, &*terms[equation].args) else { return None };
    let zero = matches!(terms[a].sort, Sort::Int(_)).then(|| terms.difference(a, b));
    let unknowns = zero.as_ref().map_or(vec![a, b], |zero| zero.parts.iter().map(|part| part.0).collect());
    unknowns.into_iter().rev().find_map(|unknown| {
        let value = match &zero {
            _ if !matches!(terms[unknown].op, Op::Apply(_)) => return None,
            Some(zero) => terms.solve_for(zero, unknown)?,
            None if unknown == a => b,
            None => a,
        };
        (!terms.reachable(&[value]).contains(&unknown)).then_some((unknown, value))
    })
}

/// A condition to split on, if the formula has arithmetic that the solver would find hard, and
/// something that follows from it.
fn pivot(terms: &mut Terms, formula: Term) -> Option<(Term, Term)> {
    let is_small = |term: Term| {
        let node = &terms[term];
        node.op == Op::Ite
            && node.args[1..].iter().any(|&branch| terms.as_constant(branch).is_some())
            && node.args[1..].iter().all(|&branch| {
                !matches!(terms[branch].op, Op::Apply(_) | Op::Sum(_) | Op::Scale(_) | Op::Cast)
            })
    };
    let all = terms.reachable(&[formula]);
    let is_hard = |&term: &Term| match (terms[term].op, terms[term].sort) {
        (_, Sort::Int(int)) if int.bits <= 8 => false,
        (Op::Sum(_), _) => terms[term].args.iter().filter(|&&arg| !is_small(arg)).count() > 1,
        (op, _) => matches!(op, Op::Int(IntOp::Mul | IntOp::Div | IntOp::Rem)),
    };
    let is_wide_sum = |&term: &Term| matches!((terms[term].op, terms[term].sort), (Op::Sum(_), Sort::Int(int)) if int.bits > 8);
    let (hard, sums): (Vec<_>, Vec<_>) =
        (all.iter().copied().filter(is_hard).collect(), all.iter().copied().filter(is_wide_sum).collect());
    // One adder is easy. It is telling two apart that takes time.
    let hard = [hard, sums].into_iter().find(|terms| terms.len() > 1)?;
    let asserted = conjuncts(terms, formula);
    let is_open = |terms: &Terms, atom: Term| {
        let settles =
            |&known: &Term| known == atom || terms[known].op == Op::Not && terms[known].args[0] == atom;
        terms.as_constant(atom).is_none() && !asserted.iter().any(settles)
    };
    let compares_keys = |&term: &Term| {
        let node = &terms[term];
        node.op == Op::Eq
            && node.args.iter().all(|&arg| {
                matches!(terms[arg].op, Op::Apply(_))
                    && terms[arg].args.is_empty()
                    && terms[arg].sort != Sort::Bool
            })
    };
    if let Some(key) = all.iter().copied().filter(compares_keys).find(|&atom| is_open(terms, atom)) {
        return Some((key, Terms::TRUE));
    }
    // A key of several parts is not compared by one atom, but the numbers stored under it show where it is.
    let inside = terms.reachable(&hard);
    let is_stored = |&term: &Term| {
        matches!((terms[term].op, terms[term].sort), (Op::Apply(_), Sort::Int(_)))
            && terms[term].args.len() > 1
    };
    let stored: Vec<_> = inside.iter().copied().filter(is_stored).take(MOST_CASES).collect();
    for (a, b) in stored.iter().enumerate().flat_map(|(at, &a)| stored[..at].iter().map(move |&b| (a, b))) {
        if terms[a].op == terms[b].op {
            let same_key = terms.all_eq(&terms[a].args.clone(), &terms[b].args.clone());
            if is_open(terms, same_key) {
                return Some((same_key, terms.eq(a, b)));
            }
        }
    }
    let mut conditions =
        inside.into_iter().filter(|&term| terms[term].op == Op::Ite).map(|term| terms[term].args[0]);
    conditions.find(|&atom| is_open(terms, atom)).map(|atom| (atom, Terms::TRUE))
}
