//! All that a build asks of the verifier: complete a model, prove it, and suggest repairs.

use crate::front::Draft;
use crate::infer::{Completed, Repairer};
use crate::obligation::Obligation;
use crate::{Examiner, Finding, Solver};

/// Looking for repairs must not make a failed build slow.
const MOST_METHODS_TO_REPAIR: usize = 40;

impl Completed {
    /// Tries every obligation. The model is sound just if there are no findings.
    pub fn verify(&self, draft: &Draft, solver: Solver) -> Vec<Finding> {
        self.with_advice(draft, Examiner::new(&self.model, solver).failures(Obligation::all(&self.model)))
    }

    /// Gives the findings about wrong locks and inverses a proved replacement, where there is one.
    pub fn with_advice(&self, draft: &Draft, failures: Vec<(Obligation, Finding)>) -> Vec<Finding> {
        let is_worth_it = self.model.methods.len() <= MOST_METHODS_TO_REPAIR;
        let mut repairer = Repairer::new(draft, &self.inferred);
        let suspects: Vec<_> = failures
            .iter()
            .flat_map(|(obligation, finding)| self.suspects(*obligation, finding).into_iter().take(1))
            .collect();
        let advise = |(obligation, mut finding): (Obligation, Finding)| {
            let help = match obligation {
                Obligation::Inverse(at)
                    if let Some((_, why)) = self.irreversible.iter().find(|(own, _)| *own == at) =>
                {
                    return why.clone();
                }
                _ if !is_worth_it => None,
                _ if finding.message.starts_with("wrong lock:") => {
                    let own = self.suspects(obligation, &finding);
                    repairer.locks(
                        own.iter()
                            .map(|&only| vec![only])
                            .chain([[own.clone(), suspects.clone()].concat()])
                            .collect(),
                    )
                }
                _ if !finding.message.starts_with("wrong inverse:") => None,
                Obligation::Inverse(at) | Obligation::Covers(at) => repairer.inverse(at),
                Obligation::Swap(parties) => parties
                    .iter()
                    .find(|party| party.undo_site.is_some())
                    .and_then(|party| repairer.inverse(party.method)),
                _ => None,
            };
            finding.message.extend(help.map(|help| format!("\n{help}")));
            finding
        };
        failures.into_iter().map(advise).collect()
    }

    /// The methods whose locks may be at fault, the likeliest first.
    fn suspects(&self, obligation: Obligation, finding: &Finding) -> Vec<usize> {
        let mut methods = match obligation {
            _ if !finding.message.starts_with("wrong lock:") => Vec::new(),
            Obligation::Swap([a, b]) => vec![a.method, b.method],
            Obligation::ReadOnly(method) => vec![method],
            _ => Vec::new(),
        };
        methods.sort_by_key(|&method| Some(method) != finding.culprit);
        methods
    }
}
