//! Each obligation as a formula that has a model if the obligation can fail.
//!
//! All but the side conditions themselves assume that no side condition fails. That loses nothing,
//! because a model is accepted only if every one of its obligations holds.

use super::collection::Collection;
use super::locks::{Held, conflict};
use super::machine::{Call, Machine, UndoCall};
use super::value::Sym;
use crate::logic::{Sort, Term, Terms};
use crate::model::{Blame, Invariant, Model, Type};
use crate::obligation::{Obligation, Party};

pub(crate) struct Question {
    pub(crate) terms: Terms,
    pub(crate) formula: Term,
    pub(super) inputs: Vec<(Sym, Type)>,
    /// How many of the last inputs hold further values of opaque types, which no term mentions.
    pub(super) further: usize,
    usize: Sort,
}

impl Question {
    /// With a `rival`, which differs in its locks, two calls are blocked needlessly if it does not block them.
    pub(crate) fn new(model: &Model, obligation: Obligation, rival: Option<&Model>) -> Self {
        let (mut terms, usize, types) = (Terms::new(), Sort::Int(model.usize), obligation.inputs(model));
        let unknown = |ty| {
            Sym::assemble(&mut terms, ty, &mut |terms, sort| terms.unknown(sort, &[]), &mut |terms, ty| {
                Collection::unknown(terms, ty, usize)
            })
        };
        let inputs: Vec<_> = types.iter().map(unknown).collect();
        let mut goal = Goal { machine: Machine::new(model, &mut terms), rival, given: Vec::new() };
        goal.limit_lengths(&inputs, Collection::is_sequence);
        let formula = goal.formula(obligation, &inputs[..inputs.len() - model.quantified.len()]);
        Self {
            terms,
            formula,
            inputs: inputs.into_iter().zip(types).collect(),
            further: model.quantified.len(),
            usize,
        }
    }

    /// The formula, for inputs whose collections have at most `most` elements each.
    pub(crate) fn among_small_states(&mut self, most: u128) -> Term {
        let (mut collections, terms) = (Vec::new(), &mut self.terms);
        self.inputs.iter().for_each(|(input, _)| input.collections(&mut collections));
        let most = terms.constant(self.usize, most);
        collections.retain(|collection| collection.len.is_some());
        collections.into_iter().fold(self.formula, |formula, collection| {
            let len = collection.len(terms, self.usize);
            let too_large = terms.lt(most, len);
            terms.and_not(formula, too_large)
        })
    }
}

struct Goal<'a> {
    machine: Machine<'a>,
    rival: Option<&'a Model>,
    given: Vec<Term>,
}

impl Goal<'_> {
    fn formula(mut self, obligation: Obligation, inputs: &[Sym]) -> Term {
        let (state, args) = inputs.split_at(self.machine.model.state.len());
        let model = self.machine.model;
        self.machine.state = state.to_vec();
        let fails = match obligation {
            Obligation::Consistent => return self.all_hold(&model.axioms),
            Obligation::Initial => self.bad_start(state),
            Obligation::Keeps(method) => {
                self.machine.call(method, args);
                self.limit_lengths(&self.machine.state.clone(), |_| true);
                let holds = self.all_hold(&model.invariants);
                self.machine.terms.not(holds)
            }
            Obligation::SideConditions(method) => {
                let call = self.machine.call(method, args);
                let after = self.machine.state.clone();
                self.machine.undo(&call);
                let fails = self.take_faults(0);
                if fails != Terms::FALSE {
                    self.limit_lengths(&after, |_| true);
                }
                fails
            }
            Obligation::ReadOnly(method) => {
                self.machine.call(method, args);
                self.differs_from(state)
            }
            Obligation::Inverse(method) => {
                let call = self.machine.call(method, args);
                self.machine.undo(&call);
                self.differs_from(state)
            }
            Obligation::Covers(method) => self.uncovered(method, args),
            Obligation::Swap(parties) => self.bad_swap(parties, false, state, args),
            Obligation::Tight(parties) => self.bad_swap(parties, true, state, args),
            Obligation::Conflict(at) | Obligation::PredicateDefined(at) | Obligation::Precise(at) => {
                self.bad_predicate(at, obligation, state, args)
            }
        };
        if fails == Terms::FALSE {
            return fails;
        }
        if obligation != Obligation::Initial {
            self.assume_invariants(state);
        }
        let axioms = self.all_hold(&model.axioms);
        self.assume_no_faults();
        self.given.extend([axioms, fails]);
        self.machine.terms.all(&self.given)
    }

    /// Assumes that the chosen collections among `values` have at most `isize::MAX` elements.
    fn limit_lengths(&mut self, values: &[Sym], chosen: fn(&Collection) -> bool) {
        let (mut collections, model, terms) = (Vec::new(), self.machine.model, &mut *self.machine.terms);
        values.iter().for_each(|value| value.collections(&mut collections));
        for len in collections
            .into_iter()
            .filter(|collection| chosen(collection))
            .filter_map(|collection| collection.len)
        {
            let most = terms.constant(Sort::Int(model.usize), model.max_len());
            let too_large = terms.lt(most, len);
            self.given.push(terms.not(too_large));
        }
    }

    fn assume_no_faults(&mut self) {
        for fault in self.machine.faults.drain(..) {
            self.given.push(self.machine.terms.not(fault.when));
        }
    }

    /// When the first fault from the `start`th on has this blame. A later one must not count
    /// either way: it may only be the result of the first.
    fn first_fault_is(&mut self, blame: Blame, start: usize) -> Term {
        let (faults, terms) = (self.machine.faults[start..].iter().rev(), &mut *self.machine.terms);
        faults.fold(Terms::FALSE, |later, fault| {
            terms.ite(fault.when, Terms::bool(fault.blame == blame), later)
        })
    }

    fn take_faults(&mut self, start: usize) -> Term {
        let fails = self.first_fault_is(Blame::Own, start);
        self.machine.faults.truncate(start);
        fails
    }

    /// Whether these hold in the machine's state, without a fault.
    fn all_hold(&mut self, invariants: &[Invariant]) -> Term {
        let machine = &mut self.machine;
        let earlier = machine.faults.len();
        let holds: Vec<_> =
            invariants.iter().map(|invariant| machine.evaluate(&invariant.holds, &[]).term()).collect();
        let (holds, fails) = (machine.terms.all(&holds), self.take_faults(earlier));
        self.machine.terms.and_not(holds, fails)
    }

    fn assume_invariants(&mut self, state: &[Sym]) {
        self.machine.state = state.to_vec();
        let holds = self.all_hold(&self.machine.model.invariants);
        self.given.push(holds);
    }

    fn differs_from(&mut self, state: &[Sym]) -> Term {
        let same = Sym::all_equal(self.machine.terms, state, &self.machine.state);
        self.machine.terms.not(same)
    }

    fn bad_start(&mut self, free: &[Sym]) -> Term {
        let fields = self.machine.model.state.iter().zip(free);
        let initial = fields.map(|(field, free)| {
            field.initial.as_ref().map_or_else(|| free.clone(), |initial| self.machine.evaluate(initial, &[]))
        });
        self.machine.state = initial.collect();
        let (fails, holds) = (self.take_faults(0), self.all_hold(&self.machine.model.invariants));
        self.machine.terms.implies(holds, fails)
    }

    /// The inverse's calls, each with a guard that also says that another call follows it.
    fn early_undo_calls(&mut self, call: &Call) -> Vec<UndoCall> {
        let (mut calls, mut another_follows) = (self.machine.undo(call), Terms::FALSE);
        for undo in calls.iter_mut().rev() {
            let is_made = undo.guard;
            undo.guard = self.machine.terms.and(is_made, another_follows);
            another_follows = self.machine.terms.or(another_follows, is_made);
        }
        calls
    }

    fn uncovered(&mut self, method: usize, args: &[Sym]) -> Term {
        let (call, mut gaps) = (self.machine.call(method, args), Vec::new());
        for undo in self.early_undo_calls(&call) {
            for lock in &undo.call.locks {
                let escapes = lock.escapes(self.machine.terms, self.machine.model, &call.locks);
                gaps.push(self.machine.terms.and(undo.guard, escapes));
            }
        }
        self.machine.terms.any(&gaps)
    }

    /// The party's arguments, and for an undoing one the locks that it runs under.
    fn enter(
        &mut self,
        party: Party,
        state: &[Sym],
        inputs: &mut &[Sym],
    ) -> Option<(Vec<Sym>, Option<Vec<Held>>)> {
        let model = self.machine.model;
        let origin = inputs.split_off(..party.undo_site.map_or(0, |_| model.state.len()))?;
        let args = inputs.split_off(..model.methods[party.method].inputs().count())?;
        let Some(site) = party.undo_site else { return Some((args.to_vec(), None)) };
        self.assume_invariants(&model.other_state(state, origin));
        let undone = self.machine.call(party.method, args);
        let undo = self.early_undo_calls(&undone).into_iter().find(|undo| undo.site == site)?;
        self.given.push(undo.guard);
        Some((undo.call.inputs(), Some(undone.locks)))
    }

    /// The calls differ though their locks are compatible; or with `blocking`, the other way round.
    fn bad_swap(&mut self, parties: [Party; 2], blocking: bool, state: &[Sym], mut inputs: &[Sym]) -> Term {
        let model = self.machine.model;
        let [Some((a_args, a_locks)), Some((b_args, b_locks))] =
            parties.map(|party| self.enter(party, state, &mut inputs))
        else {
            return Terms::FALSE;
        };
        let calls = [(parties[0].callee(model), &a_args[..]), (parties[1].callee(model), &b_args[..])];
        if let Some(rival) = self.rival {
            let mut machine = Machine::new(rival, self.machine.terms);
            machine.state = state.to_vec();
            let [a, b] = calls.map(|(method, args)| machine.call(method, args));
            let blocked = conflict(self.machine.terms, rival, &a.locks, &b.locks);
            self.given.push(self.machine.terms.not(blocked));
        }
        let [a, b] = self.run(state, calls);
        let blocked = conflict(
            self.machine.terms,
            model,
            a_locks.as_ref().unwrap_or(&a.locks),
            b_locks.as_ref().unwrap_or(&b.locks),
        );
        if blocked == Terms::bool(!blocking) {
            return Terms::FALSE;
        }
        let differs = self.swap_differs(state, &a, &b);
        if blocking {
            self.machine.terms.and_not(blocked, differs)
        } else {
            self.machine.terms.and_not(differs, blocked)
        }
    }

    fn bad_predicate(&mut self, at: usize, obligation: Obligation, state: &[Sym], args: &[Sym]) -> Term {
        let model = self.machine.model;
        let ([first, second], predicate) = (model.conflicts[at].methods, &model.conflicts[at].predicate);
        let (a_args, b_args) = args.split_at(model.methods[first].inputs().count());
        let [a, b] = self.run(state, [(first, a_args), (second, b_args)]);
        let differs = self.swap_differs(state, &a, &b);
        self.assume_no_faults();
        self.machine.state = state.to_vec();
        let holds = self
            .machine
            .evaluate(predicate, &[a.args, vec![a.result], b.args, vec![b.result]].concat())
            .term();
        match obligation {
            Obligation::Conflict(_) => self.machine.terms.and_not(differs, holds),
            Obligation::Precise(_) => self.machine.terms.and_not(holds, differs),
            _ => self.take_faults(0),
        }
    }

    fn run(&mut self, state: &[Sym], calls: [(usize, &[Sym]); 2]) -> [Call; 2] {
        self.machine.state = state.to_vec();
        calls.map(|(method, args)| self.machine.call(method, args))
    }

    /// Whether the other order differs from `a` then `b`, which the machine has just run.
    fn swap_differs(&mut self, state: &[Sym], a: &Call, b: &Call) -> Term {
        if [a, b].iter().all(|call| !self.machine.model.methods[call.method].changes()) {
            return Terms::FALSE;
        }
        let outcome = |a: &Call, b: &Call, after: &[Sym]| {
            [&[a.result.clone(), b.result.clone()], &a.captures[..], &b.captures, after].concat()
        };
        let written = outcome(a, b, &self.machine.state);
        let earlier = self.machine.faults.len();
        let [b, a] = self.run(state, [(b.method, &b.inputs()), (a.method, &a.inputs())]);
        // A choice that is no longer allowed is a difference, and what follows it does not matter.
        let is_stuck = self.first_fault_is(Blame::Choice, earlier);
        for fault in &mut self.machine.faults[earlier..] {
            fault.when = self.machine.terms.and_not(fault.when, is_stuck);
        }
        let same = Sym::all_equal(self.machine.terms, &written, &outcome(&a, &b, &self.machine.state));
        self.machine.terms.implies(same, is_stuck)
    }
}
