//! An impl with `#[check]`, whose specification is its `#[boost]` model.

use std::sync::Arc;

use txboost_verifier::model::Type;
use txboost_verifier::{Datum, State};

use super::system::System;
use super::{Decided, tape};
use crate::conformance::{Instance, Registration, Subject};
use crate::intern::Interner;

pub(super) struct Registered {
    subject: Subject,
    instance: Instance,
    calls: Vec<(usize, Vec<Datum>)>,
    /// Each with its method.
    replies: Interner<(usize, Datum)>,
    states: Interner<State>,
}

impl Registered {
    pub(super) fn new(registration: &Registration) -> Decided<Self> {
        let subject = tape::for_real(|| Subject::new(registration, Arc::default()))?;
        let instance = subject.real.make();
        Ok(Self {
            subject,
            instance,
            calls: Vec::new(),
            replies: Interner::default(),
            states: Interner::default(),
        })
    }

    /// The first or the second value of a type.
    fn value(&self, ty: &Type, which: usize) -> Datum {
        match ty {
            Type::Opaque(opaque) => {
                Datum::Bits((which % self.subject.real.codec.samples(opaque.index).max(1)) as u128)
            }
            Type::Data(..) => {
                let variant = which % ty.variants().len();
                Datum::Data(
                    variant,
                    ty.variants()[variant].iter().map(|field| self.value(field, which)).collect(),
                )
            }
            Type::Collection(..) => Datum::Items(vec![self.value(&ty.item(), which); which]),
            Type::Bool => Datum::Bits(which as u128),
            _ => Datum::Bits(1 + which as u128),
        }
    }
}

impl System<&'static str> for Registered {
    fn offer(&mut self, name: &&str) -> Decided<Vec<u32>> {
        let methods = &self.subject.model().methods;
        let method = (0..methods.len()).find(|&at| methods[at].name == name && self.subject.can_call(at));
        let method =
            method.ok_or_else(|| format!("`{}` has no method `{name}` to call", self.subject.wrapper))?;
        let params = &methods[method].params;
        let args = |picks: usize| {
            (0..).zip(params).map(|(at, it)| self.value(&it.ty, picks >> (at % 6) & 1)).collect()
        };
        let (all, first): (Vec<_>, _) =
            ((0..1 << params.len().min(6)).map(args).collect(), self.calls.len() as u32);
        self.calls.extend(all.into_iter().map(|args| (method, args)));
        Ok((first..self.calls.len() as u32).collect())
    }

    fn run(&mut self, call: u32) -> u32 {
        let (real, (method, args)) = (&self.subject.real, &self.calls[call as usize]);
        let result = real.prepare(*method, args)(&self.instance)(&real.codec);
        self.replies.number((*method, self.subject.runner.canonical(*method, result)))
    }

    fn initial(&mut self) -> Vec<u32> {
        self.subject.initial.iter().map(|state| self.states.number(state.clone())).collect()
    }

    fn specify(&mut self, state: u32, call: u32) -> Decided<Vec<(u32, u32)>> {
        let (runner, (method, args)) = (&self.subject.runner, &self.calls[call as usize]);
        let outcomes = runner.outcomes(&self.states[state], *method, args, None);
        let outcomes = outcomes
            .ok_or_else(|| format!("the model cannot list all outcomes of `{}`", self.show_call(call)))?;
        let numbered = outcomes.iter().map(|it| {
            (self.states.number(it.state.clone()), self.replies.number((*method, runner.result(it))))
        });
        Ok(numbered.collect())
    }

    fn show_call(&self, call: u32) -> String {
        let (method, args) = &self.calls[call as usize];
        self.subject.show_call(*method, args)
    }

    fn show_reply(&self, reply: u32) -> String {
        let (method, result) = &self.replies[reply];
        self.subject.show(result, &self.subject.model().methods[*method].returns.ty)
    }
}
