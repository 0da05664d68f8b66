//! What the command line says about solving.

use std::time::Duration;

use crate::solve::Setup;

/// How inputs are solved, and what is shown of the results.
#[derive(Clone, Default)]
pub struct Runner {
    pub setup: Setup,
    /// The limit for each check.
    pub timeout: Option<Duration>,
    /// Whether each `sat` is followed by its model.
    pub shows_models: bool,
    /// Whether each `unsat` that took induction is followed by its proof.
    pub shows_proofs: bool,
    pub convention: Convention,
    /// The options that are set before a script starts.
    pub settings: Vec<Setting>,
}

/// Whose responses a script gets, where Z3 departs from SMT-LIB.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Convention {
    #[default]
    Standard,
    Z3,
}

/// An option with its value, as in `set-option`.
#[derive(Clone)]
pub struct Setting {
    pub name: String,
    pub value: String,
}

impl Setting {
    /// `name` comes without the colon.
    pub fn new(name: &str, value: impl ToString) -> Self {
        Self { name: format!(":{name}"), value: value.to_string() }
    }
}
