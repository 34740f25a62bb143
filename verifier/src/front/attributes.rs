//! Takes txboost's attributes off an item, and parses each into plain syntax.

use proc_macro2::Span;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Block, Error, Expr, Ident, Meta, Pat, Path, Stmt, Token};

use super::errors::{Errors, bail};
use super::imports::{FOUND, Found};
use super::{Head, Item, MethodMut, limits};

/// Each attribute with an example of its use.
const ON_IMPL: [(&str, &str); 10] = [
    ("state", "#[state(members: Set<T>)]"),
    ("invariant", "#[invariant(members.len() <= 10)]"),
    ("axiom", "#[axiom(forall(|x: T| self.same(x, x)))]"),
    ("space", "#[space(ids: u64, names: String)]"),
    ("check", "#[check(Tags::<u32>::new())]"),
    ("uses", "#[uses(Point, TxOther)]"),
    ("extends", "#[extends(TxBase<T>)]"),
    (FOUND, "#[uses(Point)]"),
    ("mode", "#[mode(add, shares = [add])]"),
    ("conflict", "#[conflict(insert(x), contains(y) => x == y)]"),
];
const ON_METHOD: [(&str, &str); 6] = [
    ("model", "#[model(members.insert(x))]"),
    ("lock", "#[lock(write(x))]"),
    ("before", "#[before(old = self.get())]"),
    ("inverse", "#[inverse(if result { self.remove(&x); })]"),
    ("undo_only", "#[undo_only]"),
    ("function", "#[function]"),
];

/// The content of an attribute, and where the attribute is.
pub(super) type At<T> = (T, Span);

#[derive(Default, Clone)]
pub(super) struct WrittenImpl {
    pub(super) state: Vec<WrittenField>,
    /// False if a declaration did not parse, so that errors about names would mislead.
    pub(super) declarations_parse: bool,
    pub(super) invariants: Vec<At<Expr>>,
    pub(super) axioms: Vec<At<Expr>>,
    pub(super) spaces: Vec<WrittenSpace>,
    pub(super) checks: Vec<Expr>,
    pub(super) extends: Vec<Path>,
    pub(super) found: Vec<Found>,
    pub(super) modes: Vec<WrittenMode>,
    pub(super) conflicts: Vec<At<WrittenConflict>>,
    pub(super) methods: Vec<WrittenMethod>,
}

#[derive(Clone)]
pub(super) struct WrittenMethod {
    pub(super) head: Head,
    pub(super) model: Option<At<Vec<Stmt>>>,
    pub(super) locks: Vec<At<Vec<Expr>>>,
    pub(super) captures: Vec<At<WrittenCapture>>,
    pub(super) inverse: Option<At<Vec<Stmt>>>,
    pub(super) undo_only: bool,
    pub(super) is_function: bool,
    /// Where `#[lock(auto)]` is, which then is not among the locks.
    pub(super) auto_lock: Option<Span>,
    pub(super) auto_inverse: Option<Span>,
}

#[derive(Clone)]
pub(super) struct WrittenField {
    pub(super) name: Ident,
    pub(super) ty: syn::Type,
    pub(super) initial: Option<Expr>,
}

#[derive(Clone)]
pub(super) struct WrittenSpace {
    pub(super) name: Ident,
    pub(super) key: Option<syn::Type>,
}

#[derive(Clone)]
pub(super) struct WrittenMode {
    pub(super) name: Ident,
    pub(super) shares: Vec<Ident>,
}

#[derive(Clone)]
pub(super) struct WrittenConflict {
    pub(super) calls: [WrittenCall; 2],
    pub(super) predicate: Expr,
}

#[derive(Clone)]
pub(super) struct WrittenCall {
    pub(super) result: Option<Ident>,
    pub(super) method: Ident,
    pub(super) args: Vec<Pat>,
}

#[derive(Clone)]
pub(super) struct WrittenCapture {
    pub(super) name: Ident,
    pub(super) call: Expr,
}

/// Whether the attribute makes its method a part of the model.
pub(super) fn is_modelling(attribute: &Attribute) -> bool {
    attribute.path().is_ident("model") || attribute.path().is_ident("function")
}

pub(super) fn take(item: &mut Item, errors: &mut Errors) -> WrittenImpl {
    let mut written = WrittenImpl { declarations_parse: true, ..WrittenImpl::default() };
    for (name, attribute) in ours(item.attrs_mut(), &ON_IMPL, "a method", errors) {
        let span = attribute.meta.span();
        let outcome = match name {
            "state" => parse(&attribute, name, list).map(|fields| written.state.extend(fields)),
            "invariant" => {
                parse(&attribute, name, Expr::parse).map(|holds| written.invariants.push((holds, span)))
            }
            "axiom" => parse(&attribute, name, Expr::parse).map(|holds| written.axioms.push((holds, span))),
            "space" => parse(&attribute, name, list).map(|spaces| written.spaces.extend(spaces)),
            "check" => parse(&attribute, name, Expr::parse).map(|make| written.checks.push(make)),
            "uses" => parse(&attribute, name, list::<Path>).map(drop),
            "extends" => parse(&attribute, name, list).map(|bases| written.extends.extend(bases)),
            FOUND => attribute.parse_args().map(|found| written.found.push(found)),
            "mode" => parse(&attribute, name, WrittenMode::parse).map(|mode| written.modes.push(mode)),
            _ => parse(&attribute, name, WrittenConflict::parse)
                .map(|conflict| written.conflicts.push((conflict, span))),
        };
        written.declarations_parse &=
            errors.keep(outcome).is_some() || matches!(name, "invariant" | "axiom" | "conflict" | "check");
    }
    item.retain_methods(|method| {
        written.methods.extend(take_from_method(method, errors));
        true
    });
    written
}

fn take_from_method(method: MethodMut<'_>, errors: &mut Errors) -> Option<WrittenMethod> {
    let attributes = ours(method.attrs, &ON_METHOD, "the impl block, below `#[boost]`", errors);
    let (_, first) = attributes.first()?;
    let is_function = attributes.iter().any(|(name, _)| *name == "function");
    if let Some((name, attribute)) = attributes.iter().find(|(name, _)| is_function && *name != "function") {
        let message = format!(
            "remove this `#[{name}]`: a `#[function]` is known by its axioms alone, and is not on the wrapper"
        );
        errors.push(Error::new_spanned(&attribute.meta, message));
    }
    if !is_function && attributes.iter().all(|(name, _)| *name != "model") {
        let message = format!(
            "`{}` has no model: add `#[model(…)]`, which says what it does to the state",
            method.sig.ident
        );
        errors.push(Error::new_spanned(&first.meta, message));
    }
    let mut head = Head {
        attrs: method.attrs.clone(),
        vis: method.vis,
        sig: method.sig.clone(),
        real: Default::default(),
    };
    errors.keep(head.read_transaction());
    let mut written = WrittenMethod {
        head,
        model: None,
        locks: Vec::new(),
        captures: Vec::new(),
        inverse: None,
        undo_only: false,
        is_function,
        auto_lock: None,
        auto_inverse: None,
    };
    for (name, attribute) in &attributes {
        errors.keep(written.add(name, attribute));
    }
    let mut needless = attributes.iter().filter(|(name, _)| matches!(*name, "lock" | "before" | "inverse"));
    if let Some((name, attribute)) = needless.next().filter(|_| written.undo_only) {
        let message = format!(
            "remove this `#[{name}]`: an `#[undo_only]` method runs under the locks of the call that it undoes, and is never undone"
        );
        errors.push(Error::new_spanned(&attribute.meta, message));
    }
    Some(written)
}

impl WrittenMethod {
    fn add(&mut self, name: &str, attribute: &Attribute) -> syn::Result<()> {
        let span = attribute.meta.span();
        let is_auto = attribute.parse_args::<Ident>().is_ok_and(|word| word == "auto");
        let has_locks = self.auto_lock.is_some() || is_auto && !self.locks.is_empty();
        match name {
            "lock" if has_locks => bail!(
                attribute.meta,
                "`#[lock(auto)]` finds all of a method's locks: remove it, or the others"
            ),
            "lock" if is_auto => self.auto_lock = Some(span),
            "inverse" if is_auto && self.inverse.is_none() => self.auto_inverse = Some(span),
            "lock" => self.locks.push((parse(attribute, name, list)?, span)),
            "before" => {
                self.captures.extend(parse(attribute, name, list)?.into_iter().map(|capture| (capture, span)))
            }
            "undo_only" | "function" => {
                self.undo_only |= name == "undo_only";
                if !matches!(attribute.meta, Meta::Path(_)) {
                    bail!(attribute.meta, "write `#[{name}]` without arguments");
                }
            }
            _ => {
                let slot = if name == "model" { &mut self.model } else { &mut self.inverse };
                if slot.is_some() || name == "inverse" && self.auto_inverse.is_some() {
                    bail!(
                        attribute.meta,
                        "a method has one `#[{name}]`: put several statements in it, separated by `;`"
                    );
                }
                *slot = Some((parse(attribute, name, Block::parse_within)?, span));
            }
        }
        Ok(())
    }
}

/// Removes txboost's attributes, misspelt and misplaced ones too, and returns those that belong.
fn ours(
    attributes: &mut Vec<Attribute>,
    expected: &[(&'static str, &str)],
    elsewhere: &str,
    errors: &mut Errors,
) -> Vec<(&'static str, Attribute)> {
    let mut found = Vec::new();
    for attribute in std::mem::take(attributes) {
        let written = attribute.path().get_ident().map(Ident::to_string).unwrap_or_default();
        let is_near = |name: &str| {
            name.len().abs_diff(written.len()) <= 2
                && strsim::osa_distance(name, &written) <= 1 + name.len() / 7
        };
        let mut complain = |message| errors.push(Error::new_spanned(attribute.path(), message));
        if let Some(&(name, _)) = expected.iter().find(|(name, _)| *name == written) {
            found.push((name, attribute));
        } else if ON_IMPL.iter().chain(&ON_METHOD).any(|(name, _)| *name == written) {
            complain(format!("`#[{written}]` belongs on {elsewhere}"));
        } else if let Some(&(name, _)) = expected.iter().find(|(name, _)| is_near(name)) {
            complain(format!("unknown attribute `{written}`: did you mean `{name}`?"));
            found.push((name, attribute));
        } else {
            attributes.push(attribute);
        }
    }
    found
}

/// Parses an attribute's arguments; an error comes with an example of the right form.
fn parse<T>(attribute: &Attribute, name: &str, parser: impl Parser<Output = T>) -> syn::Result<T> {
    let examples = ON_IMPL.iter().chain(&ON_METHOD);
    let example =
        examples.filter(|(known, _)| *known == name).map(|(_, example)| *example).collect::<String>();
    let Meta::List(list) = &attribute.meta else {
        bail!(attribute.meta, "`#[{name}]` takes arguments in parentheses, as in `{example}`");
    };
    limits::check_size(attribute, &list.tokens)?;
    let explain = |error: Error| Error::new(error.span(), format!("{error}\nhelp: the form is `{example}`"));
    list.parse_args_with(parser).map_err(explain)
}

pub(super) fn list<T: Parse>(input: ParseStream<'_>) -> syn::Result<Vec<T>> {
    Ok(Punctuated::<T, Token![,]>::parse_terminated(input)?.into_iter().collect())
}

impl Parse for WrittenField {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let name = input.parse()?;
        input.parse::<Token![:]>()?;
        let ty = input.parse()?;
        let initial = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self { name, ty, initial })
    }
}

impl Parse for WrittenSpace {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let name = input.parse()?;
        Ok(Self { name, key: input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()? })
    }
}

impl Parse for WrittenMode {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        syn::custom_keyword!(shares);
        let mut mode = Self { name: input.parse()?, shares: Vec::new() };
        if input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            input.parse::<shares>()?;
            input.parse::<Token![=]>()?;
            let names;
            syn::bracketed!(names in input);
            mode.shares = list(&names)?;
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(mode)
    }
}

impl Parse for WrittenConflict {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let first = input.parse()?;
        input.parse::<Token![,]>()?;
        let second = input.parse()?;
        input.parse::<Token![=>]>()?;
        Ok(Self { calls: [first, second], predicate: input.parse()? })
    }
}

impl Parse for WrittenCall {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (mut result, mut method) = (None, input.parse()?);
        if !input.peek(Token![=>]) && input.parse::<Option<Token![=]>>()?.is_some() {
            result = Some(std::mem::replace(&mut method, input.parse()?));
        }
        let args;
        syn::parenthesized!(args in input);
        let args = args.parse_terminated(Pat::parse_single, Token![,])?.into_iter().collect();
        Ok(Self { result, method, args })
    }
}

impl Parse for WrittenCapture {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let name = input.parse()?;
        input.parse::<Token![=]>()?;
        Ok(Self { name, call: input.parse()? })
    }
}
