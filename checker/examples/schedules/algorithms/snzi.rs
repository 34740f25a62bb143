//! Ellen, Lev, Luchangco and Moir's scalable non-zero indicator, with a root and one leaf.

use std::ops::ControlFlow::{Break, Continue};

use txboost_checker::schedules::{Algorithm, Atomic, Explorer, repeat, retry};

#[derive(Debug, Clone)]
pub enum Call {
    Arrive,
    Depart,
    Query,
}

/// Every value ends with its version.
#[derive(Default)]
struct Snzi {
    /// With its version, this stands for load-linked and store-conditional.
    indicator: Atomic<(bool, u8)>,
    /// A count, and whether the indicator has yet to be set.
    root: Atomic<(u8, bool, u8)>,
    /// Twice a count, so that 1 is a half: an arrival that the root has yet to hear of.
    leaf: Atomic<(u8, u8)>,
}

impl Snzi {
    fn arrive_at_root(&self) {
        let new @ (count, announces, version) = retry(|| {
            let old @ (count, announces, version) = self.root.load();
            let new = if count == 0 { (1, true, version + 1) } else { (count + 1, announces, version) };
            self.root.compare_and_set(old, new).then_some(new)
        });
        if announces {
            self.indicator.update(|(_, version)| (true, version + 1));
            self.root.compare_and_set(new, (count, false, version));
        }
    }

    fn depart_from_root(&self) {
        let emptied = retry(|| {
            let old @ (count, _, version) = self.root.load();
            self.root
                .compare_and_set(old, (count - 1, false, version))
                .then_some((count == 1).then_some(version))
        });
        let Some(version) = emptied else { return };
        retry(|| {
            let linked = self.indicator.load();
            (self.root.load().2 != version || self.indicator.compare_and_set(linked, (false, linked.1 + 1)))
                .then_some(())
        });
    }

    fn arrive(&self) {
        let surplus = repeat(0, |mut surplus: u8| {
            let old @ (halves, version) = self.leaf.load();
            let new = if halves == 0 { (1, version + 1) } else { (halves + 2, version) };
            let has_arrived = halves != 1 && self.leaf.compare_and_set(old, new);
            if let half @ (1, version) = if has_arrived { new } else { old } {
                self.arrive_at_root();
                surplus += u8::from(!self.leaf.compare_and_set(half, (2, version)));
            }
            if has_arrived { Break(surplus) } else { Continue(surplus) }
        });
        (0..surplus).for_each(|_| self.depart_from_root());
    }

    fn depart(&self) {
        let was_last = retry(|| {
            let old @ (halves, version) = self.leaf.load();
            self.leaf.compare_and_set(old, (halves - 2, version)).then_some(halves == 2)
        });
        if was_last {
            self.depart_from_root();
        }
    }
}

impl Algorithm for Snzi {
    type Call = Call;
    type Reply = bool;
    type Model = u8;

    fn specify(&self, present: &mut u8, call: &Call) -> Option<bool> {
        match call {
            Call::Arrive => *present += 1,
            Call::Depart => *present -= 1,
            Call::Query => return Some(*present > 0),
        }
        Some(false)
    }

    fn run(&self, call: &Call) -> bool {
        match call {
            Call::Arrive => self.arrive(),
            Call::Depart => self.depart(),
            Call::Query => return self.indicator.load().0,
        }
        false
    }
}

pub fn explorer(threads: usize) -> Explorer<Call> {
    let visit = [Call::Arrive, Call::Query, Call::Depart, Call::Query];
    Explorer::new(Snzi::default).threads_in_order(threads, visit).calls_each(4)
}
