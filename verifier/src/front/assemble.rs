//! Puts the checked attributes together into a model.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Error, Ident, ItemImpl};

use super::attributes::{WrittenField, WrittenImpl, WrittenMethod, WrittenMode};
use super::check::{Declarations, Role};
use super::errors::{Errors, bail, suggest};
use super::signature::{self, Signature};
use super::types::{Site, Types};
use super::{Options, choices, columns, limits};
use crate::model::{Annotation, Capture, Conflict, Field, Invariant, Method, Mode, Model};

/// Returns `None` only after reporting an error.
pub(super) fn model(
    options: &Options,
    item: &ItemImpl,
    written: WrittenImpl,
    pointer_bits: u8,
    errors: &mut Errors,
) -> Option<Model> {
    errors.keep(check_outline(item, &written, options))?;
    let types = Types::new(pointer_bits);
    // The state comes first, because it decides which of std's collections are opaque.
    let state = errors.keep(state_types(item, &written.state, &types));
    let modes = errors.keep(modes(&written.modes));
    let signature =
        |method: &WrittenMethod| errors.keep(signature::read(&method.head.sig, method.undo_only, &types));
    let signatures: Vec<_> = written.methods.iter().map(signature).collect();
    let signatures: Vec<_> = signatures.into_iter().collect::<Option<_>>()?;
    let (state, constants) = state.filter(|_| written.declarations_parse)?;
    let mut known = Declarations {
        types,
        state,
        constants,
        modes: modes?,
        signatures,
        key: Default::default(),
        named: Default::default(),
    };

    let initial: Vec<_> = (0..written.state.len())
        .map(|at| errors.keep(known.initial(at + constants, &written.state[at])).flatten())
        .collect();
    for (field, initial) in known.state[constants..].iter_mut().zip(initial) {
        field.initial = initial;
    }
    let effects: Vec<_> =
        (0..written.methods.len()).map(|at| effect(&written.methods[at], at, &mut known, errors)).collect();
    let invariants = written.invariants.iter().filter_map(|(holds, span)| {
        Some(Invariant { holds: errors.keep(known.invariant(holds))?, span: *span })
    });
    let invariants = invariants.collect();
    let conflicts = written.conflicts.iter().filter_map(|(conflict, span)| {
        let (methods, predicate) = errors.keep(known.conflict(conflict))?;
        Some(Conflict { methods, predicate, span: *span })
    });
    let conflicts = conflicts.collect();
    let methods = written.methods.iter().zip(&known.signatures);
    // A trial run, to learn the type of the locks' keys.
    for (written, signature) in methods.clone().take_while(|_| known.key.get().is_none()) {
        method(written, signature, None, &known, &mut Errors::default());
    }
    let methods = methods.zip(effects);
    let methods = methods
        .filter_map(|((written, signature), effect)| method(written, signature, effect, &known, errors));
    let mut methods: Vec<_> = methods.collect();
    let columns = errors.keep(columns::align(&mut methods))?;
    if !errors.is_empty() {
        return None;
    }
    errors.keep(check_captures(&methods));
    choices::number(&mut methods);
    let Declarations { types, mut state, modes, named, .. } = known;
    state.extend(named.take());
    let (usize, work_limit) = (types.usize, options.work_limit);
    let model = Model {
        state,
        invariants,
        modes,
        columns,
        methods,
        conflicts,
        usize,
        quantified: Vec::new(),
        work_limit,
    };
    Some(Model { quantified: model.find_quantified_types(), ..model })
}

fn check_outline(item: &ItemImpl, written: &WrittenImpl, options: &Options) -> syn::Result<()> {
    if let Some((path, _)) = &item.trait_ {
        bail!(
            path,
            "`#[boost]` goes on an inherent impl: write `impl YourType {{ … }}`, with methods that call the trait's"
        );
    }
    if written.state.is_empty() && written.declarations_parse {
        bail!(
            options.name,
            "this impl has no abstract state: below `#[boost]`, add one such as `#[state(members: Set<T>)]`"
        );
    }
    if let Some(extra) = written.methods.get(limits::METHODS) {
        bail!(
            extra.head.sig.ident,
            "an impl has at most {} modelled methods: make some into functions that call others",
            limits::METHODS
        );
    }
    Ok(())
}

/// The impl's const parameters and then the declared fields, with the number of the former.
fn state_types(item: &ItemImpl, written: &[WrittenField], types: &Types) -> syn::Result<(Vec<Field>, usize)> {
    let constants: Vec<_> = item.generics.const_params().map(|param| (&param.ident, &param.ty)).collect();
    let all: Vec<_> =
        constants.iter().copied().chain(written.iter().map(|field| (&field.name, &field.ty))).collect();
    let site = Site { in_attribute: true, ..Site::default() };
    // Read twice: a later field can make an earlier one's type opaque.
    all.iter().try_for_each(|(_, ty)| types.read(ty, site).map(drop))?;
    let mut fields: Vec<Field> = Vec::new();
    for (name, ty) in all {
        if fields.iter().any(|field| name.unraw() == field.name) {
            bail!(name, "the state already has a `{name}`: rename one of them");
        }
        fields.push(Field { name: name.unraw().to_string(), ty: types.read(ty, site)?.ty, initial: None });
    }
    Ok((fields, constants.len()))
}

fn modes(written: &[WrittenMode]) -> syn::Result<Vec<Mode>> {
    let mut names = vec!["read".to_owned(), "write".to_owned()];
    for WrittenMode { name, .. } in written {
        if names.iter().any(|known| name == known) {
            bail!(name, "the mode `{name}` exists already: choose another name");
        }
        if names.len() == limits::MODES {
            bail!(
                name,
                "a type has at most {} modes, `read` and `write` included: merge some",
                limits::MODES
            );
        }
        names.push(name.to_string());
    }
    let all = u16::MAX >> (16 - names.len());
    let mut excludes = vec![all; names.len()];
    excludes[0] &= !1;
    for (mode, WrittenMode { shares, .. }) in (2..).zip(written) {
        for name in shares {
            let other = match names.iter().position(|known| name == known) {
                Some(1) => {
                    bail!(name, "`write` shares with nothing: declare a mode of your own in its place")
                }
                Some(other) => other,
                None => bail!(name, "unknown mode `{name}`: {}", suggest(&name.to_string(), &names)),
            };
            excludes[mode] &= !(1 << other);
            excludes[other] &= !(1 << mode);
        }
    }
    Ok(names.into_iter().zip(excludes).map(|(name, excludes)| Mode { name, excludes }).collect())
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
        params: signature.params.clone(),
        returns: signature.returns.clone(),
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
