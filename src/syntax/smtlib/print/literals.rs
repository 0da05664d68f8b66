//! Prints literals.

use std::fmt::Write;

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::logic::{FloatFormat, Literal, Store, TermId};

/// An integer, real or bit-vector literal.
pub fn write_number(out: &mut String, store: &Store, term: TermId) {
    match (store.as_integer(term), store.width(store.sort_of(term))) {
        (Some(value), Some(width)) => write_bits(out, value.magnitude(), width),
        (Some(value), None) => match u64::try_from(value) {
            // Most numbers are small, and a `BigInt` allocates to be shown.
            Ok(small) => {
                let _ = write!(out, "{small}");
            }
            Err(_) => write_signed(out, value.is_negative(), &value.abs().to_string()),
        },
        (None, _) => write_real(out, &store.as_rational(term).unwrap_or_default()),
    }
}

fn write_signed(out: &mut String, is_negative: bool, magnitude: &str) {
    if is_negative {
        let _ = write!(out, "(- {magnitude})");
    } else {
        out.push_str(magnitude);
    }
}

fn write_real(out: &mut String, value: &BigRational) {
    let mut magnitude = format!("{}.0", value.numer().abs());
    if !value.is_integer() {
        magnitude = format!("(/ {magnitude} {}.0)", value.denom());
    }
    write_signed(out, value.is_negative(), &magnitude);
}

fn write_bits(out: &mut String, value: &BigUint, width: u32) {
    // The formatter pads to 65535 places at most.
    let padding = "0".repeat((u64::from(width) - value.bits().max(1)) as usize);
    let _ = write!(out, "#b{padding}{value:b}");
}

pub fn write_literal(out: &mut String, literal: &Literal) {
    match literal {
        Literal::String(characters) => write_string(out, characters),
        Literal::RoundingMode(mode) => out.push_str(mode.names()[1]),
        Literal::Float(format, _) if *literal == format.nan() => write_special(out, "NaN", *format),
        Literal::Float(format, bits) => write_float(out, *format, bits),
    }
}

fn write_string(out: &mut String, characters: &[u32]) {
    out.push('"');
    for &character in characters {
        match char::from_u32(character) {
            Some('"') => out.push_str("\"\""),
            // A plain backslash could start an escape.
            Some(printable @ ' '..='~') if printable != '\\' => out.push(printable),
            _ => out.push_str(&format!("\\u{{{character:x}}}")),
        }
    }
    out.push('"');
}

fn write_special(out: &mut String, name: &str, format: FloatFormat) {
    let _ = write!(out, "(_ {name} {} {})", format.exponent, format.significand);
}

fn write_float(out: &mut String, format: FloatFormat, bits: &BigUint) {
    let field = |low: u32, width: u32| (bits >> low) % (BigUint::one() << width);
    let is_negative = bits.bit(u64::from(format.width()) - 1);
    let magnitude = field(0, format.width() - 1);
    if magnitude.is_zero() {
        write_special(out, if is_negative { "-zero" } else { "+zero" }, format);
    } else if magnitude == format.infinity() {
        write_special(out, if is_negative { "-oo" } else { "+oo" }, format);
    } else {
        let fraction = format.significand - 1;
        out.push_str("(fp");
        for (low, width) in [(format.width() - 1, 1), (fraction, format.exponent), (0, fraction)] {
            out.push(' ');
            write_bits(out, &field(low, width), width);
        }
        out.push(')');
    }
}
