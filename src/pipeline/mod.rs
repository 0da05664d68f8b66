//! The passes in their order, for printing and for solving.

mod driver;
mod script;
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
}

/// Which passes run, and how.
#[derive(Clone, Default)]
pub struct Settings {
    pub encoding: Encoding,
    pub simplify: bool,
    pub stage: Stage,
    /// The depth to which measured terms are unfolded.
    pub unfold: usize,
    pub stats: Stats,
}
