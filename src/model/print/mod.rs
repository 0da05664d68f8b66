//! Prints a model in the input's language.

mod princess;
mod smtlib;
mod z3;

pub use princess::princess_model;
pub use smtlib::{ModelWriter, smtlib_model};
pub use z3::Z3Notation;
