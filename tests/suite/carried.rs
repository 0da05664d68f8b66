//! Tests of carried.
