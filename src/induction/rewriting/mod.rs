//! Simplifies a goal with definitions, lemmas and its own literals, and finds where to split it.
//!
//! Every instance that is used goes into a log, from which the checker gets its formulas.

mod arithmetic;
mod builtin;
mod goal;
mod linear;
mod rewriter;
mod rules;
mod splits;

pub use goal::{Goal, Status};
pub use rewriter::{Entry, Rewriter};
pub use splits::Split;
