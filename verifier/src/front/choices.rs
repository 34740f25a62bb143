//! Gives every `choose` that a call or its inverse can reach a place among the call's inputs.

use crate::model::{ExprKind, Method};

/// A captured method has no captures of its own, so each pass needs only the one before it.
pub(super) fn number(methods: &mut [Method]) {
    for Method { effect, choices, .. } in methods.iter_mut() {
        effect.expr.walk_mut(&mut |expr| {
            if let ExprKind::Choose(at) = &mut expr.kind {
                *at = choices.len();
                choices.push(expr.ty.clone());
            }
        });
    }
    let own: Vec<_> = methods.iter().map(|method| method.choices.clone()).collect();
    for Method { captures, choices, .. } in methods.iter_mut() {
        for capture in captures {
            capture.choices = choices.len();
            choices.extend_from_slice(&own[capture.method]);
        }
    }
    let all: Vec<_> = methods.iter().map(|method| method.choices.clone()).collect();
    for Method { inverse, undo_choices, .. } in methods.iter_mut() {
        let Some(inverse) = inverse else { continue };
        inverse.expr.walk_mut(&mut |expr| {
            if let ExprKind::Call { method, choices, .. } = &mut expr.kind {
                *choices = undo_choices.len();
                undo_choices.extend_from_slice(&all[*method]);
            }
        });
    }
}
