//! The search space: the regions that a method could lock.

use std::ops::Bound;

use super::spaces::KeySpace;
use crate::infer::terms::{Term, Variables, combinations, fresh_name};
use crate::interp::{Trial, Value};
use crate::model::{Method, Model, Shape, Type};

const MOST_KEYS: usize = 4;
const MOST_REGIONS: usize = 120;

/// A key that a call knows.
#[derive(Clone)]
struct Key {
    term: Term,
    /// The `Option` that it is inside, and the name that `term` has for the content.
    inside: Option<(String, String)>,
    is_result: bool,
}

#[derive(Clone)]
enum End {
    Open,
    Included(Key),
    Excluded(Key),
    /// A value of type `Bound`.
    Given(Term),
}

#[derive(Clone)]
enum Extent {
    All,
    /// Everything, if the key is inside a `None`.
    Point(Key),
    Range(End, End),
    /// A pair of `Bound`s.
    Pair(Term),
}

#[derive(Clone)]
pub(super) struct Region {
    pub(super) space: usize,
    extents: Vec<Extent>,
}

/// Every region of one space, but for the whole.
pub(super) fn of(model: &Model, method: &Method, at: usize, space: &KeySpace) -> Vec<Region> {
    let variables = Variables::of(model, method);
    let name = fresh_name("found", &mut variables.names());
    let may_use_result = !method.changes() && space.is_stored;
    let roots = variables
        .args
        .iter()
        .chain(variables.captures.iter().filter(|_| space.is_stored))
        .map(|root| (root, false));
    let (mut keys, mut bounds) = (Vec::new(), Vec::new());
    for (root, is_result) in roots.chain(may_use_result.then_some((&variables.result, true))) {
        for term in root.clone().parts() {
            let inner = term.content(&name).into_iter().flat_map(Term::parts);
            keys.extend(inner.map(|inner| Key {
                term: inner,
                inside: Some((term.text.clone(), name.clone())),
                is_result,
            }));
            let plain = std::iter::once(term.clone()).chain(term.images(model, true));
            keys.extend(plain.map(|term| Key { term, inside: None, is_result }));
            bounds.extend(
                (matches!(term.ty, Type::Data(Shape::Bound, _)) || term.ty.bounded().is_some())
                    .then_some(term),
            );
        }
    }
    let column = |ty: &Type| {
        let keys: Vec<_> = keys.iter().filter(|key| key.term.ty == *ty).take(MOST_KEYS).cloned().collect();
        let mut extents: Vec<_> = keys.iter().cloned().map(Extent::Point).chain([Extent::All]).collect();
        if space.is_ordered(model, ty) {
            extents.extend(
                bounds.iter().filter(|pair| pair.ty.bounded() == Some(ty)).cloned().map(Extent::Pair),
            );
            let given = bounds.iter().filter(|bound| bound.ty == ty.clone().bound()).cloned().map(End::Given);
            let near = keys.iter().flat_map(|key| [End::Excluded(key.clone()), End::Included(key.clone())]);
            let ends: Vec<_> = given.chain(near).chain([End::Open]).collect();
            let ranges = ends.iter().flat_map(|start| ends.iter().map(move |end| (start, end)));
            let ranges = ranges.filter(|(start, end)| start.name() != end.name());
            extents.extend(ranges.map(|(start, end)| Extent::Range(start.clone(), end.clone())));
        }
        extents
    };
    let mut all = combinations(space.columns.iter().map(column), 50 * MOST_REGIONS);
    // A key inside an `Option` takes a `match` around the lock, and one is enough.
    all.retain(|extents| {
        let mut insides = extents.iter().filter_map(Extent::inside);
        let first = insides.next();
        extents.iter().any(|extent| !matches!(extent, Extent::All))
            && insides.all(|other| Some(other) == first)
    });
    // One key in two columns looks narrow, but makes each row meet the column of the same name.
    all.retain(|extents| {
        let keys: Vec<_> = extents
            .iter()
            .filter_map(|extent| if let Extent::Point(key) = extent { Some(&key.term.text) } else { None })
            .collect();
        (0..keys.len()).all(|at| !keys[..at].contains(&keys[at]))
    });
    let mut regions: Vec<_> = all.into_iter().map(|extents| Region { space: at, extents }).collect();
    regions.sort_by_key(Region::width);
    regions.truncate(MOST_REGIONS);
    regions
}

impl Key {
    /// A lock that waits for the result costs a second call.
    fn width(&self) -> u32 {
        u32::from(self.is_result) + 2 * u32::from(self.inside.is_some())
    }
}

impl End {
    fn name(&self) -> Option<(&str, Option<&(String, String)>)> {
        match self {
            Self::Open => None,
            Self::Included(key) | Self::Excluded(key) => Some((&key.term.text, key.inside.as_ref())),
            Self::Given(term) => Some((&term.text, None)),
        }
    }

    fn width(&self) -> u32 {
        match self {
            Self::Open => 8,
            Self::Included(key) => 1 + key.width(),
            Self::Excluded(key) => key.width(),
            Self::Given(_) => 0,
        }
    }

    fn value(&self, trial: &Trial<'_>, frame: &[Value]) -> Bound<Value> {
        match self {
            Self::Open => None,
            Self::Included(key) => key.term.value(trial, frame).map(Bound::Included),
            Self::Excluded(key) => key.term.value(trial, frame).map(Bound::Excluded),
            Self::Given(term) => term.value(trial, frame).map(|bound| bound.as_bound().cloned()),
        }
        .unwrap_or(Bound::Unbounded)
    }

    fn text(&self) -> String {
        let (variant, Key { term, inside, .. }) = match self {
            Self::Open => return "Unbounded".to_owned(),
            Self::Given(term) => return term.text.clone(),
            Self::Included(key) => ("Included", key),
            Self::Excluded(key) => ("Excluded", key),
        };
        match inside {
            Some((option, name)) => format!("{option}.map_or(Unbounded, |{name}| {variant}({}))", term.text),
            None => format!("{variant}({})", term.text),
        }
    }
}

impl Extent {
    fn inside(&self) -> Option<&(String, String)> {
        if let Self::Point(key) = self { key.inside.as_ref() } else { None }
    }

    /// With `as_range`, a point is written so that it goes into the ordered table.
    fn text(&self, as_range: bool) -> String {
        let (start, end) = match self {
            Self::All => return "..".to_owned(),
            Self::Point(key) if as_range => return format!("{0}..={0}", key.term.text),
            Self::Point(key) => return key.term.text.clone(),
            Self::Pair(pair) => return pair.text.clone(),
            Self::Range(start, end) => (start, end),
        };
        let short_start = match start {
            End::Open => Some(""),
            End::Included(Key { term, inside: None, .. }) => Some(&*term.text),
            _ => None,
        };
        match (short_start, end) {
            (Some(start), End::Open) => format!("{start}.."),
            (Some(start), End::Included(Key { term, inside: None, .. })) => {
                format!("{start}..={}", term.text)
            }
            (Some(start), End::Excluded(Key { term, inside: None, .. })) => format!("{start}..{}", term.text),
            _ => format!("({}, {})", start.text(), end.text()),
        }
    }
}

impl Region {
    /// A rank for how much it covers: 1 for a key, more for a row, and from 10 for a range.
    pub(super) fn width(&self) -> u32 {
        let of = |extent: &Extent| match extent {
            Extent::All => 6,
            Extent::Point(key) => key.width(),
            Extent::Range(..) | Extent::Pair(_) if self.extents.len() > 1 => 5,
            Extent::Pair(_) => 9,
            Extent::Range(start, end) => 9 + start.width() + end.width(),
        };
        1 + self.extents.iter().map(of).sum::<u32>()
    }

    pub(super) fn has_range(&self) -> bool {
        self.extents.iter().any(|extent| matches!(extent, Extent::Range(..) | Extent::Pair(_)))
    }

    /// Whether it is made of keys that every call has from the start.
    pub(super) fn is_plain(&self) -> bool {
        self.extents.iter().all(|extent| match extent {
            Extent::Point(key) => key.width() == 0,
            other => matches!(other, Extent::All),
        })
    }

    pub(super) fn value(&self, trial: &Trial<'_>, frame: &[Value]) -> Vec<[Bound<Value>; 2]> {
        let of = |extent: &Extent| match extent {
            Extent::Point(key) if let Some(key) = key.term.value(trial, frame) => {
                [Bound::Included(key.clone()), Bound::Included(key)]
            }
            Extent::Range(start, end) => [start, end].map(|end| end.value(trial, frame)),
            Extent::Pair(pair) if let Some(pair) = pair.value(trial, frame) => {
                [0, 1].map(|end| pair.fields()[end].as_bound().cloned())
            }
            _ => [Bound::Unbounded, Bound::Unbounded],
        };
        self.extents.iter().map(of).collect()
    }

    /// `mode` has the name of its space before it.
    pub(super) fn text(&self, mode: &str, as_range: bool) -> String {
        let lock = |has_key: bool| {
            let text = |extent: &Extent| {
                if has_key || extent.inside().is_none() { extent.text(as_range) } else { "..".to_owned() }
            };
            match &self.extents.iter().map(text).collect::<Vec<_>>()[..] {
                [only] => format!("{mode}({only})"),
                all => format!("{mode}(({}))", all.join(", ")),
            }
        };
        match self.extents.iter().find_map(Extent::inside) {
            Some((option, name)) => {
                format!("match {option} {{ Some({name}) => {}, None => {} }}", lock(true), lock(false))
            }
            None => lock(true),
        }
    }
}
