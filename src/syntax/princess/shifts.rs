//! Powers and shifts.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::ranges::is_within;
use super::reader::{Passing, Read, Reader, Type, Typed};
use crate::logic::{BitOp, Op, Range, TermId};
use crate::syntax::{MAX_BITS, Mistake, Span};

const MAX_VARIABLE_EXPONENT: u32 = 1000;

/// Which way a shift goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Left,
    Right,
}

impl Reader<'_> {
    /// The value of an exponent or of a shift's distance.
    fn exponent(&mut self, operand: &Typed) -> Read<u32> {
        let integer = self.as_int(operand)?;
        let Some(value) = self.store.as_integer(integer).filter(|value| !value.is_negative())
        else {
            let message = "expected a constant that is at least 0".to_owned();
            return Err(Mistake::Invalid(message).at(operand.span));
        };
        u32::try_from(value)
            .ok()
            .filter(|&bits| bits <= MAX_BITS)
            .ok_or_else(|| too_large().at(operand.span))
    }

    pub(super) fn power(&mut self, base: &Typed, exponent: &Typed, span: Span) -> Read<Typed> {
        let integer = self.as_int(base)?;
        let exponent = self.exponent(exponent)?;
        let exact = match self.store.as_integer(integer) {
            Some(value)
                if value.bits().saturating_sub(1) * u64::from(exponent) > MAX_BITS.into() =>
            {
                return Err(too_large().at(span));
            }
            Some(value) => self.store.int(value.pow(exponent)),
            None if exponent == 0 => self.store.int(1),
            None if exponent == 1 => return self.unchanged(base, span),
            None if exponent > MAX_VARIABLE_EXPONENT => {
                let message = format!("a variable's exponent is over {MAX_VARIABLE_EXPONENT}");
                return Err(Mistake::Limit(message).at(span));
            }
            None if base.of.wraps => {
                let mut product = base.clone();
                for _ in 1..exponent {
                    product = self.arithmetic("*", &[product, base.clone()], span)?;
                }
                return Ok(product);
            }
            None => self.store.operation(Op::Mul, &vec![integer; exponent as usize]),
        };
        Ok(self.result_for(base, exact, span))
    }

    pub(super) fn shift(
        &mut self,
        direction: Direction,
        value: &Typed,
        distance: &Typed,
        span: Span,
    ) -> Read<Typed> {
        let integer = self.as_int(value)?;
        let amount = self.as_int(distance)?;
        let is_constant = self.store.as_integer(amount).is_some();
        if self.is_bit_vector(value.term) || (value.of.wraps && !is_constant) {
            return self.shift_bits(direction, value, distance, span);
        }
        let factor = BigInt::from(1) << self.exponent(distance)?;
        let exact = match (direction, self.store.as_integer(integer)) {
            (Direction::Left, Some(value)) if value.bits() <= MAX_BITS.into() => {
                self.store.int(value * factor)
            }
            (Direction::Left, _) => self.store.scaled(factor, integer),
            (Direction::Right, Some(value)) => self.store.int(value.div_floor(&factor)),
            (Direction::Right, None) => {
                let factor = self.store.int(factor);
                self.store.operation(Op::Div, &[integer, factor])
            }
        };
        Ok(self.result_for(value, exact, span))
    }

    /// A shift that is carried out on a bit-vector as wide as the value's modular sort.
    fn shift_bits(
        &mut self,
        direction: Direction,
        value: &Typed,
        distance: &Typed,
        span: Span,
    ) -> Read<Typed> {
        let unsupported = |what: &str| Mistake::Unsupported(what.to_owned()).at(span);
        let width = (self.store.width(value.of.sort).or(signed_width(&value.of)))
            .ok_or_else(|| unsupported("a variable shift of a `mod` sort that is no bit-vector"))?;
        // Cutting the value to the width would lose the bits that a right shift brings down.
        if direction == Direction::Right && self.may_be_out_of_range(value) {
            return Err(unsupported("a variable right shift of a value that may exceed its sort")
                .hint("cast the arguments and bodies of modular sorts with `\\as`"));
        }
        let carrier = self.bit_vector_type(width);
        let bits = self.wrapped_value(value, &carrier)?;
        let steps = self.steps(distance, &carrier, width)?;
        let op = match direction {
            Direction::Left => BitOp::Shl,
            Direction::Right if value.of == carrier => BitOp::Lshr,
            Direction::Right => BitOp::Ashr,
        };
        let shifted = self.store.operation(Op::Bits(op), &[bits, steps]);
        let term = self.wrapped_value(&self.typed(shifted, span), &value.of)?;
        Ok(Typed { term, of: value.of.clone(), span })
    }

    fn may_be_out_of_range(&self, value: &Typed) -> bool {
        self.scope.mode.passing == Passing::AsIntegers
            && !self.is_bit_vector(value.term)
            && !value
                .of
                .range
                .as_ref()
                .is_some_and(|range| is_within(self.store, value.term, range))
    }

    /// A distance as a bit-vector. One below 0 shifts nothing, and one beyond the width everything.
    fn steps(&mut self, distance: &Typed, carrier: &Type, width: u32) -> Read<TermId> {
        if self.store.sort_of(distance.term) == carrier.sort {
            return Ok(distance.term);
        }
        let amount = self.as_int(distance)?;
        if let Some(literal) = self.store.as_integer(amount).cloned() {
            return Ok(self.store.bit_vector(&literal.clamp(BigInt::ZERO, width.into()), width));
        }
        let zero = self.store.int(0);
        let all = self.store.int(width);
        let is_negative = self.store.lt(amount, zero);
        let is_beyond = self.store.lt(all, amount);
        let capped = self.store.ite(is_beyond, all, amount);
        let clamped = self.store.ite(is_negative, zero, capped);
        Ok(self.wrapped(clamped, carrier))
    }
}

/// `n` for `signed bv[n]`.
fn signed_width(of: &Type) -> Option<u32> {
    let Range { low: Some(low), high: Some(high) } = of.range.as_deref()? else { return None };
    (-low == high + 1 && low.magnitude().count_ones() == 1).then(|| low.bits() as u32)
}

fn too_large() -> Mistake {
    Mistake::Limit(format!("the result would have over {MAX_BITS} bits"))
}
