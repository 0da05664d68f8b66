//! The number of values of a sort.

use std::fmt;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use crate::logic::Range;

/// Counts with more bits than this are not worked out: no problem has that many terms.
const MAX_BITS: u64 = 4096;

/// What is known of the number of values. The bounds differ where it depends on an uninterpreted
/// sort, which may have one element or infinitely many. To refute by counting takes `max`; to rely
/// on a spare value takes `min`. A model that we build may choose the largest universes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cardinality {
    pub min: Count,
    pub max: Count,
}

impl Cardinality {
    pub const INFINITE: Self = Self { min: Count::Infinite, max: Count::Infinite };

    pub fn exactly(count: Count) -> Self {
        Self { min: count.clone(), max: count }
    }

    /// That of a sort of which we know only that it is not empty.
    pub fn unknown() -> Self {
        Self { min: Count::of(1u32), max: Count::Infinite }
    }

    pub fn is_known(&self) -> bool {
        self.min == self.max
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { min: self.min.plus(&other.min), max: self.max.plus(&other.max) }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { min: self.min.times(&other.min), max: self.max.times(&other.max) }
    }

    pub fn power(&self, exponent: &Self) -> Self {
        Self { min: self.min.power(&exponent.min), max: self.max.power(&exponent.max) }
    }
}

impl fmt::Display for Cardinality {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.min {
            known if self.is_known() => write!(out, "{known}"),
            Count::Finite(min) => write!(out, "at least {min}, depending on an uninterpreted sort"),
            _ => write!(out, "at least 2^{MAX_BITS}, depending on an uninterpreted sort"),
        }
    }
}

/// A number of values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    Finite(BigUint),
    /// Finite, but at least two to the `MAX_BITS`.
    Huge,
    Infinite,
}

impl Count {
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

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(count) => write!(out, "{count}"),
            Self::Huge => write!(out, "finite, at least 2^{MAX_BITS}"),
            Self::Infinite => write!(out, "infinite"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_uninterpreted_sort_leaves_the_bounds_apart() {
        let [one, two] = [1u32, 2].map(|count| Cardinality::exactly(Count::of(count)));
        let option = one.plus(&Cardinality::unknown());
        assert_eq!(option, Cardinality { min: Count::of(2u32), max: Count::Infinite });
        assert_eq!(two.power(&option).min, Count::of(4u32));
        assert_eq!(one.power(&option), one);
        assert_eq!(option.times(&Cardinality::INFINITE), Cardinality::INFINITE);
    }
}
