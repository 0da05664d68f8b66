//! Reads numerals.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::{MAX_BITS, Mistake};

/// Conversion takes quadratic time, so longer numerals are refused.
const MAX_DECIMAL_DIGITS: usize = 100_000;

pub fn integer(digits: &str, radix: u32) -> Result<BigInt, Mistake> {
    let malformed = || Mistake::Syntax("malformed number".to_owned());
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(malformed());
    }
    if let Ok(small) = u64::from_str_radix(digits, radix) {
        return Ok(small.into());
    }
    let most = if radix == 10 { MAX_DECIMAL_DIGITS } else { (MAX_BITS / radix.ilog2()) as usize };
    if digits.len() > most {
        return Err(Mistake::Limit(format!("this number has over {most} digits")));
    }
    BigUint::parse_bytes(digits.as_bytes(), radix).map(BigInt::from).ok_or_else(malformed)
}

/// A numeral or a decimal such as `1.25`.
pub fn decimal(text: &str) -> Result<BigRational, Mistake> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let scaled = integer(&format!("{whole}{fraction}"), 10)?;
    Ok(BigRational::new(scaled, BigInt::from(10).pow(fraction.len() as u32)))
}

/// The value and the width of `#b0101` or `#xF0`.
pub fn bits(text: &str) -> Result<(BigInt, u32), Mistake> {
    let (digits, radix): (_, u32) = match (text.strip_prefix("#b"), text.strip_prefix("#x")) {
        (Some(digits), _) => (digits, 2),
        (_, digits) => (digits.unwrap_or(""), 16),
    };
    Ok((integer(digits, radix)?, width(digits.len() as u64 * u64::from(radix.ilog2()))?))
}

/// Checks the width of a bit-vector.
pub fn width(bits: u64) -> Result<u32, Mistake> {
    match u32::try_from(bits) {
        Ok(0) => Err(Mistake::Invalid("a bit-vector needs at least one bit".to_owned())),
        Ok(bits @ ..=MAX_BITS) => Ok(bits),
        _ => Err(Mistake::Limit(format!("a bit-vector may have at most {MAX_BITS} bits"))),
    }
}
