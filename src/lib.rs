//! Removes algebraic datatypes from logical constraints, and solves them.

mod logic;
mod datatypes;
mod syntax;
mod normalize;
mod reduce;
mod backend;
mod model;
mod solve;
mod interpolate;
