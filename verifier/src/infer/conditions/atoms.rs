//! The simple facts about two calls and the state, of which a condition is made.

use crate::infer::terms::{Term, combinations};
use crate::model::{Expr, ExprKind, Family, Model, Shape, Type, Var};

const MOST_ATOMS: usize = 120;
/// The cost of a result that tells of the state only by way of a change. It is used if nothing else will do.
pub(super) const LAST_RESORT: u32 = 20;

pub(super) struct Atom {
    /// For when it is false, and for when it is true.
    pub(super) texts: [String; 2],
    /// Arguments are easier to read than the state, and that is easier than results.
    pub(super) cost: u32,
}

struct Operand {
    text: String,
    ty: Type,
    cost: u32,
}

struct Pool<'a> {
    model: &'a Model,
    operands: Vec<Operand>,
    atoms: Vec<Atom>,
}

/// `args` are those of each call, and `effects` their models.
pub(super) fn of(model: &Model, args: [Vec<Term>; 2], results: [Term; 2], effects: [&Expr; 2]) -> Vec<Atom> {
    let mut pool = Pool { model, operands: Vec::new(), atoms: Vec::new() };
    let args = args.map(|args| {
        let parts = args.into_iter().flat_map(Term::parts);
        parts.flat_map(|part| [vec![part.clone()], part.images(model, false)].concat()).collect::<Vec<_>>()
    });
    args.iter().flatten().for_each(|arg| pool.operand(arg.text.clone(), &arg.ty, 0));
    pool.relations(&args);
    for (at, field) in model.state.iter().enumerate() {
        let mentions = |kind: &ExprKind| matches!(kind, ExprKind::Read(var) | ExprKind::Assign(var) if *var == Var::State(at));
        if at < model.named_from && effects.iter().any(|effect| effect.any(&mentions)) {
            Term::slot(&field.name, &field.ty, 0).parts().iter().for_each(|part| pool.state(part, &args));
        }
    }
    for (result, cost) in
        results.into_iter().zip([if effects[0].assigns_state() { LAST_RESORT } else { 3 }, LAST_RESORT + 1])
    {
        for part in result.parts() {
            pool.operand(part.text.clone(), &part.ty, cost);
            if let Type::Collection(..) = part.ty {
                pool.flag(format!("{}.is_empty()", part.text), cost);
            }
            if let Some(Type::Data(Shape::Tuple, pair)) =
                part.ty.option_content().filter(|ty| ty.arguments().len() == 2)
            {
                pool.operand(format!("{}.map(|(key, _)| key)", part.text), &pair[0].clone().option(), cost);
            }
        }
    }
    let operands = std::mem::take(&mut pool.operands);
    for (at, operand) in operands.iter().enumerate() {
        pool.tests(operand, effects);
        operands[..at].iter().for_each(|earlier| pool.comparisons(earlier, operand));
    }
    pool.atoms.sort_by_key(|atom| atom.cost);
    pool.atoms.truncate(MOST_ATOMS);
    pool.atoms
}

impl Pool<'_> {
    fn operand(&mut self, text: String, ty: &Type, cost: u32) {
        self.operands.extend((!ty.contains_collection()).then(|| Operand { text, ty: ty.clone(), cost }));
    }

    fn atom(&mut self, fails: String, holds: String, cost: u32) {
        self.atoms.push(Atom { texts: [fails, holds], cost });
    }

    fn flag(&mut self, text: String, cost: u32) {
        self.atom(format!("!{text}"), text, cost);
    }

    /// Functions of an argument of each call.
    fn relations(&mut self, [first, second]: &[Vec<Term>; 2]) {
        for function in &self.model.functions {
            let [a, b] = &function.params[..] else { continue };
            let both_ways = first.iter().flat_map(|x| second.iter().flat_map(move |y| [(x, y), (y, x)]));
            for (x, y) in both_ways.filter(|(x, y)| x.ty == a.ty && y.ty == b.ty) {
                let path = &self.model.state[function.field].name;
                self.operand(format!("{path}({}, {})", x.text, y.text), &function.returns.ty, 0);
            }
        }
    }

    /// What can be asked of one part of the state.
    fn state(&mut self, Term { text: name, ty, .. }: &Term, args: &[Vec<Term>; 2]) {
        let Type::Collection(family, parts) = ty else { return self.operand(name.clone(), ty, 1) };
        let (usize, entry) = (Type::Int(self.model.usize), parts[1].clone().option());
        for key in args.iter().flat_map(|args| keys(args, &parts[0])) {
            match family {
                Family::Map => self.flag(format!("{name}.contains_key({key})"), 1),
                Family::Set | Family::Bag => self.flag(format!("{name}.contains({key})"), 1),
                _ => {}
            }
            match family {
                Family::Map | Family::Seq => self.operand(format!("{name}.get({key})"), &entry, 2),
                Family::Bag => self.operand(format!("{name}.count({key})"), &usize, 2),
                _ => {}
            }
        }
        if let Type::Data(Shape::Tuple, columns) = &parts[0]
            && *family == Family::Set
        {
            let rows = args.iter().flatten().flat_map(|arg| (0..columns.len()).map(move |at| (arg, at)));
            for (arg, at) in rows.filter(|(arg, at)| arg.ty == columns[*at]) {
                self.flag(format!("{name}.iter().any(|it| it.{at} == {})", arg.text), 3);
                let row = format!("{name}.iter().filter(|it| it.{at} == {}).count()", arg.text);
                self.atom(format!("{row} != 1"), format!("{row} == 1"), 5);
            }
        }
        self.flag(format!("{name}.is_empty()"), 1);
        self.operand(format!("{name}.len()"), &usize, 3);
        if *family == Family::Seq {
            for (end, next) in [("first", "1".to_owned()), ("last", format!("{name}.len().wrapping_sub(2)"))]
            {
                self.operand(format!("{name}.{end}()"), &entry, 2);
                self.atom(
                    format!("{name}.{end}() == {name}.get({next})"),
                    format!("{name}.{end}() != {name}.get({next})"),
                    5,
                );
            }
        }
    }

    fn tests(&mut self, Operand { text, ty, cost }: &Operand, effects: [&Expr; 2]) {
        match ty {
            Type::Bool => self.flag(text.clone(), *cost),
            &Type::Int(int) => {
                let mut constants = vec![0, 1];
                let mut note = |part: &Expr| match part.kind {
                    ExprKind::Const(bits) if part.ty == *ty && !constants.contains(&bits) => {
                        constants.push(bits)
                    }
                    _ => {}
                };
                effects.iter().for_each(|effect| effect.walk(&mut note));
                for (rank, bits) in constants.into_iter().take(5).enumerate() {
                    let number = Operand { text: int.show(bits), ty: ty.clone(), cost: rank.min(1) as u32 };
                    self.comparisons(&Operand { text: text.clone(), ty: ty.clone(), cost: *cost }, &number);
                }
            }
            Type::Data(Shape::Option, _) => {
                self.atom(format!("{text}.is_none()"), format!("{text}.is_some()"), *cost)
            }
            Type::Data(Shape::Result, _) => {
                self.atom(format!("{text}.is_err()"), format!("{text}.is_ok()"), *cost)
            }
            Type::Data(shape @ Shape::Named(_), _) if shape.variant_count() > 1 => {
                for variant in 0..shape.variant_count() {
                    self.flag(
                        format!("matches!({text}, {} {{ .. }})", shape.variant_name(variant)),
                        cost + 1,
                    );
                }
            }
            _ => {}
        }
    }

    fn comparisons(&mut self, a: &Operand, b: &Operand) {
        let cost = a.cost + b.cost;
        if a.ty == b.ty {
            self.atom(format!("{} != {}", a.text, b.text), format!("{} == {}", a.text, b.text), cost);
        }
        for (Operand { text: x, ty, .. }, Operand { text: y, ty: other, .. }) in [(a, b), (b, a)] {
            let is_ordered = other.arguments().is_empty() && *other != Type::Bool && self.model.orders(other);
            if ty == other && is_ordered {
                self.atom(format!("{x} >= {y}"), format!("{x} < {y}"), cost + 1);
            } else if ty.option_content() == Some(other) {
                self.atom(format!("{x} != Some({y})"), format!("{x} == Some({y})"), cost);
                for (holds, fails) in
                    [("<", ">="), (">", "<="), ("<=", ">"), (">=", "<")].into_iter().filter(|_| is_ordered)
                {
                    let [none_or, some_and] = [("is_none_or", fails), ("is_some_and", holds)]
                        .map(|(method, op)| format!("{x}.{method}(|it| {y} {op} it)"));
                    self.atom(none_or, some_and, cost + 2);
                }
            } else if ty.bounded() == Some(other) {
                self.flag(format!("{x}.contains({y})"), cost);
            }
        }
    }
}

/// The keys of a type that one call's arguments give, alone or in a tuple.
fn keys(args: &[Term], ty: &Type) -> Vec<String> {
    let of =
        |ty: &Type| args.iter().filter(|arg| arg.ty == *ty).map(|arg| arg.text.clone()).collect::<Vec<_>>();
    match (of(ty), ty) {
        (whole, Type::Data(Shape::Tuple, columns)) if whole.is_empty() && columns.len() > 1 => {
            combinations(columns.iter().map(of), 4)
                .into_iter()
                .map(|key| format!("({})", key.join(", ")))
                .collect()
        }
        (whole, _) => whole,
    }
}
