//! Reads all that a model declares, before any expression is checked.

use std::cell::OnceCell;

use syn::ext::IdentExt;
use syn::{Generics, ReturnType};

use super::attributes::{WrittenImpl, WrittenMethod, WrittenMode, WrittenSpace};
use super::check::{Body, Declarations, Routine};
use super::errors::{Errors, bail, suggest};
use super::shapes::Declaration;
use super::signature::{self, Signature};
use super::types::{Site, Types};
use super::{imports, limits};
use crate::model::{Family, Field, Function, Mode, Type};

/// A model's own part, with no prefix, and then those that it contains.
pub(super) type Parts = [(String, WrittenImpl)];

/// Returns `None` only after reporting an error.
pub(super) fn declarations(
    generics: &Generics,
    parts: &Parts,
    mut shapes: Vec<Declaration>,
    pointer_bits: u8,
    errors: &mut Errors,
) -> Option<Declarations> {
    let own = &parts[0].1;
    let methods =
        || parts.iter().flat_map(|(prefix, part)| part.methods.iter().map(move |method| (prefix, method)));
    shapes.extend(methods().filter_map(|(_, method)| comparator_result(method)));
    let types = Types::new(pointer_bits, shapes);
    // The state comes first, because it decides which of std's collections are opaque.
    let state = errors.keep(state(generics, parts, &types));
    let (modes, spaces) = (errors.keep(modes(&own.modes)), errors.keep(spaces(&own.spaces, &types)));
    let signatures: Vec<_> =
        methods().map(|(_, method)| errors.keep(signature::read(method, &types))).collect();
    let signatures: Vec<_> = signatures.into_iter().collect::<Option<_>>()?;
    let mut known = Declarations {
        types,
        state: state.filter(|_| own.declarations_parse)?,
        modes: modes?,
        spaces: spaces?,
        parts: parts.iter().map(|(prefix, _)| prefix.clone()).collect(),
        signatures: Vec::new(),
        routines: Vec::new(),
        functions: Vec::new(),
        named: Default::default(),
        applications: Default::default(),
    };
    for ((prefix, method), signature) in methods().zip(signatures) {
        let body = match &method.model {
            _ if method.is_function => Body::Function(errors.keep(function(prefix, &signature, &mut known))?),
            Some(model) => Body::Model(model.clone()),
            None => Body::Missing,
        };
        known.signatures.extend((prefix.is_empty() && !method.is_function).then(|| signature.clone()));
        known.routines.push(Routine { prefix: prefix.clone(), signature, body });
    }
    Some(known)
}

/// A model sees into `Ordering` where a function returns one.
fn comparator_result(method: &WrittenMethod) -> Option<Declaration> {
    let ReturnType::Type(_, ty) = &method.head.sig.output else { return None };
    let syn::Type::Path(ty) = &**ty else { return None };
    let is_ordering = "::std::cmp::Ordering ::core::cmp::Ordering "
        .contains(&format!("::{} ", imports::spelling(&ty.path)));
    (method.is_function && is_ordering).then(|| Declaration::ordering(&ty.path).ok())?
}

/// The const parameters, and then the declared fields.
fn state(generics: &Generics, parts: &Parts, types: &Types) -> syn::Result<Vec<Field>> {
    let constants = generics.const_params().map(|param| ("", &param.ident, &param.ty, true));
    let declared = parts.iter().flat_map(|(prefix, part)| {
        part.state.iter().map(move |field| (&**prefix, &field.name, &field.ty, false))
    });
    let (all, site): (Vec<_>, _) =
        (constants.chain(declared).collect(), Site { in_attribute: true, ..Site::default() });
    // Read twice: a later field can make an earlier one's type opaque.
    all.iter().try_for_each(|(_, _, ty, _)| types.read(ty, site).map(drop))?;
    let mut fields: Vec<Field> = Vec::new();
    for (prefix, written, ty, is_fixed) in all {
        let name = format!("{prefix}{}", written.unraw());
        let names_part = parts.iter().any(|(prefix, _)| prefix.strip_suffix('.') == Some(&name));
        if names_part || fields.iter().any(|field| field.name == name) {
            bail!(written, "the state already has a `{name}`: rename one of them");
        }
        fields.push(Field { name, ty: types.read(ty, site)?.ty, initial: None, is_fixed });
    }
    Ok(fields)
}

/// Adds a function, with the field that stands for it, and returns its index.
fn function(prefix: &str, signature: &Signature, known: &mut Declarations) -> syn::Result<usize> {
    let Signature { name, params, returns, real, .. } = signature.clone();
    let arguments = Type::tuple(params.iter().map(|param| param.ty.clone()));
    if arguments.contains_collection() || returns.ty.contains_collection() {
        bail!(
            name,
            "a `#[function]` cannot take or return a collection: wrap it in a type of its own, which is opaque"
        );
    }
    if signature.generics.len() > signature.borrows.len() || real.is_open {
        bail!(
            name,
            "a `#[function]` depends on its arguments alone, so it has no transaction and no generic parameters of its own"
        );
    }
    known.state.push(Field {
        name: format!("{}{name}", if prefix.is_empty() { "self." } else { prefix }),
        ty: Type::collection(Family::Function, arguments, returns.ty.clone()),
        initial: None,
        is_fixed: true,
    });
    known.functions.push(Function { name, params, returns, real, field: known.state.len() - 1 });
    Ok(known.functions.len() - 1)
}

/// Each with the type of its keys, if that is written.
fn spaces(written: &[WrittenSpace], types: &Types) -> syn::Result<Vec<(String, OnceCell<Type>)>> {
    let mut spaces = vec![(String::new(), OnceCell::new())];
    for WrittenSpace { name, key } in written {
        if spaces.iter().any(|(known, _)| name == known) {
            bail!(name, "the lock space `{name}` exists already: choose another name");
        }
        if spaces.len() > limits::SPACES {
            bail!(name, "a type has at most {} named lock spaces: merge some", limits::SPACES);
        }
        let key = key.as_ref().map(|key| types.read(key, Site::default())).transpose()?;
        spaces.push((name.to_string(), key.map_or_else(OnceCell::new, |key| key.ty.into())));
    }
    Ok(spaces)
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
