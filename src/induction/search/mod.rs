//! Looks for a proof. Nothing here is trusted: what it finds goes to the checker.

mod agenda;
mod conjectures;
mod descent;
mod explore;
mod generalize;
mod hypotheses;
mod library;
mod prover;
mod schemes;
mod templates;

pub use agenda::{Progress, Search};
