//! Names the pattern that a failure has, where the type has patterns.

use std::rc::Rc;

use txboost_verifier::Datum;

use super::scenario::Call;
use super::target::Subject;
use crate::history::{Limits, Verdict};
use crate::patterns::{Catalogue, Interpreted, tell};

/// A call that has been made.
#[derive(Clone)]
pub(super) struct Made {
    pub(super) call: Call,
    pub(super) times: [usize; 2],
    /// Or the message of a panic.
    pub(super) result: Result<Datum, String>,
}

/// A failure in words, and all of its calls.
pub(super) struct Story {
    pub(super) lines: Vec<String>,
    pub(super) calls: Vec<Made>,
}

pub(super) struct Explainer<'a> {
    subject: &'a Subject,
    reference: Interpreted,
    catalogue: Catalogue,
}

impl<'a> Explainer<'a> {
    /// `None` unless the model starts in one state, and runs without the real code.
    pub(super) fn new(subject: &'a Subject) -> Option<Self> {
        let ([initial], []) = (&subject.initial[..], &subject.model().functions[..]) else { return None };
        let reference = Interpreted::new(subject.runner.clone(), initial.clone());
        Some(Self { subject, catalogue: Catalogue::new(Rc::new(reference.clone())), reference })
    }

    /// `None` if there are no patterns for these calls, and no lines if there are but they do not apply.
    pub(super) fn explain(&self, calls: &[Made]) -> Option<Vec<String>> {
        let seen = calls.iter().enumerate().map(|(place, Made { call, times: [start, end], result })| {
            Some(self.reference.seen(
                place,
                call.method,
                &call.args,
                *start,
                Some((*end, result.as_ref().ok()?)),
            ))
        });
        let objects = [seen.collect::<Option<_>>()?];
        let describe = |place: usize| {
            let Made { call, result, .. } = &calls[place];
            self.subject.show_call(call.method, &call.args) + &self.subject.show_result(call.method, result)
        };
        self.subject.rest();
        Some(
            match self.catalogue.patterns_for(&objects).ok()?.decide(&objects, Limits::default(), &describe) {
                Verdict::Violated(violation) => tell(&violation.occurrences, &describe),
                _ => Vec::new(),
            },
        )
    }
}
