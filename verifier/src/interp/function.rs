//! Concrete functions: a simple rule, and a table of exceptions to it.
//!
//! A rule looks only at the order of its arguments, so an axiom about all integers can still be
//! evaluated exactly.

use std::rc::Rc;

use super::world::World;
use super::{Table, Value, replay};
use crate::model::{Family, Model, Type};
use crate::obligation::Obligation;

/// How many combinations of rules to try against the axioms.
const TRIES: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Rule {
    Equal,
    AtMost,
    Below,
    /// The first, second or third variant, as `cmp` gives them.
    Compare,
    /// The argument at this place.
    Argument(usize),
    /// The simplest value of the result's type.
    Constant,
    True,
}

impl Rule {
    /// Those that fit a function's type, the likeliest to be meant first.
    fn all(function: &Type) -> Vec<Self> {
        let (params, result) = (function.arguments()[0].arguments(), &function.arguments()[1]);
        let mut rules = match params {
            [a, b] if a == b && *result == Type::Bool => vec![Self::Equal, Self::AtMost, Self::Below],
            [a, b] if a == b && result.arguments().is_empty() && result.variants().len() == 3 => {
                vec![Self::Compare]
            }
            _ => Vec::new(),
        };
        rules.extend((0..params.len()).filter(|&at| params[at] == *result).map(Self::Argument));
        rules.push(Self::Constant);
        rules.extend((*result == Type::Bool).then_some(Self::True));
        rules
    }

    pub(super) fn apply(self, args: &[Value], result: &Type, world: &World<'_>) -> Value {
        match self {
            Self::Equal => Value::Bool(args[0] == args[1]),
            Self::AtMost => Value::Bool(args[0] <= args[1]),
            Self::Below => Value::Bool(args[0] < args[1]),
            Self::Compare => Value::Data((args[0].cmp(&args[1]) as isize + 1) as usize, Rc::new([])),
            Self::Argument(at) => args[at].clone(),
            Self::Constant => world.simplest(result),
            Self::True => Value::Bool(true),
        }
    }
}

/// Inputs of [`Obligation::Consistent`] whose functions satisfy the axioms without any exception.
pub(crate) fn plain_functions(model: &Model) -> Option<Vec<Value>> {
    if model.functions.is_empty() {
        return None;
    }
    let types = Obligation::Consistent.inputs(model);
    let options = |(at, ty): (usize, &Type)| match ty {
        Type::Collection(Family::Function, _) => {
            Rule::all(ty).into_iter().map(|rule| Value::Function(rule, Rc::default())).collect()
        }
        // With fewer than three values, too many rules would pass for an order.
        Type::Collection(_, parts) if at >= model.state.len() => {
            let members =
                (0..3).filter_map(|step| Some((Value::simplest(&parts[0]).plus(step)?, Value::unit())));
            vec![Value::Table(Rc::new(Table::from_entries(members)))]
        }
        _ => vec![Value::simplest(ty)],
    };
    let options: Vec<Vec<_>> = types.iter().enumerate().map(options).collect();
    let combinations = options.iter().fold(1usize, |count, options| count.saturating_mul(options.len()));
    let combination = |mut number: usize| {
        let pick = |options: &Vec<Value>| {
            let at = number % options.len();
            number /= options.len();
            options[at].clone()
        };
        options.iter().map(pick).collect::<Vec<_>>()
    };
    (0..combinations.min(TRIES))
        .map(combination)
        .find(|inputs| replay(model, Obligation::Consistent, inputs).is_some())
}

/// Gives the functions among `inputs` the rules of those in `plain`.
pub(crate) fn adopt_rules(inputs: &mut [Value], plain: Option<&[Value]>) {
    for pair in inputs.iter_mut().zip(plain.unwrap_or_default()) {
        if let (Value::Function(rule, _), Value::Function(plain, _)) = pair {
            *rule = *plain;
        }
    }
}
