//! Passes that keep the datatypes: skolemization, simplification, flattening and NNF.

mod assumptions;
mod bindings;
mod cases;
mod closure;
mod colouring;
mod crowding;
mod flatten;
mod nnf;
mod rewriter;
mod scarcity;
mod shapes;
mod simplify;
mod skolemize;

pub use assumptions::as_literals;
pub use closure::Closure;
pub use crowding::Crowding;
pub use flatten::Flattener;
pub use nnf::negation_normal_form;
pub use rewriter::{normal_test, oriented, rewrite_plainly};
pub use simplify::{Effort, Simplifier};
pub use skolemize::{Witnesses, counterexample, replace_quantifiers, skolemize};
