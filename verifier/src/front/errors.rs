//! Collects errors, so that one build shows them all.

use syn::Error;

/// Returns an error that points at some syntax.
macro_rules! bail {
    ($at:expr, $($message:tt)*) => {
        return Err(syn::Error::new_spanned(&$at, format!($($message)*)))
    };
}
pub(super) use bail;

#[derive(Default)]
pub(super) struct Errors(Option<Error>);

impl Errors {
    pub(super) fn push(&mut self, error: Error) {
        match &mut self.0 {
            Some(earlier) => earlier.combine(error),
            None => self.0 = Some(error),
        }
    }

    pub(super) fn keep<T>(&mut self, outcome: syn::Result<T>) -> Option<T> {
        outcome.map_err(|error| self.push(error)).ok()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// `value` may be missing only because of an error.
    pub(super) fn or<T>(self, value: Option<T>) -> syn::Result<T> {
        let unexplained = || Error::new(proc_macro2::Span::call_site(), "this impl has no model");
        self.0.map_or_else(|| value.ok_or_else(unexplained), Err)
    }
}

/// Ends a message about an unknown name: with the likely typo, or else with all that is known.
pub(super) fn suggest(unknown: &str, known: impl IntoIterator<Item = impl ToString>) -> String {
    let mut known: Vec<_> = known.into_iter().map(|name| name.to_string()).collect();
    known.sort();
    known.dedup();
    let distance = |name: &&String| strsim::osa_distance(unknown, name);
    match known.iter().min_by_key(distance) {
        None => "there is none to choose from here".to_owned(),
        Some(near) if distance(&near) <= (unknown.len() + 1) / 3 => format!("did you mean `{near}`?"),
        Some(_) => format!("write one of `{}`", known.join("`, `")),
    }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
