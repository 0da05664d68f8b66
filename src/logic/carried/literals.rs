//! The values of the carried sorts, and a numbering of each sort's values.

use std::cmp::Ordering;

use num_bigint::BigUint;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::CarriedSort;

/// The last code point of SMT-LIB's alphabet.
pub const MAX_CHARACTER: u32 = 0x2FFFF;
const ALPHABET: u32 = MAX_CHARACTER + 1;
/// The numbering of characters starts here, so that the first strings are readable.
const FIRST_CHARACTER: u32 = 'a' as u32;

/// A value of a carried sort. Different literals are different values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// Code points, among which there may be surrogates.
    String(Vec<u32>),
    RoundingMode(RoundingMode),
    /// The IEEE 754 bits, with one pattern for NaN. [`FloatFormat::signed`] sees to that.
    Float(FloatFormat, BigUint),
}

impl Literal {
    pub fn sort(&self) -> CarriedSort {
        match *self {
            Self::String(_) => CarriedSort::String,
            Self::RoundingMode(_) => CarriedSort::RoundingMode,
            Self::Float(format, _) => CarriedSort::Float(format),
        }
    }

    /// The literal with this number, taken modulo the sort's cardinality. Regular expressions
    /// have no literals, and get a string.
    pub fn numbered(sort: CarriedSort, number: &BigUint) -> Self {
        match sort {
            CarriedSort::String | CarriedSort::RegLan => {
                // Bijective numeration: the digits run from 1 to the size of the alphabet.
                let mut rest = number.clone();
                let mut characters = Vec::new();
                while !rest.is_zero() {
                    rest -= 1u8;
                    let digit = (&rest % ALPHABET).to_u32().unwrap_or(0);
                    characters.push((digit + FIRST_CHARACTER) % ALPHABET);
                    rest /= ALPHABET;
                }
                Self::String(characters)
            }
            CarriedSort::RoundingMode => {
                let place = (number % RoundingMode::ALL.len()).to_usize().unwrap_or(0);
                Self::RoundingMode(RoundingMode::ALL[place])
            }
            CarriedSort::Float(format) => {
                // The signs alternate, and the last number is past infinity, at a NaN.
                let number = number % format.cardinality();
                format.signed(number.is_odd(), number >> 1u8)
            }
        }
    }

    /// The inverse of [`Literal::numbered`].
    pub fn number(&self) -> BigUint {
        match self {
            Self::String(characters) => {
                let mut number = BigUint::ZERO;
                for character in characters.iter().rev() {
                    let digit = (character + ALPHABET - FIRST_CHARACTER) % ALPHABET;
                    number = number * ALPHABET + digit + 1u8;
                }
                number
            }
            Self::RoundingMode(mode) => BigUint::from(*mode as u8),
            Self::Float(format, _) if *self == format.nan() => format.cardinality() - 1u8,
            Self::Float(format, bits) => {
                let (sign, magnitude) = bits.div_rem(&format.sign_bit());
                (magnitude << 1u8) + sign
            }
        }
    }
}

/// Where a result goes that lies between two floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RoundingMode {
    NearestTiesToEven,
    NearestTiesToAway,
    TowardPositive,
    TowardNegative,
    TowardZero,
}

impl RoundingMode {
    pub const ALL: [Self; 5] = [
        Self::NearestTiesToEven,
        Self::NearestTiesToAway,
        Self::TowardPositive,
        Self::TowardNegative,
        Self::TowardZero,
    ];

    /// The short and the long name.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::NearestTiesToEven => ["RNE", "roundNearestTiesToEven"],
            Self::NearestTiesToAway => ["RNA", "roundNearestTiesToAway"],
            Self::TowardPositive => ["RTP", "roundTowardPositive"],
            Self::TowardNegative => ["RTN", "roundTowardNegative"],
            Self::TowardZero => ["RTZ", "roundTowardZero"],
        }
    }
}

/// The two indices of `(_ FloatingPoint e s)`. The significand counts its hidden bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FloatFormat {
    pub exponent: u32,
    pub significand: u32,
}

impl FloatFormat {
    /// Keeps every exponent within an `i64`.
    pub const MAX_EXPONENT_BITS: u32 = 62;

    /// The number of bits of the IEEE 754 encoding.
    pub fn width(self) -> u32 {
        self.exponent + self.significand
    }

    fn sign_bit(self) -> BigUint {
        BigUint::one() << (self.width() - 1)
    }

    /// The bits of positive infinity. All larger magnitudes are NaN.
    pub fn infinity(self) -> BigUint {
        ((BigUint::one() << self.exponent) - 1u8) << (self.significand - 1)
    }

    /// Each magnitude from zero to infinity with both signs, and one NaN.
    pub(super) fn cardinality(self) -> BigUint {
        (self.infinity() + 1u8) * 2u8 + 1u8
    }

    pub fn nan(self) -> Literal {
        Literal::Float(self, self.sign_bit() - 1u8)
    }

    /// The float with this sign, and these bits after it.
    pub fn signed(self, negative: bool, magnitude: BigUint) -> Literal {
        if magnitude > self.infinity() {
            self.nan()
        } else if negative {
            Literal::Float(self, self.sign_bit() + magnitude)
        } else {
            Literal::Float(self, magnitude)
        }
    }

    pub fn decode(self, bits: &BigUint) -> Literal {
        let (sign, magnitude) = bits.div_rem(&self.sign_bit());
        self.signed(!sign.is_zero(), magnitude)
    }

    /// The float that a real number rounds to, as IEEE 754 defines it.
    pub fn round(self, mode: RoundingMode, value: &BigRational) -> Literal {
        if value.is_zero() {
            return self.signed(false, BigUint::ZERO);
        }
        let negative = value.is_negative();
        let min_exponent: i64 = 2 - (1 << (self.exponent - 1));
        let (top, bottom) = scaled(value, 0);
        let estimate = top.bits() as i64 - bottom.bits() as i64;
        let (top, bottom) = scaled(value, -estimate);
        let exponent = (estimate - i64::from(top < bottom)).max(min_exponent);

        let (top, bottom) = scaled(value, i64::from(self.significand) - 1 - exponent);
        let (significand, remainder) = top.div_rem(&bottom);
        let is_outward = match mode {
            RoundingMode::TowardPositive => !negative,
            RoundingMode::TowardNegative => negative,
            RoundingMode::TowardZero => false,
            RoundingMode::NearestTiesToEven | RoundingMode::NearestTiesToAway => true,
        };
        let rounds_up = match (mode, (&remainder << 1u8).cmp(&bottom)) {
            (RoundingMode::NearestTiesToEven, Ordering::Equal) => significand.is_odd(),
            (RoundingMode::NearestTiesToEven | RoundingMode::NearestTiesToAway, half) => {
                half.is_ge()
            }
            _ => is_outward && !remainder.is_zero(),
        };
        // The hidden bit, and a carry out of the significand, add to the exponent's field.
        let field = BigUint::from(exponent.abs_diff(min_exponent)) << (self.significand - 1);
        let magnitude = field + significand + u8::from(rounds_up);
        let largest = self.infinity() - u8::from(!is_outward);
        self.signed(negative, magnitude.min(largest))
    }
}

/// The numerator and denominator of `|value| * 2^power`.
fn scaled(value: &BigRational, power: i64) -> (BigUint, BigUint) {
    (value.numer().magnitude() << power.max(0), value.denom().magnitude() << (-power).max(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Set;

    #[test]
    fn numbering_meets_each_value_once() {
        let format = FloatFormat { exponent: 2, significand: 3 };
        let floats: Set<Literal> = (0..32u8).map(|bits| format.decode(&bits.into())).collect();
        assert_eq!(format.cardinality(), floats.len().into());
        let samples = [
            (CarriedSort::Float(format), 0..floats.len()),
            (CarriedSort::RoundingMode, 0..5),
            (CarriedSort::String, 196_500..196_700),
        ];
        for (sort, numbers) in samples {
            for number in numbers.map(BigUint::from) {
                assert_eq!(Literal::numbered(sort, &number).number(), number);
            }
        }
    }

    #[test]
    fn rounding_agrees_with_the_hardware() {
        let single = FloatFormat { exponent: 8, significand: 24 };
        for value in [0.1, -1.5, 16_777_217.0, 16_777_219.0, 1e-40, -1e-50, 3.402_823_6e38, 1e39] {
            let exact = BigRational::from_float::<f64>(value).unwrap();
            assert_eq!(
                single.round(RoundingMode::NearestTiesToEven, &exact),
                single.decode(&(value as f32).to_bits().into()),
            );
        }
    }
}
