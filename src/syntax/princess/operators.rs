//! The meaning of prefix and infix operators.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::expression::Prefix;
use super::types::Typed;
use super::{Read, Reader};
use crate::logic::{BitOp, Op, Range, SortId, TermId, Terms};
use crate::syntax::{MAX_BITS, Mistake, Span, numerals};

const MAX_VARIABLE_EXPONENT: u32 = 1000;

impl Reader<'_> {
    pub(super) fn unary(
        &mut self,
        prefix: Prefix<'_>,
        operand: &Typed,
        start: Span,
    ) -> Read<Typed> {
        let span = start.join(operand.span);
        let term = match prefix {
            Prefix::Cast(target) => return self.cast(operand, target, span),
            Prefix::Trigger => return Ok(operand.clone()),
            Prefix::Symbol("!") => self.formula(operand).map(|formula| self.store.not(formula))?,
            Prefix::Symbol("~") => self
                .bit_vectors(std::slice::from_ref(operand))
                .map(|bits| self.store.operation(Op::Bits(BitOp::Not), &bits))?,
            Prefix::Symbol("+") => {
                return self.as_int(operand).map(|_| Typed { span, ..operand.clone() });
            }
            Prefix::Symbol(_) => {
                let zero = self.store.int(0);
                return self.arithmetic("-", &[self.typed(zero, start), operand.clone()], span);
            }
            Prefix::Part(name) => self
                .formula(operand)
                .map(|formula| self.markers.part(self.store, name, start, formula))?,
            Prefix::Choice(variable) => {
                let parts = [self.release(std::slice::from_ref(&variable)), self.formula(operand)?];
                let condition = self.store.and(&parts);
                return Ok(Typed {
                    term: self.markers.choice(self.store, variable.term, condition),
                    of: variable.of,
                    span,
                });
            }
            Prefix::Quantifier { universal, variables, triggers } => {
                let domain = self.release(&variables);
                let body = self.formula(operand)?;
                let variables: Terms = variables.iter().map(|variable| variable.term).collect();
                let outside = self.store.not(domain);
                let body = self.store.signed(body, universal);
                let body = self.store.or(&[outside, body]);
                let formula = self.store.forall(&variables, body, &triggers);
                self.store.signed(formula, universal)
            }
        };
        Ok(self.typed(term, span))
    }

    /// Ends the scope of `variables`, and gives the formula that keeps them in their ranges.
    fn release(&mut self, variables: &[Typed]) -> TermId {
        let mut bounds = Terms::new();
        for variable in variables {
            self.unbind(variable);
            bounds.extend(
                variable.of.range.as_deref().map(|range| self.store.in_range(variable.term, range)),
            );
        }
        self.store.and(&bounds)
    }

    pub(super) fn binary(&mut self, symbol: &str, operands: &[Typed]) -> Read<Typed> {
        let span = operands[0].span.join(operands[operands.len() - 1].span);
        let term = match symbol {
            "&" | "|" if operands.iter().any(|operand| operand.of.wraps) => {
                let op = Op::Bits(if symbol == "&" { BitOp::And } else { BitOp::Or });
                let bits = self.bit_vectors(operands)?;
                bits[1..]
                    .iter()
                    .fold(bits[0], |left, &right| self.store.operation(op, &[left, right]))
            }
            "<->" | "->" | "<-" | "&" | "&&" | "|" | "||" => {
                let formulas: Terms =
                    operands.iter().map(|operand| self.formula(operand)).collect::<Read<_>>()?;
                match symbol {
                    "<->" => self.store.eq(formulas[0], formulas[1]),
                    "->" => self.store.implies(formulas[0], formulas[1]),
                    "<-" => self.store.implies(formulas[1], formulas[0]),
                    "&" | "&&" => self.store.and(&formulas),
                    _ => self.store.or(&formulas),
                }
            }
            "=" | "!=" => {
                let sides = self.comparable(operands)?;
                let equal = self.store.eq(sides[0], sides[1]);
                self.store.signed(equal, symbol == "=")
            }
            "<" | "<=" | ">" | ">=" => {
                self.as_int(&operands[0])?;
                let mut sides = self.comparable(operands)?;
                if symbol.starts_with('>') {
                    sides.reverse();
                }
                let op = match (self.store.sort_of(sides[0]), symbol.ends_with('=')) {
                    (SortId::INT, true) => Op::Le,
                    (SortId::INT, false) => Op::Lt,
                    (_, true) => Op::Bits(BitOp::Ule),
                    (_, false) => Op::Bits(BitOp::Ult),
                };
                self.store.intern(op, &sides, SortId::BOOL)
            }
            "++" => {
                let width = |operand: &Typed| {
                    self.store
                        .width(operand.of.sort)
                        .map(u64::from)
                        .ok_or_else(|| self.mismatch(operand, "a `bv` sort"))
                };
                let width: u32 = numerals::width(width(&operands[0])? + width(&operands[1])?)
                    .map_err(|error| error.at(span))?;
                self.store.bits(
                    Op::Bits(BitOp::Concat),
                    &[operands[0].term, operands[1].term],
                    width,
                )
            }
            "<<" | ">>" => return self.shift(symbol == "<<", &operands[0], &operands[1], span),
            "^" => return self.power(&operands[0], &operands[1], span),
            _ => return self.arithmetic(symbol, operands, span),
        };
        Ok(self.typed(term, span))
    }

    fn bit_vectors(&mut self, operands: &[Typed]) -> Read<Terms> {
        let of = self.common_type(operands)?;
        self.store.width(of.sort).ok_or_else(|| self.mismatch(&operands[0], "a `bv` sort"))?;
        operands.iter().map(|operand| self.converted(operand, &of)).collect()
    }

    /// The operands as terms of one sort. Integers are compared as they are, without wrapping.
    pub(super) fn comparable(&mut self, operands: &[Typed]) -> Read<Terms> {
        let of = self.common_type(operands)?;
        let Some(width) = self.store.width(of.sort) else {
            return Ok(operands.iter().map(|operand| operand.term).collect());
        };
        let fits = |value: &BigInt| !value.is_negative() && value.bits() <= width.into();
        if operands.iter().all(|operand| {
            operand.of.wraps || self.store.as_integer(operand.term).is_some_and(fits)
        }) {
            self.bit_vectors(operands)
        } else {
            operands.iter().map(|operand| self.as_int(operand)).collect()
        }
    }

    fn arithmetic(&mut self, symbol: &str, operands: &[Typed], span: Span) -> Read<Typed> {
        let integers: Terms =
            operands.iter().map(|operand| self.as_int(operand)).collect::<Read<_>>()?;
        let of = self.common_type(operands)?;
        let literals: Option<Vec<BigInt>> =
            integers.iter().map(|&term| self.store.as_integer(term).cloned()).collect();
        let native = match symbol {
            _ if self.store.width(of.sort).is_none() => None,
            "+" => Some(BitOp::Add),
            "-" => Some(BitOp::Sub),
            "*" => Some(BitOp::Mul),
            _ if operands.iter().any(|operand| !operand.of.wraps) => None,
            _ => Some(if symbol == "/" { BitOp::Udiv } else { BitOp::Urem }),
        };
        let mut term = if let Some(op) = native {
            let bits = self.bit_vectors(operands)?;
            bits[1..]
                .iter()
                .fold(bits[0], |left, &right| self.store.operation(Op::Bits(op), &[left, right]))
        } else {
            let exact = match (symbol, literals.as_deref()) {
                ("+", Some(values)) => self.store.int(values.iter().sum::<BigInt>()),
                ("-", Some([left, right])) => self.store.int(left - right),
                ("*", Some([left, right])) if left.bits() + right.bits() <= MAX_BITS.into() => {
                    self.store.int(left * right)
                }
                ("+", _) => self.store.sum(&integers),
                ("-", _) if self.store.as_integer(integers[0]).is_some_and(Zero::is_zero) => {
                    self.store.neg(integers[1])
                }
                ("-", _) => self.store.sub(integers[0], integers[1]),
                ("*", _) => self.store.operation(Op::Mul, &integers),
                _ => self.store.operation(if symbol == "/" { Op::Div } else { Op::Mod }, &integers),
            };
            self.wrapped(exact, &of)
        };
        if matches!(symbol, "/" | "%")
            && self.store.as_integer(integers[1]).is_none_or(Zero::is_zero)
        {
            let zero = self.store.int(0);
            let sides = self.comparable(&[operands[1].clone(), self.typed(zero, span)])?;
            let defined = self.store.ne(sides[0], sides[1]);
            term = self.markers.guarded(self.store, defined, term);
        }
        Ok(Typed { term, of, span })
    }

    /// The value of an exponent or of a shift's distance.
    fn distance(&mut self, operand: &Typed) -> Read<u32> {
        let integer = self.as_int(operand)?;
        let value = self.store.as_integer(integer).filter(|value| !value.is_negative());
        let value = value.ok_or_else(|| {
            Mistake::Invalid("expected a constant that is at least 0".to_owned()).at(operand.span)
        })?;
        u32::try_from(value)
            .ok()
            .filter(|&bits| bits <= MAX_BITS)
            .ok_or_else(|| too_large().at(operand.span))
    }

    fn power(&mut self, base: &Typed, exponent: &Typed, span: Span) -> Read<Typed> {
        let integer = self.as_int(base)?;
        let exponent = self.distance(exponent)?;
        let exact = match self.store.as_integer(integer) {
            Some(value)
                if value.bits().saturating_sub(1) * u64::from(exponent) > MAX_BITS.into() =>
            {
                return Err(too_large().at(span));
            }
            Some(value) => self.store.int(value.pow(exponent)),
            None if exponent == 0 => self.store.int(1),
            None if exponent > MAX_VARIABLE_EXPONENT => {
                return Err(Mistake::Limit(format!(
                    "a variable's exponent is over {MAX_VARIABLE_EXPONENT}"
                ))
                .at(span));
            }
            None if exponent == 1 || base.of.wraps => {
                return (1..exponent).try_fold(base.clone(), |product, _| {
                    self.arithmetic("*", &[product, base.clone()], span)
                });
            }
            None => self.store.operation(Op::Mul, &vec![integer; exponent as usize]),
        };
        let of = self.common_type(std::slice::from_ref(base))?;
        Ok(Typed { term: self.wrapped(exact, &of), of, span })
    }

    fn shift(&mut self, left: bool, value: &Typed, distance: &Typed, span: Span) -> Read<Typed> {
        let integer = self.as_int(value)?;
        let amount = self.as_int(distance)?;
        let of = self.common_type(std::slice::from_ref(value))?;
        let signed_width = match of.range.as_deref() {
            Some(Range { low: Some(low), high: Some(high) })
                if -low == high + 1 && low.magnitude().count_ones() == 1 =>
            {
                Some(low.bits() as u32)
            }
            _ => None,
        };
        let width = self
            .store
            .width(of.sort)
            .or(signed_width.filter(|_| self.store.as_integer(amount).is_none()));
        let Some(width) = width else {
            if of.wraps && self.store.as_integer(amount).is_none() {
                return Err(Mistake::Unsupported(
                    "a variable shift of a `mod` sort that is no bit-vector".to_owned(),
                )
                .at(span));
            }
            let factor = BigInt::from(1) << self.distance(distance)?;
            let exact = match (left, self.store.as_integer(integer)) {
                (true, Some(value)) if value.bits() <= MAX_BITS.into() => {
                    self.store.int(value * factor)
                }
                (false, Some(value)) => self.store.int(value.div_floor(&factor)),
                (true, _) => self.store.scaled(factor, integer),
                (false, _) => {
                    let factor = self.store.int(factor);
                    self.store.operation(Op::Div, &[integer, factor])
                }
            };
            return Ok(Typed { term: self.wrapped(exact, &of), of, span });
        };
        let carrier = self.bit_vector_type(width);
        let bits = if of == carrier { value.term } else { self.wrapped(integer, &carrier) };
        // A distance below 0 shifts nothing, and one beyond the width shifts everything out.
        let (zero, all) = (self.store.int(0), self.store.int(width));
        let steps = match self.store.as_integer(amount).cloned() {
            _ if distance.of == carrier => distance.term,
            Some(literal) => {
                self.store.bit_vector(&literal.clamp(BigInt::ZERO, width.into()), width)
            }
            None => {
                let is_negative = self.store.lt(amount, zero);
                let is_beyond = self.store.lt(all, amount);
                let capped = self.store.ite(is_beyond, all, amount);
                let clamped = self.store.ite(is_negative, zero, capped);
                self.wrapped(clamped, &carrier)
            }
        };
        let op = if left {
            BitOp::Shl
        } else if of == carrier {
            BitOp::Lshr
        } else {
            BitOp::Ashr
        };
        let mut term = self.store.operation(Op::Bits(op), &[bits, steps]);
        if of != carrier {
            let unsigned = self.store.natural(term);
            term = self.wrapped(unsigned, &of);
        }
        Ok(Typed { term, of, span })
    }
}

fn too_large() -> Mistake {
    Mistake::Limit(format!("the result would have over {MAX_BITS} bits"))
}
