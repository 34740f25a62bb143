//! Tells, for each pair of methods, when they conflict and how well their locks follow that.

use std::cell::OnceCell;

use crate::front::Draft;
use crate::infer::{self, Completed, Condition, Conditions};
use crate::{Examiner, Obligation, Party, Solver, Verdict, verify};

/// Whether two methods' locks keep apart only calls that do not commute.
#[derive(Debug)]
pub enum Tightness {
    /// They do.
    Tight,
    /// Some calls wait for each other although they commute.
    Loose {
        /// Such calls, in several lines.
        witness: String,
        /// Locks for the two methods that let those calls through, and block no others, if inference
        /// has any. They are proved together with what it gives the other methods. One that stays
        /// as it is is `None`.
        tighter: Option<[Option<String>; 2]>,
    },
    /// Neither was shown.
    Undecided,
}

/// Answers questions about the pairs of one model.
pub struct Survey<'a> {
    draft: &'a Draft,
    completed: &'a Completed,
    solver: Solver,
    examiner: Examiner<'a>,
    conditions: Conditions<'a>,
    /// The model with all its locks inferred, if that is sound.
    narrowest: OnceCell<Option<Completed>>,
}

impl<'a> Survey<'a> {
    /// `completed` must come from `draft`.
    pub fn new(draft: &'a Draft, completed: &'a Completed, solver: Solver) -> Self {
        let (examiner, conditions) =
            (Examiner::new(&completed.model, solver), Conditions::new(draft, &completed.model));
        Self { draft, completed, solver, examiner, conditions, narrowest: OnceCell::new() }
    }

    /// When two methods do not commute.
    pub fn condition(&mut self, methods: [usize; 2]) -> Condition {
        self.conditions.of(methods)
    }

    /// Of their calls in either order.
    pub fn tightness(&mut self, [a, b]: [usize; 2]) -> Tightness {
        let mut tightness = Tightness::Tight;
        for order in [[a, b], [b, a]] {
            match self.examiner.examine(Obligation::Tight(order.map(Party::call))).verdict {
                Verdict::Proved => {}
                Verdict::Undecided(_) => tightness = Tightness::Undecided,
                Verdict::Refuted(finding) => {
                    let (message, tighter) =
                        self.tighter([a, b]).map_or((finding.message, None), |(it, locks)| (it, Some(locks)));
                    let witness = message.lines().skip(1).collect::<Vec<_>>().join("\n");
                    return Tightness::Loose { witness, tighter };
                }
            }
        }
        tightness
    }

    fn tighter(&mut self, [a, b]: [usize; 2]) -> Option<(String, [Option<String>; 2])> {
        let find =
            || infer::afresh(self.draft, false).ok().filter(|it| verify(&it.model, self.solver).is_empty());
        let Completed { model, inferred, .. } = self.narrowest.get_or_init(find).as_ref()?;
        let orders = [[a, b], [b, a]];
        let witness = orders.iter().find_map(|&order| match self.examiner.compare(model, order).verdict {
            Verdict::Refuted(finding) => Some(finding.message),
            _ => None,
        })?;
        let mut examiner = Examiner::new(model, self.solver);
        let blocks_no_more =
            |&order| matches!(examiner.compare(&self.completed.model, order).verdict, Verdict::Proved);
        let locks = [a, b].map(|method| match &inferred.locks[&method] {
            locks
                if self
                    .completed
                    .inferred
                    .locks
                    .get(&method)
                    .map_or(self.draft.has_locks(method, locks), |own| own == locks) =>
            {
                None
            }
            locks if locks.is_empty() => Some("no lock".to_owned()),
            locks => Some(format!("#[lock({locks})]")),
        });
        orders.iter().all(blocks_no_more).then_some((witness, locks))
    }
}
