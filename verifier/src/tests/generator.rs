//! Writes random impls that type-check. About half of their obligations hold.

use fastrand::Rng;

/// A name and a type, both as source text.
type Variable = (String, &'static str);

const SCALARS: [&str; 7] = ["T", "T", "T", "i8", "u8", "bool", "Option<T>"];
const FIELDS: [(&str, &str); 10] = [
    ("bag", "Bag<T>"),
    ("set", "Set<T>"),
    ("set", "Set<T>"),
    ("map", "Map<T, u8>"),
    ("seq", "Seq<T>"),
    ("rel", "Set<(T, bool)>"),
    ("few", "Set<Option<bool>>"),
    ("num", "i8"),
    ("cnt", "u8"),
    ("opt", "Option<T>"),
];

/// For each type, the forms of its expressions. `<type>` is a hole, and a form that names a field
/// is used only where that field is in scope.
fn forms(ty: &str) -> &'static [&'static str] {
    match ty {
        "bool" => &[
            "true",
            "false",
            "(!<bool>)",
            "(<bool> && <bool>)",
            "(<bool> || <bool>)",
            "(<bool> ^ <bool>)",
            "(<T> == <T>)",
            "(<T> < <T>)",
            "(<T> >= <T>)",
            "(<i8> < <i8>)",
            "(<u8> <= <u8>)",
            "(<u8> == <u8>)",
            "(<usize> >= <usize>)",
            "(<usize> == <usize>)",
            "(<Option<T>> == <Option<T>>)",
            "(<Option<T>> < <Option<T>>)",
            "<Option<T>>.is_some()",
            "<Option<u8>>.is_none_or(|v| v > <u8>)",
            "((<T>, <bool>) < (<T>, <bool>))",
            "matches!(<u8>, 0 | 2..=254)",
            "set.contains(<T>)",
            "set.contains(<T>)",
            "set.is_empty()",
            "map.contains_key(<T>)",
            "seq.contains(<T>)",
            "seq.is_empty()",
            "rel.contains((<T>, <bool>))",
            "few.contains(Some(<bool>))",
            "(set == Set::from([<T>]))",
            "(seq == Seq::from([<T>]))",
            "set.range(<T>..<T>).first().is_some()",
            "set.iter().all(|e| e <= <T>)",
            "bag.contains(<T>)",
            "bag.is_empty()",
            "bag.iter().any(|e| e < <T>)",
            "(<Option<T>>.ok_or(<u8>) <= Err(<u8>))",
            "<Option<u8>>.ok_or(<T>).is_ok_and(|w| w > 0)",
            "set.iter().any(|e| e != <T> && <bool>)",
            "map.iter().any(|(k, w)| k == <T> || w > <u8>)",
            "map.values().all(|w| w + 1 > <u8>)",
            "seq.iter().all(|e| e == <T>)",
            "rel.iter().all(|(k, f)| !f || rel.contains((k, false)))",
            "forall(|a: T| set.contains(a) || a < <T>)",
            "exists(|a: T| !set.contains(a))",
            "exists(|a: T, b: T| a < b && set.contains(a) && set.contains(b))",
            "forall(|a: T| exists(|f: bool| rel.contains((a, f))))",
            "exists(|f: bool| f >= <bool> && !few.contains(Some(f)))",
        ],
        "T" => &[
            "<T>.min(<T>)",
            "<Option<T>>.unwrap_or(<T>)",
            "<Option<T>>.unwrap_or(<T>)",
            "<Option<T>>.unwrap()",
        ],
        "i8" => &[
            "0i8",
            "1i8",
            "(-1i8)",
            "i8::MAX",
            "i8::MIN",
            "<i8>.wrapping_add(<i8>)",
            "<i8>.wrapping_sub(<i8>)",
            "<i8>.saturating_add(<i8>)",
            "<i8>.wrapping_neg()",
            "(<i8> + <i8>)",
            "(<i8> - <i8>)",
            "(<u8> as i8)",
            "<i8>.wrapping_mul(<i8>)",
            "(<i8> / <i8>)",
            "(<i8> >> <u8>)",
            "<i8>.checked_rem(<i8>).unwrap_or(1)",
            "<i8>.saturating_mul(<i8>)",
            "<i8>.abs()",
        ],
        "u8" => &[
            "0u8",
            "1u8",
            "2u8",
            "255u8",
            "<u8>.wrapping_add(<u8>)",
            "<u8>.saturating_sub(<u8>)",
            "(<u8> + <u8>)",
            "(<u8> & <u8>)",
            "(<u8> % 2)",
            "(!<u8>)",
            "(<bool> as u8)",
            "(<usize> as u8)",
            "<Option<u8>>.unwrap_or(<u8>)",
            "<u8>.max(<u8>)",
            "((<i8> as i32).wrapping_add(<i8> as i32).wrapping_sub(<u8> as i32) as u8)",
            "<u8>.wrapping_shl(<u8> as u32)",
            "map[<T>]",
        ],
        "usize" => &[
            "0usize",
            "1usize",
            "2usize",
            "set.len()",
            "bag.len()",
            "bag.count(<T>)",
            "map.len()",
            "seq.len()",
            "rel.len()",
            "few.len()",
            "(<u8> as usize)",
            "set.iter().filter(|e| e > <T>).count()",
            "map.values().filter(|w| w == <u8>).count()",
            "set.range(..<T>).len()",
            "rel.iter().filter(|(k, _)| k == <T>).count()",
        ],
        "Option<T>" => &[
            "Some(<T>).and(None).or(<Option<T>>)",
            "Some(<T>)",
            "<bool>.then_some(<T>)",
            "<Option<T>>.or(<Option<T>>)",
            "<Option<T>>.filter(|v| v != <T>)",
            "set.first()",
            "bag.last()",
            "<Option<u8>>.ok_or(<T>).err()",
            "set.last()",
            "set.higher(<T>)",
            "set.lower(<T>)",
            "set.floor(<T>)",
            "map.keys().first()",
            "map.higher(<T>).map(|e| e.0)",
            "seq.front()",
            "seq.back()",
            "seq.get(<usize>)",
            "rel.last().map(|e| e.0)",
        ],
        "Option<u8>" => &[
            "Some(<u8>)",
            "<u8>.checked_add(<u8>)",
            "<u8>.checked_sub(<u8>)",
            "<u8>.checked_mul(<u8>)",
            "map.get(<T>)",
            "map.get(<T>)",
        ],
        _ => &["()"],
    }
}

/// Updates, each with the type of its result.
const UPDATES: &[(&str, &str)] = &[
    ("bag.insert(<T>)", "()"),
    ("bag.remove(<T>)", "bool"),
    ("bag.retain(|e| e != <T>)", "()"),
    ("set.retain(|e| e != <T>)", "()"),
    ("map.retain(|k, w| k < <T> || w == <u8>)", "()"),
    ("set.extend([<T>, <T>])", "()"),
    ("set.extend(map.keys())", "()"),
    ("set.insert(choose(|a: T| a <= <T>))", "bool"),
    ("set.iter().any(|_| true).then(|| choose(|a: T| set.contains(a)))", "Option<T>"),
    ("{ let c = choose(|a: T| !set.contains(a)); set.insert(c); Some(c) }", "Option<T>"),
    ("{ cnt = choose(|f: bool| f || cnt > 1) as u8; cnt }", "u8"),
    ("set.insert(<T>)", "bool"),
    ("set.insert(<T>)", "bool"),
    ("set.remove(<T>)", "bool"),
    ("set.remove(<T>)", "bool"),
    ("set.pop_first()", "Option<T>"),
    ("set.clear()", "()"),
    ("map.insert(<T>, <u8>)", "Option<u8>"),
    ("map.remove(<T>)", "Option<u8>"),
    ("{ *map.entry(<T>).or_insert(0) ^= <u8>; }", "()"),
    ("seq.push_back(<T>)", "()"),
    ("seq.push_front(<T>)", "()"),
    ("seq.pop_back()", "Option<T>"),
    ("seq.pop_front()", "Option<T>"),
    ("seq.remove(<usize>)", "Option<T>"),
    ("rel.insert((<T>, <bool>))", "bool"),
    ("rel.remove((<T>, <bool>))", "bool"),
    ("few.insert(<bool>.then_some(<bool>))", "bool"),
    ("few.remove(<bool>.then_some(<bool>))", "bool"),
    ("{ num = <i8>; }", "()"),
    ("{ num = num.wrapping_add(<i8>); }", "()"),
    ("{ cnt += <u8>; }", "()"),
    ("std::mem::replace(&mut cnt, <u8>)", "u8"),
    ("opt.replace(<T>)", "Option<T>"),
    ("opt.take()", "Option<T>"),
];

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
}

impl Generator {
    pub(super) fn source(seed: u64) -> String {
        let mut rng = Rng::with_seed(seed);
        let mut state: Vec<_> = (0..rng.usize(1..3))
            .map(|_| FIELDS[rng.usize(..FIELDS.len())])
            .map(|(name, ty)| (name.to_owned(), ty))
            .collect();
        state.dedup();
        let pairs = rng.u8(..5) == 0;
        Self { rng, state, pairs }.item()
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
        if self.rng.u8(..4) == 0 {
            text += &format!("#[invariant({})]\n", self.expr("bool", &state, 2).unwrap_or("true".to_owned()));
        }
        let methods: Vec<_> = (0..3).map(|at| self.method(at)).collect();
        if self.rng.bool() {
            text += &self.conflict(&methods);
        }
        text += "impl<T> Collection<T> {\n";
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

    fn method(&mut self, at: usize) -> Method {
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
            "<T>..",
            "..<T>",
            "<T>..=<T>",
            "<T>..<T>",
            "(Excluded(<T>), Unbounded)",
        ]);
        let region = if self.pairs {
            format!("({key}, {})", self.pick(&["<bool>", "..", "<bool>.."]))
        } else {
            key.to_owned()
        };
        let lock = format!("{}({region})", self.pick(&["read", "write", "write", "own"]));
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
        let variables: Vec<_> = scope.iter().filter(|variable| variable.1 == ty).collect();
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
        let mut text = String::new();
        while let Some((at, ty)) = next_hole(form) {
            text = text + &form[..at] + &self.expr(ty, scope, depth)?;
            form = &form[at + ty.len() + 2..];
        }
        Some(text + form)
    }
}

fn next_hole(form: &str) -> Option<(usize, &'static str)> {
    let types = ["bool", "T", "i8", "u8", "usize", "Option<T>", "Option<u8>"];
    types.into_iter().filter_map(|ty| Some((form.find(&format!("<{ty}>"))?, ty))).min()
}
