//! Craig interpolants, in the input's own vocabulary.
//!
//! An interpolant of `A` and `B` is built as a disjunction of cubes: take a model of `A` that no
//! cube covers yet, project it onto the shared symbols, and shrink that against `B`. The same from
//! `B`'s side gives its negation. Nothing of the reduct enters, so nothing has to be translated back.

mod binary;
mod constraint;
mod cubes;
mod equalities;
mod failure;
mod implicant;
mod linear;
mod linearize;
mod project;
mod projector;
mod tree;
mod vocabulary;
mod widen;

pub use failure::Failure;
pub use tree::{confirm, interpolate};
