//! Carries out what an input asks for, and words the answers in its language.

mod dialogue;
mod princess;

use std::time::Duration;

pub use dialogue::{Dialogue, Failure, Reply};
pub use princess::answer_query;

use crate::solve::{Outcome, Setup};
use crate::syntax::princess::Goal;

#[derive(Clone, Default)]
pub struct Runner {
    pub setup: Setup,
    /// The limit for each check.
    pub timeout: Option<Duration>,
    /// Whether each `sat` is followed by its model.
    pub shows_models: bool,
}

/// What one check came to.
pub struct Check {
    pub verdict: &'static str,
    pub reason: Option<String>,
    pub model: Option<String>,
}

impl Check {
    fn of(outcome: &Outcome, goal: Goal) -> Self {
        let verdict = match (outcome, goal) {
            (Outcome::Sat(_), Goal::Model) => "sat",
            (Outcome::Unsat(_), Goal::Model) => "unsat",
            (Outcome::Unknown(_), Goal::Model) => "unknown",
            (Outcome::Sat(_), Goal::Witness) | (Outcome::Unsat(_), Goal::Countermodel) => "VALID",
            (Outcome::Sat(_) | Outcome::Unsat(_), _) => "INVALID",
            (Outcome::Unknown(_), _) => "UNKNOWN",
        };
        Self {
            verdict,
            reason: if let Outcome::Unknown(reason) = outcome {
                Some(reason.clone())
            } else {
                None
            },
            model: None,
        }
    }
}
