//! The user's assertion stack, with quantifiers and recursive functions on top of the
//! quantifier-free loop.

mod instantiate;
mod patterns;
mod patterns_instances;
mod patterns_matching;
mod recursion;
mod session;
mod strategy;
mod termination;
mod universals;

pub use session::Session;
pub use strategy::DEFAULT_EFFORT;
