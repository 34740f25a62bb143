//! Reads the models of one source file, outside a build.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Attribute, parse_quote};

use super::errors::bail;
use super::{Boosted, Draft, Item, Options, read, wanted};

/// Takes `#[boost(…)]` off an item, under whatever path it is written.
pub fn take_options(item: &mut Item) -> Option<syn::Result<Options>> {
    let at = item.attrs().iter().position(is_boost)?;
    Some(item.attrs_mut().remove(at).parse_args())
}

/// Whether it is `#[boost]`, under any path.
pub fn is_boost(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "boost")
}

/// Adds to the item all that it wants, as `find` gives it: a declaration, or an [outline](Item::outline).
pub fn link(
    item: &mut Item,
    mut find: impl FnMut(&syn::Path) -> syn::Result<TokenStream>,
) -> syn::Result<()> {
    while let Some(path) = wanted(item) {
        let found = find(&path)?;
        item.attrs_mut().push(parse_quote!(#[txboost_found((#path) #found)]));
    }
    Ok(())
}

/// Reads an [outline](Item::outline) with its `#[boost]`, for the target that this runs on.
pub fn read_outline(source: &str) -> syn::Result<Draft> {
    let mut item = Item::Impl(syn::parse_str(&source.replace("$crate", "crate"))?);
    let Some(options) = take_options(&mut item) else { bail!(item, "this has no `#[boost]`") };
    read(&options?, item, usize::BITS as u8).draft
}

/// Each `#[boost]` item at the top of a file, which may refer by a bare name to what stands before it.
pub fn read_file(source: &str) -> syn::Result<Vec<(Options, Boosted)>> {
    let (mut known, mut all) = (HashMap::new(), Vec::new());
    for item in syn::parse_file(source)?.items {
        if let syn::Item::Struct(syn::ItemStruct { ident, .. })
        | syn::Item::Enum(syn::ItemEnum { ident, .. }) = &item
        {
            known.insert(ident.to_string(), item.to_token_stream());
        }
        let Ok(mut item) = Item::try_from(item) else { continue };
        let Some(options) = take_options(&mut item).transpose()? else { continue };
        link(&mut item, |path| match known.get(&path.to_token_stream().to_string()) {
            Some(found) => Ok(found.clone()),
            None => bail!(path, "nothing of this name stands earlier in the file"),
        })?;
        known.insert(options.name.to_string(), item.outline());
        let boosted = read(&options, item, 64);
        all.push((options, boosted));
    }
    Ok(all)
}
