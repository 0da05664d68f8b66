//! Runs the program on small and random values, to refute a claim before anything is proved.

mod compile;
mod heap;
mod hunter;
mod interpreter;
mod narrowing;
mod partial;
mod partial_values;
mod samples;
mod tester;

pub use heap::Value;
pub use hunter::{Counterexample, Hunter};
pub use tester::{Finding, Tester};
