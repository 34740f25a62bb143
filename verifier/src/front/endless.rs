//! Keeps sets that may have no end away from the operations that need one.

use syn::Error;

use crate::model::{CollectionOp, Expr, ExprKind, Family, Model, Type};

/// `every` can make a set with no length and no last member, which may then flow anywhere.
pub(super) fn check(model: &Model) -> syn::Result<()> {
    let (mut is_endless, mut needs_end) = (false, None);
    let mut visit = |expr: &Expr| match &expr.kind {
        ExprKind::Every => {
            is_endless |= expr.args[0].ty.cardinality().is_none_or(|count| count > model.max_len())
        }
        ExprKind::Collection(
            CollectionOp::Len | CollectionOp::Sum | CollectionOp::Least | CollectionOp::Greatest,
        ) if !matches!(expr.args[0].ty, Type::Collection(Family::Seq, _)) => {
            needs_end.get_or_insert(expr.span);
        }
        _ => {}
    };
    model.exprs().for_each(|root| root.walk(&mut visit));
    let message = "with `every` in this model a set may be infinite, so nothing can be counted, summed or \
                   asked for its end: store one member for each class instead";
    needs_end.filter(|_| is_endless).map_or(Ok(()), |span| Err(Error::new(span, message)))
}
