//! Horn clauses.
