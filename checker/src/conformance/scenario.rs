//! A list of calls to try, and the token that spells it out.

use txboost_verifier::Datum;
use txboost_verifier::model::Type;

use super::target::Subject;

/// A token holds the calls themselves and no seed, so it outlives changes to the generator.
const VERSION: &str = "v1";

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) method: usize,
    pub(super) args: Vec<Datum>,
}

#[derive(Clone)]
pub(super) enum Step {
    Call(Call),
    /// Runs the inverse of the latest call that is not undone yet.
    Undo,
}

#[derive(Clone, Default)]
pub(super) struct Scenario {
    /// On one thread.
    pub(super) before: Vec<Step>,
    /// Side by side. Only if there are some, calls come after them.
    pub(super) threads: Vec<Vec<Call>>,
    pub(super) after: Vec<Call>,
}

/// The wrapper's name in a token.
pub(super) fn wrapper_of(token: &str) -> Option<&str> {
    token.trim().strip_prefix(VERSION)?.strip_prefix('/')?.split('/').next()
}

impl Scenario {
    /// `v1/TxName/before`, or `v1/TxName/before/thread/…/after`. Calls are joined by `+`, and a call is
    /// its method and the numbers of its arguments, joined by `.`. An undo is `-`.
    pub(super) fn token(&self, subject: &Subject) -> String {
        let call = |Call { method, args }: &Call| {
            let mut words = vec![subject.model().methods[*method].name.to_string()];
            args.iter().for_each(|arg| spell(arg, &mut words));
            words.join(".")
        };
        let step = |step: &Step| if let Step::Call(own) = step { call(own) } else { "-".to_owned() };
        let later = self.threads.iter().chain((!self.threads.is_empty()).then_some(&self.after));
        let lists = later.map(|calls| calls.iter().map(call).collect::<Vec<_>>());
        let lists =
            [self.before.iter().map(step).collect()].into_iter().chain(lists).map(|list| list.join("+"));
        format!("{VERSION}/{}/{}", subject.wrapper, lists.collect::<Vec<_>>().join("/"))
    }

    pub(super) fn parse(token: &str, subject: &Subject) -> Option<Self> {
        let call = |text: &str| {
            let mut words = text.split('.');
            let name = words.next()?;
            let method = *subject.methods.iter().find(|&&at| subject.model().methods[at].name == name)?;
            let mut numbers = words.map(|word| word.parse().ok()).collect::<Option<Vec<_>>>()?.into_iter();
            let params = subject.model().methods[method].params.iter();
            let args = params.map(|param| read(&param.ty, &mut numbers, subject)).collect::<Option<_>>()?;
            numbers.next().is_none().then_some(Call { method, args })
        };
        let mut lists =
            token.trim().split('/').skip(2).map(|list| list.split('+').filter(|text| !text.is_empty()));
        let step = |text| if text == "-" { Some(Step::Undo) } else { call(text).map(Step::Call) };
        let before = lists.next()?.map(step).collect::<Option<_>>()?;
        let mut threads: Vec<Vec<_>> = lists.map(|list| list.map(call).collect()).collect::<Option<_>>()?;
        let after = threads.pop().unwrap_or_default();
        Some(Self { before, threads, after })
    }
}

fn spell(value: &Datum, words: &mut Vec<String>) {
    words.push(match value {
        Datum::Bits(bits) => bits.to_string(),
        Datum::Data(variant, _) => variant.to_string(),
        Datum::Items(items) => items.len().to_string(),
    });
    value.parts().iter().for_each(|part| spell(part, words));
}

fn read(ty: &Type, numbers: &mut impl Iterator<Item = u128>, subject: &Subject) -> Option<Datum> {
    let number = numbers.next()?;
    match ty {
        Type::Data(..) => {
            let variant = usize::try_from(number).ok()?;
            let fields = ty
                .variants()
                .get(variant)?
                .iter()
                .map(|ty| read(ty, numbers, subject))
                .collect::<Option<_>>();
            Some(Datum::Data(variant, fields?))
        }
        Type::Collection(..) => {
            (0..number).map(|_| read(&ty.item(), numbers, subject)).collect::<Option<_>>().map(Datum::Items)
        }
        Type::Opaque(opaque) if number >= subject.real.codec.samples(opaque.index) as u128 => None,
        _ => Some(Datum::Bits(number)),
    }
}
