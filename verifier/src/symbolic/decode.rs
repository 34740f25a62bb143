//! Builds concrete inputs from the solver's assignment.

use std::rc::Rc;

use super::Question;
use super::collection::Collection;
use super::measure::Weight;
use super::value::{Sym, sort};
use crate::interp::{Rule, Sequence, Table, Value};
use crate::logic::{Assignment, Op, Sort, Term, Terms};
use crate::model::{Family, Type};

impl Question {
    /// `None` if a collection's unnamed members do not fit anywhere.
    pub(crate) fn decode(&mut self, assignment: &Assignment) -> Option<Vec<Value>> {
        let mut decoder = Decoder { terms: &mut self.terms, assignment };
        let (asked, further) = self.inputs.split_at(self.inputs.len() - self.further);
        let further = further.iter().map(|(_, set)| {
            let Sort::Opaque(index) = sort(&set.arguments()[0]) else { return None };
            let members = assignment
                .all_of(Sort::Opaque(index))
                .map(|number| (Value::Opaque(index, number), Value::unit()));
            Some(Value::Table(Rc::new(Table::from_entries(members))))
        });
        asked.iter().map(|(input, ty)| decoder.value(input, ty, &[])).chain(further).collect()
    }
}

struct Decoder<'a> {
    terms: &'a mut Terms,
    assignment: &'a Assignment,
}

impl Decoder<'_> {
    fn bits(&self, term: Term, holes: &[u128]) -> u128 {
        self.assignment.value(self.terms, term, holes)
    }

    fn value(&mut self, sym: &Sym, ty: &Type, holes: &[u128]) -> Option<Value> {
        match sym {
            Sym::Scalar(term) => Some(match self.terms[*term].sort {
                Sort::Bool => Value::Bool(self.bits(*term, holes) == 1),
                Sort::Int(int) => Value::int(int, self.bits(*term, holes)),
                Sort::Opaque(index) => Value::Opaque(index, self.bits(*term, holes)),
            }),
            Sym::Data(variants) => {
                let at = variants.iter().position(|variant| self.bits(variant.is, holes) == 1)?;
                let fields = variants[at]
                    .fields
                    .iter()
                    .zip(ty.variants()[at])
                    .map(|(field, ty)| self.value(field, ty, holes));
                Some(Value::Data(at, fields.collect::<Option<_>>()?))
            }
            Sym::Collection(seq) if seq.is_sequence() => {
                self.sequence(seq).map(|seq| Value::Seq(Rc::new(seq)))
            }
            Sym::Collection(function) if let Type::Collection(Family::Function, _) = ty => {
                let (entries, _) = self.named_entries(function)?;
                Some(Value::Function(Rule::Constant, Rc::new(entries)))
            }
            Sym::Collection(table) => self.table(table).map(|table| Value::Table(Rc::new(table))),
        }
    }

    /// The keys at which the formula looks at the collection, in order.
    fn named_keys(&self, collection: &Collection) -> Vec<Vec<u128>> {
        let mut roots = vec![collection.present];
        collection.value.map(&mut |term| {
            roots.push(term);
            term
        });
        let functions = self.terms.reachable(&roots).into_iter().map(|term| &self.terms[term]);
        let functions = functions.filter(|node| {
            matches!(node.op, Op::Apply(_)) && !(collection.is_sequence() && node.args.is_empty())
        });
        let mut keys: Vec<_> = functions.flat_map(|node| self.assignment.points(node.op)).collect();
        keys.sort();
        keys.dedup();
        keys
    }

    /// An index that the formula does not name repeats the item before it.
    fn sequence(&mut self, seq: &Collection) -> Option<Sequence> {
        let len = self.bits(seq.len?, &[]);
        let mut indices: Vec<_> =
            self.named_keys(seq).into_iter().map(|key| key[0]).filter(|&index| index < len).collect();
        if indices.is_empty() {
            indices.push(0);
        }
        let runs = (0..indices.len()).map(|at| {
            let (start, end) =
                (if at == 0 { 0 } else { indices[at] }, indices.get(at + 1).copied().unwrap_or(len));
            Some((self.value(&seq.value, &seq.ty.arguments()[1], &indices[at..=at])?, end - start))
        });
        runs.collect::<Option<Vec<_>>>().map(Sequence::from_runs)
    }

    /// The entries at the named keys, and all those keys in order.
    fn named_entries(&mut self, table: &Collection) -> Option<(Table, Vec<Value>)> {
        let (key, key_type, value_type) = (table.key(self.terms), table.key_type(), &table.ty.arguments()[1]);
        let (mut entries, mut named) = (Vec::new(), Vec::new());
        for holes in self.named_keys(table) {
            let key = self.value(&key, key_type, &holes)?;
            if self.bits(table.present, &holes) == 1 {
                entries.push((key.clone(), self.value(&table.value, value_type, &holes)?));
            }
            named.push(key);
        }
        named.sort();
        Some((Table::from_entries(entries), named))
    }

    fn table(&mut self, table: &Collection) -> Option<Table> {
        let (key, key_type, value_type) = (table.key(self.terms), table.key_type(), &table.ty.arguments()[1]);
        let (len, (mut members, named)) = (table.len?, self.named_entries(table)?);
        if let Type::Collection(Family::Bag, _) = table.ty {
            // One further member makes up the length.
            let (usize, total) =
                (self.terms.int_type(len), table.measure(self.terms, self.terms[len].sort, Weight::Copies));
            let missing = self.bits(total, &[]).saturating_sub(members.total());
            let witness = self
                .assignment
                .witness(self.terms, total)
                .and_then(|holes| self.value(&key, key_type, &holes));
            let start = witness.unwrap_or_else(|| Value::simplest(key_type));
            return members.padded(start, &Value::int(usize, missing), missing.min(1), &named, key_type);
        }
        // Unnamed members that some part of the table must have, and then those of the whole.
        let mut parts = self.assignment.remainders(self.terms, self.terms[table.present].op);
        parts.retain(|part| part.0 != len);
        for (count, size) in parts.into_iter().chain([(len, 0)]) {
            let unnamed = if count == len { self.bits(len, &[]).saturating_sub(members.len()) } else { size };
            let (start, value) = match self.assignment.witness(self.terms, count) {
                Some(holes) => {
                    (self.value(&key, key_type, &holes)?, self.value(&table.value, value_type, &holes)?)
                }
                None => (Value::simplest(key_type), Value::simplest(value_type)),
            };
            members = members.padded(start, &value, unnamed, &named, key_type)?;
        }
        Some(members)
    }
}
