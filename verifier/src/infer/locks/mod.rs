//! Finds locks. Which methods can conflict at all gives the modes. The regions are then the
//! narrowest that keep all known conflicts apart, and each counterexample is one more of those.

mod modes;
mod regions;
mod search;
mod spaces;
mod text;

use std::collections::BTreeSet;

use super::oracle::{Answer, Oracle, seeds};
use crate::front::{Draft, Patch};
use crate::interp::{HeldLock, Trial, Value, Violation, replay};
use crate::model::{Extent, Model};
use crate::obligation::Obligation;
use modes::{READ, WRITE};
use regions::Region;
use search::{EVERYWHERE, Search};
use spaces::KeySpace;

const ROUNDS: usize = 40;
const SEEDS: usize = 6;
/// How many regions of one method are tried in twos.
const MOST_COMBINED: usize = 8;
/// The cost of locking everything, beside the widths of regions.
const WHOLE: u32 = 40;
/// A writer that locks more than keys blocks everyone, so nearly any reader's lock is the lesser evil.
const WIDE_WRITER: u32 = 30;

/// The locks that one method might take: each a mode, and a region or else everything.
#[derive(Clone, Default)]
struct Candidate {
    locks: Vec<(usize, Option<Region>)>,
    cost: u32,
}

impl Candidate {
    fn whole(mode: usize, cost: u32) -> Self {
        Self { locks: vec![(mode, None)], cost }
    }

    fn is_whole(&self) -> bool {
        matches!(self.locks[..], [(_, None)])
    }

    fn held(&self, trial: &Trial<'_>, frame: &[Value]) -> Vec<HeldLock> {
        let held = |(mode, region): &(usize, Option<Region>)| match region {
            Some(region) => HeldLock { space: region.space, mode: *mode, region: region.value(trial, frame) },
            None => HeldLock { space: EVERYWHERE, mode: *mode, region: Vec::new() },
        };
        self.locks.iter().map(held).collect()
    }
}

/// A pair's obligation, with the inputs of calls that do not commute.
type Conflict = (Obligation, Vec<Value>);

/// Adds locks for the `auto` methods to `patch`. If no locks can be right, because a written one is
/// wrong, they are right wherever that is possible.
pub(super) fn infer(
    draft: &Draft,
    patch: &mut Patch,
    auto: &[usize],
    oracle: &mut Oracle,
) -> syn::Result<()> {
    patch.locks.extend(auto.iter().map(|&method| (method, String::new())));
    let (rivals, conflicts) = rivals(draft.patched(patch)?, auto, oracle);
    let (modes, declarations) = modes::assign(&draft.patched(patch)?, auto, &rivals);
    patch.modes = declarations;
    let model = &draft.patched(patch)?;
    let spaces = spaces::of(draft, model, auto);
    let mut candidates = vec![vec![Candidate::default()]; model.methods.len()];
    for (&method, &mode) in auto.iter().zip(&modes) {
        // Even a method that commutes with all may need a lock, to cover its inverse.
        let is_free = !rivals[method].contains(&true);
        candidates[method].truncate(is_free.into());
        candidates[method].extend(candidates_of(model, method, mode, &spaces));
    }
    let write_up = |chosen: Vec<Candidate>| text::patch(patch, model, &spaces, auto, &rivals, &chosen);
    let mut search = Search::new(model, &candidates);
    for (obligation, inputs) in &conflicts {
        learn(&mut search, model, *obligation, inputs);
    }
    let mut settled = BTreeSet::new();
    for _ in 0..ROUNDS {
        let Some(picks) = search.solve() else { break };
        let chosen = picks.iter().zip(&candidates).map(|(&pick, all)| all[pick].clone()).collect();
        let proposal = write_up(without_idle_keys(model, &rivals, chosen));
        let Ok(patched) = draft.patched(&proposal) else { break };
        let mut has_learnt = false;
        for (obligation, methods) in questions(&patched, auto, &rivals) {
            let texts = methods.map(|method| proposal.locks.get(&method).cloned());
            let is_swap = matches!(obligation, Obligation::Swap(_));
            if is_swap && settled.contains(&(obligation, texts.clone())) {
                continue;
            }
            let answer = oracle.ask(&patched, obligation);
            let is_hopeless = matches!(&answer, Answer::Fails(inputs) if is_swap && !learn(&mut search, model, obligation, inputs));
            if matches!(answer, Answer::Holds)
                || is_hopeless
                || !search.ban(methods.map(|method| (method, picks[method])))
            {
                settled.insert((obligation, texts));
            } else {
                has_learnt = true;
            }
        }
        if !has_learnt {
            *patch = proposal;
            return Ok(());
        }
    }
    let whole = |all: &Vec<Candidate>| all.iter().find(|it| it.is_whole()).cloned().unwrap_or_default();
    *patch = write_up(candidates.iter().map(whole).collect());
    Ok(())
}

/// Which methods have calls that do not commute, with some such calls. Without a proof, they do.
fn rivals(mut model: Model, auto: &[usize], oracle: &mut Oracle) -> (Vec<Vec<bool>>, Vec<Conflict>) {
    model.methods.iter_mut().for_each(|method| method.locks = None);
    let (mut rivals, mut conflicts) =
        (vec![vec![false; model.methods.len()]; model.methods.len()], Vec::new());
    for obligation in Obligation::all(&model) {
        let Obligation::Swap([a, b]) = obligation else { continue };
        let mut found = seeds(&model, obligation, SEEDS);
        found.retain(|inputs| replay(&model, obligation, inputs).is_some());
        let answer = if found.is_empty() { oracle.ask(&model, obligation) } else { Answer::Unknown };
        rivals[a.method][b.method] |= !matches!(answer, Answer::Holds);
        rivals[b.method][a.method] = rivals[a.method][b.method];
        found.extend(if let Answer::Fails(inputs) = answer { Some(inputs) } else { None });
        if auto.contains(&a.method) || auto.contains(&b.method) {
            conflicts.extend(found.into_iter().map(|inputs| (obligation, inputs)));
        }
    }
    (rivals, conflicts)
}

/// Returns false if no locks of the `auto` methods could keep these calls apart.
fn learn(search: &mut Search<'_>, model: &Model, obligation: Obligation, inputs: &[Value]) -> bool {
    let Some(Violation::Misjudged { orders, undone }) = replay(model, obligation, inputs) else {
        return true;
    };
    if let (Some(swapped), [None, None]) = (orders.swapped, &*undone) {
        search.learn(inputs, swapped.steps);
    }
    let ([a, b], [a_undone, b_undone]) = (orders.written.steps, *undone);
    search.learn(inputs, [a_undone.unwrap_or(a), b_undone.unwrap_or(b)])
}

/// The obligations that the inferred locks bear on, each with the methods whose locks answer for it.
fn questions(model: &Model, auto: &[usize], rivals: &[Vec<bool>]) -> Vec<(Obligation, [usize; 2])> {
    let methods = |obligation| match obligation {
        Obligation::Swap([a, b]) if rivals[a.method][b.method] => Some((obligation, [a.method, b.method])),
        Obligation::Covers(method) => Some((obligation, [method; 2])),
        _ => None,
    };
    let all = Obligation::all(model).into_iter().filter_map(methods);
    all.filter(|(_, methods)| methods.iter().any(|method| auto.contains(method))).collect()
}

/// The cheapest first, and last `write(..)`.
fn candidates_of(model: &Model, at: usize, mode: usize, spaces: &[KeySpace]) -> Vec<Candidate> {
    let (method, keyed) =
        (&model.methods[at], spaces.iter().enumerate().filter(|(_, space)| !space.columns.is_empty()));
    let regions: Vec<_> = keyed.flat_map(|(index, space)| regions::of(model, method, index, space)).collect();
    let weight = if method.changes() { WIDE_WRITER } else { 1 };
    let candidate = |locks: Vec<(usize, &Region)>| {
        let cost = |&(own, region): &(usize, &Region)| {
            2 * region.width() * if region.has_range() { weight } else { 1 } - u32::from(own != mode)
        };
        Candidate {
            cost: locks.iter().map(cost).sum(),
            locks: locks.into_iter().map(|(mode, region)| (mode, Some(region.clone()))).collect(),
        }
    };
    let mut all: Vec<_> = regions.iter().map(|region| candidate(vec![(mode, region)])).collect();
    let plain: Vec<_> = regions.iter().filter(|region| region.is_plain()).take(MOST_COMBINED).collect();
    for (a, b) in plain.iter().enumerate().flat_map(|(at, &b)| plain[..at].iter().map(move |&a| (a, b))) {
        all.push(candidate(vec![(mode, a), (mode, b)]));
        if mode != READ {
            all.extend([vec![(READ, a), (mode, b)], vec![(mode, a), (READ, b)]].map(candidate));
        }
    }
    let keys: Vec<_> =
        plain.iter().filter(|region| region.width() == 1).map(|&region| (mode, region)).collect();
    all.extend((keys.len() > 2).then(|| candidate(keys)));
    all.retain(|candidate| candidate.cost < 2 * WHOLE * weight);
    all.push(Candidate::whole(mode, 2 * WHOLE * weight));
    all.extend((mode != WRITE).then(|| Candidate::whole(WRITE, 4 * WHOLE * WIDE_WRITER)));
    all.sort_by_key(|candidate| candidate.cost);
    all
}

/// A key is no use to a method whose rivals all lock everything.
fn without_idle_keys(model: &Model, rivals: &[Vec<bool>], chosen: Vec<Candidate>) -> Vec<Candidate> {
    let has_keys = |method: usize| {
        chosen[method].locks.iter().any(|(_, region)| region.is_some())
            || model.locks_of(method).any(|lock| lock.extents.iter().any(|extent| *extent != Extent::All))
    };
    let widen =
        |(method, candidate): (usize, &Candidate)| match candidate.locks.iter().map(|lock| lock.0).max() {
            Some(mode) if (0..chosen.len()).all(|other| !rivals[method][other] || !has_keys(other)) => {
                Candidate::whole(mode, 0)
            }
            _ => candidate.clone(),
        };
    chosen.iter().enumerate().map(widen).collect()
}
