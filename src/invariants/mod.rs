//! Refutes bounded runs of programs by facts that hold after each step.
//!
//! [`run`] cuts the conjuncts into steps. For the state after a step, the solver is asked for models
//! of that step and of the facts before it. The facts are weakened until they hold in each model and
//! there is no further one, which is also their proof. This is symbolic abstraction (Reps, Sagiv and
//! Yorsh). Each check sees one step only, and a step that repeats a proved one needs none.

mod affine;
mod checker;
mod domain;
mod features;
mod folds;
mod run;
mod search;
#[cfg(all(test, feature = "z3"))]
mod tests;
mod vocabulary;

pub use features::Detail;
pub use run::Run;
pub use search::refutes;
