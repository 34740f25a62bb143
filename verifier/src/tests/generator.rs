//! Writes random impls that type-check. About half of their obligations hold.

use fastrand::Rng;

use super::forms::{FIELDS, FUNCTIONS, PRELUDE, SCALARS, UPDATES, forms};

/// A name and a type, both as source text.
type Variable = (String, &'static str);

struct Method {
    name: String,
    params: Vec<Variable>,
    returns: &'static str,
    model: String,
    undo_only: bool,
}

pub(super) struct Generator {
    rng: Rng,
    state: Vec<Variable>,
    /// Whether locks have keys of two columns.
    pairs: bool,
    /// The names of the functions.
    callable: Vec<String>,
}

impl Generator {
    pub(super) fn source(seed: u64) -> String {
        let mut rng = Rng::with_seed(seed);
        // Some combinations are refused, such as `every` with `len`.
        std::iter::repeat_with(|| Self::attempt(rng.fork())).find(|source| !is_endless(source)).unwrap()
    }

    fn attempt(mut rng: Rng) -> String {
        let mut state: Vec<_> = (0..rng.usize(1..3))
            .map(|_| FIELDS[rng.usize(..FIELDS.len())])
            .map(|(name, ty)| (name.to_owned(), ty))
            .collect();
        state.dedup();
        let pairs = rng.u8(..5) == 0;
        let is_extended = rng.u8(..8) == 0;
        let item = Self { rng, state, pairs, callable: Vec::new() }.item();
        let extension =
            if is_extended { "#[boost(Outer)] #[extends(Wrapper<U>)] impl<U> Outer<U> {}" } else { "" };
        format!(
            "{PRELUDE}\n#[boost(Wrapper)] #[uses(Slot, Entry, Part)] #[space(other: T)]\n{item}\n{extension}"
        )
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    fn item(&mut self) -> String {
        let state = self.state.clone();
        let fields: Vec<_> = state.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
        let mut text = format!(
            "#[state({})]\n#[mode(own, shares = [{}])]\n",
            fields.join(", "),
            self.pick(&["own", "read", "own, read", ""])
        );
        let mut functions = String::new();
        if let Some((name, signature, axioms)) = FUNCTIONS.get(self.rng.usize(..6)) {
            self.callable.push(name.to_string());
            functions = format!("#[function] fn {}{signature} {{}}\n", &name["self.".len()..]);
            text.extend((0..self.rng.u8(..3)).map(|_| format!("#[axiom({})]\n", self.pick(axioms))));
        }
        if self.rng.u8(..4) == 0 {
            text += &format!("#[invariant({})]\n", self.expr("bool", &state, 2).unwrap_or("true".to_owned()));
        }
        let mut methods = Vec::new();
        for _ in 0..3 {
            methods.push(self.method(&methods));
        }
        if self.rng.bool() {
            text += &self.conflict(&methods);
        }
        text += self.pick(&["impl<T> Collection<T> {\n", "trait Collection<T> {\n"]);
        text += &functions;
        for method in &methods {
            let params: Vec<_> = method.params.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
            let attributes =
                if method.undo_only { "#[undo_only]".to_owned() } else { self.attributes(method, &methods) };
            let Method { name, model, returns, .. } = method;
            text += &format!(
                "#[model({model})]\n{attributes}\nfn {name}(&self, {}) -> {returns} {{}}\n",
                params.join(", ")
            );
        }
        text + "}"
    }

    fn method(&mut self, earlier: &[Method]) -> Method {
        let at = earlier.len();
        loop {
            let params: Vec<_> =
                (0..self.pick(&[0, 1, 1, 1, 2])).map(|at| (format!("x{at}"), self.pick(&SCALARS))).collect();
            let scope = [&params[..], &self.state].concat();
            let (form, returns) = match (self.pick(UPDATES), self.pick(UPDATES), self.rng.u8(..8)) {
                (_, _, 0) if at > 0 => {
                    let ty = self.pick(&["bool", "usize", "Option<T>", "Option<u8>"]);
                    (format!("<{ty}>"), ty)
                }
                ((first, _), (second, ty), 1) => (format!("{first}; {second}"), ty),
                ((update, ty), _, 3)
                    if let Some(call) = earlier.first().and_then(|first| self.call(first, &scope)) =>
                {
                    (format!("{call}; {update}"), ty)
                }
                ((update, _), _, 2) => (format!("if <bool> {{ {update}; }}"), "()"),
                ((update, ty), ..) => (update.to_owned(), ty),
            };
            let depth = self.pick(&[0, 0, 1, 2]);
            if let Some(model) =
                self.fill(&form, &scope, if form.starts_with('<') { depth + 1 } else { depth })
            {
                return Method {
                    name: format!("m{at}"),
                    params,
                    returns,
                    model,
                    undo_only: at == 2 && self.rng.u8(..3) == 0,
                };
            }
        }
    }

    fn attributes(&mut self, method: &Method, all: &[Method]) -> String {
        let (mut scope, mut text) = (method.params.clone(), String::new());
        // The first method has no captures, so that it can be captured.
        if method.name != all[0].name
            && self.rng.u8(..5) == 0
            && let Some(call) = self.call(&all[0], &scope)
        {
            text += &format!("#[before(old = {call})]\n");
            scope.push(("old".to_owned(), all[0].returns));
        }
        let after = [&scope[..], &[("result".to_owned(), method.returns)]].concat();
        let visible = if self.rng.u8(..3) == 0 { &after } else { &scope };
        let locks: Vec<_> = (0..self.pick(&[0, 1, 1, 1, 2])).filter_map(|_| self.lock(visible)).collect();
        text += &format!("#[lock({})]\n", locks.join(", "));
        let mut undo = String::new();
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 3]) {
            let callee = &all[self.rng.usize(..all.len())];
            let form = self.pick(&[
                "CALL;",
                "CALL;",
                "if <bool> { CALL; }",
                "if let Some(y) = <Option<T>> { CALL; }",
            ]);
            let inner = [&after[..], &[("y".to_owned(), "T")][..usize::from(form.contains("Some"))]].concat();
            if let (Some(form), Some(call)) = (self.fill(form, &after, 0), self.call(callee, &inner)) {
                undo += &form.replace("CALL", &call);
            }
        }
        text + &format!("#[inverse({undo})]")
    }

    fn call(&mut self, method: &Method, scope: &[Variable]) -> Option<String> {
        let holes: Vec<_> = method.params.iter().map(|(_, ty)| format!("<{ty}>")).collect();
        let depth = self.pick(&[0, 0, 1]);
        self.fill(&format!("self.{}({})", method.name, holes.join(", ")), scope, depth)
    }

    fn lock(&mut self, scope: &[Variable]) -> Option<String> {
        let key = self.pick(&[
            "<T>",
            "<T>",
            "<T>",
            "..",
            "..",
            "self.canon(<T>)",
            "<T>..",
            "..<T>",
            "<T>..=<T>",
            "<T>..<T>",
            "(Excluded(<T>), Unbounded)",
        ]);
        let space = self.pick(&["", "", "", "other."]);
        let region = if self.pairs && space.is_empty() {
            format!("({key}, {})", self.pick(&["<bool>", "..", "<bool>.."]))
        } else {
            key.to_owned()
        };
        let lock = format!("{space}{}({region})", self.pick(&["read", "write", "write", "own"]));
        let form = self.pick(&[
            "LOCK",
            "LOCK",
            "LOCK",
            "if <bool> { LOCK }",
            "if <bool> { LOCK } else { write(..) }",
        ]);
        self.fill(&form.replace("LOCK", &lock), scope, 0)
    }

    fn conflict(&mut self, methods: &[Method]) -> String {
        let mut scope = self.state.clone();
        let calls = ["p", "q"].map(|side| {
            let method = &methods[self.rng.usize(..methods.len())];
            let args: Vec<_> = (0..method.params.len()).map(|at| format!("{side}{at}")).collect();
            scope.extend(args.iter().cloned().zip(method.params.iter().map(|param| param.1)));
            scope.push((side.to_owned(), method.returns));
            format!("{side} = {}({})", method.name, args.join(", "))
        });
        format!(
            "#[conflict({}, {} => {})]\n",
            calls[0],
            calls[1],
            self.expr("bool", &scope, 2).unwrap_or("true".to_owned())
        )
    }

    fn expr(&mut self, ty: &str, scope: &[Variable], depth: usize) -> Option<String> {
        let variables: Vec<_> =
            scope.iter().filter(|variable| variable.1.split(" = ").next() == Some(ty)).collect();
        if !variables.is_empty() && (depth == 0 || self.rng.bool()) {
            return Some(self.pick(&variables).0.clone());
        }
        (0..12).find_map(|_| {
            let form = if self.rng.u8(..12) == 0 {
                format!("(if <bool> {{ <{ty}> }} else {{ <{ty}> }})")
            } else {
                self.pick(forms(ty)).to_owned()
            };
            let is_leaf = next_hole(&form).is_none();
            (is_leaf || depth > 0).then(|| self.fill(&form, scope, depth.saturating_sub(1))).flatten()
        })
    }

    /// `None` if the form needs something that is not in scope.
    fn fill(&mut self, mut form: &str, scope: &[Variable], depth: usize) -> Option<String> {
        let names = |field: &str| form.match_indices(field).any(|(at, _)| !form[..at].ends_with('.'));
        if FIELDS.iter().any(|(field, _)| names(field) && scope.iter().all(|(name, _)| name != field)) {
            return None;
        }
        if FUNCTIONS
            .iter()
            .any(|(name, ..)| form.contains(name) && !self.callable.iter().any(|known| known == name))
        {
            return None;
        }
        let mut text = String::new();
        while let Some((at, ty)) = next_hole(form) {
            text = text + &form[..at] + &self.expr(ty, scope, depth)?;
            form = &form[at + ty.len() + 2..];
        }
        Some(text + form)
    }
}

fn is_endless(source: &str) -> bool {
    source.contains("every(")
        && super::try_model(source).is_err_and(|error| error.to_string().starts_with("with `every`"))
}

fn next_hole(form: &str) -> Option<(usize, &'static str)> {
    let types = ["bool", "T", "i8", "u8", "usize", "Option<T>", "Option<u8>", "Slot<T>", "Entry<T>"];
    types.into_iter().filter_map(|ty| Some((form.find(&format!("<{ty}>"))?, ty))).min()
}
