//! The native language of the Princess prover.

mod atoms;
mod declarations;
mod definitions;
mod existential;
mod expression;
mod grammar;
mod operators;
mod partial;
mod parts;
mod print;
mod query;
mod ranges;
mod reader;
mod shifts;
mod types;
mod variables;

pub use print::{formula_text, sort_text};
pub use query::{Goal, Query, Reading, read};
pub use ranges::has_fields_in_range;
