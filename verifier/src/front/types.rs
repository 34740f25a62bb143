//! Reads Rust's types as the model's.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{GenericArgument, Ident, PathArguments};

use super::errors::bail;
use super::imports::{Substitution, spelling};
use super::limits;
use super::shapes::Declaration;
use crate::model::{Declared, Family, Form, IntType, Opaque, Shape, Type};

/// Owned types of std, each with the unsized type that it is borrowed as.
const BORROWED: [(&str, &str); 4] =
    [("String", "str"), ("PathBuf", "Path"), ("OsString", "OsStr"), ("CString", "CStr")];

/// How deep declared types may hold each other.
const DEEPEST_SHAPE: usize = 8;

/// Knows the declared and the opaque types of one impl.
pub(super) struct Types {
    pub(super) usize: IntType,
    pub(super) shapes: Vec<Declaration>,
    /// Each under its name.
    opaque: RefCell<Vec<Rc<Opaque>>>,
}

/// Where a type is written.
#[derive(Clone, Copy, Default)]
pub(super) struct Site<'a> {
    /// In an attribute, where `Set`, `Map` and `Seq` are the model's own.
    pub(super) in_attribute: bool,
    /// As the key or the value of a collection, where another collection is opaque.
    pub(super) in_collection: bool,
    /// What a method's own type parameters stand for.
    pub(super) generics: &'a [(Ident, Type)],
    /// How many declared types are around it.
    pub(super) depth: usize,
}

impl Types {
    pub(super) fn new(pointer_bits: u8, shapes: Vec<Declaration>) -> Self {
        Self { usize: IntType::usize(pointer_bits), shapes, opaque: RefCell::default() }
    }

    pub(super) fn int(&self, name: &str) -> Option<IntType> {
        IntType::named(name, self.usize.bits)
    }

    pub(super) fn read(&self, written: &syn::Type, site: Site<'_>) -> syn::Result<Declared> {
        let leaf = |ty| Ok(Declared { ty, form: Form::Leaf });
        match written {
            syn::Type::Group(group) => self.read(&group.elem, site),
            syn::Type::Paren(paren) => self.read(&paren.elem, site),
            syn::Type::Reference(reference) if reference.mutability.is_some() => {
                bail!(
                    written,
                    "a model cannot follow changes through `&mut`: take the value, and return the new one"
                )
            }
            syn::Type::Reference(reference) => {
                let Declared { ty, form } = self.read(&reference.elem, site)?;
                Ok(Declared { ty, form: Form::Ref(Box::new(form)) })
            }
            syn::Type::Tuple(tuple) => self.data(Shape::Tuple, &tuple.elems.iter().collect::<Vec<_>>(), site),
            syn::Type::Slice(slice) => {
                let ty = self.std_collection("Vec", Family::Seq, &[&slice.elem], written, site)?;
                Ok(Declared { ty, form: Form::Unsized })
            }
            syn::Type::Infer(_) => bail!(written, "write this type out"),
            syn::Type::ImplTrait(_) => leaf(self.unique(spell(written), written.to_token_stream())),
            syn::Type::Path(path) if path.qself.is_none() => match self.known(&path.path, written, site)? {
                Some(declared) => Ok(declared),
                None => leaf(self.named(spell(written), written.to_token_stream(), None)),
            },
            _ => leaf(self.named(spell(written), written.to_token_stream(), None)),
        }
    }

    /// Reads a path that the model language gives a meaning.
    fn known(&self, path: &syn::Path, written: &syn::Type, site: Site<'_>) -> syn::Result<Option<Declared>> {
        let leaf = |ty| Declared { ty, form: Form::Leaf };
        if let Some((_, ty)) = site.generics.iter().find(|(name, _)| path.is_ident(name)) {
            return Ok(Some(leaf(ty.clone())));
        }
        let text = spelling(path);
        if let Some(declared) = self.shapes.iter().find(|declared| declared.shape.name == text) {
            return self.declared(declared, path, site).map(Some);
        }
        let Some(last) = path.segments.last() else { return Ok(None) };
        let (name, args) = (last.ident.to_string(), type_arguments(&last.arguments));
        if let Some((family, arity)) = listed_by(&text).filter(|(_, arity)| *arity == args.len()) {
            return self
                .std_collection(&text, family, &args[..arity], written, site)
                .map(|ty| Some(leaf(ty)));
        }
        if !is_from_std(path) {
            return Ok(None);
        }
        if let Some(&(owned, _)) = BORROWED.iter().find(|pair| pair.0 == name || pair.1 == name)
            && args.is_empty()
        {
            // Spelt through the written name, so that a user's own `Path` works as well.
            let (form, owned_type, borrowed_type) = if name == owned {
                (Form::Leaf, quote!(#written), quote!(<#written as ::core::ops::Deref>::Target))
            } else {
                (Form::Unsized, quote!(<#written as ::std::borrow::ToOwned>::Owned), quote!(#written))
            };
            return Ok(Some(Declared {
                ty: self.named(owned.to_owned(), owned_type, Some(borrowed_type)),
                form,
            }));
        }
        let std_collection = |family, args| self.std_collection(&name, family, args, written, site).map(leaf);
        let declared = match (name.as_str(), &args[..]) {
            ("bool", []) => leaf(Type::Bool),
            ("Option", [_]) => self.data(Shape::Option, &args, site)?,
            ("Bound", [_]) => self.data(Shape::Bound, &args, site)?,
            ("Result", [_, _]) => self.data(Shape::Result, &args, site)?,
            ("Vec" | "VecDeque", [_]) => std_collection(Family::Seq, &args)?,
            ("HashSet" | "BTreeSet", [_, ..]) => std_collection(Family::Set, &args[..1])?,
            ("HashMap" | "BTreeMap", [_, _, ..]) => std_collection(Family::Map, &args[..2])?,
            ("Set" | "Map" | "Bag" | "Seq", _) if site.in_attribute && site.in_collection => bail!(
                written,
                "a collection cannot hold a `{name}`: write a relation such as `Set<(K, V)>` or `Map<(K, J), V>`, \
                 or name the Rust type to keep it as an opaque value"
            ),
            ("Set", [_]) if site.in_attribute => leaf(self.collection(Family::Set, &args, site)?),
            ("Map", [_, _]) if site.in_attribute => leaf(self.collection(Family::Map, &args, site)?),
            ("Bag", [_]) if site.in_attribute => leaf(self.collection(Family::Bag, &args, site)?),
            ("Seq", [_]) if site.in_attribute => leaf(self.collection(Family::Seq, &args, site)?),
            ("Set" | "Map" | "Seq" | "Bag", _) if site.in_attribute => {
                bail!(written, "write `Set<T>`, `Map<K, V>`, `Bag<T>` or `Seq<T>`")
            }
            _ => return Ok(self.int(&name).map(|int| leaf(Type::Int(int)))),
        };
        Ok(Some(declared))
    }

    fn declared(&self, declared: &Declaration, path: &syn::Path, site: Site<'_>) -> syn::Result<Declared> {
        let mut substitution = Substitution::of(&declared.parameters, path)?;
        substitution.0.push((Ident::new("Self", proc_macro2::Span::call_site()), path.to_token_stream()));
        let (site, mut parts) = (Site { in_attribute: false, depth: site.depth + 1, ..site }, 0);
        let field = |written: &syn::Type| {
            if site.depth > DEEPEST_SHAPE || parts > limits::TYPE_PARTS {
                bail!(
                    path,
                    "a model sees at most {} parts of a type, {DEEPEST_SHAPE} types deep: leave some opaque",
                    limits::TYPE_PARTS
                );
            }
            let Declared { ty, form } =
                self.read(&syn::parse2(substitution.apply(written.to_token_stream()))?, site)?;
            parts += size(&ty);
            Ok((ty, form))
        };
        let (types, forms): (Vec<_>, _) = declared.fields.iter().map(field).collect::<syn::Result<_>>()?;
        Ok(Declared {
            ty: Type::Data(Shape::Named(declared.shape.clone()), types.into()),
            form: Form::Parts(forms),
        })
    }

    fn data(&self, shape: Shape, args: &[&syn::Type], site: Site<'_>) -> syn::Result<Declared> {
        let parts = args.iter().map(|arg| self.read(arg, site).map(|part| (part.ty, part.form)));
        let (types, forms): (Vec<_>, _) = parts.collect::<syn::Result<_>>()?;
        Ok(Declared { ty: Type::Data(shape, types.into()), form: Form::Parts(forms) })
    }

    fn collection(&self, family: Family, args: &[&syn::Type], site: Site<'_>) -> syn::Result<Type> {
        let part = |at: usize| self.read(args[at], Site { in_collection: true, ..site }).map(|part| part.ty);
        Ok(match family {
            Family::Set => Type::collection(family, part(0)?, Type::unit()),
            Family::Bag => Type::collection(family, part(0)?, Type::Int(self.usize)),
            Family::Map | Family::Function => Type::collection(family, part(0)?, part(1)?),
            Family::Seq | Family::Values => Type::collection(family, Type::Int(self.usize), part(0)?),
        })
    }

    /// A collection of std is opaque inside another, and then everywhere: with the state
    /// `Map<K, Vec<u8>>`, an argument of type `Vec<u8>` is a value to store.
    fn std_collection(
        &self,
        name: &str,
        family: Family,
        args: &[&syn::Type],
        written: &syn::Type,
        site: Site<'_>,
    ) -> syn::Result<Type> {
        let spelled: Vec<_> = args.iter().map(|arg| spell(arg)).collect();
        let full_name = format!("{name}<{}>", spelled.join(", "));
        if !site.in_collection && self.opaque.borrow().iter().all(|known| known.name != full_name) {
            return self.collection(family, args, site);
        }
        Ok(match (name, args) {
            ("Vec", [item]) => self.named(full_name, quote!(::std::vec::Vec<#item>), Some(quote!([#item]))),
            _ => self.named(full_name, written.to_token_stream(), None),
        })
    }

    fn named(&self, name: String, owned: TokenStream, borrowed: Option<TokenStream>) -> Type {
        let mut opaque = self.opaque.borrow_mut();
        let index = opaque.iter().position(|known| known.name == name).unwrap_or(opaque.len());
        if index == opaque.len() {
            opaque.push(Rc::new(Opaque { name, index, is_per_call: false, owned, borrowed }));
        }
        Type::Opaque(opaque[index].clone())
    }

    /// An opaque type that no other spelling refers to, such as a method's own parameter.
    pub(super) fn unique(&self, name: String, owned: TokenStream) -> Type {
        let mut opaque = self.opaque.borrow_mut();
        let index = opaque.len();
        opaque.push(Rc::new(Opaque {
            name: String::new(),
            index,
            is_per_call: true,
            owned: TokenStream::new(),
            borrowed: None,
        }));
        Type::Opaque(Rc::new(Opaque { name, index, is_per_call: true, owned, borrowed: None }))
    }
}

fn size(ty: &Type) -> usize {
    1 + ty.arguments().iter().map(size).sum::<usize>()
}

/// What one of std's owning iterators has still to give, and how many type arguments it has.
fn listed_by(path: &str) -> Option<(Family, usize)> {
    match path.strip_suffix("::IntoIter")?.trim_start_matches("std::").trim_start_matches("collections::") {
        "vec" | "vec_deque" => Some((Family::Seq, 1)),
        "hash_set" | "btree_set" => Some((Family::Set, 1)),
        "hash_map" | "btree_map" => Some((Family::Map, 2)),
        _ => None,
    }
}

/// Whether a path can mean an item of std, going by how it starts.
pub(super) fn is_from_std(path: &syn::Path) -> bool {
    let roots = ["std", "core", "alloc", "collections", "ops", "result", "mem", "cmp"];
    path.segments.len() == 1 || roots.iter().any(|root| path.segments[0].ident == root)
}

pub(super) fn type_arguments(arguments: &PathArguments) -> Vec<&syn::Type> {
    let PathArguments::AngleBracketed(list) = arguments else { return Vec::new() };
    list.args
        .iter()
        .filter_map(|arg| if let GenericArgument::Type(ty) = arg { Some(ty) } else { None })
        .collect()
}

/// The type as rustfmt would space it, more or less. Equal tokens give equal text.
fn spell(written: &syn::Type) -> String {
    let mut text = String::new();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    for piece in written.to_token_stream().to_string().split_whitespace() {
        if text.ends_with(is_word) && piece.starts_with(is_word) {
            text.push(' ');
        }
        text.push_str(piece);
    }
    text.replace(',', ", ").replace(';', "; ")
}
