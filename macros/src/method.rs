//! The body of a wrapper's method: locks, captures, the real call, and its inverse.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use txboost_verifier::model::{Annotation, Capture, Declared, Expr, Form, Method};

use crate::code::{Code, owners, slot};
use crate::paths::{hidden, near};
use crate::views::{Borrows, own, view};

/// A variable of the generated method, in the order of the model's frame.
struct Variable<'a> {
    name: Ident,
    declared: &'a Declared,
}

/// `args` name the method's arguments, and `generics` its own type and const parameters.
pub(crate) fn body(code: &Code<'_>, method: &Method, args: &[Ident], generics: &[&Ident]) -> TokenStream {
    let code = &Code { borrows: &method.borrows, ..*code };
    let (call, result, name) = (hidden("call"), hidden("result"), &method.name);
    let captured = method.captures.iter().map(|capture| &code.model.methods[capture.method].returns);
    let names = args
        .iter()
        .cloned()
        .chain((0..method.captures.len()).map(|at| hidden(format!("capture{at}"))))
        .chain([result.clone()]);
    let types = method.params.iter().chain(captured).chain([&method.returns]);
    let frame: Vec<_> = names.zip(types).map(|(name, declared)| Variable { name, declared }).collect();

    let locks = method
        .locks
        .as_ref()
        .map(|locks| with_views(&frame, &[&locks.expr], &method.borrows, code.locks(&locks.expr)));
    let captures =
        method.captures.iter().zip(&frame[args.len()..]).map(|(capture, Variable { name, .. })| {
            let value = self::capture(code, capture, &frame);
            quote!(let #name = #value;)
        });
    let real = |receiver: TokenStream| {
        let is_repeated = method.real.is_open || method.locks_read_result();
        let span = near(name.span());
        let pass = |arg| {
            if is_repeated { quote_spanned!(span=> ::core::clone::Clone::clone(&#arg)) } else { quote!(#arg) }
        };
        let name = quote!(#name::<#(#generics),*>);
        code.real_call(name, method.real, &receiver, args.iter().map(pass).collect(), Span::call_site())
    };
    if method.locks_read_result() {
        let value = until_covered(real(quote!(#call.read())), locks.as_ref());
        return quote!(#(#captures)* ::core::result::Result::Ok(#value));
    }
    // Taking the method's own locks first spares the captures an upgrade.
    let prepare = if method.locks_read_captures() {
        quote!(#(#captures)* #locks;)
    } else {
        quote!(#locks; #(#captures)*)
    };
    let value = match &method.inverse {
        Some(inverse) => write(
            &Code { borrows: &[], undoes: true, ..*code },
            inverse,
            &frame,
            real(hidden("raw").into_token_stream()),
            args,
        ),
        None => real(quote!(#call.read())),
    };
    quote!(#prepare ::core::result::Result::Ok(#value))
}

/// `code`, in a block that first takes views of the variables that `exprs` read.
fn with_views(
    frame: &[Variable<'_>],
    exprs: &[&Expr],
    borrows: Borrows<'_>,
    code: TokenStream,
) -> TokenStream {
    let read = frame.iter().enumerate().filter(|(at, _)| exprs.iter().any(|expr| expr.reads(*at)));
    let views = read.map(|(at, Variable { name, declared })| {
        let (slot, view) = (slot(at), view(quote!((&#name)), &declared.ty, &declared.form, borrows));
        quote!(let #slot = #view;)
    });
    quote!({ #(#views)* #code })
}

/// Calls a read-only method until the locks that its result asks for were held all along.
fn until_covered(real_call: TokenStream, locks: Option<&TokenStream>) -> TokenStream {
    let (call, result) = (hidden("call"), hidden("result"));
    quote!(loop {
        let #result = #real_call;
        #call.gained_lock();
        #locks;
        if !#call.gained_lock() {
            break #result;
        }
    })
}

fn capture(code: &Code<'_>, capture: &Capture, frame: &[Variable<'_>]) -> TokenStream {
    let (callee, result) = (&code.model.methods[capture.method], hidden("result"));
    let (slots, args) = ((0..capture.args.len()).map(slot), capture.args.iter().map(|arg| code.expr(arg)));
    let views: Vec<_> = slots.clone().map(ToTokens::into_token_stream).collect();
    let real_call = code.raw_call(&callee.name, &callee.params, callee.real, &views, near(capture.span));
    let locks = callee.locks.as_ref().map(|locks| code.locks(&locks.expr));
    let value = if callee.locks_read_result() {
        let (slot, view) = (
            slot(callee.result_slot()),
            view(quote!((&#result)), &callee.returns.ty, &callee.returns.form, code.borrows),
        );
        until_covered(real_call, Some(&quote!({ let #slot = #view; #locks })))
    } else {
        quote!(#locks; #real_call)
    };
    let (exprs, owners): (Vec<_>, _) = (capture.args.iter().collect(), capture.args.iter().map(owners));
    with_views(frame, &exprs, code.borrows, quote!(#(#owners)* let (#(#slots,)*) = (#(#args,)*); #value))
}

/// Makes the real call, and logs the inverse with owned copies of what it names.
fn write(
    code: &Code<'_>,
    inverse: &Annotation,
    frame: &[Variable<'_>],
    real: TokenStream,
    args: &[Ident],
) -> TokenStream {
    let (call, receiver, result, raw, span) =
        (hidden("call"), hidden("raw"), hidden("result"), code.raw, near(inverse.span));
    let copies: Vec<_> = frame
        .iter()
        .map(|Variable { declared, .. }| match declared.form {
            Form::Static(_) => (*declared).clone(),
            _ => Declared { ty: declared.ty.clone(), form: Form::Leaf },
        })
        .collect();
    let is_capture = |at: usize| (args.len()..frame.len() - 1).contains(&at);
    let kept = frame.iter().zip(&copies).enumerate().map(|(at, (variable, copy))| match is_capture(at) {
        true => Variable { name: variable.name.clone(), ..*variable },
        false => Variable { name: hidden(format!("kept{at}")), declared: copy },
    });
    let mut kept: Vec<_> = kept.collect();
    let keep = |at: usize| {
        let (Variable { name, declared: Declared { ty, form } }, copy) = (&frame[at], &kept[at].name);
        let owned = match form {
            Form::Static(_) => quote!(::core::clone::Clone::clone(&#name)),
            _ => own(view(quote!((&#name)), ty, form, &[]), ty, span),
        };
        inverse.expr.reads(at).then(|| quote!(let #copy = #owned;))
    };
    let (keep_args, keep_result): (Vec<_>, _) = ((0..args.len()).map(keep).collect(), keep(frame.len() - 1));

    let (owners, undo) = (owners(&inverse.expr), code.statement(&inverse.expr));
    let undo = with_views(&kept, &[&inverse.expr], &[], quote!(#owners #undo));
    // The result is copied only once it is known to be needed.
    kept[frame.len() - 1] = Variable { name: result.clone(), ..frame[frame.len() - 1] };
    let needed = with_views(&kept, &[&inverse.expr], &[], code.may_call(&inverse.expr));
    let logged = hidden("inverse");
    quote!({
        #(#keep_args)*
        #call.write(|#receiver| {
            let #result = #real;
            let #logged = if #needed {
                #keep_result
                ::core::option::Option::Some(move |#receiver: &#raw| #undo)
            } else {
                ::core::option::Option::None
            };
            (#result, #logged)
        })
    })
}
