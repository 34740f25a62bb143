//! Guesses inputs among small and extreme values, without a solver.

use std::rc::Rc;

use super::{Rule, Sequence, Table, Value, adopt_rules};
use crate::model::{Family, Type};

/// The same inputs on every build. Functions get the rules of those in `plain`.
pub(crate) fn guesses(types: &[Type], plain: Option<&[Value]>) -> impl Iterator<Item = Vec<Value>> {
    let mut dice = Dice(0);
    std::iter::repeat_with(move || {
        let mut inputs: Vec<_> = types.iter().map(|ty| dice.value(ty)).collect();
        adopt_rules(&mut inputs, plain);
        inputs
    })
}

/// Knuth's 64-bit linear congruential generator. A crate's could change between its releases, and
/// with it which programs get which error.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn value(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Int(int) => {
                let edges = [
                    0,
                    0,
                    1,
                    1,
                    2,
                    3,
                    int.mask(),
                    int.lowest(),
                    int.highest(),
                    int.highest() - 1,
                    1 << (int.bits / 2),
                ];
                Value::int(*int, edges[self.below(edges.len())])
            }
            Type::Opaque(opaque) => Value::Opaque(opaque.index, self.below(3) as u128),
            Type::Data(..) => {
                let variants = ty.variants();
                let variant = self.below(variants.len());
                Value::Data(variant, variants[variant].iter().map(|field| self.value(field)).collect())
            }
            Type::Collection(family, parts) => {
                let entries = (0..self.below(4)).map(|_| (self.value(&parts[0]), self.value(&parts[1])));
                match family {
                    Family::Seq => {
                        Value::Seq(Rc::new(Sequence::from_runs(entries.map(|(_, item)| (item, 1)))))
                    }
                    Family::Function => {
                        Value::Function(Rule::Constant, Rc::new(Table::from_entries(entries)))
                    }
                    _ => Value::Table(Rc::new(Table::from_entries(entries))),
                }
            }
            Type::Bool | Type::Unknown(_) => Value::Bool(self.below(2) == 1),
        }
    }
}
