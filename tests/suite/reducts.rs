//! Tests of reducts.
