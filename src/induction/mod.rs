//! Proofs by induction, for the checks that instantiation and unfolding leave open.

mod proof;

pub use proof::Proof;

use crate::backend::SolverError;
use crate::logic::{Store, SymbolId, TermId};
use crate::quantified::Session;
use crate::solve::Outcome;

/// What a check came to, with the evidence that a user can ask for.
pub struct Answer {
    pub outcome: Outcome,
    /// The checked proof behind an `Unsat` that took induction.
    pub proof: Option<Proof>,
    /// Constants of a `Sat` model that are named after the goal's bound variables, and refute it.
    pub witnesses: Vec<SymbolId>,
}

/// Checks a session's assertions until the store's deadline.
pub fn check(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<Answer, SolverError> {
    Ok(Answer { outcome: session.check(store, assumptions)?, proof: None, witnesses: Vec::new() })
}
