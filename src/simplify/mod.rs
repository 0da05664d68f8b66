//! The simplifier: rewriting, variable elimination, and cheap refutations. It keeps the datatypes.

mod assumptions;
mod bindings;
mod cases;
mod closure;
mod pigeonhole;
mod rewriter;
mod shapes;
mod simplifier;
mod size_bounds;

pub use assumptions::as_literals;
pub use closure::Closure;
pub use pigeonhole::{DisequalityGraph, Pigeonholes};
pub use rewriter::{normal_test, oriented, rewrite_plainly};
pub use simplifier::{Effort, Simplifier};
