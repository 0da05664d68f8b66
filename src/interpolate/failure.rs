//! Why there are no interpolants, and checks that end the search when they stay undecided.

use crate::backend::SolverError;
use crate::logic::{Halt, Store, TermId};
use crate::quantified::Session;
use crate::solve::Outcome;

/// Why there are no interpolants.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("no interpolants: the parts are satisfiable together")]
    Satisfiable,
    #[error("no interpolants: {0}")]
    NotFound(String),
    #[error(transparent)]
    Solver(SolverError),
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::NotFound(match halt {
            Halt::Timeout => {
                "none were found within the time limit; one may need a quantifier".to_owned()
            }
            other => other.to_string(),
        })
    }
}

/// What a check came to, which is never `Unknown`.
pub fn decided(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<Outcome, Failure> {
    match session.check(store, assumptions).map_err(Failure::Solver)? {
        Outcome::Unknown(reason) => {
            store.deadline.check()?;
            Err(Failure::NotFound(reason))
        }
        outcome => Ok(outcome),
    }
}
