//! The arguments of `#[boost(…)]` itself.

use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, Path, Token, Visibility, parse_quote};

use super::errors::{bail, suggest};

/// `#[boost(pub(crate) TxName, work_limit = 100_000, bare, crate = path)]`
pub struct Options {
    /// The wrapper's visibility: `pub` unless another is written.
    pub visibility: Visibility,
    /// The wrapper's name.
    pub name: Ident,
    /// How much solver work one obligation may take.
    pub work_limit: u64,
    /// Leave the constructors and `Debug` to the user, so that the collection's type stays private.
    pub bare: bool,
    /// Where `txboost` is, if the manifest does not say.
    pub crate_path: Option<Path>,
}

/// A few seconds of an unoptimised solver.
const DEFAULT_WORK_LIMIT: u64 = 100_000;

impl Options {
    /// What `#[boost(name)]` means.
    pub fn named(name: Ident) -> Self {
        Self {
            visibility: parse_quote!(pub),
            name,
            work_limit: DEFAULT_WORK_LIMIT,
            bare: false,
            crate_path: None,
        }
    }
}

impl Parse for Options {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let visibility = input.parse()?;
        if !input.peek(Ident) {
            return Err(syn::Error::new(
                input.span(),
                "name the transactional wrapper, as in `#[boost(TxMySet)]`",
            ));
        }
        let mut options = Self::named(input.parse()?);
        if !matches!(visibility, Visibility::Inherited) {
            options.visibility = visibility;
        }
        while !input.is_empty() {
            if input.parse::<Option<Token![,]>>()?.is_none() {
                return Err(input.error("write the wrapper's name alone: it takes the generics of the impl"));
            }
            if input.is_empty() {
                break;
            }
            let key = input.call(<Ident as syn::ext::IdentExt>::parse_any)?;
            match key.to_string().as_str() {
                "work_limit" => options.work_limit = value(input, LitInt::parse)?.base10_parse()?,
                "bare" => options.bare = true,
                "crate" => options.crate_path = Some(value(input, Path::parse_mod_style)?),
                other => bail!(
                    key,
                    "unknown option `{other}`: {}",
                    suggest(other, ["work_limit", "bare", "crate"])
                ),
            }
        }
        Ok(options)
    }
}

fn value<T>(input: ParseStream<'_>, parse: fn(ParseStream<'_>) -> syn::Result<T>) -> syn::Result<T> {
    input.parse::<Token![=]>()?;
    parse(input)
}
