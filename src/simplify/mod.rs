//! The simplifier: rewriting, variable elimination, and cheap refutations. It keeps the datatypes.
//!
//! All of it relies on these properties of terms, which the readers establish:
//!
//! - Different values (`Store::is_value`) of a sort denote different things.
//! - Every sort has an element, and every datatype value is a finite tree.
//! - Every operator is a function of its arguments, also where SMT-LIB leaves the result open.
//! - A constructor is applied only to fields within their ranges.
//! - Formulas are closed, and no quantifier binds a variable of an enclosing one.

mod assumptions;
mod bindings;
mod cases;
mod choices;
mod clique;
mod closure;
mod constructor_cases;
mod disequalities;
mod guarded_selectors;
mod guarded_updates;
mod literals;
mod numerals;
mod occurs;
mod one_hot;
mod partition;
mod pigeonhole;
mod records;
mod rewriter;
mod shapes;
mod simplifier;
mod size_bounds;

pub use assumptions::as_literals;
pub use closure::Closure;
pub use constructor_cases::constructor_cases;
pub use disequalities::DisequalityGraph;
pub use pigeonhole::Pigeonholes;
pub use rewriter::{normal_test, oriented, rewrite_plainly};
pub use simplifier::{Effort, Simplifier, unpack_records};
