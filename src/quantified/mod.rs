//! The user's assertion stack, with quantifiers and recursive functions on top of the
//! quantifier-free loop.

mod abstraction;
mod attempts;
mod confirm;
mod goal;
mod naming;
mod native;
mod patterns;
mod patterns_instances;
mod patterns_matching;
mod plan;
mod recursion;
mod relevance;
mod rounds;
mod runs;
mod session;
mod strategy;
mod termination;
mod universals;
mod universes;

pub use session::Session;
pub use strategy::DEFAULT_EFFORT;
