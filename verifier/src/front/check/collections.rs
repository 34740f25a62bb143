//! The methods of `Set`, `Map` and `Seq`.

use syn::ExprMethodCall;

use super::Checker;
use super::calls::expect_arguments;
use super::places::Place;
use crate::model::CollectionOp::{self, Greatest, Least};
use crate::model::{EXCLUDED, Expr, ExprKind, Family, Fault, INCLUDED, IntOp, SOME, Type, UNBOUNDED};

pub(super) fn methods(family: Family) -> Vec<&'static str> {
    match family {
        Family::Values => return vec!["all", "any", "filter", "count", "map", "sum", "fold"],
        Family::Bag => return super::bags::METHODS.to_vec(),
        _ => {}
    }
    let common = [
        "all", "any", "filter", "count", "len", "is_empty", "first", "last", "get", "insert", "remove",
        "clear", "map", "sum", "fold",
    ];
    let ordered =
        ["higher", "lower", "ceiling", "floor", "range", "pop_first", "pop_last", "retain", "extend"];
    let own: &[_] = match family {
        Family::Set => &["contains", "take"],
        Family::Map => &["contains_key", "get_key_value", "remove_entry", "keys", "values", "entry"],
        _ => {
            &["contains", "front", "back", "push", "push_back", "push_front", "pop", "pop_back", "pop_front"]
        }
    };
    [&common[..], own, if family == Family::Seq { &[] } else { &ordered }].concat()
}

impl Checker<'_> {
    /// A method that reads a set or a map.
    pub(super) fn table_method(
        &mut self,
        table: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let is_map = matches!(table.ty, Type::Collection(Family::Map, _));
        let (name, key_type) = (call.method.to_string(), table.ty.arguments()[0].clone());
        Ok(Some(match (name.as_str(), is_map) {
            ("contains", false) | ("contains_key", true) => {
                self.arguments(call, [&key_type], setup).map(|[key]| table.get(key).is(SOME))?
            }
            ("get", true) => self.arguments(call, [&key_type], setup).map(|[key]| table.get(key))?,
            ("get", false) | ("get_key_value", true) => {
                let [key] = self.arguments(call, [&key_type], setup)?;
                element(&table, key.clone()).only_if(table.get(key).is(SOME))
            }
            ("first" | "last", _) | ("first_key_value" | "last_key_value", true) => {
                expect_arguments(call, 0)?;
                self.end(
                    &table,
                    table.clone(),
                    if name.starts_with("first") { Least } else { Greatest },
                    setup,
                )
                .1
            }
            ("higher" | "ceiling" | "lower" | "floor", _) => {
                let [key] = self.arguments(call, [&key_type], setup)?;
                let near = key.bound(if name == "higher" || name == "lower" { EXCLUDED } else { INCLUDED });
                let far = Expr::leaf(ExprKind::Construct(UNBOUNDED), &near.ty, near.span);
                let (bounds, end) = if name == "higher" || name == "ceiling" {
                    ([near, far], Least)
                } else {
                    ([far, near], Greatest)
                };
                self.end(&table, table.clone().derive(CollectionOp::Within, bounds), end, setup).1
            }
            ("range", _) => {
                expect_arguments(call, 1)?;
                table.derive(CollectionOp::Within, self.bounds(&call.args[0], &key_type)?)
            }
            ("keys", true) => {
                expect_arguments(call, 0)?;
                table.with(
                    ExprKind::Collection(CollectionOp::Keys),
                    [],
                    Type::collection(Family::Set, key_type, Type::unit()),
                )
            }
            _ => return self.size_method(table, call),
        }))
    }

    /// The key at one end of `part`, and the element of `table` there, both as options.
    fn end(&mut self, table: &Expr, part: Expr, end: CollectionOp, setup: &mut Vec<Expr>) -> (Expr, Expr) {
        let ty = table.ty.arguments()[0].clone().option();
        let key = self.keep(part.with(ExprKind::Collection(end), [], ty), setup);
        let found = match table.ty {
            Type::Collection(Family::Set, _) => key.clone(),
            _ => element(table, key.clone().content()).only_if(key.clone().is(SOME)),
        };
        (key, found)
    }

    pub(super) fn size_method(
        &mut self,
        collection: Expr,
        call: &ExprMethodCall,
    ) -> syn::Result<Option<Expr>> {
        let len = self.len(collection.clone());
        let value = match call.method.to_string().as_str() {
            "len" | "count" => len,
            "is_empty" if self.role.runs() || matches!(collection.ty, Type::Collection(Family::Seq, _)) => {
                len.zero().equals(len)
            }
            "is_empty" => {
                collection.with(ExprKind::Collection(CollectionOp::Inhabited), [], Type::Bool).not()
            }
            _ => return Ok(None),
        };
        expect_arguments(call, 0).map(|()| Some(value))
    }

    pub(super) fn table_update(
        &mut self,
        place: &Place,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (table, name, span) = (place.read(), call.method.to_string(), call.method.span());
        let is_map = matches!(table.ty, Type::Collection(Family::Map, _));
        let [key_type, value_type] = [0, 1].map(|at| table.ty.arguments()[at].clone());
        let put = |key: Expr, value: Expr| place.write(table.clone().derive(CollectionOp::Put, [key, value]));
        let nothing = Expr::none(&value_type, span);
        let (key, value) = match (name.as_str(), is_map) {
            ("insert", true) => self
                .arguments(call, [&key_type, &value_type], setup)
                .map(|[key, value]| (key, value.some()))?,
            ("insert", false) => {
                self.arguments(call, [&key_type], setup).map(|[key]| (key, Expr::unit(span).some()))?
            }
            ("remove", _) | ("take", false) | ("remove_entry", true) => {
                self.arguments(call, [&key_type], setup).map(|[key]| (key, nothing))?
            }
            ("pop_first" | "pop_last", _) => {
                expect_arguments(call, 0)?;
                let (key, found) = self.end(
                    &table,
                    table.clone(),
                    if name == "pop_first" { Least } else { Greatest },
                    setup,
                );
                let found = self.keep(found, setup);
                setup.push(key.clone().is(SOME).choose(put(key.content(), nothing), Expr::unit(span)));
                return Ok(Some(found));
            }
            _ => return Ok(None),
        };
        let old = table.clone().get(key.clone());
        let result = match (name.as_str(), is_map) {
            ("insert", false) => old.is(SOME).not(),
            ("remove", false) => old.is(SOME),
            ("insert" | "remove", true) => old,
            _ => element(&table, key.clone()).only_if(old.is(SOME)),
        };
        let result = self.keep(result, setup);
        setup.push(put(key, value));
        Ok(Some(result))
    }

    pub(super) fn seq_method(
        &mut self,
        seq: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (len, item_type) = (self.len(seq.clone()), seq.ty.arguments()[1].clone());
        let index = match call.method.to_string().as_str() {
            "get" => self.arguments(call, [&len.ty], setup).map(|[index]| index)?,
            "first" | "front" => expect_arguments(call, 0).map(|()| len.zero())?,
            "last" | "back" => expect_arguments(call, 0).map(|()| last_index(len))?,
            "contains" => {
                let item = self.arguments(call, [&item_type], setup)?;
                return Ok(Some(seq.with(ExprKind::Collection(CollectionOp::HasValue), item, Type::Bool)));
            }
            _ => return self.size_method(seq, call),
        };
        Ok(Some(seq.get(index)))
    }

    pub(super) fn seq_update(
        &mut self,
        place: &Place,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let (seq, span) = (place.read(), call.method.span());
        let (len, item_type) = (self.len(seq.clone()), seq.ty.arguments()[1].clone());
        let insert =
            |index: Expr, item: Expr| place.write(seq.clone().derive(CollectionOp::InsertAt, [index, item]));
        let index = match call.method.to_string().as_str() {
            "push" | "push_back" => {
                return self.arguments(call, [&item_type], setup).map(|[item]| Some(insert(len, item)));
            }
            "push_front" => {
                return self
                    .arguments(call, [&item_type], setup)
                    .map(|[item]| Some(insert(len.zero(), item)));
            }
            "insert" => {
                let [index, item] = self.arguments(call, [&len.ty, &item_type], setup)?;
                return Ok(Some(len.less(index.clone()).faults(Fault::Index, insert(index, item), span)));
            }
            "pop" | "pop_back" => expect_arguments(call, 0).map(|()| last_index(len))?,
            "pop_front" => expect_arguments(call, 0).map(|()| len.zero())?,
            "remove" => self.arguments(call, [&len.ty], setup).map(|[index]| index)?,
            _ => return Ok(None),
        };
        let item = self.keep(seq.clone().get(index.clone()), setup);
        let remove = place.write(seq.derive(CollectionOp::RemoveAt, [index]));
        setup.push(item.clone().is(SOME).choose(remove, Expr::unit(span)));
        Ok(Some(item))
    }
}

/// Wraps around for an empty sequence, to an index that none has.
fn last_index(len: Expr) -> Expr {
    let one = len.one();
    len.wrapping(IntOp::Sub, one)
}

/// A set's member or a map's pair, at a key that is there.
fn element(table: &Expr, key: Expr) -> Expr {
    match table.ty {
        Type::Collection(Family::Set, _) => key,
        _ => Expr::tuple(vec![key.clone(), table.clone().get(key).content()], table.span),
    }
}
