//! Declared types, and models that call, extend or contain others.

use super::assert_findings;

const JOBS: &str = "
    struct Job<T> { id: u32, payload: T }
    enum Status { Waiting, Running { worker: u8 }, Done(bool) }
    #[boost(TxJobs)] #[uses(Job, Status)] #[state(jobs: Map<u32, (Status, T)>)]
    impl<T> Jobs<T> {
        #[model(let Job { id, payload } = job; !jobs.contains_key(id) && jobs.insert(id, (Status::Waiting, payload)).is_none())]
        #[lock(write(job.id))] #[inverse(if result { self.forget(job.id); })]
        fn add(&self, job: Job<T>) -> bool {}
        #[model(jobs.remove(id);)] #[undo_only] fn forget(&self, id: u32) {}
        #[model(jobs.get(id).and_then(|(status, payload)| match status {
            Status::Waiting | Status::Running { worker: 0, .. } => Some(Job { payload, id }),
            Status::Running { .. } | Status::Done(_) => None,
        }))]
        #[lock(read(id))] fn pending(&self, id: u32) -> Option<Job<T>> {}
    }";

#[test]
fn a_model_sees_into_structs_and_enums() {
    assert_findings(JOBS, &[]);
    let wrong = "wrong lock: `add` and `pending` may run in different transactions but do not commute\nfrom jobs = {}\n  \
        add(Job { id: 0, payload: a }) -> true; pending(0) -> Some(Job { id: 0, payload: a })";
    assert_findings(&JOBS.replace("read(id)", "read(!id)"), &[wrong]);
    let partial =
        "failed side condition: in `pending`, a value can match no pattern\nfrom jobs = {0: (Status::Done(";
    assert_findings(&JOBS.replace("| Status::Done(_)", ""), &[partial]);
}

#[test]
fn a_declared_type_has_just_its_values_in_their_order() {
    let claim = |claim: &str| {
        format!(
            "enum E {{ A, B(bool), C {{ x: bool }} }} struct P(u8, E);
             #[boost(W)] #[uses(E, P)] #[state(all: Set<E>)] impl C {{ #[model(assert!({claim}))] fn check(&self) {{}} }}"
        )
    };
    let order = "E::A < E::B(false) && E::B(true) < E::C { x: false } && P(1, E::A) > P(0, E::B(true))";
    let update = "{ let mut p = P(1, E::A); p.0 += 1; P { 1: E::B(true), ..p } == P(2, E::B(true)) }";
    assert_findings(&claim(&format!("all.len() <= 5 && {order} && {update}")), &[]);
    assert_findings(&claim("all.len() <= 4"), &["failed side condition:"]);
}

const SET: &str = "
    #[boost(TxSet)] #[state(members: Set<T>)] #[invariant(members.len() <= N)]
    #[conflict(insert(x), contains(y) => x == y)]
    trait SetLike<T, const N: usize> {
        #[model(members.len() < N && members.insert(x))] #[lock(write(..))] #[inverse(if result { self.remove(&x); })]
        fn insert(&self, x: T) -> bool;
        #[model(members.remove(x))] #[lock(write(..))] #[inverse(if result { self.insert(x); })]
        fn remove(&self, x: &T) -> bool;
        #[model(members.contains(x))] #[lock(read(x))] fn contains(&self, x: &T) -> bool;
    }";

#[test]
fn an_extension_is_proved_together_with_its_base() {
    let extended = |method: &str| {
        format!("{SET} #[boost(TxMore)] #[extends(TxSet<(K, u8), 9>)] impl<K> More<K> {{ {method} }}")
    };
    let first = "#[model(members.first().map(|(k, _)| k))] #[lock(read(..))] fn first(&self) -> Option<K> {}";
    assert_findings(&extended(first), &[]);
    assert_findings(&extended(&first.replace("#[lock(read(..))]", "")), &["wrong lock:"; 2]);
    let unbounded =
        "#[model(members.insert(x))] #[lock(write(..))] #[inverse(if result { self.remove(&x); })]
        fn insert(&self, x: (K, u8)) -> bool {}";
    assert_findings(&extended(unbounded), &["broken invariant: `insert`"]);
}

#[test]
fn contained_models_have_separate_states_and_keep_their_invariants() {
    let pair = |model: &str| {
        format!(
            "{SET} #[boost(TxPair)] #[uses(TxSet)] #[state(left: TxSet<T, 3>, right: TxSet<T, M>)]
             #[invariant(left.members.iter().all(|x| !right.contains(x)))]
             impl<T, const M: usize> Pair<T, M> {{
                 #[model({model})] #[undo_only] fn add(&self, x: T) {{}}
                 #[model(left.contains(x) || right.contains(x))] fn knows(&self, x: &T) -> bool {{}}
             }}"
        )
    };
    assert_findings(&pair("if !self.knows(x) && !left.insert(x) { right.insert(x); }"), &[]);
    assert_findings(
        &pair("left.insert(x);"),
        &["broken invariant: `add` does not keep it\nfrom M = 1, left.members = {}, right.members = {a}"],
    );
    assert_findings(&pair("if !self.knows(x) { left.members.insert(x); }"), &["broken invariant: `add`"]);
    assert_findings(&pair("self.add(x)"), &["`add` would call itself"]);
}

#[test]
fn calls_that_multiply_are_refused_quickly() {
    let doubling =
        (1..40).map(|at| format!("#[model(self.m{0}() ^ self.m{0}())] fn m{at}(&self) -> bool {{}}", at - 1));
    let source = format!(
        "#[state(on: bool)] impl C {{ #[model(on)] fn m0(&self) -> bool {{}} {} }}",
        doubling.collect::<String>()
    );
    let errors = super::try_model(&source).unwrap_err();
    assert!(
        errors.to_string().starts_with("with its calls written out, this model is too large"),
        "{errors}"
    );
}

const FLAG: &str = "#[boost(TxFlag)] #[state(on: bool)] impl Flag {
    #[model(on)] fn get(&self) -> bool {}
    #[model(!self.get())] fn is_off(&self) -> bool {}
}";

#[test]
fn what_a_base_means_is_not_changed_behind_its_back() {
    let replaced = format!(
        "{FLAG} #[boost(W)] #[extends(TxFlag)] impl C {{ #[model(false)] fn get(&self) -> bool {{}} }}"
    );
    assert_findings(&replaced, &["the model of `TxFlag` calls its own `get`"]);
    let other =
        "#[boost(TxOther)] #[state(n: u8)] impl Other { #[model(n == 0)] fn is_off(&self) -> bool {} }";
    assert_findings(
        &format!("{FLAG} {other} #[boost(W)] #[extends(TxFlag, TxOther)] impl C {{}}"),
        &["two bases have a method `is_off`"],
    );
}

#[test]
fn a_base_that_is_reached_twice_counts_once() {
    let [left, right] = ["Left", "Right"].map(|name| {
        format!(
            "#[boost(Tx{name})] #[extends(TxFlag)] impl {name} {{ #[model(on)] fn {}(&self) -> bool {{}} }}",
            name.to_lowercase()
        )
    });
    assert_findings(
        &format!("{FLAG} {left} {right} #[boost(W)] #[extends(TxLeft, TxRight)] impl C {{}}"),
        &[],
    );
}

#[test]
fn constants_keep_their_types_and_their_owners() {
    let base = "#[boost(TxBase)] #[state(v: String, bytes: [u8; 1], half: i8 = M >> 1)] impl<const N: u8, const M: i8> Base<N, M> {
        #[model(((N << 1) as u64, M.wrapping_abs()))] fn numbers(&self) -> (u64, i8) {}
        #[model(v == Self::NIL)] fn is_nil(&self) -> bool {}
    }";
    let claim = |claim: &str| {
        format!(
            "{base} #[boost(W)] #[uses(TxBase)] #[state(a: TxBase<200, -3>, b: TxBase<0, 0>)]
             impl C {{ #[model(assert!({claim}))] fn check(&self) {{}} }}"
        )
    };
    assert_findings(&claim("a.numbers() == (144, 3)"), &[]);
    assert_findings(&claim("!(a.is_nil() && b.is_nil()) || a.v == b.v"), &["failed side condition:"]);
}
