//! Removes algebraic datatypes from logical constraints, and solves them.
//!
//! A [`Problem`] is parsed from SMT-LIB or Princess text, or built in code. It can then be reduced
//! to an equisatisfiable script without datatypes, solved, or interpolated.
//!
//! ```
//! use adt2euf::{Datatype, Options, Problem, Verdict};
//!
//! # fn main() -> Result<(), adt2euf::Error> {
//! let mut problem = Problem::new();
//! problem.declare_datatypes(&[Datatype::new("List")
//!     .constructor("nil", &[])
//!     .constructor("cons", &[("head", "Int"), ("tail", "List")])])?;
//! let x = problem.declare_constant("x", "List")?;
//! let (seven, nil) = (problem.integer(7), problem.apply("nil", &[])?);
//! let singleton = problem.apply("cons", &[seven, nil])?;
//! let equation = problem.apply("=", &[x, singleton])?;
//! problem.assert(equation)?;
//!
//! let reduct = problem.reduce(&Options::default())?;
//! assert!(!reduct.text().contains("declare-datatype"));
//!
//! let Verdict::Sat(mut model) = problem.solve(&Options::default())? else { panic!("it is sat") };
//! assert_eq!(model.value(x)?.to_string(), "(cons 7 nil)");
//! # Ok(())
//! # }
//! ```

mod api;
mod backend;
mod cli;
mod datatypes;
mod horn;
mod induction;
mod interpolate;
mod invariants;
mod logic;
mod model;
mod normalize;
mod pipeline;
mod quantified;
mod reduce;
mod run;
mod search;
mod simplify;
mod solve;
mod syntax;

pub use api::{Datatype, Error, Model, Options, Problem, Reduct, Term, Value, Verdict};
pub use api::{Derivation, HornVerdict, Inference, Solution};
pub use backend::SolverError;
/// The entry point of the `adt2euf` program, which is no part of the library's interface.
#[doc(hidden)]
pub use cli::main;
pub use pipeline::Stage;
pub use reduce::Encoding;
pub use syntax::{Format, InputError};
