//! Proofs by induction.
