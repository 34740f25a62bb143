//! Writes values, calls and locks as the user would.

use std::collections::BTreeSet;
use std::ops::Bound;

use crate::interp::{HeldLock, Rule, Step, Value};
use crate::model::{Family, Model, Shape, Type};

/// Knows a letter for each opaque value of a counterexample.
pub(crate) struct Show<'a> {
    model: &'a Model,
    /// Sorted, so that within a type the letters follow the order.
    opaque: Vec<Value>,
    /// The opaque types that have been shown, with the places of their values in `opaque`.
    shown: Vec<(Type, BTreeSet<usize>)>,
}

impl<'a> Show<'a> {
    pub(crate) fn new(model: &'a Model, inputs: &[Value]) -> Self {
        let mut opaque = BTreeSet::new();
        for input in inputs {
            input.for_each_number(&mut |number| {
                opaque.extend(matches!(number, Value::Opaque(..)).then(|| number.clone()))
            });
        }
        Self { model, opaque: opaque.into_iter().collect(), shown: Vec::new() }
    }

    fn letter(at: usize) -> String {
        let letter = char::from(b'a' + (at % 26) as u8);
        if at < 26 { letter.to_string() } else { format!("{letter}{}", at / 26) }
    }

    fn opaque(&mut self, value: &Value, ty: &Type) -> String {
        let at = self.opaque.iter().position(|known| known == value).unwrap_or_else(|| {
            self.opaque.push(value.clone());
            self.opaque.len() - 1
        });
        match self.shown.iter_mut().find(|(known, _)| known == ty) {
            Some((_, places)) => _ = places.insert(at),
            None => self.shown.push((ty.clone(), BTreeSet::from([at]))),
        }
        Self::letter(at)
    }

    /// The order of the letters shown so far, for the types whose order the model uses.
    pub(super) fn order(&self) -> Option<String> {
        let ordered = self.shown.iter().filter(|(ty, places)| places.len() > 1 && self.model.orders(ty));
        let chains = ordered.map(|(_, places)| {
            let mut places: Vec<_> = places.iter().copied().collect();
            places.sort_by_key(|&at| &self.opaque[at]);
            places.into_iter().map(Self::letter).collect::<Vec<_>>().join(" < ")
        });
        Some(chains.collect::<Vec<_>>().join(" and ")).filter(|text| !text.is_empty())
    }

    pub(super) fn value(&mut self, value: &Value, ty: &Type) -> String {
        match (value, ty) {
            (Value::Bool(value), _) => value.to_string(),
            (Value::Int(int, _), _) => int.show(value.bits()),
            (Value::Data(variant, fields), Type::Data(shape, _)) => {
                let (name, types) = (shape.variant_name(*variant), ty.variants()[*variant]);
                match shape.field_names(*variant) {
                    Some(names) => {
                        let field =
                            |at: usize| format!("{}: {}", names[at], self.value(&fields[at], &types[at]));
                        format!("{name} {{ {} }}", (0..names.len()).map(field).collect::<Vec<_>>().join(", "))
                    }
                    None if fields.is_empty() && *shape != Shape::Tuple => name,
                    None => format!("{name}({})", self.list(fields, types)),
                }
            }
            (Value::Function(rule, exceptions), Type::Collection(_, parts)) => {
                let arms = exceptions.short_runs().into_iter().map(|run| {
                    format!("{} => {}", self.value(&run.first, &parts[0]), self.value(&run.value, &parts[1]))
                });
                let arms = abridged(arms, exceptions.len());
                let rest = self.rule(*rule, parts[0].arguments().len(), &parts[1]);
                if arms.is_empty() { format!("{{{rest}}}") } else { format!("{{{arms}, {rest}}}") }
            }
            (Value::Table(table), Type::Collection(family, parts)) => {
                let entries = table.short_runs().into_iter().map(|run| {
                    let mut entry = self.value(&run.first, &parts[0]);
                    if run.count > 1 {
                        entry += &format!(" and the next {}", run.count - 1);
                    }
                    if *family == Family::Bag {
                        format!("{entry} × {}", run.value.bits())
                    } else if *family == Family::Map {
                        format!("{entry}: {}", self.value(&run.value, &parts[1]))
                    } else {
                        entry
                    }
                });
                format!("{{{}}}", abridged(entries, table.len()))
            }
            (Value::Seq(seq), Type::Collection(_, parts)) => {
                let items = seq.runs().iter().map(|(item, count)| match self.value(item, &parts[1]) {
                    item if *count > 4 => format!("{item} × {count}"),
                    item => vec![item; *count as usize].join(", "),
                });
                format!("[{}]", abridged(items, seq.len()))
            }
            _ => self.opaque(value, ty),
        }
    }

    /// As the last arm of a `match` on the arguments.
    fn rule(&mut self, rule: Rule, params: usize, result: &Type) -> String {
        match rule {
            Rule::Equal => "(x, y) => x == y".to_owned(),
            Rule::AtMost => "(x, y) => x <= y".to_owned(),
            Rule::Below => "(x, y) => x < y".to_owned(),
            Rule::Compare => "(x, y) => x.cmp(y)".to_owned(),
            Rule::Argument(at) => {
                let names: Vec<_> = (0..params).map(|param| if param == at { "x" } else { "_" }).collect();
                format!("({}) => x", names.join(", "))
            }
            Rule::True => "_ => true".to_owned(),
            Rule::Constant => format!("_ => {}", self.value(&self.simplest(result), result)),
        }
    }

    /// As the interpreter picks it: for an opaque type that a quantifier ranges over, the least value there is.
    fn simplest(&self, ty: &Type) -> Value {
        let among: &[_] = if self.model.quantified.is_empty() { &[] } else { &self.opaque };
        Value::simplest_among(ty, among.iter())
    }

    fn list<'t>(&mut self, values: &[Value], types: impl IntoIterator<Item = &'t Type>) -> String {
        values.iter().zip(types).map(|(value, ty)| self.value(value, ty)).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn state(&mut self, state: &[Value]) -> String {
        let fields = self
            .model
            .state
            .iter()
            .zip(state)
            .map(|(field, value)| format!("{} = {}", field.name, self.value(value, &field.ty)));
        fields.collect::<Vec<_>>().join(", ")
    }

    pub(super) fn call(&mut self, method: usize, args: &[Value]) -> String {
        let method = &self.model.methods[method];
        format!("{}({})", method.name, self.list(args, method.params.iter().map(|param| &param.ty)))
    }

    pub(crate) fn step(&mut self, step: &Step) -> String {
        let (mut text, method) = (self.call(step.method, &step.args), &self.model.methods[step.method]);
        for (capture, value) in method.captures.iter().zip(&step.captures) {
            text += &format!(
                " [{} = {}]",
                capture.name,
                self.value(value, &self.model.methods[capture.method].returns.ty)
            );
        }
        if !method.returns.ty.is_unit() {
            text += &format!(" -> {}", self.value(&step.result, &method.returns.ty));
        }
        text
    }

    pub(super) fn steps(&mut self, steps: &[Step]) -> String {
        steps.iter().map(|step| self.step(step)).collect::<Vec<_>>().join("; ")
    }

    pub(super) fn locks(&mut self, locks: &[HeldLock]) -> String {
        let mut texts: Vec<_> = locks.iter().map(|lock| self.lock(lock)).collect();
        texts.dedup();
        if texts.is_empty() { "no lock".to_owned() } else { texts.join(", ") }
    }

    fn lock(&mut self, lock: &HeldLock) -> String {
        let space = &self.model.spaces[lock.space];
        let columns: Vec<_> =
            lock.region.iter().zip(&space.columns).map(|(ends, ty)| self.column(ends, ty)).collect();
        let region = match &columns[..] {
            all if all.iter().all(|column| column == "..") => "..".to_owned(),
            [only] => only.clone(),
            all => format!("({})", all.join(", ")),
        };
        let dot = if space.name.is_empty() { "" } else { "." };
        format!("{}{dot}{}({region})", space.name, self.model.modes[lock.mode].name)
    }

    fn column(&mut self, [start, end]: &[Bound<Value>; 2], ty: &Type) -> String {
        match [start, end].map(|bound| bound.as_ref().map(|key| self.value(key, ty))) {
            [Bound::Included(a), Bound::Included(b)] if a == b => a,
            [start @ Bound::Excluded(_), end] => format!("({start:?}, {end:?})").replace('"', ""),
            [start, end] => {
                let start = if let Bound::Included(key) = start { key } else { String::new() };
                match end {
                    Bound::Included(key) => format!("{start}..={key}"),
                    Bound::Excluded(key) => format!("{start}..{key}"),
                    Bound::Unbounded => format!("{start}.."),
                }
            }
        }
    }
}

fn abridged(mut parts: impl Iterator<Item = String>, len: u128) -> String {
    let shown = parts.by_ref().take(12).collect::<Vec<_>>().join(", ");
    if parts.next().is_some() { format!("{shown}, … {len} in all") } else { shown }
}
