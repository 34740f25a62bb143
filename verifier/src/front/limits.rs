//! The stated limits of a model. They keep the compiler's stack and the build's time bounded.

use proc_macro2::{TokenStream, TokenTree};
use syn::Attribute;

use super::errors::bail;

/// A mode is a bit of a `u16`.
pub(crate) const MODES: usize = 16;
pub(super) const METHODS: usize = 256;
/// The runtime looks this far back, and no further, for the locks of one call.
pub(super) const LOCKS_OF_A_METHOD: usize = 16;
/// Columns are bits of a mask too.
pub(crate) const COLUMNS: usize = 8;
pub(crate) const SPACES: usize = 8;
pub(super) const PARTS: usize = 32;
pub(super) const VARIANTS: usize = 64;
pub(super) const TYPE_PARTS: usize = 128;
pub(super) const EXPRESSION_PARTS: usize = 20_000;
pub(super) const DEPTH: usize = 100;
/// Each arm of a `match` is a level, and rustc's parser recurses over them.
pub(super) const CODE_DEPTH: usize = 150;
const TOKENS: usize = 5_000;
const CHAINED_TOKENS: usize = 400;

/// Refuses, before the recursive parser sees it, an attribute that could exhaust the stack.
pub(super) fn check_size(attribute: &Attribute, tokens: &TokenStream) -> syn::Result<()> {
    let mut budget = TOKENS;
    match longest_chain(tokens.clone(), 0, &mut budget) {
        Some(chain) if chain <= CHAINED_TOKENS => Ok(()),
        _ => bail!(
            attribute.path(),
            "this attribute is too large: the limits are {TOKENS} tokens, and {CHAINED_TOKENS} \
             in one expression with those around it; split it with `let`, or into several methods"
        ),
    }
}

/// An upper bound on how deep the syntax can nest, unless a limit is passed on the way.
fn longest_chain(tokens: TokenStream, depth: usize, budget: &mut usize) -> Option<usize> {
    if depth > DEPTH {
        return None;
    }
    let (mut longest, mut length, mut inner, mut still_open) = (0, 0, 0, 0);
    for token in tokens {
        *budget = budget.checked_sub(1)?;
        length += 1;
        match token {
            TokenTree::Group(group) => {
                inner = inner.max(2 + longest_chain(group.stream(), depth + 1, budget)?)
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                ';' => (length, inner, still_open) = (0, 0, 0),
                // A comma ends an argument or an arm, but not `Map<A, Map<…` or `|a, b| |c, …`.
                ',' => (length, inner) = (still_open, 0),
                '<' | '|' => still_open += 2,
                _ => {}
            },
            _ => {}
        }
        longest = longest.max(length + inner);
    }
    Some(longest)
}
