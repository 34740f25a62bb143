//! Makes up calls.

use fastrand::Rng;
use txboost_verifier::Datum;
use txboost_verifier::model::{Family, IntType, Type};

use super::scenario::Call;
use super::target::Subject;

/// How many keys a wide pool has.
const WIDE: usize = 1000;

/// Which values a run draws.
#[derive(Clone, Copy)]
pub(super) enum Pool {
    /// Two or three, so that calls meet on their keys.
    Narrow,
    /// The extremes of each type as well.
    Edges,
    /// Many, so that a state can grow.
    Wide,
}

pub(super) struct Generator<'a> {
    subject: &'a Subject,
    pub(super) rng: Rng,
    pub(super) pool: Pool,
    /// The arguments that have been made, with their types, to be used again.
    used: Vec<(&'a Type, Datum)>,
}

impl<'a> Generator<'a> {
    pub(super) fn new(subject: &'a Subject, seed: u64, pool: Pool) -> Self {
        Self { subject, rng: Rng::with_seed(seed), pool, used: Vec::new() }
    }

    pub(super) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    pub(super) fn call(&mut self) -> Call {
        let method = self.pick(&self.subject.methods);
        self.call_of(method)
    }

    pub(super) fn call_of(&mut self, method: usize) -> Call {
        let params = &self.subject.model().methods[method].params;
        let arg = |param: &'a txboost_verifier::model::Declared| {
            let earlier = (!self.used.is_empty() && self.rng.u8(..4) == 0)
                .then(|| &self.used[self.rng.usize(..self.used.len())]);
            let value = earlier.filter(|(ty, _)| **ty == param.ty).map(|(_, value)| value.clone());
            let value = value.unwrap_or_else(|| self.value(&param.ty));
            self.used.push((&param.ty, value.clone()));
            value
        };
        Call { method, args: params.iter().map(arg).collect() }
    }

    /// Calls of each read-only method, on values that earlier calls have had, the latest first.
    pub(super) fn observers(&mut self, each: usize) -> Vec<Call> {
        let (model, mut calls) = (self.subject.model(), Vec::new());
        let readers: Vec<_> =
            self.subject.methods.iter().copied().filter(|&method| !model.methods[method].changes()).collect();
        // A type without them shows its state by changing it.
        for &method in if readers.is_empty() { &self.subject.methods } else { &readers } {
            for round in 0..each {
                let mut args = Vec::new();
                for (at, param) in model.methods[method].params.iter().enumerate() {
                    let mut known: Vec<_> = Vec::new();
                    for (_, value) in self.used.iter().rev().take(64).filter(|(ty, _)| **ty == param.ty) {
                        known.extend((!known.contains(value)).then(|| value.clone()));
                    }
                    args.push(
                        known
                            .get(if at == 0 { round } else { self.rng.usize(..each) })
                            .cloned()
                            .unwrap_or_else(|| self.value(&param.ty)),
                    );
                }
                let call = Call { method, args };
                calls.extend((readers.is_empty() || !calls.contains(&call)).then_some(call));
            }
        }
        calls
    }

    pub(super) fn value(&mut self, ty: &Type) -> Datum {
        match ty {
            Type::Int(int) => Datum::Bits(self.integer(*int) & int.mask()),
            Type::Opaque(opaque) => {
                let count = self.subject.real.codec.samples(opaque.index).max(1);
                let number = match self.pool {
                    Pool::Narrow => count / 64 + self.rng.usize(..3),
                    Pool::Edges => {
                        self.pick(&[0, 0, 1, count / 64, count / 2, 2 * count - 2, count - 1, count - 1])
                    }
                    Pool::Wide => self.rng.usize(..count),
                };
                Datum::Bits((number % count) as u128)
            }
            Type::Data(..) => {
                let variants = ty.variants();
                let variant = self.rng.usize(..variants.len());
                Datum::Data(variant, variants[variant].iter().map(|field| self.value(field)).collect())
            }
            Type::Collection(family, _) => {
                let mut items: Vec<_> = (0..self.rng.u8(..5)).map(|_| self.value(&ty.item())).collect();
                if *family != Family::Seq {
                    items.sort();
                    items.dedup_by(|a, b| {
                        if *family == Family::Map { a.parts()[0] == b.parts()[0] } else { a == b }
                    });
                }
                Datum::Items(items)
            }
            _ => Datum::Bits(self.rng.bool().into()),
        }
    }

    fn integer(&mut self, int: IntType) -> u128 {
        match (self.pool, self.rng.u8(..8)) {
            (Pool::Narrow, _) => self.rng.u128(1..4),
            (Pool::Edges, 0..3) => self.rng.u128(..3),
            (Pool::Edges, 3..7) => self.pick(&[
                int.highest(),
                int.highest(),
                int.highest() - 1,
                int.lowest(),
                int.lowest() + 1,
                int.mask(),
            ]),
            // Where a narrower type would overflow, or two keys would share their low bits.
            (Pool::Edges, _) => {
                (1u128 << (self.pick(&[7, 8, 15, 16, 31, 32, 53, 63]) % int.bits)) + 1 - self.rng.u128(..3)
            }
            (Pool::Wide, _) => self.rng.usize(..WIDE) as u128,
        }
    }
}
