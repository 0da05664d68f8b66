//! The number of values of a sort.

use std::fmt;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use crate::logic::Range;

/// Counts with more bits than this are not worked out: no problem has that many terms.
const MAX_BITS: u64 = 4096;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cardinality {
    Finite(BigUint),
    /// Finite, but at least two to the `MAX_BITS`.
    Huge,
    Infinite,
}

impl Cardinality {
    pub fn of(count: impl Into<BigUint>) -> Self {
        let count: BigUint = count.into();
        if count.bits() > MAX_BITS { Self::Huge } else { Self::Finite(count) }
    }

    pub fn of_range(range: &Range) -> Self {
        match (&range.low, &range.high) {
            (Some(low), Some(high)) => Self::of((high - low).magnitude() + 1u32),
            _ => Self::Infinite,
        }
    }

    /// The count, or `u64::MAX` if it is larger.
    pub fn saturated(&self) -> u64 {
        match self {
            Self::Finite(count) => count.to_u64().unwrap_or(u64::MAX),
            _ => u64::MAX,
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite(left), Self::Finite(right)) => Self::of(left + right),
            _ => self.max(other).clone(),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite(left), Self::Finite(right)) => Self::of(left * right),
            _ => self.max(other).clone(),
        }
    }

    pub fn power(&self, exponent: &Self) -> Self {
        match (self, exponent) {
            (Self::Finite(base), _) if base.is_one() => self.clone(),
            (Self::Finite(base), Self::Finite(_)) => {
                let exponent = exponent.saturated();
                if exponent.saturating_mul(base.bits().saturating_sub(1).max(1)) > MAX_BITS {
                    return Self::Huge;
                }
                Self::of(base.pow(exponent as u32))
            }
            _ => self.max(exponent).clone(),
        }
    }
}

impl fmt::Display for Cardinality {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(count) => write!(out, "{count}"),
            Self::Huge => write!(out, "finite, at least 2^{MAX_BITS}"),
            Self::Infinite => write!(out, "infinite"),
        }
    }
}
