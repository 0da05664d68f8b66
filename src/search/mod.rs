//! Looks for a model without a solver. What is found here is only a candidate: the evaluator in
//! `model` has the last word.

mod colouring;
mod extension;
mod guess;
mod repair;

pub use extension::ModelExtender;
pub use guess::guess;
