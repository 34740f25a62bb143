//! Runs calls of one's own choosing, in the world of one set of inputs.

use super::machine::Machine;
use super::replay::{both_orders, broken, is_legal};
use super::world::World;
use super::{Orders, Step, Value};
use crate::model::{Expr, Model};

pub(crate) struct Trial<'a> {
    world: World<'a>,
    /// The state that the inputs start with.
    pub(crate) state: &'a [Value],
    /// The inputs of the calls.
    pub(crate) args: &'a [Value],
}

impl<'a> Trial<'a> {
    /// `inputs` are those of an obligation.
    pub(crate) fn new(model: &'a Model, inputs: &'a [Value]) -> Self {
        let (state, args) = inputs[..inputs.len() - model.quantified.len()].split_at(model.state.len());
        Self { world: World::new(model, inputs), state, args }
    }

    fn sure<T>(&self, value: Option<T>) -> Option<T> {
        value.filter(|_| !self.world.unsure.get())
    }

    /// Whether the state satisfies the axioms and the invariants.
    pub(crate) fn is_legal(&self) -> bool {
        let world = &self.world;
        broken(world, &world.model.axioms, self.state).is_none()
            && is_legal(world, self.state)
            && !world.unsure.get()
    }

    /// The call, and the state after it.
    pub(crate) fn call(
        &self,
        state: &[Value],
        method: usize,
        inputs: &[Value],
    ) -> Option<(Step, Vec<Value>)> {
        let mut machine = Machine::new(&self.world, state);
        let step = self.sure(machine.call(method, inputs).ok())?;
        Some((step, machine.state))
    }

    pub(crate) fn evaluate(&self, expr: &Expr, frame: &[Value]) -> Option<Value> {
        self.sure(Machine::new(&self.world, self.state).evaluate(expr, frame.to_vec()).ok())
    }

    pub(crate) fn apply(&self, function: usize, args: &[Value]) -> Value {
        Machine::new(&self.world, self.state).function(function, args)
    }

    /// Of the two calls that the inputs have.
    pub(crate) fn both_orders(&self, [first, second]: [usize; 2]) -> Option<Orders> {
        let (a, b) = self.args.split_at(self.world.model.methods[first].inputs().count());
        self.sure(both_orders(&self.world, self.state, &[(first, a.to_vec()), (second, b.to_vec())]))
    }
}
