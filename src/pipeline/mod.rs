//! The passes in their order, for printing and for solving.

mod case_splits;
mod driver;
mod macros;
mod script;
pub mod tuning;
mod unfold;

pub use driver::{Lowering, Preprocessor};
pub use script::{Translation, translate};

use crate::logic::Stats;
use crate::reduce::Encoding;

/// The last pass of a translation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Stage {
    /// Constructors and selectors only in equations between variables
    Flat,
    /// The flat form with negations only on atoms
    Nnf,
    /// No datatypes
    #[default]
    Reduct,
    /// Horn clauses without datatypes and without uninterpreted functions
    Horn,
}

/// Which passes run, and how.
#[derive(Clone, Default)]
pub struct Settings {
    pub encoding: Encoding,
    pub simplify: bool,
    /// Whether quantifiers may be instantiated through their patterns only. The formulas then keep
    /// their terms, so the simplifier does not run.
    pub patterns_only: bool,
    pub stage: Stage,
    /// The depth to which measured terms are unfolded.
    pub unfold: usize,
    pub stats: Stats,
}
