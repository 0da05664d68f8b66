//! The solvers that decide a reduct. They see datatypes as uninterpreted sorts or integers only.

mod child;
#[cfg(feature = "z3")]
mod linked;
mod process;
#[cfg(feature = "z3")]
mod z3_terms;

pub use child::stop_all_children;

use crate::logic::{Store, TermId};
use crate::syntax::smtlib::{Carrier, Features};

/// A solver failed. This is never a verdict.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// The build has no Z3, and no other solver was named.
    #[error("this build has no Z3; name a solver, as in `--solver 'yices-smt2 --incremental'`")]
    NoSolver,
    /// The solver's program could not be run.
    #[error("cannot start the solver `{program}`: {cause}")]
    Start {
        /// The program's name.
        program: String,
        /// What the system said.
        cause: String,
    },
    /// The solver died, reported an error, or said something that makes no sense.
    #[error("the solver `{program}` {what}")]
    Failed {
        /// The program's name.
        program: String,
        /// What it did.
        what: String,
    },
}

pub enum Answer {
    Sat,
    /// The places of assumptions that suffice for it.
    Unsat(Vec<usize>),
    Unknown(String),
}

pub trait Backend {
    fn push(&mut self);

    fn pop(&mut self);

    fn assert(&mut self, store: &Store, formulas: &[TermId]) -> Result<(), SolverError>;

    /// Checks under literals, until the store's deadline. Afterwards `values` may be asked for
    /// the terms in `observed`, and for reads of the arrays among them.
    fn check(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, SolverError>;

    /// Values in the last model: literals, elements, and writes over constant arrays. An array
    /// that the solver does not spell out is an element. `Err` inside is why there are none.
    fn values(
        &mut self,
        store: &mut Store,
        terms: &[TermId],
    ) -> Result<Result<Vec<TermId>, String>, SolverError>;
}

const UNREADABLE: &str =
    "the solver's model has a value that cannot be checked, such as an irrational number";

/// Which solver to use.
#[derive(Clone, Debug, Default)]
pub enum Solver {
    #[default]
    Linked,
    /// A program and its arguments.
    Command(Vec<String>),
}

/// What a solver is going to be asked, which decides how it is set up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workload {
    QuantifierFree,
    /// Quantifier-free, large, and with linear arithmetic as its only theory.
    LargeLinear,
    Quantified,
}

impl Workload {
    const MIN_TERMS_OF_LARGE: usize = 2000;

    /// The narrowest workload that these formulas are.
    pub fn narrowed(self, store: &Store, formulas: &[TermId]) -> Self {
        if self != Self::QuantifierFree || store.has_measures() {
            return self;
        }
        let terms = store.subterms(formulas);
        if terms.len() < Self::MIN_TERMS_OF_LARGE {
            return self;
        }
        let features = Features::of(store, terms.keys());
        let is_linear = features.has_arithmetic() && !features.has_other_theories();
        if is_linear { Self::LargeLinear } else { self }
    }

    /// Whether a solver that is set up for this workload can take these formulas too.
    pub fn admits(self, store: &Store, formulas: &[TermId]) -> bool {
        self != Self::LargeLinear
            || !Features::of(store, store.subterms(formulas).keys()).has_other_theories()
    }
}

impl Solver {
    #[cfg_attr(not(feature = "z3"), allow(unused_variables))]
    pub fn start(
        &self,
        carrier: Carrier,
        workload: Workload,
    ) -> Result<Box<dyn Backend>, SolverError> {
        match self {
            #[cfg(feature = "z3")]
            Self::Linked => Ok(Box::new(linked::LinkedZ3::new(carrier, workload))),
            #[cfg(not(feature = "z3"))]
            Self::Linked => Err(SolverError::NoSolver),
            Self::Command(command) => Ok(Box::new(process::Process::new(command.clone(), carrier))),
        }
    }
}

/// The version of the linked Z3, if there is one.
pub fn z3_version() -> Option<String> {
    #[cfg(feature = "z3")]
    return Some(z3::full_version().trim_start_matches("Z3 ").to_owned());
    #[cfg(not(feature = "z3"))]
    None
}
