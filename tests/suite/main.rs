//! All tests that drive the program or the library from outside. One binary links faster than many.

mod dialogue;
mod differential;
mod errors;
mod interpolation;
mod known;
mod library;
mod limits;
mod manual;
mod princess;
mod program;
mod quantifiers;
mod random;
mod rough_input;
mod sizes;
mod smtlib;
mod solvers;
mod support;
