//! Gates and adders, written out as clauses. Constants are folded as they come.

/// A variable's number from 1 up, negative if it is negated, as in DIMACS.
pub(super) type Lit = i32;

pub(super) const TRUE: Lit = 1;
pub(super) const FALSE: Lit = -1;

/// Bits come least significant first.
pub(super) struct Circuit {
    /// Each clause ends in a zero.
    pub(super) literals: Vec<Lit>,
    pub(super) clauses: usize,
    pub(super) variables: Lit,
}

impl Circuit {
    pub(super) fn new() -> Self {
        Self { literals: vec![TRUE, 0], clauses: 1, variables: 1 }
    }

    pub(super) fn fresh(&mut self) -> Lit {
        self.variables += 1;
        self.variables
    }

    pub(super) fn clause(&mut self, literals: &[Lit]) {
        self.literals.extend_from_slice(literals);
        self.literals.push(0);
        self.clauses += 1;
    }

    pub(super) fn all(&mut self, inputs: &[Lit]) -> Lit {
        let mut negated = Vec::with_capacity(inputs.len() + 1);
        for &input in inputs {
            match input {
                FALSE => return FALSE,
                TRUE => {}
                _ => negated.push(-input),
            }
        }
        match negated[..] {
            [] => return TRUE,
            [only] => return -only,
            _ => {}
        }
        let out = self.fresh();
        for &input in &negated {
            self.clause(&[-out, -input]);
        }
        negated.push(out);
        self.clause(&negated);
        out
    }

    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a, b) {
            (TRUE, other) | (other, TRUE) => other,
            _ if a == b => a,
            _ if a == -b || a == FALSE || b == FALSE => FALSE,
            _ => self.all(&[a, b]),
        }
    }

    pub(super) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        -self.ite(a, b, -b)
    }

    pub(super) fn ite(&mut self, condition: Lit, a: Lit, b: Lit) -> Lit {
        match (a, b) {
            _ if condition == FALSE => b,
            _ if condition == TRUE || a == b => a,
            _ if a == condition || a == -condition => {
                self.ite(condition, if a == condition { TRUE } else { FALSE }, b)
            }
            _ if b == condition || b == -condition => {
                self.ite(condition, a, if b == condition { FALSE } else { TRUE })
            }
            (TRUE, _) => -self.and(-condition, -b),
            (FALSE, _) => self.and(-condition, b),
            (_, TRUE) => -self.and(condition, -a),
            (_, FALSE) => self.and(condition, a),
            _ => {
                let out = self.fresh();
                self.literals.extend_from_slice(&[
                    -condition, -a, out, 0, -condition, a, -out, 0, condition, -b, out, 0, condition, b,
                    -out, 0,
                ]);
                self.clauses += 4;
                out
            }
        }
    }

    fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        match (a, b, c) {
            (TRUE, x, y) | (x, TRUE, y) | (x, y, TRUE) => -self.and(-x, -y),
            (FALSE, x, y) | (x, FALSE, y) | (x, y, FALSE) => self.and(x, y),
            _ if a == b => a,
            _ if a == -b => c,
            _ => {
                let out = self.fresh();
                for [x, y] in [[a, b], [a, c], [b, c]] {
                    self.literals.extend_from_slice(&[-x, -y, out, 0, x, y, -out, 0]);
                }
                self.clauses += 6;
                out
            }
        }
    }

    pub(super) fn choose(&mut self, condition: Lit, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        a.iter().zip(b).map(|(&a, &b)| self.ite(condition, a, b)).collect()
    }

    pub(super) fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let same: Vec<_> = a.iter().zip(b).map(|(&a, &b)| -self.xor(a, b)).collect();
        self.all(&same)
    }

    pub(super) fn less(&mut self, a: &[Lit], b: &[Lit], signed: bool) -> Lit {
        (0..a.len()).fold(FALSE, |below, at| {
            let sign = if signed && at + 1 == a.len() { -1 } else { 1 };
            self.majority(-a[at] * sign, b[at] * sign, below)
        })
    }

    pub(super) fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
        let mut sum = Vec::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            carry = self.majority(a, b, carry);
        }
        sum
    }

    pub(super) fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        self.add(a, &b.iter().map(|bit| -bit).collect::<Vec<_>>(), TRUE)
    }

    pub(super) fn negate_if(&mut self, condition: Lit, a: &[Lit]) -> Vec<Lit> {
        let flipped: Vec<_> = a.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.add(&flipped, &vec![FALSE; a.len()], condition)
    }

    pub(super) fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let mut product = vec![FALSE; a.len()];
        for (shift, &factor) in b.iter().enumerate().filter(|(_, factor)| **factor != FALSE) {
            let row: Vec<_> = a[..a.len() - shift].iter().map(|&bit| self.and(bit, factor)).collect();
            let upper = self.add(&product[shift..], &row, FALSE);
            product[shift..].copy_from_slice(&upper);
        }
        product
    }

    /// The unsigned quotient and remainder, by long division. Anything if `b` is zero.
    pub(super) fn divide(&mut self, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
        let (mut quotient, mut remainder) = (vec![FALSE; a.len()], Vec::new());
        for at in (0..a.len()).rev() {
            remainder.insert(0, a[at]);
            let (low, high) = b.split_at(remainder.len());
            let mut fits: Vec<_> = high.iter().map(|bit| -bit).collect();
            fits.push(-self.less(&remainder, low, false));
            quotient[at] = self.all(&fits);
            let reduced = self.subtract(&remainder, low);
            remainder = self.choose(quotient[at], &reduced, &remainder);
        }
        (quotient, remainder)
    }

    /// Shifts towards the least significant bit, by the amount modulo the width.
    pub(super) fn shift_down(&mut self, a: &[Lit], amount: &[Lit], fill: Lit) -> Vec<Lit> {
        (0..a.len().ilog2() as usize).fold(a.to_vec(), |bits, stage| {
            let shifted: Vec<_> =
                (0..bits.len()).map(|at| bits.get(at + (1 << stage)).copied().unwrap_or(fill)).collect();
            self.choose(amount[stage], &shifted, &bits)
        })
    }
}
