//! Puts the checked attributes together into a model.

use proc_macro2::Span;
use syn::{Error, Ident};

use super::attributes::{At, WrittenImpl, WrittenMethod};
use super::check::{Declarations, Role};
use super::declare::{self, Parts};
use super::draft::Source;
use super::errors::{Errors, bail};
use super::reuse::Whole;
use super::signature::Signature;
use super::{Item, Options, choices, columns, endless, limits};
use crate::model::{Annotation, Capture, Conflict, Invariant, Method, Model, Space};

/// Returns `None` only after reporting an error.
pub(super) fn model(source: Source, errors: &mut Errors) -> Option<(Model, Declarations)> {
    let Source { whole, generics, pointer_bits, work_limit } = source;
    let parts: Vec<_> = std::iter::once((String::new(), whole.own)).chain(whole.parts).collect();
    let mut known = declare::declarations(&generics, &parts, whole.shapes, pointer_bits, errors)?;
    initial_values(&parts, generics.const_params().count(), &mut known, errors);
    let written: Vec<_> = parts[0].1.methods.iter().filter(|method| !method.is_function).collect();
    let effects: Vec<_> = (0..written.len()).map(|at| effect(written[at], at, &mut known, errors)).collect();
    let invariants = claims(&parts, |part| &part.invariants, Role::Predicate, &known, errors);
    let axioms = claims(&parts, |part| &part.axioms, Role::Axiom, &known, errors);
    let conflicts = parts[0].1.conflicts.iter().filter_map(|(conflict, span)| {
        let (methods, predicate) = errors.keep(known.conflict(conflict))?;
        Some(Conflict { methods, predicate, span: *span })
    });
    let conflicts = conflicts.collect();
    let methods = written.iter().zip(&known.signatures);
    // A trial run, to learn the types of the locks' keys.
    for (written, signature) in
        methods.clone().take_while(|_| known.spaces.iter().any(|(_, key)| key.get().is_none()))
    {
        method(written, signature, None, &known, &mut Errors::default());
    }
    let methods = methods.zip(effects);
    let methods = methods
        .filter_map(|((written, signature), effect)| method(written, signature, effect, &known, errors));
    let mut methods: Vec<_> = methods.collect();
    let space = |(at, (name, _)): (usize, &(String, _))| {
        Some(Space { name: name.clone(), columns: errors.keep(columns::align(&mut methods, at))? })
    };
    let spaces =
        known.spaces.iter().enumerate().map(space).collect::<Option<_>>().filter(|_| errors.is_empty())?;
    errors.keep(check_captures(&methods));
    choices::number(&mut methods);
    let model = Model {
        state: [&known.state[..], &known.named.borrow()].concat(),
        named_from: known.state.len(),
        invariants,
        functions: known.functions.clone(),
        axioms,
        modes: known.modes.clone(),
        spaces,
        methods,
        conflicts,
        usize: known.types.usize,
        quantified: Vec::new(),
        work_limit,
    };
    errors.keep(endless::check(&model));
    Some((Model { quantified: model.find_quantified_types(), ..model }, known))
}

pub(super) fn check_outline(
    item: &Item,
    Whole { own, parts, .. }: &Whole,
    options: &Options,
) -> syn::Result<()> {
    if let Item::Impl(syn::ItemImpl { trait_: Some((path, _)), .. }) = item {
        bail!(
            path,
            "`#[boost]` goes on a trait or an inherent impl: move it to the trait, or write `impl YourType {{ … }}` with methods that call the trait's"
        );
    }
    let has_function = own.methods.iter().any(|method| method.is_function);
    if own.state.is_empty() && parts.is_empty() && !has_function && own.declarations_parse {
        bail!(
            options.name,
            "this impl has no abstract state: below `#[boost]`, add one such as `#[state(members: Set<T>)]`"
        );
    }
    if let Some(extra) = own.methods.get(limits::METHODS) {
        bail!(
            extra.head.sig.ident,
            "an impl has at most {} modelled methods: make some into functions that call others",
            limits::METHODS
        );
    }
    Ok(())
}

/// The declared fields follow so many `constants`.
fn initial_values(parts: &Parts, constants: usize, known: &mut Declarations, errors: &mut Errors) {
    let fields = parts.iter().flat_map(|(prefix, part)| part.state.iter().map(move |field| (prefix, field)));
    for (at, (prefix, field)) in (constants..).zip(fields) {
        known.state[at].initial = errors.keep(known.initial(prefix, at, field)).flatten();
    }
}

/// The invariants, or the axioms, of all parts.
fn claims(
    parts: &Parts,
    written: fn(&WrittenImpl) -> &[At<syn::Expr>],
    role: Role,
    known: &Declarations,
    errors: &mut Errors,
) -> Vec<Invariant> {
    let all = parts.iter().flat_map(|(prefix, part)| written(part).iter().map(move |claim| (prefix, claim)));
    all.filter_map(|(prefix, (holds, span))| {
        Some(Invariant { holds: errors.keep(known.claim(prefix, role, holds))?, span: *span })
    })
    .collect()
}

/// Checks a `#[model]`, which may also settle how the method's result is read.
fn effect(
    written: &WrittenMethod,
    at: usize,
    known: &mut Declarations,
    errors: &mut Errors,
) -> Option<Annotation> {
    let ((body, span), signature) = (written.model.as_ref()?, &known.signatures[at]);
    let checker = known.checker(Role::Model, Some(signature), &signature.frame());
    let expr = errors.keep(checker.model(body, &signature.returns.ty, *span))?;
    known.signatures[at].lists_result = expr.ty != signature.returns.ty;
    known.signatures[at].returns.ty = expr.ty.clone();
    Some(Annotation { expr, span: *span })
}

fn method(
    written: &WrittenMethod,
    signature: &Signature,
    effect: Option<Annotation>,
    known: &Declarations,
    errors: &mut Errors,
) -> Option<Method> {
    let mut frame = signature.frame();
    let mut captures = Vec::new();
    for (capture, span) in &written.captures {
        let (method, args) =
            errors.keep(known.checker(Role::Capture, Some(signature), &frame).capture(capture))?;
        frame.push((Some(capture.name.clone()), known.signatures[method].returns.ty.clone()));
        captures.push(Capture { name: capture.name.clone(), method, choices: 0, args, span: *span });
    }
    frame.push((Some(Ident::new("result", Span::call_site())), signature.returns.ty.clone()));
    let locks = written.locks.first().and_then(|&(_, span)| {
        let all = written.locks.iter().flat_map(|(locks, _)| locks);
        let expr = errors.keep(known.checker(Role::Lock, Some(signature), &frame).locks(all, span))?;
        Some(Annotation { expr, span })
    });
    let inverse = written.inverse.as_ref().and_then(|(body, span)| {
        let expr = errors.keep(known.checker(Role::Inverse, Some(signature), &frame).inverse(body, *span))?;
        Some(Annotation { expr, span: *span })
    });
    Some(Method {
        name: signature.name.clone(),
        param_names: signature.param_names.clone(),
        params: signature.params.clone(),
        returns: signature.returns.clone(),
        real: signature.real,
        lists_result: signature.lists_result,
        borrows: signature.borrows.clone(),
        captures,
        effect: effect?,
        locks,
        inverse,
        choices: Vec::new(),
        undo_choices: Vec::new(),
        undo_only: written.undo_only,
    })
}

fn check_captures(methods: &[Method]) -> syn::Result<()> {
    let mut captures = methods.iter().flat_map(|method| &method.captures);
    match captures.find(|capture| !methods[capture.method].captures.is_empty()) {
        None => Ok(()),
        Some(Capture { method, span, .. }) => {
            let message = format!(
                "`{}` has a `#[before]` of its own: capture a method that has none",
                methods[*method].name
            );
            Err(Error::new(*span, message))
        }
    }
}
