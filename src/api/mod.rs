//! The library's interface.

mod build;
mod horn;
mod interpolation;
mod options;
mod problem;
mod value;

pub use build::Datatype;
pub use horn::{Derivation, HornVerdict, Inference, Solution};
pub use options::Options;
pub use problem::{Problem, Reduct, Term, Verdict};
pub use value::{Model, Value};

use crate::backend::SolverError;
use crate::logic::Halt;
use crate::syntax::InputError;

/// Why a call failed. The problem is then as it was before.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is malformed, ill-sorted or not supported.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The solver could not be run, or failed.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// A term belongs to another problem, or is not a formula where one is needed.
    #[error("{0}")]
    Misuse(String),
    /// The work ran into the timeout or another limit, or found no interpolant.
    #[error("{0}")]
    GaveUp(String),
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        Self::GaveUp(halt.to_string())
    }
}
