//! The passes in their order, for printing and for solving.

mod script;

pub use script::{Stage, Translation, translate};
