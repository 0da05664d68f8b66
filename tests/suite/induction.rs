//! Tests of induction.
