//! Decides quantifier-free formulas: refines a reduct until its model is a real one.

mod budget;
mod lemmas;
mod quantifier_free;
mod refinement;

pub use budget::{Budget, Meter, OUT_OF_BUDGET};
pub use quantifier_free::QfSolver;

use crate::backend::{Solver, SolverError, Workload};
use crate::logic::Halt;
use crate::model::Model;
use crate::pipeline::Settings;
use crate::reduce::Purpose;

/// The passes and the solver that a check uses.
#[derive(Clone, Default)]
pub struct Setup {
    pub settings: Settings,
    pub solver: Solver,
}

fn purpose(workload: Workload) -> Purpose {
    if workload == Workload::Quantified {
        Purpose::SolvingQuantified
    } else {
        Purpose::SolvingQuantifierFree
    }
}

/// What a check came to.
pub enum Outcome {
    Sat(Box<Model>),
    /// The places of assumptions that suffice for it.
    Unsat(Vec<usize>),
    Unknown(String),
}

/// Why a check ended without an outcome. Whatever it was working on is then in no state to go on.
#[derive(Debug)]
pub enum Stop {
    Halt(Halt),
    Solver(SolverError),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<SolverError> for Stop {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}
