//! The choices for reducing and solving.

use std::time::Duration;

use crate::backend::Solver;
use crate::logic::Stats;
use crate::pipeline::{Settings, Stage};
use crate::reduce::Encoding;
use crate::solve::Setup;

/// How to reduce and solve. Start from [`Options::default`] and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How datatypes are removed.
    pub encoding: Encoding,
    /// Whether to simplify first. By default the compact encoding does, and the paper's does not.
    pub simplify: Option<bool>,
    /// The last pass of [`Problem::reduce`](crate::Problem::reduce).
    pub stage: Stage,
    /// The depth to which a printed reduct unfolds the terms whose size is constrained.
    pub unfold: usize,
    /// The limit for each call.
    pub timeout: Option<Duration>,
    /// An SMT-LIB solver to use in place of the linked Z3: its program, then its arguments.
    pub solver: Option<Vec<String>>,
}

impl Options {
    /// The passes of a translation. Solving always goes on to the reduct, and unfolds on demand.
    pub(crate) fn settings(&self, stats: Stats) -> Settings {
        Settings { stage: self.stage, unfold: self.unfold, ..self.setup(stats).settings }
    }

    pub(crate) fn setup(&self, stats: Stats) -> Setup {
        let simplifies_by_default =
            self.encoding == Encoding::Compact && self.stage == Stage::Reduct;
        Setup {
            settings: Settings {
                encoding: self.encoding,
                simplify: self.simplify.unwrap_or(simplifies_by_default),
                stats,
                ..Settings::default()
            },
            solver: Solver::new(self.solver.clone()),
        }
    }
}
