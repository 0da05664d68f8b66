//! What a command comes to.

use crate::backend::SolverError;
use crate::logic::Halt;
use crate::solve::Outcome;
use crate::syntax::princess::Goal;

/// The answer to a command.
pub enum Reply {
    Text(String),
    /// A check's result, with its text.
    Verdict(Check, String),
    /// For standard error.
    Note(String),
}

/// Why a command has no reply.
pub enum Failure {
    /// The command makes no sense now. Nothing has changed.
    Request(String),
    /// The question was fair, but has no answer.
    Unanswered(String),
    Solver(SolverError),
}

impl From<SolverError> for Failure {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Unanswered(halt.to_string())
    }
}

/// The result of one check, in the words of the input's language.
pub struct Check {
    pub verdict: &'static str,
    /// Why the verdict is unknown.
    pub reason: Option<String>,
    pub model: Option<String>,
    pub proof: Option<String>,
}

impl Check {
    pub(super) fn of(outcome: &Outcome, goal: Goal) -> Self {
        let verdict = match (outcome, goal) {
            (Outcome::Sat(_), Goal::Model) => "sat",
            (Outcome::Unsat(_), Goal::Model) => "unsat",
            (Outcome::Unknown(_), Goal::Model) => "unknown",
            (Outcome::Sat(_), Goal::Witness) | (Outcome::Unsat(_), Goal::Countermodel) => "VALID",
            (Outcome::Sat(_) | Outcome::Unsat(_), _) => "INVALID",
            (Outcome::Unknown(_), _) => "UNKNOWN",
        };
        let reason = match outcome {
            Outcome::Unknown(reason) => Some(reason.clone()),
            _ => None,
        };
        Self { verdict, reason, model: None, proof: None }
    }

    /// The result for a Princess file whose reading was cut short.
    pub fn unread_query(halt: &Halt) -> Self {
        Self::of(&Outcome::Unknown(halt.to_string()), Goal::Countermodel)
    }
}
