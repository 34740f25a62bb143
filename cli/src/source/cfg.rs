//! Without a build it is not known which `cfg`s hold, so an item is read under each possible set.

use proc_macro2::{TokenStream, TokenTree};
use txboost_verifier::front::{self, Item};

pub(super) const MOST_CONFIGURATIONS: usize = 64;
/// With more, every combination of conditions is taken to be possible.
const MOST_OPTIONS: usize = 12;

/// Conditions, each with whether it holds.
type Assumed = Vec<(TokenStream, bool)>;

/// The item under each configuration, with that in words, unless there are too many.
pub(super) fn configurations(item: Item) -> Option<Vec<(Vec<String>, Item)>> {
    let (mut open, mut settled) = (vec![(Assumed::new(), item)], Vec::new());
    while let Some((assumed, mut item)) = open.pop() {
        match front::split_by_cfg(&mut item) {
            _ if settled.len() == MOST_CONFIGURATIONS => return None,
            Some((condition, [holds, fails])) => {
                let cases = [(false, fails), (true, holds)]
                    .map(|(holds, item)| ([&assumed[..], &[(condition.clone(), holds)]].concat(), item));
                open.extend(cases.into_iter().filter(|(assumed, _)| is_possible(assumed)));
            }
            None => settled.push((assumed.iter().map(describe).collect(), item)),
        }
    }
    Some(settled)
}

fn describe((condition, holds): &(TokenStream, bool)) -> String {
    let text = condition.to_string().replace(" (", "(").replace(" ,", ",");
    if *holds { format!("cfg({text})") } else { format!("no cfg({text})") }
}

fn is_possible(assumed: &Assumed) -> bool {
    let mut options = Vec::new();
    for (condition, _) in assumed {
        holds(condition.clone(), &mut |option| {
            options.extend((!options.contains(&option)).then_some(option));
            true
        });
    }
    let fits = |set: u32| {
        let mut is_set =
            |option| options.iter().position(|known| *known == option).is_some_and(|at| set >> at & 1 == 1);
        assumed.iter().all(|(condition, wanted)| holds(condition.clone(), &mut is_set) == *wanted)
    };
    options.len() > MOST_OPTIONS || (0..1 << options.len()).any(fits)
}

/// Asks `is_set` about every option in the condition.
fn holds(condition: TokenStream, is_set: &mut impl FnMut(String) -> bool) -> bool {
    match &condition.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Ident(word)] if word == "true" || word == "false" => word == "true",
        [TokenTree::Ident(word), TokenTree::Group(list)] => {
            let tokens: Vec<_> = list.stream().into_iter().collect();
            let parts = tokens.split(|token| matches!(token, TokenTree::Punct(it) if it.as_char() == ','));
            let values: Vec<_> = parts
                .filter(|part| !part.is_empty())
                .map(|part| holds(part.iter().cloned().collect(), is_set))
                .collect();
            if word == "all" { !values.contains(&false) } else { values.contains(&true) == (word == "any") }
        }
        _ => is_set(condition.to_string()),
    }
}
