//! The meaning of prefix and infix operators.

use num_bigint::BigInt;
use num_traits::Zero;

use super::reader::{Read, Reader, Type, Typed};
use super::shifts::Direction;
use crate::logic::{BitOp, Op, SortId, TermId, Terms};
use crate::syntax::{MAX_BITS, Span, numerals};

/// A prefix operator, with what was read of it before its operand.
pub enum Prefix<'a> {
    Symbol(&'a str),
    Cast(Type),
    Quantifier { universal: bool, variables: Vec<Typed>, triggers: Vec<TermId> },
    Choice(Typed),
    Part(&'a str),
    Trigger,
}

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
            Prefix::Symbol("!") => {
                let formula = self.formula(operand)?;
                self.store.not(formula)
            }
            Prefix::Symbol("~") => {
                let bits = self.bit_vectors(std::slice::from_ref(operand))?;
                self.store.operation(Op::Bits(BitOp::Not), &bits)
            }
            Prefix::Symbol("+") => return self.unchanged(operand, span),
            Prefix::Symbol(_) => {
                let zero = self.store.int(0);
                return self.arithmetic("-", &[self.typed(zero, start), operand.clone()], span);
            }
            Prefix::Part(name) => {
                let formula = self.formula(operand)?;
                self.markers.part(self.store, name, start, formula)
            }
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
            if let Some(range) = &variable.of.range {
                bounds.push(self.store.in_range(variable.term, range));
            }
        }
        self.store.and(&bounds)
    }

    pub(super) fn binary(&mut self, symbol: &str, operands: &[Typed]) -> Read<Typed> {
        let span = operands[0].span.join(operands[operands.len() - 1].span);
        let term = match symbol {
            "&" | "|" if operands.iter().any(|operand| operand.of.wraps) => {
                self.fold_bits(if symbol == "&" { BitOp::And } else { BitOp::Or }, operands)?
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
            "++" => self.concatenation(operands, span)?,
            "<<" => return self.shift(Direction::Left, &operands[0], &operands[1], span),
            ">>" => return self.shift(Direction::Right, &operands[0], &operands[1], span),
            "^" => return self.power(&operands[0], &operands[1], span),
            _ => return self.arithmetic(symbol, operands, span),
        };
        Ok(self.typed(term, span))
    }

    /// The operands as bit-vectors of one width. Princess gives its bitwise operators no meaning on
    /// an integer that does not fit; here it counts by its lowest bits.
    fn bit_vectors(&mut self, operands: &[Typed]) -> Read<Terms> {
        let of = self.common_type(operands)?;
        if self.store.width(of.sort).is_none() {
            return Err(self.mismatch(&operands[0], "a `bv` sort"));
        }
        operands.iter().map(|operand| self.wrapped_value(operand, &of)).collect()
    }

    fn fold_bits(&mut self, op: BitOp, operands: &[Typed]) -> Read<TermId> {
        let bits = self.bit_vectors(operands)?;
        let mut result = bits[0];
        for &next in &bits[1..] {
            result = self.store.operation(Op::Bits(op), &[result, next]);
        }
        Ok(result)
    }

    fn concatenation(&mut self, operands: &[Typed], span: Span) -> Read<TermId> {
        let mut halves = Terms::new();
        let mut width = 0;
        for operand in operands {
            halves.extend(self.bit_vectors(std::slice::from_ref(operand))?);
            width += self.store.width(operand.of.sort).map_or(0, u64::from);
        }
        let width = numerals::width(width).map_err(|error| error.at(span))?;
        Ok(self.store.bits(Op::Bits(BitOp::Concat), &halves, width))
    }

    /// The operands as terms of one sort. Integers are compared as they are, without wrapping.
    pub(super) fn comparable(&mut self, operands: &[Typed]) -> Read<Terms> {
        let of = self.common_type(operands)?;
        let Some(width) = self.store.width(of.sort) else {
            return Ok(operands.iter().map(|operand| operand.term).collect());
        };
        match operands.iter().map(|operand| self.as_bits(operand.term, width)).collect() {
            Some(bits) => Ok(bits),
            None => operands.iter().map(|operand| self.as_int(operand)).collect(),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        symbol: &str,
        operands: &[Typed],
        span: Span,
    ) -> Read<Typed> {
        let integers: Terms =
            operands.iter().map(|operand| self.as_int(operand)).collect::<Read<_>>()?;
        let of = self.common_type(operands)?;
        // Wrapping the operands first changes no sum or product, but it would change a quotient.
        let on_bits = match symbol {
            _ if self.store.width(of.sort).is_none() => None,
            "+" => Some(BitOp::Add),
            "-" => Some(BitOp::Sub),
            "*" => Some(BitOp::Mul),
            _ if operands.iter().any(|operand| !self.is_bit_vector(operand.term)) => None,
            "/" => Some(BitOp::Udiv),
            _ => Some(BitOp::Urem),
        };
        let mut term = if let Some(op) = on_bits {
            self.fold_bits(op, operands)?
        } else {
            let exact = self.on_integers(symbol, &integers);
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

    /// Literals are worked out, so that they can serve as exponents and indices.
    fn on_integers(&mut self, symbol: &str, integers: &[TermId]) -> TermId {
        let literals: Option<Vec<BigInt>> =
            integers.iter().map(|&term| self.store.as_integer(term).cloned()).collect();
        match (symbol, literals.as_deref()) {
            ("+", Some(values)) => self.store.int(values.iter().sum::<BigInt>()),
            ("-", Some([left, right])) => self.store.int(left - right),
            ("*", Some([left, right])) if left.bits() + right.bits() <= MAX_BITS.into() => {
                self.store.int(left * right)
            }
            ("+", _) => self.store.sum(integers),
            ("-", _) if self.store.as_integer(integers[0]).is_some_and(Zero::is_zero) => {
                self.store.neg(integers[1])
            }
            ("-", _) => self.store.sub(integers[0], integers[1]),
            ("*", _) => self.store.operation(Op::Mul, integers),
            ("/", _) => self.store.operation(Op::Div, integers),
            _ => self.store.operation(Op::Mod, integers),
        }
    }
}
