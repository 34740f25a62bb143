//! Gives each term only as many bits as it needs.
//!
//! Terms that are compared with each other form a class. If a class has `n` unknowns and no
//! arithmetic, then only their order matters, and any order of `n` values fits into `0..n`.

use super::{Op, Sort, Term, Terms};

#[derive(Clone, Copy)]
pub(super) struct Width {
    pub(super) bits: u8,
    /// The bits are a rank below `2^bits`, and so read as unsigned whatever the sort.
    pub(super) narrowed: bool,
}

/// The width of each term, by its number. `all` must include the operands of its members.
pub(super) fn widths(terms: &Terms, all: &[Term]) -> Vec<Width> {
    let mut classes = Classes((0..terms.nodes.len()).collect());
    for &term in all {
        match (terms[term].op, &*terms[term].args) {
            (Op::Eq | Op::Lt, &[a, b]) => classes.join(a, b),
            (Op::Ite, &[_, a, b]) => {
                classes.join(a, b);
                classes.join(a, term);
            }
            _ => {}
        }
    }
    let (mut unknowns, mut computed) = (vec![0u32; terms.nodes.len()], vec![false; terms.nodes.len()]);
    for &term in all {
        match terms[term].op {
            Op::Apply(_) => unknowns[classes.find(term)] += 1,
            Op::Eq | Op::Lt | Op::Ite | Op::Not | Op::And => {}
            _ => terms[term].args.iter().chain([&term]).for_each(|&part| computed[classes.find(part)] = true),
        }
    }
    let mut widths = vec![Width { bits: 1, narrowed: false }; terms.nodes.len()];
    for &term in all.iter().filter(|&&term| !matches!(terms[term].sort, Sort::Bool)) {
        let class = classes.find(term);
        let needed = unknowns[class].max(2).next_power_of_two().ilog2() as u8;
        widths[term.0 as usize] = match terms[term].sort {
            Sort::Int(int) if computed[class] || needed >= int.bits => {
                Width { bits: int.bits, narrowed: false }
            }
            _ => Width { bits: needed, narrowed: true },
        };
    }
    widths
}

struct Classes(Vec<usize>);

impl Classes {
    fn find(&mut self, term: Term) -> usize {
        let (parents, mut at) = (self.0.as_mut_slice(), term.0 as usize);
        while parents[at] != at {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        at
    }

    fn join(&mut self, a: Term, b: Term) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a] = b;
    }
}
