//! The ways to write a string, a float or a rounding mode.

use num_bigint::BigUint;

use super::checker::Read;
use crate::logic::{
    CarriedSort, FloatFormat, Literal, MAX_CHARACTER, Operator, RoundingMode, Sort, SortId, Store,
    TermId,
};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{MAX_BITS, Mistake};

/// The characters of a string literal with its quotes. The standard allows only ASCII there; as
/// in Z3, each byte of any other letter is a character.
pub fn characters(quoted: &str) -> Vec<u32> {
    let text = quoted[1..quoted.len() - 1].replace("\"\"", "\"");
    let mut rest = text.as_bytes();
    let mut characters = Vec::with_capacity(rest.len());
    while let Some((&byte, after)) = rest.split_first() {
        let (character, after) = escape(rest).unwrap_or((byte.into(), after));
        characters.push(character);
        rest = after;
    }
    characters
}

/// The character of a leading `\u{h..}` or `\uhhhh`, and the text after it. Any other backslash
/// stands for itself.
fn escape(text: &[u8]) -> Option<(u32, &[u8])> {
    let text = text.strip_prefix(b"\\u")?;
    let (digits, rest) = match text.strip_prefix(b"{") {
        Some(inside) => {
            let length = inside.iter().take(6).position(|&byte| byte == b'}')?;
            (&inside[..length], &inside[length + 1..])
        }
        None => text.split_at_checked(4)?,
    };
    let mut character = 0;
    for &digit in digits {
        character = 16 * character + char::from(digit).to_digit(16)?;
    }
    (!digits.is_empty() && character <= MAX_CHARACTER).then_some((character, rest))
}

/// The literal that a name stands for, such as `RNE` or `(_ +oo 8 24)`.
pub fn constant(name: &str, indices: &[Sexpr<'_>]) -> Read<Option<Literal>> {
    Ok(match (name, indices) {
        ("+zero" | "-zero" | "+oo" | "-oo" | "NaN", &[exponent, significand]) => {
            let format = float_format(exponent, significand)?;
            let is_negative = name.starts_with('-');
            Some(match name {
                "NaN" => format.nan(),
                "+oo" | "-oo" => format.signed(is_negative, format.infinity()),
                _ => format.signed(is_negative, BigUint::ZERO),
            })
        }
        ("char", &[code]) => {
            let digits = code.text().strip_prefix("#x").filter(|digits| digits.len() <= 5);
            match digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) {
                Some(character @ ..=MAX_CHARACTER) => Some(Literal::String(vec![character])),
                _ => return Err(code.expected("a code point from `#x0` to `#x2FFFF`")),
            }
        }
        (_, []) => {
            let mode = RoundingMode::ALL.into_iter().find(|mode| mode.names().contains(&name));
            mode.map(Literal::RoundingMode)
        }
        _ => None,
    })
}

/// The float that an application spells out: `fp` or `to_fp` of bits, or `to_fp` of a number.
pub fn float_literal(
    store: &Store,
    operator: &Operator,
    args: &[TermId],
    sort: SortId,
) -> Option<Literal> {
    let Sort::Carried(CarriedSort::Float(format)) = store.sort(sort) else { return None };
    match (operator.name, args) {
        ("fp", _) | ("to_fp", [_]) => {
            let mut bits = BigUint::ZERO;
            for &field in args {
                bits <<= store.width(store.sort_of(field))?;
                bits += store.as_integer(field)?.magnitude();
            }
            Some(format.decode(&bits))
        }
        ("to_fp", &[mode, number]) if store.sort_of(number) == SortId::REAL => {
            let &Literal::RoundingMode(mode) = store.as_literal(mode)? else { return None };
            Some(format.round(mode, &store.as_rational(number)?))
        }
        _ => None,
    }
}

pub fn float_format(exponent: Sexpr<'_>, significand: Sexpr<'_>) -> Read<FloatFormat> {
    checked_format(exponent.numeral()?, significand.numeral()?)
        .map_err(|error| error.at(exponent.span().join(significand.span())))
}

pub fn checked_format(exponent: u64, significand: u64) -> Result<FloatFormat, Mistake> {
    const MAX_EXPONENT: u32 = FloatFormat::MAX_EXPONENT_BITS;
    if exponent < 2 || significand < 2 {
        let text = "a float's exponent and significand need at least two bits each";
        return Err(Mistake::Invalid(text.to_owned()));
    }
    if exponent > MAX_EXPONENT.into() || exponent.saturating_add(significand) > MAX_BITS.into() {
        return Err(Mistake::Limit(format!(
            "a float may have at most {MAX_BITS} bits, and {MAX_EXPONENT} in its exponent"
        )));
    }
    Ok(FloatFormat { exponent: exponent as u32, significand: significand as u32 })
}
