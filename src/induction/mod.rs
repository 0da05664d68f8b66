//! Proofs by induction and counterexamples by testing, for the checks that instantiation and
//! unfolding leave open.
//!
//! [`program`] reads the assertions as functions, facts and a goal. [`testing`] runs them, and
//! [`search`] looks for lemmas with the help of [`rewriting`]. None of those is trusted: a `sat`
//! passes the evaluator in [`counterexample`], and an `unsat` passes [`checker`].

mod checker;
mod counterexample;
mod definitions;
mod premises;
mod program;
mod proof;
mod prover;
mod rewriting;
mod schedule;
mod search;
#[cfg(all(test, feature = "z3"))]
mod soundness;
mod terms;
mod testing;
mod witnesses;

pub use proof::Proof;
pub use prover::InductionProver;
pub use schedule::{Answer, check};
