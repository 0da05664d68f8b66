//! All tests that drive the program or the library from outside. One binary links faster than many.

mod carried;
mod clients;
mod dialogue;
mod differential;
mod errors;
mod horn;
mod induction;
mod interpolation;
mod known;
mod library;
mod limits;
mod manual;
mod oracle;
mod patterns;
mod princess;
mod program;
mod quantifiers;
mod random;
mod reducts;
mod replies;
mod rough_input;
mod runs;
mod sizes;
mod smtlib;
mod solvers;
mod support;
