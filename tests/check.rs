//! `#[check]` on seeded faults. They have a program of their own, since `all` tries every registered type.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use txboost::boost;
use txboost::check::Check;
use txboost::check::schedules::{Atomic, Explorer, Verdict, retry};

/// Far more than it takes. A search ends at its first fault.
const UNTIL_FOUND: Duration = Duration::from_secs(120);

/// Lets a thread wait a moment for another to be at the same place, which forces the bad interleaving.
#[derive(Default)]
struct Meeting(AtomicUsize);

impl Meeting {
    fn linger(&self) {
        let own = self.0.fetch_add(1, SeqCst) + 1;
        (0..8).take_while(|_| self.0.load(SeqCst) == own).for_each(|_| std::thread::yield_now());
    }
}

macro_rules! counter {
    ($name:ident, $wrapper:ident { $($field:ident: $ty:ty),* }, |$own:ident, $amount:ident| $add:expr, $get:expr) => {
        #[derive(Default)]
        struct $name { $($field: $ty),* }

        #[boost($wrapper)]
        #[check($name::default())]
        #[state(total: u8 = 0)]
        impl $name {
            #[model(total = total.wrapping_add($amount);)]
            #[lock(auto)]
            #[inverse(auto)]
            fn add(&self, $amount: u8) {
                let $own = self;
                $add;
            }

            #[model(total)]
            #[lock(auto)]
            fn get(&self) -> u8 {
                let $own = self;
                $get
            }
        }
    };
}

counter!(Sound, TxSound { count: Atomic<u8> }, |own, amount| retry(|| {
    let old = own.count.load();
    own.count.compare_and_set(old, old.wrapping_add(amount)).then_some(())
}), own.count.load());

counter!(Lossy, TxLossy { count: Atomic<u8>, meeting: Meeting }, |own, amount| {
    let old = own.count.load();
    own.meeting.linger();
    own.count.store(old.wrapping_add(amount))
}, own.count.load());

counter!(
    Saturating,
    TxSaturating { count: AtomicU8 },
    |own, amount| { _ = own.count.fetch_update(SeqCst, SeqCst, |old| Some(old.saturating_add(amount))) },
    own.count.load(SeqCst)
);

// While one addition is under way, reads miss those that have finished meanwhile.
counter!(
    Stale,
    TxStale { count: AtomicU8, cache: AtomicU8, adding: AtomicUsize, meeting: Meeting },
    |own, amount| {
        own.adding.fetch_add(1, SeqCst);
        own.count.fetch_add(amount, SeqCst);
        own.meeting.linger();
        own.adding.fetch_sub(1, SeqCst)
    },
    if own.adding.load(SeqCst) > 0 { own.cache.load(SeqCst) } else { own.count.load(SeqCst) }
);

macro_rules! set {
    ($name:ident, $wrapper:ident, room: $room:expr, forgets: $forgets:expr) => {
        #[derive(Default)]
        struct $name(Mutex<BTreeSet<u32>>);

        #[boost($wrapper)]
        #[check($name::default())]
        #[state(members: Set<u32>)]
        impl $name {
            #[model(members.insert(x))]
            #[lock(write(x))]
            #[inverse(if result { self.forget(x); })]
            fn insert(&self, x: u32) -> bool {
                let mut members = self.0.lock().unwrap();
                members.len() < $room && members.insert(x)
            }

            #[model(members.remove(x);)]
            #[undo_only]
            fn forget(&self, x: u32) {
                self.0.lock().unwrap().retain(|member| *member != x || !$forgets);
            }

            #[model(members.contains(x))]
            #[lock(read(x))]
            fn contains(&self, x: u32) -> bool {
                self.0.lock().unwrap().contains(&x)
            }
        }
    };
}

set!(Cramped, TxCramped, room: 256, forgets: true);
set!(Clinging, TxClinging, room: usize::MAX, forgets: false);

#[derive(Default)]
struct Pool(Mutex<BTreeSet<u32>>);

#[boost(TxPool)]
#[check(Pool::default())]
#[state(members: Set<u32>)]
impl Pool {
    #[model(members.insert(x))]
    #[lock(write(x))]
    #[inverse(auto)]
    fn insert(&self, x: u32) -> bool {
        self.0.lock().unwrap().insert(x)
    }

    #[model(if members.is_empty() { None } else { Some(choose(|x: u32| members.contains(x))) })]
    #[lock(read(..))]
    fn any(&self) -> Option<u32> {
        let members = self.0.lock().unwrap();
        members.iter().nth(members.len() / 2).copied()
    }

    #[model(members.remove(x);)]
    #[undo_only]
    fn forget(&self, x: u32) {
        self.0.lock().unwrap().remove(&x);
    }
}

macro_rules! queue {
    ($name:ident($($more:ty)?), $wrapper:ident, |$own:ident, $item:ident| $push:expr) => {
        #[derive(Default)]
        struct $name(Mutex<VecDeque<u32>>, $($more)?);

        #[boost($wrapper)]
        #[check($name::default())]
        #[state(items: Seq<u32>)]
        impl $name {
            #[model(items.push_back($item))]
            #[lock(write(..))]
            #[inverse(self.unpush())]
            fn push(&self, $item: u32) {
                let $own = self;
                $push;
            }

            #[model(items.pop_front())]
            #[lock(write(..))]
            #[inverse(if let Some(item) = result { self.unpop(item); })]
            fn pop(&self) -> Option<u32> {
                self.0.lock().unwrap().pop_front()
            }

            #[model(items.pop_back();)]
            #[undo_only]
            fn unpush(&self) {
                self.0.lock().unwrap().pop_back();
            }

            #[model(items.push_front(item))]
            #[undo_only]
            fn unpop(&self, item: u32) {
                self.0.lock().unwrap().push_front(item);
            }
        }
    };
}

queue!(Backwards(), TxBackwards, |own, item| own.0.lock().unwrap().push_front(item));

queue!(Leaky(Meeting), TxLeaky, |own, item| {
    let mut items = own.0.lock().unwrap().clone();
    own.1.linger();
    items.push_back(item);
    *own.0.lock().unwrap() = items
});

struct Stuck;

#[boost(TxStuck)]
#[check(Stuck)]
#[state(total: u8 = 0)]
impl Stuck {
    #[model(total)]
    #[lock(read(..))]
    fn get(&self) -> u8 {
        loop {
            std::thread::park();
        }
    }
}

/// What the check says, after its token has said the same.
fn fault(check: Check) -> String {
    let [failure] = &check.try_run().unwrap_err()[..] else { panic!("not one failure") };
    let replayed = Check::replay(failure.token().unwrap()).try_run().unwrap_err();
    assert_eq!(replayed[0].token(), failure.token());
    failure.to_string()
}

#[test]
fn a_lost_update_is_found_and_shrunk() {
    let text = fault(Check::of("TxLossy").race_for(UNTIL_FOUND));
    assert!(
        text.contains("is not atomic") && text.contains("thread 2") && text.matches("add(").count() <= 3,
        "{text}"
    );
}

#[test]
fn a_stale_read_is_found_only_without_the_locks_that_hide_it() {
    Check::of("TxStale").run();
    let text = fault(Check::of("TxStale").without_locks().race_for(UNTIL_FOUND));
    assert!(text.contains("is not atomic") && text.contains("get()"), "{text}");
}

#[test]
fn faults_at_overflow_in_large_states_and_in_inverses_are_found() {
    assert_eq!(fault(Check::of("TxSaturating")).matches("add(").count(), 2);
    assert!(fault(Check::of("TxCramped")).contains("-> false"));
    Check::of("TxCramped").size(100).threads(1).run();
    assert!(fault(Check::of("TxClinging")).contains("forget("));
}

#[test]
fn a_failure_names_its_pattern_where_the_type_has_some() {
    let text = fault(Check::of("TxBackwards"));
    assert!(
        text.contains("pattern 5: push(a); push(b); pop() -> Some(b), with no pop() -> Some(a)"),
        "{text}"
    );
    let text = fault(Check::of("TxLeaky").without_locks().race_for(UNTIL_FOUND));
    assert!(text.contains("is not atomic") && text.contains("the reference gives"), "{text}");
    assert!(!fault(Check::of("TxSaturating")).contains("pattern"));
}

#[test]
fn any_permitted_choice_passes() {
    Check::of("TxPool").threads(1).run();
}

#[test]
fn the_payload_names_just_the_faulty_types() {
    let payload = std::panic::catch_unwind(|| Check::all().threads(1).patience(Duration::from_secs(3)).run())
        .unwrap_err();
    let named: Vec<_> =
        payload.downcast_ref::<String>().unwrap().split('`').filter(|it| it.starts_with("Tx")).collect();
    assert_eq!(named, ["TxBackwards", "TxClinging", "TxCramped", "TxSaturating", "TxStuck"]);
}

#[test]
fn a_stored_token_replays_and_a_damaged_one_fails() {
    let text = |token| Check::replay(token).try_run().map_err(|failures| failures[0].to_string());
    assert!(text("v1/TxSaturating/add.255+add.1+get").unwrap_err().contains("get() -> 255"));
    assert_eq!(text("v1/TxSaturating/add.254+add.0+-+get"), Ok(()));
    assert!(text("v1/TxSaturating/add.x").unwrap_err().contains("damaged"));
}

#[test]
fn every_schedule_is_held_to_the_boosted_model() {
    let verdict = |wrapper| Explorer::of(wrapper).threads(2, ["add", "get"]).calls_each(2).explore().verdict;
    assert_eq!(verdict("TxSound"), Verdict::Holds);
    assert!(matches!(verdict("TxLossy"), Verdict::Violated(found) if found.to_string().contains("add(1)")));
    assert!(matches!(verdict("TxPool"), Verdict::Undecided(reason) if reason.contains("no method `add`")));
}
