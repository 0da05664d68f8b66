//! All tests that drive the program or the library from outside. One binary links faster than many.

mod differential;
mod interpolation;
mod quantifiers;
mod random;
mod sizes;
mod support;
