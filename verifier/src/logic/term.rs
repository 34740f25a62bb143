//! Terms, stored once each. A term's operands are older than it is.

use std::rc::Rc;

use crate::model::{IntOp, IntType};

/// Past either of these a question is `undecided`, long before memory or the stack runs out.
const MOST_TERMS: usize = 150_000;
const DEEPEST: u32 = 1_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Term(pub(super) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Bool,
    Int(IntType),
    /// Any totally ordered set that is not empty.
    Opaque(usize),
}

/// Names a list of variables that a term binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Binder(u32);

impl Binder {
    /// The key of a collection, which is described by terms with these variables in them.
    pub(crate) const HOLES: Self = Self(0);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Op {
    Const(u128),
    /// An uninterpreted function; without operands, a variable.
    Apply(u32),
    /// One of a binder's variables.
    Bound(Binder, u32),
    Not,
    And,
    Ite,
    Eq,
    Lt,
    /// This constant plus the operands, wrapping. See [`super::linear`] for its normal form.
    Sum(u128),
    /// This constant times the operand, wrapping.
    Scale(u128),
    /// Any operation but addition and subtraction.
    Int(IntOp),
    MulOverflows,
    Cast,
    /// Whether some values of the variables satisfy the operand.
    Exists(Binder),
    /// The sum of the third operand, which is positive, over the values that satisfy the first. It
    /// must be at most half of its sort's greatest value. The second operand holds for those values
    /// and more; a number says for how many, and that each counts once.
    Count(Binder, Option<u64>),
    /// This variable's part of some values that satisfy the operand. If there are none, the term is
    /// some fixed value.
    Extreme {
        binder: Binder,
        pick: Pick,
        part: u32,
    },
}

/// Which of several values. The least and the greatest, in lexicographic order, are of finitely many.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pick {
    Least,
    Greatest,
    /// Nothing that matters may depend on which.
    Any,
}

impl Op {
    pub(super) fn binder(self) -> Option<Binder> {
        match self {
            Self::Exists(binder) | Self::Count(binder, _) | Self::Extreme { binder, .. } => Some(binder),
            _ => None,
        }
    }

    /// Written out, like the table around it, because macros run unoptimised: std's hashing would
    /// take most of a build's time.
    fn hash(self) -> u64 {
        match self {
            Self::Const(number) | Self::Sum(number) | Self::Scale(number) => (number ^ number >> 64) as u64,
            Self::Apply(id) => u64::from(id) << 8,
            Self::Bound(Binder(id), part) | Self::Extreme { binder: Binder(id), part, .. } => {
                u64::from(id) << 20 | u64::from(part)
            }
            Self::Not => 1,
            Self::Eq => 2,
            Self::Lt => 3,
            _ => 4,
        }
    }
}

pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) args: Rc<[Term]>,
    pub(crate) sort: Sort,
    /// The binders whose variables occur free in it.
    pub(super) free: Vec<Binder>,
    /// Whether it is, or contains, a term that binds variables.
    pub(crate) binds: bool,
    depth: u32,
    hash: u64,
}

pub(crate) struct Terms {
    pub(super) nodes: Vec<Node>,
    /// Open addressing over `nodes`; `u32::MAX` is vacant.
    table: Vec<u32>,
    binders: Vec<Rc<[Term]>>,
    shared: Vec<Binder>,
    functions: u32,
    /// Set once a limit is passed, after which no answer counts.
    pub(crate) exhausted: bool,
}

impl std::ops::Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes.as_slice()[term.0 as usize]
    }
}

impl Terms {
    pub(crate) const FALSE: Term = Term(0);
    pub(crate) const TRUE: Term = Term(1);

    pub(crate) fn new() -> Self {
        let mut terms = Self {
            nodes: Vec::new(),
            table: vec![u32::MAX; 1024],
            binders: vec![Rc::new([])],
            shared: Vec::new(),
            functions: 0,
            exhausted: false,
        };
        terms.constant(Sort::Bool, 0);
        terms.constant(Sort::Bool, 1);
        terms
    }

    /// Stores a term as it is. [`Terms::build`] simplifies first.
    pub(super) fn intern(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
        let mut hash = op.hash().wrapping_mul(MIX);
        let mut at = 0;
        while at < args.len() {
            hash = (hash.rotate_left(23) ^ u64::from(args[at].0)).wrapping_mul(MIX);
            at += 1;
        }
        let mut slot = (hash >> 32) as usize & (self.table.len() - 1);
        while self.table.as_slice()[slot] != u32::MAX {
            let id = self.table.as_slice()[slot];
            let node = &self[Term(id)];
            if node.hash == hash && node.op == op && node.sort == sort && *node.args == *args {
                return Term(id);
            }
            slot = (slot + 1) & (self.table.len() - 1);
        }
        let node = self.node(op, args, sort, hash);
        if !args.is_empty() && (self.nodes.len() > MOST_TERMS || node.depth > DEEPEST) {
            self.exhausted = true;
            return self.intern(Op::Apply(u32::MAX), &[], sort);
        }
        let id = self.nodes.len() as u32;
        self.nodes.push(node);
        self.table[slot] = id;
        if self.nodes.len() * 2 > self.table.len() {
            self.grow();
        }
        Term(id)
    }

    fn node(&self, op: Op, args: &[Term], sort: Sort, hash: u64) -> Node {
        let own = op.binder();
        let mut node =
            Node { op, args: args.into(), sort, free: Vec::new(), binds: own.is_some(), depth: 0, hash };
        if let Op::Bound(binder, _) = op {
            node.free.push(binder);
        }
        for &arg in args {
            let arg = &self[arg];
            node.binds |= arg.binds;
            if arg.depth >= node.depth {
                node.depth = arg.depth + 1;
            }
            for binder in &arg.free {
                if Some(*binder) != own && !node.free.contains(binder) {
                    node.free.push(*binder);
                }
            }
        }
        node
    }

    fn grow(&mut self) {
        self.table = vec![u32::MAX; self.table.len() * 4];
        for (id, node) in (0..).zip(&self.nodes) {
            let mut slot = (node.hash >> 32) as usize & (self.table.len() - 1);
            while self.table[slot] != u32::MAX {
                slot = (slot + 1) & (self.table.len() - 1);
            }
            self.table[slot] = id;
        }
    }

    pub(crate) fn constant(&mut self, sort: Sort, bits: u128) -> Term {
        self.intern(Op::Const(bits), &[], sort)
    }

    pub(crate) fn as_constant(&self, term: Term) -> Option<u128> {
        if let Op::Const(bits) = self[term].op { Some(bits) } else { None }
    }

    /// A new function, applied to `args`.
    pub(crate) fn unknown(&mut self, sort: Sort, args: &[Term]) -> Term {
        self.functions += 1;
        self.intern(Op::Apply(self.functions), args, sort)
    }

    /// One fixed value of the sort, for the fields of variants that a value is not.
    pub(crate) fn filler(&mut self, sort: Sort) -> Term {
        if sort == Sort::Bool { Self::FALSE } else { self.intern(Op::Apply(0), &[], sort) }
    }

    pub(crate) fn holes(&mut self, sorts: &[Sort]) -> Vec<Term> {
        self.variables(Binder::HOLES, sorts)
    }

    fn variables(&mut self, binder: Binder, sorts: &[Sort]) -> Vec<Term> {
        (0..).zip(sorts).map(|(part, &sort)| self.intern(Op::Bound(binder, part), &[], sort)).collect()
    }

    pub(crate) fn new_binder(&mut self, sorts: &[Sort]) -> Binder {
        let binder = Binder(self.binders.len() as u32);
        let variables = self.variables(binder, sorts);
        self.binders.push(variables.into());
        binder
    }

    /// The first reusable binder of these sorts that `body` does not use itself, so that equal bodies
    /// give equal terms and no variable is captured. Its variables must not be left free.
    pub(crate) fn shared_binder(&mut self, sorts: &[Sort], body: &[Term]) -> Binder {
        let inner = if body.iter().any(|&term| self[term].binds) { self.reachable(body) } else { Vec::new() };
        let fits = |binder: &Binder| {
            self.variables_of(*binder).iter().map(|&variable| self[variable].sort).eq(sorts.iter().copied())
                && inner.iter().all(|&term| self[term].op.binder() != Some(*binder))
        };
        self.shared.iter().copied().find(fits).unwrap_or_else(|| {
            let binder = self.new_binder(sorts);
            self.shared.push(binder);
            binder
        })
    }

    pub(crate) fn variables_of(&self, binder: Binder) -> Rc<[Term]> {
        self.binders[binder.0 as usize].clone()
    }

    /// Puts `values` in place of the binder's variables.
    pub(crate) fn substitute(&mut self, term: Term, binder: Binder, values: &[Term]) -> Term {
        self.rewrite(term, &mut Memo::default(), &|terms, term| match terms[term].op {
            _ if !terms[term].free.contains(&binder) => Some(term),
            Op::Bound(_, part) => Some(values[part as usize]),
            _ => None,
        })
    }

    /// Rebuilds a term, and takes `rule`'s word wherever it gives one.
    pub(super) fn rewrite(
        &mut self,
        term: Term,
        memo: &mut Memo,
        rule: &impl Fn(&Self, Term) -> Option<Term>,
    ) -> Term {
        if let Some(known) = memo.get(term).or_else(|| rule(self, term)) {
            return known;
        }
        let new = self.map_args(term, |terms, arg| terms.rewrite(arg, memo, rule));
        memo.set(term, new);
        new
    }

    pub(super) fn map_args(&mut self, term: Term, mut map: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let old = self[term].args.clone();
        let (mut args, mut changed) = (Vec::with_capacity(old.len()), false);
        for &arg in &*old {
            let new = map(self, arg);
            changed |= new.0 != arg.0;
            args.push(new);
        }
        if changed { self.build(self[term].op, &args, self[term].sort) } else { term }
    }

    /// The roots and all that they are made of, operands first.
    pub(crate) fn reachable(&self, roots: &[Term]) -> Vec<Term> {
        fn visit(terms: &Terms, term: Term, seen: &mut [bool], found: &mut Vec<Term>) {
            if !seen[term.0 as usize] {
                seen[term.0 as usize] = true;
                for &arg in &*terms[term].args {
                    visit(terms, arg, seen, found);
                }
                found.push(term);
            }
        }
        let (mut seen, mut found) = (vec![false; self.nodes.len()], Vec::new());
        roots.iter().for_each(|&root| visit(self, root, &mut seen, &mut found));
        found
    }
}

/// A partial map from terms to terms.
#[derive(Default)]
pub(super) struct Memo(Vec<u32>);

impl Memo {
    pub(super) fn get(&self, term: Term) -> Option<Term> {
        let (known, at) = (self.0.as_slice(), term.0 as usize);
        if at < known.len() && known[at] != 0 { Some(Term(known[at] - 1)) } else { None }
    }

    pub(super) fn set(&mut self, term: Term, value: Term) {
        let at = term.0 as usize;
        if at >= self.0.len() {
            self.0.extend_from_slice(&vec![0; 2 * at + 64 - self.0.len()]);
        }
        self.0.as_mut_slice()[at] = value.0 + 1;
    }
}
