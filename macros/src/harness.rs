//! For `#[check]`: code that calls the real methods with values that the checker makes up.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;
use txboost_verifier::model::{Declared, Family, Form, Real, Type};

use crate::code::Code;
use crate::paths::{hidden, near, owned_type, real_variant};
use crate::subject::Subject;

/// Registers one target for each of `checks`. `source` is the model as text.
pub(crate) fn generate(
    code: &Code<'_>,
    subject: &Subject,
    wrapper: &Ident,
    source: &str,
    checks: &[syn::Expr],
) -> TokenStream {
    let (model, plumbing, raw) = (code.model, code.plumbing, &subject.raw);
    let mut harness = Harness { code, check: quote!(#plumbing::check), given: Vec::new(), shown: Vec::new() };
    let methods = model.methods.iter().map(|it| (&it.name, &it.params[..], &it.returns, it.real));
    let functions = model.functions.iter().map(|it| (&it.name, &it.params[..], &it.returns, it.real));
    let has_real = |at: usize| {
        at.checked_sub(model.methods.len())
            .is_none_or(|at| model.state[model.functions[at].field].name.starts_with("self."))
    };
    let callable: Vec<_> = (methods.chain(functions).enumerate())
        .filter(|(at, (_, params, returns, _))| {
            has_real(*at) && params.iter().chain([*returns]).all(|it| !it.ty.is_per_call())
        })
        .collect();
    for (_, (_, params, ..)) in &callable {
        params.iter().for_each(|param| param.ty.note_opaque(&mut harness.given));
    }
    let arms: Vec<_> = callable
        .iter()
        .map(|&(at, (name, params, returns, real))| harness.arm(at, name, params, returns, real))
        .collect();
    let (indices, constants) = (callable.iter().map(|(at, _)| at), harness.constants(subject));

    let Harness { check, given, shown, .. } = &harness;
    let (codec, args, index, make) = (hidden("codec"), hidden("args"), hidden("index"), hidden("make"));
    let offers = given
        .iter()
        .map(|ty| (owned_type(ty), opaque_index(ty)))
        .map(|(ty, at)| quote!(#codec.offer::<#ty>(#at);));
    let (given, shown) = (given.iter().map(owned_type), shown.iter().map(owned_type));
    let (generics, _, bounds) = subject.generics.split_for_impl();
    let (bounds, lasting) = (bounds.into_iter().flat_map(|clause| &clause.predicates), subject.lasting());
    let (wrapper, target) = (wrapper.to_string(), hidden("target"));
    let registrations = checks.iter().map(|make| {
        quote!(#check::submit! { #check::Registration { wrapper: #wrapper, source: __TXBOOST_SOURCE, target: || #target(|| #make) } })
    });
    subject.without_self(quote! {
        #plumbing::when_checking! {
            #[allow(unused, deprecated, clippy::all, clippy::pedantic)]
            const _: () = {
                const __TXBOOST_SOURCE: &str = #source;
                fn #target #generics (#make: fn() -> #raw) -> #check::Target
                where
                    #(#bounds,)* #lasting
                    #raw: ::core::marker::Send + ::core::marker::Sync,
                    #(#given: #check::Sample,)*
                    #(#shown: ::core::fmt::Debug,)*
                {
                    #check::Target::new(
                        #make,
                        &[#(#indices),*],
                        |#codec| { #(#offers)* ::std::vec![#(#constants),*] },
                        |#index, #args, #codec| match #index { #(#arms)* _ => ::core::unreachable!() },
                    )
                }
                #(#registrations)*
            };
        }
    })
}

fn opaque_index(ty: &Type) -> usize {
    if let Type::Opaque(opaque) = ty { opaque.index } else { 0 }
}

/// The forms of a tuple's or an enum's type arguments.
fn forms(form: &Form, count: usize) -> Vec<Form> {
    if let Form::Parts(forms) = form { forms.clone() } else { vec![Form::Leaf; count] }
}

struct Harness<'a> {
    code: &'a Code<'a>,
    check: TokenStream,
    /// The opaque types that arguments have, and those that only results have.
    given: Vec<Type>,
    shown: Vec<Type>,
}

impl Harness<'_> {
    /// Converting happens before and after the call, so that calls on several threads follow closely.
    fn arm(
        &mut self,
        at: usize,
        name: &Ident,
        params: &[Declared],
        returns: &Declared,
        real: Real,
    ) -> TokenStream {
        let (args, raw, result, codec) = (hidden("args"), hidden("raw"), hidden("result"), hidden("codec"));
        let (mut prepared, mut passed) = (Vec::new(), Vec::new());
        for (at, Declared { ty, form }) in params.iter().enumerate() {
            let (owner, is_lent) = (hidden(format!("arg{at}")), matches!(form, Form::Ref(_)));
            let value =
                self.decode(&quote!(#args[#at]), ty, if let Form::Ref(inner) = form { inner } else { form });
            prepared.push(quote!(let #owner = #value;));
            passed.push(match (is_lent, real.is_open) {
                (true, _) => quote!(&#owner),
                (false, true) => quote!(::core::clone::Clone::clone(&#owner)),
                (false, false) => quote!(#owner),
            });
        }
        let call =
            self.code.real_call(name.to_token_stream(), real, &quote!(#raw), passed, near(name.span()));
        let datum = match (&returns.ty, &returns.form) {
            // An iterator is not gone through by reference.
            (Type::Collection(..), Form::Leaf) => self.items(&quote!(#result), &returns.ty, true),
            (ty, form) => self.encode(&quote!((&#result)), ty, form),
        };
        let (check, raw_type) = (&self.check, self.code.raw);
        quote!(#at => {
            #(#prepared)*
            #check::prepared(move |#raw: &#raw_type| #call, |#result, #codec| #datum)
        })
    }

    /// The fields that never change, and that Rust can give the values of.
    fn constants(&mut self, subject: &Subject) -> Vec<TokenStream> {
        let (model, codec, mut constants) = (self.code.model, hidden("codec"), Vec::new());
        for (at, param) in subject.generics.const_params().enumerate() {
            let name = &param.ident;
            let datum = self.encode(&quote!((&#name)), &model.state[at].ty, &Form::Leaf);
            constants.push(quote!((#at, #datum)));
        }
        for (at, field) in model.state.iter().enumerate().skip(model.named_from) {
            if let Ok(value @ (syn::Expr::Path(_) | syn::Expr::Lit(_))) = syn::parse_str(&field.name) {
                let index = opaque_index(&field.ty);
                constants.push(quote!((#at, #codec.shown(#index, &#value))));
            }
        }
        constants
    }

    /// The Rust value of a `Datum`.
    fn decode(&self, datum: &TokenStream, ty: &Type, form: &Form) -> TokenStream {
        let (codec, item, rust) = (hidden("codec"), hidden("item"), owned_type(ty));
        match (form, ty) {
            (Form::Static(inner), _) => self.decode(datum, ty, inner),
            (Form::Ref(inner), _) => {
                let value = self.decode(datum, ty, inner);
                let unsize = (**inner == Form::Unsized).then(|| quote!(*));
                quote!(&#unsize *::std::boxed::Box::leak(::std::boxed::Box::new(#value)))
            }
            (_, Type::Bool) => quote!(#datum.bits() != 0),
            (_, Type::Opaque(opaque)) => {
                let index = opaque.index;
                quote!(#codec.value::<#rust>(#index, &#datum))
            }
            (_, Type::Data(shape, types)) => {
                let forms = forms(form, types.len());
                let arms = (0..shape.variant_count()).map(|variant| {
                    let fields =
                        shape.fields(variant, types).iter().zip(shape.fields(variant, &forms)).enumerate();
                    let fields: Vec<_> = fields
                        .map(|(at, (ty, form))| self.decode(&quote!(#datum.parts()[#at]), ty, form))
                        .collect();
                    let value = real_variant(shape, variant, &fields);
                    quote!(#variant => #value,)
                });
                quote!(match #datum.variant() { #(#arms)* _ => ::core::unreachable!() })
            }
            (_, Type::Collection(..)) => {
                let value = self.decode(&quote!(#item), &ty.item(), &Form::Leaf);
                let into = (*form == Form::Unsized).then(|| quote!(::<::std::vec::Vec<_>>));
                quote!(#datum.parts().iter().map(|#item| #value).collect #into ())
            }
            _ => quote!(#datum.bits() as #rust),
        }
    }

    /// The `Datum` of what `reference` points at.
    fn encode(&mut self, reference: &TokenStream, ty: &Type, form: &Form) -> TokenStream {
        let (codec, check, index) = (hidden("codec"), self.check.clone(), opaque_index(ty));
        match (form, ty) {
            (Form::Static(inner), _) => self.encode(reference, ty, inner),
            (Form::Ref(inner), _) => self.encode(&quote!((*#reference)), ty, inner),
            (_, Type::Opaque(_)) if self.given.contains(ty) => {
                let rust = owned_type(ty);
                quote!(#codec.number::<#rust>(#index, ::std::borrow::ToOwned::to_owned(#reference)))
            }
            (_, Type::Opaque(_)) => {
                ty.note_opaque(&mut self.shown);
                quote!(#codec.shown(#index, #reference))
            }
            (_, Type::Data(shape, types)) => {
                let (forms, mut arms) = (forms(form, types.len()), Vec::new());
                for variant in 0..shape.variant_count() {
                    let fields = shape.fields(variant, types).iter().zip(shape.fields(variant, &forms));
                    let names: Vec<_> = (0..fields.len())
                        .map(|at| hidden(format!("field{at}")).into_token_stream())
                        .collect();
                    let data: Vec<_> = names
                        .iter()
                        .zip(fields)
                        .map(|(name, (ty, form))| self.encode(name, ty, form))
                        .collect();
                    let pattern = real_variant(shape, variant, &names);
                    arms.push(quote!(#pattern => #check::Datum::Data(#variant, ::std::vec![#(#data),*]),));
                }
                quote!(match #reference { #(#arms)* })
            }
            (_, Type::Collection(..)) => self.items(reference, ty, false),
            _ => quote!(#check::Datum::Bits(*#reference as ::core::primitive::u128)),
        }
    }

    fn items(&mut self, collection: &TokenStream, ty: &Type, is_owned: bool) -> TokenStream {
        let (check, lend) = (self.check.clone(), is_owned.then(|| quote!(&)));
        let [key, value] = [hidden("key"), hidden("value")];
        let (pattern, datum) = match ty {
            Type::Collection(Family::Map, parts) => {
                let [a, b] = [(&key, &parts[0]), (&value, &parts[1])]
                    .map(|(name, ty)| self.encode(&quote!((#lend #name)), ty, &Form::Leaf));
                (quote!((#key, #value)), quote!(#check::Datum::Data(0, ::std::vec![#a, #b])))
            }
            _ => (quote!(#key), self.encode(&quote!((#lend #key)), &ty.item(), &Form::Leaf)),
        };
        quote!(#check::Datum::Items(::core::iter::IntoIterator::into_iter(#collection).map(|#pattern| #datum).collect()))
    }
}
