//! What has to be proved about a model.

use crate::model::{ExprKind, Family, Method, Model, Type};

/// One claim about all states and all arguments. Methods are given by their index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obligation {
    /// Some functions satisfy the axioms. This alone is proved by an example, and refuted without one.
    Consistent,
    /// The initial state satisfies the invariants.
    Initial,
    /// The method keeps the invariants.
    Keeps(usize),
    /// Nothing in the method's attributes overflows, or fails in another way.
    SideConditions(usize),
    /// The method changes nothing, as it must if it is captured or locks by its result.
    ReadOnly(usize),
    /// The method and then its inverse restore the state.
    Inverse(usize),
    /// The method's locks cover those of its inverse's calls, but for the last.
    Covers(usize),
    /// If the locks of the two calls are compatible, their order makes no difference.
    Swap([Party; 2]),
    /// The conflict predicate with this index holds whenever its calls do not commute.
    Conflict(usize),
    /// Nothing in the conflict predicate with this index overflows, or fails in another way.
    PredicateDefined(usize),
    /// Advice only: the conflict predicate with this index holds only if its calls do not commute.
    Precise(usize),
    /// Advice only: the locks of the two calls conflict only if their order makes a difference.
    Tight([Party; 2]),
}

/// Something that can happen between two calls of another transaction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Party {
    /// The method whose locks are held.
    pub method: usize,
    /// `None` for the method's own call. Otherwise the site of a call of an `#[undo_only]` method
    /// that the inverse makes before its last.
    pub undo_site: Option<usize>,
}

impl Obligation {
    /// All obligations of a model, but for those that hold on the face of it.
    pub fn all(model: &Model) -> Vec<Self> {
        let mut all = Vec::from_iter((!model.axioms.is_empty()).then_some(Self::Consistent));
        all.push(Self::Initial);
        for (at, method) in model.methods.iter().enumerate() {
            all.push(Self::SideConditions(at));
            let is_captured =
                model.methods.iter().flat_map(|other| &other.captures).any(|capture| capture.method == at);
            let changes = method.changes();
            all.extend((changes && !model.invariants.is_empty()).then_some(Self::Keeps(at)));
            all.extend(
                (changes && (is_captured || method.locks_read_result())).then_some(Self::ReadOnly(at)),
            );
            all.extend(
                (!method.undo_only && (changes || method.inverse.is_some())).then_some(Self::Inverse(at)),
            );
            all.extend((undo_calls(method).len() > 1).then_some(Self::Covers(at)));
        }
        all.extend(pairs(&parties(model), |a, b| a.changes || b.changes).map(Self::Swap));
        all.extend(
            (0..model.conflicts.len()).flat_map(|at| [Self::PredicateDefined(at), Self::Conflict(at)]),
        );
        all
    }

    /// The claims that a sound model need not meet, but a frugal one does.
    pub fn advice(model: &Model) -> Vec<Self> {
        let parties = parties(model);
        let calls = pairs(&parties, |a, b| a.party.undo_site.is_none() && b.party.undo_site.is_none());
        (0..model.conflicts.len()).map(Self::Precise).chain(calls.map(Self::Tight)).collect()
    }

    /// What it says, in words.
    pub fn claim(self, model: &Model) -> String {
        crate::report::claim(model, self).0
    }

    /// The same claim about the same two calls in the other order.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Swap([a, b]) => Self::Swap([b, a]),
            Self::Tight([a, b]) => Self::Tight([b, a]),
            other => other,
        }
    }

    /// The types of what the claim ranges over: the state, then each call's inputs. An undoing
    /// party has a state of its own before its arguments: the one that its call was made in.
    /// Last comes a set of further values for each opaque type that a quantifier ranges over.
    pub(crate) fn inputs(self, model: &Model) -> Vec<Type> {
        let call = Party::call;
        let parties = match self {
            Self::Consistent | Self::Initial => Vec::new(),
            Self::Keeps(at)
            | Self::SideConditions(at)
            | Self::ReadOnly(at)
            | Self::Inverse(at)
            | Self::Covers(at) => vec![call(at)],
            Self::Swap(parties) | Self::Tight(parties) => parties.to_vec(),
            Self::Conflict(at) | Self::PredicateDefined(at) | Self::Precise(at) => {
                model.conflicts[at].methods.map(call).to_vec()
            }
        };
        let state = || model.state.iter().map(|field| field.ty.clone());
        let mut inputs: Vec<_> = state().collect();
        for party in parties {
            inputs.extend(party.undo_site.into_iter().flat_map(|_| state()));
            inputs.extend(model.methods[party.method].inputs().cloned());
        }
        inputs.extend(
            model.quantified.iter().map(|ty| Type::collection(Family::Set, ty.clone(), Type::unit())),
        );
        inputs
    }
}

impl Party {
    /// The method's own call.
    pub fn call(method: usize) -> Self {
        Self { method, undo_site: None }
    }

    /// The method that the party calls.
    pub(crate) fn callee(self, model: &Model) -> usize {
        let calls = undo_calls(&model.methods[self.method]);
        calls
            .iter()
            .find(|(site, _)| Some(*site) == self.undo_site)
            .map_or(self.method, |&(_, callee)| callee)
    }
}

/// The site and the method of each call in the inverse.
fn undo_calls(method: &Method) -> Vec<(usize, usize)> {
    let mut calls = Vec::new();
    if let Some(inverse) = &method.inverse {
        inverse.expr.walk(&mut |expr| {
            if let ExprKind::Call { method, site, .. } = expr.kind {
                calls.push((site, method));
            }
        });
    }
    calls
}

/// A party, with what decides which questions it takes.
struct Profile {
    party: Party,
    /// It may change the state.
    changes: bool,
    /// Its arguments settle its locks and its choices.
    is_plain: bool,
}

fn parties(model: &Model) -> Vec<Profile> {
    let changes = |method: usize| model.methods[method].changes();
    let mut parties = Vec::new();
    for (at, method) in model.methods.iter().enumerate().filter(|(_, method)| !method.undo_only) {
        let is_plain = method.captures.is_empty() && method.choices.is_empty() && !method.locks_read_result();
        parties.push(Profile { party: Party::call(at), changes: changes(at), is_plain });
        let calls = undo_calls(method);
        for &(site, callee) in
            calls.iter().filter(|&&(_, callee)| calls.len() > 1 && model.methods[callee].undo_only)
        {
            let party = Party { method: at, undo_site: Some(site) };
            parties.push(Profile {
                party,
                changes: changes(callee),
                is_plain: model.methods[callee].choices.is_empty(),
            });
        }
    }
    parties
}

/// The pairs that `matter`, each in both orders unless the two would be the same question.
fn pairs(parties: &[Profile], matter: fn(&Profile, &Profile) -> bool) -> impl Iterator<Item = [Party; 2]> {
    let all = parties.iter().enumerate().flat_map(|(at, a)| parties[at..].iter().map(move |b| (a, b)));
    all.filter(move |(a, b)| matter(a, b)).flat_map(|(a, b)| {
        let order_matters = a.party != b.party && !(a.is_plain && b.is_plain);
        std::iter::once([a.party, b.party]).chain(order_matters.then_some([b.party, a.party]))
    })
}
