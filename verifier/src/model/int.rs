//! Rust's integer types, and arithmetic on their bit patterns.

use std::fmt;

/// One of `u8` to `i128`, `usize` or `isize`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    /// The width.
    pub bits: u8,
    /// Whether it is two's complement.
    pub signed: bool,
    /// Whether it is `usize` or `isize`.
    pub pointer: bool,
}

/// A binary operation on integers. Each is total: it wraps, a shift masks its amount, and
/// division by zero gives zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are Rust's")]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

impl IntType {
    pub(crate) const I32: Self = Self { bits: 32, signed: true, pointer: false };

    pub(crate) fn usize(bits: u8) -> Self {
        Self { bits, signed: false, pointer: true }
    }

    pub(crate) fn named(name: &str, pointer_bits: u8) -> Option<Self> {
        let signed = name.starts_with('i');
        let bits = match name.strip_prefix(['i', 'u'])? {
            "size" => return Some(Self { bits: pointer_bits, signed, pointer: true }),
            "8" => 8,
            "16" => 16,
            "32" => 32,
            "64" => 64,
            "128" => 128,
            _ => return None,
        };
        Some(Self { bits, signed, pointer: false })
    }

    /// The bits that a value has.
    pub fn mask(self) -> u128 {
        u128::MAX >> (128 - self.bits)
    }

    /// The bit pattern of the least value.
    pub fn lowest(self) -> u128 {
        u128::from(self.signed) << (self.bits - 1)
    }

    /// The bit pattern of the greatest value.
    pub fn highest(self) -> u128 {
        self.mask() ^ self.lowest()
    }

    /// Counts from the least value, so that ranks compare as values do. It is its own inverse.
    pub(crate) fn rank(self, bits: u128) -> u128 {
        bits ^ self.lowest()
    }

    pub(crate) fn is_negative(self, bits: u128) -> bool {
        bits & self.lowest() != 0
    }

    pub(crate) fn negate(self, bits: u128) -> u128 {
        bits.wrapping_neg() & self.mask()
    }

    pub(crate) fn magnitude(self, bits: u128) -> u128 {
        if self.is_negative(bits) { self.negate(bits) } else { bits }
    }

    /// A bit pattern as Rust source.
    pub fn show(self, bits: u128) -> String {
        match bits {
            _ if self.bits > 8 && bits == self.highest() => format!("{self}::MAX"),
            _ if self.bits > 8 && self.signed && bits == self.lowest() => format!("{self}::MIN"),
            _ => format!("{}{}", if self.is_negative(bits) { "-" } else { "" }, self.magnitude(bits)),
        }
    }

    /// The bit pattern of a number, if it is in range.
    pub fn encode(self, magnitude: u128, negative: bool) -> Option<u128> {
        let limit = if negative { self.lowest() } else { self.highest() };
        (magnitude <= limit).then(|| if negative { self.negate(magnitude) } else { magnitude })
    }

    pub(crate) fn cast(self, bits: u128, to: Self) -> u128 {
        let extension = if self.is_negative(bits) { !self.mask() } else { 0 };
        (bits | extension) & to.mask()
    }

    pub(crate) fn apply(self, op: IntOp, a: u128, b: u128) -> u128 {
        let with_sign = |magnitude: Option<u128>, negative: bool| {
            let magnitude = magnitude.unwrap_or(0);
            if negative { magnitude.wrapping_neg() } else { magnitude }
        };
        let (a_negative, amount) = (self.is_negative(a), b % u128::from(self.bits));
        let exact = match op {
            IntOp::Add => a.wrapping_add(b),
            IntOp::Sub => a.wrapping_sub(b),
            IntOp::Mul => a.wrapping_mul(b),
            IntOp::Div => {
                with_sign(self.magnitude(a).checked_div(self.magnitude(b)), a_negative != self.is_negative(b))
            }
            IntOp::Rem => with_sign(self.magnitude(a).checked_rem(self.magnitude(b)), a_negative),
            IntOp::And => a & b,
            IntOp::Or => a | b,
            IntOp::Xor => a ^ b,
            IntOp::Shl => a << amount,
            IntOp::Shr if a_negative => !((!a & self.mask()) >> amount),
            IntOp::Shr => a >> amount,
        };
        exact & self.mask()
    }

    /// Whether Rust's `checked_` form of the operation gives `None`. A shift's amount may be of
    /// any integer type; a negative one has a large bit pattern.
    pub(crate) fn overflows(self, op: IntOp, a: u128, b: u128) -> bool {
        let (a_negative, b_negative) = (self.is_negative(a), self.is_negative(b));
        let (x, y) = (self.magnitude(a), self.magnitude(b));
        let (magnitude, negative) = match op {
            IntOp::Add | IntOp::Sub => match b_negative != (op == IntOp::Sub) {
                sign if sign == a_negative => (x.checked_add(y), sign),
                sign => (Some(x.abs_diff(y)), if x > y { a_negative } else { sign }),
            },
            IntOp::Mul => (x.checked_mul(y), a_negative != b_negative),
            IntOp::Div | IntOp::Rem => (x.checked_div(y), a_negative != b_negative),
            IntOp::Shl | IntOp::Shr => return b >= u128::from(self.bits),
            IntOp::And | IntOp::Or | IntOp::Xor => return false,
        };
        magnitude.and_then(|magnitude| self.encode(magnitude, negative)).is_none()
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.signed { 'i' } else { 'u' };
        if self.pointer { write!(f, "{sign}size") } else { write!(f, "{sign}{}", self.bits) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    macro_rules! agrees_with {
        ($int:ident, $values:expr) => {
            let ty = IntType::named(stringify!($int), 64).unwrap();
            let bits = |value: $int| value as u128 & ty.mask();
            for (a, b) in $values.flat_map(|a| $values.map(move |b| (a, b))) {
                let amount = u32::try_from(b).unwrap_or(u32::MAX);
                let expected = [
                    (IntOp::Add, a.wrapping_add(b), a.checked_add(b)),
                    (IntOp::Sub, a.wrapping_sub(b), a.checked_sub(b)),
                    (IntOp::Mul, a.wrapping_mul(b), a.checked_mul(b)),
                    (IntOp::Div, if b == 0 { 0 } else { a.wrapping_div(b) }, a.checked_div(b)),
                    (IntOp::Rem, if b == 0 { 0 } else { a.wrapping_rem(b) }, a.checked_rem(b)),
                    (IntOp::Shl, a.wrapping_shl(b as u32), a.checked_shl(amount)),
                    (IntOp::Shr, a.wrapping_shr(b as u32), a.checked_shr(amount)),
                ];
                for (op, wrapped, checked) in expected {
                    assert_eq!(ty.apply(op, bits(a), bits(b)), bits(wrapped), "{a} {op:?} {b}");
                    assert_eq!(ty.overflows(op, bits(a), bits(b)), checked.is_none(), "{a} {op:?} {b}");
                }
                assert_eq!(ty.rank(bits(a)) < ty.rank(bits(b)), a < b);
            }
        };
    }

    #[test]
    fn arithmetic_is_rusts() {
        agrees_with!(i8, i8::MIN..=i8::MAX);
        agrees_with!(u8, u8::MIN..=u8::MAX);
        agrees_with!(i128, [i128::MIN, i128::MIN + 1, -2, -1, 0, 1, 127, 128, i128::MAX].into_iter());
        agrees_with!(u128, [0, 1, 127, 128, 1 << 127, u128::MAX].into_iter());
    }
}
