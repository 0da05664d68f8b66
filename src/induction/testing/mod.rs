//! Runs the program on small and random values, to refute a claim before anything is proved.

mod compile;
mod heap;
mod interpreter;
mod samples;
mod tester;

pub use heap::Value;
pub use tester::{Counterexample, Finding, Tester};
