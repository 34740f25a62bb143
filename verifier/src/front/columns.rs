//! Gives all locks of a space one key type, split into the same columns.

use proc_macro2::Span;
use syn::Error;

use super::limits;
use crate::model::{Expr, ExprKind, Extent, Method, Shape, Type};

/// How the key is split: as finely as any lock's tuple with a `..` or a range in it asks.
enum Layout {
    /// A column, or nothing yet if no lock has given a key here.
    Column(Option<Type>),
    Tuple(Vec<Layout>),
}

/// Rewrites every lock of the space to have one flat extent a column, and returns the columns' types.
pub(super) fn align(methods: &mut [Method], space: usize) -> syn::Result<Vec<Type>> {
    let mut layout = Layout::Column(None);
    for_each_lock(methods, space, |extent, _, span| layout.refine(extent, span).map(|()| None))?;
    for_each_lock(methods, space, |extent, operands, span| {
        layout.learn(extent, operands, span).map(|()| None)
    })?;
    let mut columns = Vec::new();
    layout.collect(&mut columns);
    for_each_lock(methods, space, |extent, operands, span| {
        if columns.len() > limits::COLUMNS {
            return Err(Error::new(
                span,
                format!("a lock's key has at most {} columns: group some in a tuple", limits::COLUMNS),
            ));
        }
        let mut flat = (Vec::new(), Vec::new());
        layout.flatten(extent, operands, &mut flat);
        Ok(Some(flat))
    })?;
    Ok(columns)
}

type Flat = (Vec<Extent>, Vec<Expr>);

/// Shows `visit` each lock's region as written, and replaces it with what `visit` returns.
fn for_each_lock(
    methods: &mut [Method],
    space: usize,
    mut visit: impl FnMut(&Extent, &[Expr], Span) -> syn::Result<Option<Flat>>,
) -> syn::Result<()> {
    let mut outcome = Ok(());
    for locks in methods.iter_mut().filter_map(|method| method.locks.as_mut()) {
        locks.expr.walk_mut(&mut |expr| {
            if let (ExprKind::Lock(lock), Ok(())) = (&mut expr.kind, &outcome)
                && lock.space == space
            {
                match visit(&lock.extents[0], &expr.args, expr.span) {
                    Ok(Some(flat)) => (lock.extents, expr.args) = flat,
                    Ok(None) => {}
                    Err(error) => outcome = Err(error),
                }
            }
        });
    }
    outcome
}

/// Takes a region of a tuple apart, unless it is a range or has another number of parts.
fn parts(extent: &Extent, mut operands: &[Expr], count: usize) -> Option<Vec<(Extent, Vec<Expr>)>> {
    match (extent, operands) {
        (Extent::All, _) => Some(vec![(Extent::All, Vec::new()); count]),
        (Extent::Tuple(parts), _) => {
            let split = |part: &Extent| Some((part.clone(), operands.split_off(..part.operands())?.to_vec()));
            parts.iter().map(split).collect()
        }
        (Extent::Point, [key @ Expr { ty: Type::Data(Shape::Tuple, fields), .. }])
            if fields.len() == count =>
        {
            Some((0..count).map(|at| (Extent::Point, vec![key.clone().field(0, at)])).collect())
        }
        _ => None,
    }
}

impl Layout {
    fn refine(&mut self, extent: &Extent, span: Span) -> syn::Result<()> {
        let Extent::Tuple(written) = extent else { return Ok(()) };
        if let Self::Column(_) = self {
            *self = Self::Tuple(written.iter().map(|_| Self::Column(None)).collect());
        }
        match self {
            Self::Tuple(known) if known.len() == written.len() => {
                known.iter_mut().zip(written).try_for_each(|(layout, extent)| layout.refine(extent, span))
            }
            _ => Err(Error::new(
                span,
                "this tuple has another number of parts than an earlier lock's: all locks of a space share one key",
            )),
        }
    }

    fn learn(&mut self, extent: &Extent, operands: &[Expr], span: Span) -> syn::Result<()> {
        match self {
            Self::Tuple(layouts) => {
                let count = layouts.len();
                let message = format!(
                    "another lock splits the key into {count} parts: write this one as a tuple of {count} regions too"
                );
                let parts = parts(extent, operands, count).ok_or_else(|| Error::new(span, message))?;
                layouts
                    .iter_mut()
                    .zip(parts)
                    .try_for_each(|(layout, part)| layout.learn(&part.0, &part.1, span))
            }
            Self::Column(known) => {
                let Some(operand) = operands.first() else { return Ok(()) };
                let key = if *extent == Extent::Range { &operand.ty.arguments()[0] } else { &operand.ty };
                let known = known.get_or_insert_with(|| key.clone());
                let message = if key.contains_collection() {
                    format!(
                        "a `{key}` cannot be a lock's key: lock one element, a range, or everything with `..`"
                    )
                } else if known != key {
                    format!(
                        "this key has type `{key}`, but an earlier lock's has type `{known}`, \
                         so the two would never meet: use one type, or declare a `#[space(…)]` for each"
                    )
                } else {
                    return Ok(());
                };
                Err(Error::new(operand.span, message))
            }
        }
    }

    fn collect(&self, columns: &mut Vec<Type>) {
        match self {
            Self::Column(ty) => columns.extend(ty.clone()),
            Self::Tuple(layouts) => layouts.iter().for_each(|layout| layout.collect(columns)),
        }
    }

    fn flatten(&self, extent: &Extent, operands: &[Expr], flat: &mut Flat) {
        match self {
            Self::Column(None) => {}
            Self::Column(Some(_)) => {
                flat.0.push(extent.clone());
                flat.1.extend_from_slice(operands);
            }
            Self::Tuple(layouts) => {
                for (layout, part) in
                    layouts.iter().zip(parts(extent, operands, layouts.len()).unwrap_or_default())
                {
                    layout.flatten(&part.0, &part.1, flat);
                }
            }
        }
    }
}
