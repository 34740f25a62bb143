//! A `#[boost]` model as a reference.

use std::rc::Rc;

use txboost_verifier::model::{ExprKind, IntOp, Method, Type};
use txboost_verifier::{Datum, Runner, State};

use super::{Answer, HOLE, Instance, Seen, Sequential, Signature, Trust, Value};
use crate::history::{Call, Error, actions};
use crate::{extended, show};

const MOST_FORMS: usize = 8;
const MOST_STATES: usize = 64;
/// The argument of the calls that look for a value which is there from the start.
const PROBE: Value = Value(101);

#[derive(Clone)]
pub(crate) struct Interpreted(Rc<Shared>);

struct Shared {
    runner: Rc<Runner>,
    initial: State,
    /// The type of the values.
    ty: Type,
    signatures: Vec<Signature>,
    /// The forms of each method's reply. A value is left out, as an empty list.
    templates: Vec<Vec<Datum>>,
    reserved: Option<Value>,
}

impl Interpreted {
    pub(crate) fn new(runner: Rc<Runner>, initial: State) -> Self {
        let methods = &runner.model.methods;
        let is_value = |ty: &&Type| matches!(ty, Type::Opaque(_) | Type::Int(_)) && !ty.is_per_call();
        let only =
            methods.iter().filter(|it| it.params.len() == 1).map(|it| &it.params[0].ty).filter(is_value);
        let ty = only.min_by_key(|ty| matches!(ty, Type::Int(_))).cloned().unwrap_or(Type::Unknown(0));
        let (signatures, templates) = methods.iter().map(|method| describe(method, &ty)).unzip();
        let mut shared = Shared { runner, initial, ty, signatures, templates, reserved: None };
        let first_value = |method| {
            let (answer, _) =
                shared.outcome(std::slice::from_ref(&shared.initial), method, Some(PROBE), None)?;
            answer.value.filter(|value| *value != PROBE)
        };
        let fitting = |method: &usize| shared.signatures[*method].misfit.is_none();
        shared.reserved = (0..shared.signatures.len()).filter(fitting).find_map(first_value);
        if let Some(Value(bits)) = shared.reserved {
            // The forms come again, with that value in them.
            let text = show::datum(&Datum::Bits(bits), &shared.ty, &|_, _| "nil".to_owned());
            for Signature { forms, .. } in &mut shared.signatures {
                forms.extend(forms.clone().iter().map(|form| form.replace(HOLE, &text)));
            }
        }
        Self(Rc::new(shared))
    }

    /// A call whose arguments and result are of its method's types.
    pub(crate) fn seen(
        &self,
        place: usize,
        method: usize,
        args: &[Datum],
        start: usize,
        ending: Option<(usize, &Datum)>,
    ) -> Seen {
        let answer =
            |result| self.0.answer(method, result).unwrap_or(Answer { form: usize::MAX, value: None });
        let argument = args.first().map(|arg| Value(arg.bits()));
        Seen { place, method, argument, start, ending: ending.map(|(end, result)| (end, answer(result))) }
    }
}

fn describe(method: &Method, ty: &Type) -> (Signature, Vec<Datum>) {
    let (name, returns) = (method.name.to_string().replace("r#", ""), &method.returns.ty);
    let templates = templates(returns, ty);
    let misfit = match (&method.params[..], &templates) {
        _ if method.undo_only => Some("is only for inverses".to_owned()),
        ([_, _, ..], _) => Some("takes several arguments".to_owned()),
        ([only], _) if only.ty != *ty => Some(format!("takes a `{}`", only.ty)),
        (_, None) => Some(format!("returns a `{returns}`")),
        _ => None,
    };
    let templates = templates.unwrap_or_default();
    let spell = |template| Some(spell(template, returns)).filter(|text| text != "()").unwrap_or_default();
    let forms = templates.iter().map(spell).collect();
    let is_dispensable = method.undo_only || !method.changes();
    (Signature { name, takes_value: !method.params.is_empty(), forms, misfit, is_dispensable }, templates)
}

/// `None` unless they are few, and each has one value at most.
fn templates(ty: &Type, value: &Type) -> Option<Vec<Datum>> {
    let all = match ty {
        _ if ty == value => vec![Datum::Items(Vec::new())],
        Type::Bool => vec![Datum::Bits(0), Datum::Bits(1)],
        Type::Data(..) => {
            let mut all = Vec::new();
            for (variant, fields) in ty.variants().into_iter().enumerate() {
                let mut lists = vec![Vec::new()];
                for field in fields {
                    lists = extended(&lists, &templates(field, value)?).collect();
                    if lists.len() > MOST_FORMS {
                        return None;
                    }
                }
                all.extend(lists.into_iter().map(|fields| Datum::Data(variant, fields)));
            }
            all
        }
        _ => return None,
    };
    (all.len() <= MOST_FORMS && all.iter().all(|template| holes(template) <= 1)).then_some(all)
}

fn holes(template: &Datum) -> usize {
    usize::from(matches!(template, Datum::Items(_))) + template.parts().iter().map(holes).sum::<usize>()
}

fn spell(template: &Datum, ty: &Type) -> String {
    match (template, ty) {
        (Datum::Items(_), _) => HOLE.to_owned(),
        (Datum::Data(variant, fields), Type::Data(shape, _)) => {
            let fields = fields.iter().zip(ty.variants()[*variant]).map(|(field, ty)| spell(field, ty));
            show::variant(shape, *variant, fields.collect())
        }
        _ => (template.bits() != 0).to_string(),
    }
}

/// Whether the result has this form, and its value if so.
fn fits(template: &Datum, result: &Datum, value: &mut Option<Value>) -> bool {
    match template {
        Datum::Items(_) => value.replace(Value(result.bits())).is_none(),
        Datum::Bits(_) => template == result,
        Datum::Data(variant, fields) => {
            *variant == result.variant()
                && fields.iter().zip(result.parts()).all(|(own, it)| fits(own, it, value))
        }
    }
}

impl Shared {
    fn answer(&self, method: usize, result: &Datum) -> Option<Answer> {
        let templates = &self.templates[method];
        templates.iter().enumerate().find_map(|(form, template)| {
            let mut value = None;
            fits(template, result, &mut value).then(|| match value {
                Some(_) if value == self.reserved => Answer { form: templates.len() + form, value: None },
                _ => Answer { form, value },
            })
        })
    }

    /// A reply that one of the states allows, and each state that it can lead to.
    fn outcome(
        &self,
        states: &[State],
        method: usize,
        argument: Option<Value>,
        wanted: Option<Answer>,
    ) -> Option<(Answer, Vec<State>)> {
        let argument =
            argument.filter(|_| self.signatures[method].takes_value).map(|value| Datum::Bits(value.0));
        let mut all = Vec::new();
        for state in states {
            for outcome in self.runner.outcomes(state, method, argument.as_slice(), None)? {
                let way = (self.answer(method, &self.runner.result(&outcome))?, outcome.state);
                all.extend((!all.contains(&way)).then_some(way));
            }
        }
        let answer = all.iter().find(|(answer, _)| Some(*answer) == wanted).or(all.first())?.0;
        let next: Vec<_> =
            all.into_iter().filter(|(own, _)| *own == answer).map(|(_, state)| state).collect();
        (next.len() <= MOST_STATES).then_some((answer, next))
    }
}

/// With the states that it may be in, given its replies.
struct Running(Rc<Shared>, Vec<State>);

impl Instance for Running {
    fn fork(&self) -> Box<dyn Instance> {
        Box::new(Self(self.0.clone(), self.1.clone()))
    }

    fn call(&mut self, method: usize, argument: Option<Value>, wanted: Option<Answer>) -> Option<Answer> {
        let answer;
        (answer, self.1) = self.0.outcome(&self.1, method, argument, wanted)?;
        Some(answer)
    }

    fn cost(&self) -> usize {
        self.1.iter().map(|state| 20 + state.size()).sum()
    }
}

impl Sequential for Interpreted {
    fn signatures(&self) -> &[Signature] {
        &self.0.signatures
    }

    fn start(&self) -> Box<dyn Instance> {
        Box::new(Running(self.0.clone(), vec![self.0.initial.clone()]))
    }

    fn read(&self, calls: &[Call]) -> Result<Vec<Vec<Seen>>, Error> {
        let actions = actions(&self.0.runner.model, calls)?.into_iter().zip(calls).enumerate();
        let seen = actions.filter_map(|(place, (action, call))| {
            let action = action?;
            Some(self.seen(
                place,
                action.method,
                &action.args,
                call.start(),
                call.end().zip(action.result.as_ref()),
            ))
        });
        Ok(vec![seen.collect()])
    }

    fn trust(&self) -> Trust {
        Trust::Read
    }

    fn greatest_value(&self) -> u128 {
        if let Type::Int(int) = self.0.ty { int.mask() } else { u64::MAX.into() }
    }

    fn is_reserved(&self, value: Value) -> bool {
        self.0.reserved == Some(value)
    }

    /// The tests use few values, so a capacity or a special value could pass them.
    fn doubt(&self, methods: &[usize]) -> Option<String> {
        let (model, mut found) = (&self.0.runner.model, None);
        if let Some(field) = model.state.iter().find(|field| field.is_fixed && field.initial.is_none()) {
            return Some(format!("it depends on `{}`", field.name));
        }
        let effects = methods.iter().map(|&method| &model.methods[method].effect.expr);
        for expr in effects.chain(model.state.iter().filter_map(|field| field.initial.as_ref())) {
            expr.walk(&mut |part| {
                // An index goes up and down by one.
                let are_all = |ty: Type| part.args.iter().all(|arg| arg.ty == ty);
                let doubt = match (&part.kind, &part.ty) {
                    (&ExprKind::Const(bits @ 2..), Type::Int(int)) => {
                        format!(
                            "it mentions the number {}, which may be a capacity or a special value",
                            int.show(bits)
                        )
                    }
                    (ExprKind::Int(IntOp::Add | IntOp::Sub) | ExprKind::Overflows(_), _)
                        if are_all(Type::Int(model.usize)) =>
                    {
                        return;
                    }
                    (ExprKind::Int(_), _) if are_all(Type::Bool) => return,
                    (ExprKind::Int(_) | ExprKind::Overflows(_) | ExprKind::Cast, _) => {
                        "it computes with numbers".to_owned()
                    }
                    _ => return,
                };
                found.get_or_insert(doubt);
            });
        }
        found
    }
}
