//! The dialogue's answers about Horn clauses.

use super::dialogue::{Dialogue, LastCheck};
use super::reply::{Failure, Reply};
use crate::horn::Evidence;
use crate::logic::SymbolId;
use crate::syntax::Labelled;

impl Dialogue {
    /// Z3's `query`, whose `sat` means that the goal is derivable, so that there is no solution.
    pub(super) fn query(
        &mut self,
        clause: Labelled,
        shows_evidence: bool,
    ) -> Result<Reply, Failure> {
        let reply = self.check(vec![clause])?;
        let Reply::Verdict(mut check, _) = reply else { return Ok(reply) };
        check.verdict = match check.verdict {
            "sat" => "unsat",
            "unsat" => "sat",
            other => other,
        };
        if shows_evidence {
            check.model = self.solution_text(&self.reader.functions());
            check.proof = self.derivation_text();
        }
        let mut text = check.verdict.to_owned();
        for evidence in check.model.iter().chain(&check.proof) {
            text += &format!("\n{evidence}");
        }
        Ok(Reply::Verdict(check, text))
    }

    /// The response to `get-model`, if the last check solved Horn clauses.
    pub(super) fn solution_text(&mut self, functions: &[SymbolId]) -> Option<String> {
        let Some(LastCheck { evidence: Some(Evidence::Solution(solution)), .. }) = &self.last
        else {
            return None;
        };
        Some(solution.text(&mut self.store, functions))
    }

    /// The trace of the derivation, if the last check refuted Horn clauses.
    pub(super) fn derivation_text(&self) -> Option<String> {
        match self.last.as_ref()?.evidence.as_ref()? {
            Evidence::Derivation(derivation) => Some(derivation.text(&self.store)),
            Evidence::Solution(_) => None,
        }
    }
}
