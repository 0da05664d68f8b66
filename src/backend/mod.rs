//! The solvers that decide a reduct. They see datatypes as uninterpreted sorts or integers only.
//!
//! A new back end implements [`Backend`] in a file of its own, and gets an arm in [`Solver::start`].

mod child;
mod conversation;
mod family;
mod horn;
#[cfg(feature = "z3")]
mod linked;
mod memory;
mod options;
mod parameters;
mod plain_arrays;
mod process;
pub mod reason;
mod statistics;
#[cfg(feature = "z3")]
mod z3_carried;
#[cfg(feature = "z3")]
mod z3_guard;
#[cfg(feature = "z3")]
mod z3_model;
#[cfg(feature = "z3")]
mod z3_setup;
#[cfg(feature = "z3")]
mod z3_terms;
#[cfg(feature = "z3")]
mod z3_terms_operators;
#[cfg(feature = "z3")]
mod z3_watchdog;

pub use child::stop_all_children;
pub use horn::HornRun;
pub use memory::{address_space_limit, on_large_stack};
pub use options::{OptionError, SolverOptions};
pub use statistics::{SolverStatistics, Statistic};
#[cfg(feature = "z3")]
pub use z3_carried::calculate;

use self::family::Family;
use self::plain_arrays::PlainArrays;
use self::process::Process;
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

/// A solver's verdict on a reduct.
pub enum Answer {
    Sat,
    /// The places of assumptions that suffice for it.
    Unsat(Vec<usize>),
    Unknown(String),
}

impl Answer {
    /// Whether a limit on time or steps ended the check.
    fn is_cut_short(&self) -> bool {
        matches!(self, Self::Unknown(why) if why == reason::TIMEOUT || why == reason::RESOURCE_LIMIT)
    }
}

/// The values of some terms in a model, or the reason why there are none.
pub type Values = Result<Vec<TermId>, String>;

/// An incremental solver. After an `Unknown` it is still in step with the calls that it was given.
pub trait Backend {
    fn push(&mut self);

    fn pop(&mut self);

    fn assert(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<(), SolverError>;

    /// Checks under literals, until the store's deadline. Afterwards `values` may be asked for
    /// the terms in `observed`, and for reads of the arrays among them.
    fn check(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, SolverError>;

    /// Values in the last model: literals, elements, and writes over constant arrays. An array
    /// that the solver does not spell out is an element. After `Unknown` they come from
    /// the candidate that the solver had, if it had one.
    fn values(&mut self, store: &mut Store, terms: &[TermId]) -> Result<Values, SolverError>;

    /// Limits each later check to this many of Z3's steps. Other solvers go by the deadline only.
    fn limit_steps(&mut self, _steps: Option<u64>) {}
}

/// Which solver to use, and how. Clones share the options and the statistics.
#[derive(Clone, Default)]
pub struct Solver {
    /// A program and its arguments, or `None` for the linked Z3.
    pub command: Option<Vec<String>>,
    pub options: SolverOptions,
    pub statistics: SolverStatistics,
}

/// What a solver is going to be asked, which decides how it is set up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workload {
    QuantifierFree,
    /// Quantifier-free, large, and with linear arithmetic as its only theory.
    LargeLinear,
    Quantified,
    /// With quantifiers that may be instantiated through their patterns only.
    Patterns,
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
    pub fn new(command: Option<Vec<String>>) -> Self {
        Self { command, ..Self::default() }
    }

    /// Whether the solver is known to take quantifiers, and to keep to their patterns when told to.
    pub fn matches_patterns(&self) -> bool {
        self.command.as_ref().is_none_or(|command| Family::of(command).matches_patterns())
    }

    #[cfg_attr(not(feature = "z3"), allow(unused_variables))]
    pub fn start(
        &self,
        carrier: Carrier,
        workload: Workload,
    ) -> Result<Box<dyn Backend>, SolverError> {
        match &self.command {
            Some(command) => {
                let process = Box::new(Process::new(command.clone(), self.clone(), carrier));
                Ok(match Family::of(command) {
                    Family::Z3 => process,
                    family => Box::new(PlainArrays::new(process, family != Family::Yices)),
                })
            }
            #[cfg(feature = "z3")]
            None => Ok(Box::new(linked::LinkedZ3::new(self.clone(), carrier, workload))),
            #[cfg(not(feature = "z3"))]
            None => Err(SolverError::NoSolver),
        }
    }
}

/// Without Z3 there is nobody to ask for the value of a carried operator on literals.
#[cfg(not(feature = "z3"))]
pub fn calculate(_store: &mut Store, _term: TermId) -> Option<TermId> {
    None
}

/// The version of the linked Z3, if there is one.
pub fn z3_version() -> Option<String> {
    #[cfg(feature = "z3")]
    return Some(z3::full_version().trim_start_matches("Z3 ").to_owned());
    #[cfg(not(feature = "z3"))]
    None
}

/// Whether the linked Z3 has just failed. A panic at such a time ends as `unknown`.
pub fn z3_has_failed() -> bool {
    #[cfg(feature = "z3")]
    return z3_guard::has_failed();
    #[cfg(not(feature = "z3"))]
    false
}

/// Whether this thread is running the linked Z3.
pub fn z3_is_running() -> bool {
    #[cfg(feature = "z3")]
    return z3_guard::is_inside();
    #[cfg(not(feature = "z3"))]
    false
}
