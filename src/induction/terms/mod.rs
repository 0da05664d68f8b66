//! Terms as the search handles them: matching, ordering, polynomials and claims.

mod bank;
mod claim;
mod order;
mod polynomial;

pub use bank::{Bank, Binding, bound_to, called, is_shallow};
pub use claim::Claim;
pub use order::Order;
pub use polynomial::Polynomial;
