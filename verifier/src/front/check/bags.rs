//! The methods of `Bag`, which is a map from each member to how often it is there.

use syn::ExprMethodCall;

use super::Checker;
use super::calls::expect_arguments;
use super::places::Place;
use crate::model::{CollectionOp, Expr, ExprKind, Family, IntOp, SOME, Type};

pub(super) const METHODS: [&str; 16] = [
    "all", "any", "clear", "contains", "count", "filter", "first", "higher", "insert", "is_empty", "keys",
    "last", "len", "lower", "remove", "retain",
];

/// The bag and the member must be free to copy.
impl Expr {
    fn copies(self, member: Self) -> Self {
        let found = self.get(member);
        let count = found.clone().content();
        found.is(SOME).choose(count.clone(), count.zero())
    }

    /// The member's entry after an insertion. No count wraps, since a bag is a collection.
    pub(super) fn one_more(self, member: Self) -> Self {
        let count = self.copies(member);
        count.clone().wrapping(IntOp::Add, count.one()).some()
    }
}

impl Checker<'_> {
    pub(super) fn bag_method(
        &mut self,
        bag: Expr,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let [member, usize] = [0, 1].map(|at| bag.ty.arguments()[at].clone());
        match call.method.to_string().as_str() {
            "count" if call.args.len() == 1 => {
                self.arguments(call, [&member], setup).map(|[member]| Some(bag.copies(member)))
            }
            "len" | "count" => expect_arguments(call, 0)
                .map(|()| Some(bag.with(ExprKind::Collection(CollectionOp::Total), [], usize))),
            "keys" | "contains" | "is_empty" | "first" | "last" | "higher" | "lower" => {
                let distinct = bag.with(
                    ExprKind::Collection(CollectionOp::Keys),
                    [],
                    Type::collection(Family::Set, member, Type::unit()),
                );
                if call.method == "keys" {
                    return expect_arguments(call, 0).map(|()| Some(distinct));
                }
                self.table_method(distinct, call, setup)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn bag_update(
        &mut self,
        place: &Place,
        call: &ExprMethodCall,
        setup: &mut Vec<Expr>,
    ) -> syn::Result<Option<Expr>> {
        let bag = place.read();
        if call.method != "insert" && call.method != "remove" {
            return Ok(None);
        }
        let [member] = self.arguments(call, [&bag.ty.arguments()[0]], setup)?;
        let put = |entry| place.write(bag.clone().derive(CollectionOp::Put, [member.clone(), entry]));
        if call.method == "insert" {
            return Ok(Some(put(bag.clone().one_more(member.clone()))));
        }
        let found = self.keep(bag.clone().get(member.clone()), setup);
        let count = found.clone().content();
        let has_more = found.clone().is(SOME).and(count.clone().equals(count.one()).not());
        setup.push(put(count.clone().wrapping(IntOp::Sub, count.one()).only_if(has_more)));
        Ok(Some(found.is(SOME)))
    }
}
