//! The meaning of names, calls, postfixes and casts.

use num_bigint::BigInt;

use super::grammar::{Piece, Rule};
use super::reader::{Function, Global, Read, Reader, Type, Typed};
use super::types::integer;
use crate::datatypes::size_function;
use crate::logic::{Op, SortId, TermId, Terms};
use crate::syntax::{Located, MAX_BITS, Mistake, Span};

fn check_arity(name: &str, expected: usize, args: &[Typed], span: Span) -> Read<()> {
    if args.len() == expected {
        Ok(())
    } else {
        Err(Mistake::arity(name, expected, args.len()).at(span))
    }
}

impl Reader<'_> {
    pub(super) fn call(&mut self, name: &str, args: &[Typed], span: Span) -> Read<Typed> {
        if let Some(variable) = self.locals.get(name).and_then(|variables| variables.last()) {
            check_arity(name, 0, args, span)?;
            let Typed { term, of, .. } = variable.clone();
            return Ok(Typed { term: self.occurrence(term), of, span });
        }
        let term = match self.scope.globals.get(name).cloned() {
            Some(Global::Function(function)) => {
                check_arity(name, function.parameters.len(), args, span)?;
                let term = self.application(&function, args)?;
                return Ok(Typed { term, of: function.result.clone(), span });
            }
            Some(Global::Tester(constructor)) => {
                check_arity(name, 1, args, span)?;
                self.expect(&args[0], &Type::plain(self.store.symbol(constructor).sort))?;
                self.store.test(constructor, args[0].term)
            }
            Some(Global::Position(sort)) => {
                check_arity(name, 1, args, span)?;
                self.expect(&args[0], &Type::plain(sort))?;
                self.position(args[0].term)
            }
            None => return self.built_in(name, args, span),
        };
        Ok(self.typed(term, span))
    }

    fn built_in(&mut self, name: &str, args: &[Typed], span: Span) -> Read<Typed> {
        let term = match name {
            "\\size" => {
                check_arity(name, 1, args, span)?;
                if !self.store.is_datatype(args[0].of.sort) {
                    return Err(self.mismatch(&args[0], "a datatype"));
                }
                let size = size_function(self.store, args[0].of.sort);
                self.store.apply(size, &[args[0].term])
            }
            "\\abs" => {
                check_arity(name, 1, args, span)?;
                if self.is_bit_vector(args[0].term) {
                    return self.unchanged(&args[0], span);
                }
                let integer = self.as_int(&args[0])?;
                let exact = self.store.abs(integer);
                return Ok(self.result_for(&args[0], exact, span));
            }
            "\\distinct" => self.distinct(args)?,
            "\\min" | "\\max" if args.is_empty() => return Err(Mistake::arity(name, 1, 0).at(span)),
            "\\min" => return self.extremum("<=", args, span),
            "\\max" => return self.extremum(">=", args, span),
            _ => return Err(self.unknown_name(name, span)),
        };
        Ok(self.typed(term, span))
    }

    fn unknown_name(&self, name: &str, mut span: Span) -> Located {
        if span.of(self.text).starts_with(name) {
            span.end = span.start + name.len() as u32;
        }
        let locals = self.locals.iter().filter(|(_, variables)| !variables.is_empty());
        let globals = self.scope.globals.keys().map(String::as_str);
        Located::unknown("name", name, span, globals.chain(locals.map(|(&name, _)| name)))
    }

    fn application(&mut self, function: &Function, args: &[Typed]) -> Read<TermId> {
        let is_constructor = !self.store.selectors(function.symbol).is_empty();
        let mut terms = Terms::new();
        for (arg, of) in args.iter().zip(&function.parameters) {
            terms.push(if is_constructor {
                self.stored(arg, of)?
            } else if of.sort == SortId::INT && !function.is_defined {
                // With no body, nothing relies on this argument being in its range.
                self.expect(arg, of)?;
                self.as_int(arg)?
            } else {
                self.passed(arg, of)?
            });
        }
        let term = self.store.apply(function.symbol, &terms);
        if function.is_defined || self.scope.relational.contains(&function.symbol) {
            return Ok(self.occurrence(term));
        }
        Ok(term)
    }

    fn distinct(&mut self, args: &[Typed]) -> Read<TermId> {
        if args.len() < 2 {
            return Ok(TermId::TRUE);
        }
        // Princess checks no sorts here, so even different modular sorts compare as integers.
        let is_mixed =
            args.iter().all(|arg| self.is_numeric(arg)) && self.common_type(args).is_err();
        let terms = if is_mixed {
            args.iter().map(|arg| self.as_int(arg)).collect::<Read<_>>()?
        } else {
            self.comparable(args)?
        };
        Ok(self.store.distinct(&terms))
    }

    /// The position of a value's constructor, counted from 0.
    fn position(&mut self, subject: TermId) -> TermId {
        let constructors = self.store.constructors(self.store.sort_of(subject)).to_vec();
        let mut result = self.store.int(constructors.len() - 1);
        for (place, &constructor) in constructors.iter().enumerate().rev().skip(1) {
            let test = self.store.test(constructor, subject);
            let place = self.store.int(place);
            result = self.store.ite(test, place, result);
        }
        result
    }

    /// The argument that is in `relation` to all others.
    fn extremum(&mut self, relation: &str, args: &[Typed], span: Span) -> Read<Typed> {
        self.as_int(&args[0])?;
        let mut best = args[0].clone();
        for other in &args[1..] {
            let stays = self.binary(relation, &[best.clone(), other.clone()])?;
            best = self.conditional(&[stays, best, other.clone()], span)?;
        }
        Ok(best)
    }

    /// `parts` are the condition and the two branches. Neither branch is wrapped: a modular one and
    /// an integer make an `int`.
    pub(super) fn conditional(&mut self, parts: &[Typed], span: Span) -> Read<Typed> {
        let condition = self.formula(&parts[0])?;
        let (then, otherwise) = (&parts[1], &parts[2]);
        let mut of = self.common_type(&parts[1..])?;
        if then.of.wraps != otherwise.of.wraps {
            of = Type::plain(SortId::INT);
        }
        let term = if self.store.sort_of(then.term) == self.store.sort_of(otherwise.term) {
            self.store.ite(condition, then.term, otherwise.term)
        } else {
            let then = self.as_int(then)?;
            let otherwise = self.as_int(otherwise)?;
            self.store.ite(condition, then, otherwise)
        };
        Ok(Typed { term, of, span })
    }

    pub(super) fn postfix(&mut self, piece: &Piece<'_>, operand: &Typed) -> Read<Typed> {
        let span = operand.span.join(piece.span());
        let first = piece.first();
        match first.rule() {
            Rule::cast => {
                let target = self.read_type(&first.part(Rule::sort))?;
                self.cast(operand, target, span)
            }
            Rule::integer => {
                let bounds: Vec<BigInt> =
                    piece.all(Rule::integer).map(|bound| integer(&bound)).collect::<Read<_>>()?;
                let term = match (bit_index(&bounds[0]), bit_index(&bounds[1])) {
                    (Some(high), Some(low)) if high >= low => self.slice(operand, high, low)?,
                    _ => {
                        let message = "these are not the bounds of a slice".to_owned();
                        return Err(piece.error(Mistake::Invalid(message)));
                    }
                };
                Ok(self.typed(term, span))
            }
            _ => Ok(Typed {
                span,
                ..self.call(first.text(), std::slice::from_ref(operand), first.span())?
            }),
        }
    }

    /// `operand[index]`: whether that bit is set.
    pub(super) fn bit(&mut self, operand: &Typed, index: &Typed, span: Span) -> Read<Typed> {
        let integer = self.as_int(index)?;
        let Some(place) = self.store.as_integer(integer).and_then(bit_index) else {
            let message = format!("the index of a bit must be a constant from 0 below {MAX_BITS}");
            return Err(Mistake::Invalid(message).at(index.span));
        };
        let bit = self.slice(operand, place, place)?;
        let one = self.store.bit_vector(&BigInt::from(1), 1);
        let is_set = self.store.eq(bit, one);
        Ok(self.typed(is_set, operand.span.join(span)))
    }

    /// Bits of any number, in two's complement.
    fn slice(&mut self, operand: &Typed, high: u32, low: u32) -> Read<TermId> {
        let mut bits = operand.term;
        if self.store.width(self.store.sort_of(bits)).is_none_or(|width| width <= high) {
            let wide = self.bit_vector_type(high + 1);
            bits = self.wrapped_value(operand, &wide)?;
        }
        Ok(self.store.bits(Op::Extract(low), &[bits], high - low + 1))
    }

    /// A cast to the operand's own sort does nothing, not even to a value outside its range.
    pub(super) fn cast(&mut self, operand: &Typed, target: Type, span: Span) -> Read<Typed> {
        if operand.of == target {
            return Ok(Typed { span, ..operand.clone() });
        }
        if !target.wraps && target != Type::plain(SortId::INT) {
            return Err(Mistake::Invalid(
                "`\\as` converts only to `int` and to modular sorts".to_owned(),
            )
            .at(span));
        }
        let integer = match operand.of.sort {
            SortId::BOOL => {
                // Princess numbers `true` 0. It lets a `bool` symbol that is false be any other
                // number; here that is always 1.
                let zero = self.store.int(0);
                let one = self.store.int(1);
                self.store.ite(operand.term, zero, one)
            }
            sort if self.store.is_enumeration(sort) => self.position(operand.term),
            _ => self.as_int(operand)?,
        };
        Ok(Typed { term: self.wrapped(integer, &target), of: target, span })
    }
}

fn bit_index(index: &BigInt) -> Option<u32> {
    u32::try_from(index).ok().filter(|&index| index < MAX_BITS)
}
