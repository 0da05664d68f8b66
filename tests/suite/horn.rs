//! Tests of horn.
