//! The meaning of names, calls, postfixes and casts.

use num_bigint::BigInt;

use super::declarations::Global;
use super::grammar::{Piece, Rule};
use super::types::{Type, Typed, integer};
use super::{Read, Reader};
use crate::datatypes::size_function;
use crate::logic::{Op, SortId, SymbolId, TermId, Terms};
use crate::syntax::{Located, Mistake, Span};

impl Reader<'_> {
    pub(super) fn call(&mut self, name: &str, args: &[Typed], span: Span) -> Read<Typed> {
        let arity = |count: usize| {
            if args.len() == count {
                Ok(())
            } else {
                Err(Mistake::arity(name, count, args.len()).at(span))
            }
        };
        if let Some(variable) = self.locals.get(name).and_then(|variables| variables.last()) {
            return arity(0).map(|()| Typed { span, ..variable.clone() });
        }
        let term = match (self.globals.get(name).cloned(), name) {
            (Some(Global::Symbol(symbol, types)), _) => {
                return arity(types.len())
                    .and_then(|()| self.application(symbol, &types, args, span));
            }
            (Some(Global::Tester(constructor)), _) => {
                arity(1)?;
                let subject =
                    self.converted(&args[0], &Type::plain(self.store.symbol(constructor).sort))?;
                self.store.test(constructor, subject)
            }
            (Some(Global::Position(sort)), _) => {
                arity(1)?;
                let subject = self.converted(&args[0], &Type::plain(sort))?;
                self.position(subject)
            }
            (None, "\\size") => {
                arity(1)?;
                if !self.store.is_datatype(args[0].of.sort) {
                    return Err(self.mismatch(&args[0], "a datatype"));
                }
                let size = size_function(self.store, args[0].of.sort);
                self.store.apply(size, &[args[0].term])
            }
            (None, "\\abs") => {
                arity(1)?;
                let integer = self.as_int(&args[0])?;
                self.store.abs(integer)
            }
            (None, "\\distinct") if args.len() < 2 => TermId::TRUE,
            (None, "\\distinct") => {
                let terms = self.comparable(args)?;
                self.store.distinct(&terms)
            }
            (None, "\\min" | "\\max") if args.is_empty() => {
                return Err(Mistake::arity(name, 1, 0).at(span));
            }
            (None, "\\min" | "\\max") => {
                return self.extremum(if name == "\\min" { "<=" } else { ">=" }, args, span);
            }
            (None, _) => {
                let locals = self
                    .locals
                    .iter()
                    .filter(|(_, variables)| !variables.is_empty())
                    .map(|(&name, _)| name);
                let place = if span.of(self.text).starts_with(name) {
                    Span { end: span.start + name.len() as u32, ..span }
                } else {
                    span
                };
                return Err(Located::unknown(
                    "name",
                    name,
                    place,
                    self.globals.keys().map(String::as_str).chain(locals),
                ));
            }
        };
        Ok(self.typed(term, span))
    }

    fn application(
        &mut self,
        symbol: SymbolId,
        types: &[Type],
        args: &[Typed],
        span: Span,
    ) -> Read<Typed> {
        let mut terms: Terms =
            args.iter().zip(types).map(|(arg, of)| self.converted(arg, of)).collect::<Read<_>>()?;
        if !self.store.selectors(symbol).is_empty() {
            for (term, of) in terms.iter_mut().zip(types) {
                *term = self.assumed_in_range(*term, of);
            }
        }
        let term = self.store.apply(symbol, &terms);
        Ok(match self.wrapping.get(&symbol) {
            Some(of) => Typed { term, of: of.clone(), span },
            None => self.typed(term, span),
        })
    }

    /// A constructor's argument outside its field's range has no value, like a division by zero.
    fn assumed_in_range(&mut self, term: TermId, field: &Type) -> TermId {
        let Some(range) = field.range.as_deref().filter(|_| !field.wraps) else { return term };
        let declared = self
            .store
            .op(term)
            .symbol()
            .and_then(|symbol| self.store.symbol(symbol).range.as_deref());
        if declared == Some(range)
            || self.store.as_integer(term).is_some_and(|value| range.contains(value))
        {
            return term;
        }
        let inside = self.store.in_range(term, range);
        let fallback = range.low.as_ref().or(range.high.as_ref());
        let fallback = self.store.int(fallback.cloned().unwrap_or_default());
        let clamped = self.store.ite(inside, term, fallback);
        self.markers.guarded(self.store, inside, clamped)
    }

    /// The position of a value's constructor, counted from 0.
    fn position(&mut self, subject: TermId) -> TermId {
        let constructors = self.store.constructors(self.store.sort_of(subject)).to_vec();
        let last = self.store.int(constructors.len() - 1);
        constructors.iter().enumerate().rev().skip(1).fold(
            last,
            |otherwise, (place, &constructor)| {
                let test = self.store.test(constructor, subject);
                let place = self.store.int(place);
                self.store.ite(test, place, otherwise)
            },
        )
    }

    fn extremum(&mut self, relation: &str, args: &[Typed], span: Span) -> Read<Typed> {
        self.as_int(&args[0])?;
        args[1..].iter().try_fold(args[0].clone(), |best, other| {
            let pair = [best, other.clone()];
            let keeps = self.binary(relation, &pair)?;
            let [best, other] = pair;
            self.conditional(&[keeps, best, other], span)
        })
    }

    /// `parts` are the condition and the two branches.
    pub(super) fn conditional(&mut self, parts: &[Typed], span: Span) -> Read<Typed> {
        let condition = self.formula(&parts[0])?;
        let of = self.common_type(&parts[1..])?;
        let then = self.converted(&parts[1], &of)?;
        let otherwise = self.converted(&parts[2], &of)?;
        Ok(Typed { term: self.store.ite(condition, then, otherwise), of, span })
    }

    pub(super) fn postfix(&mut self, piece: &Piece<'_>, operand: &Typed) -> Read<Typed> {
        let span = operand.span.join(piece.span());
        let first = piece.first();
        match first.rule() {
            Rule::cast => self
                .read_type(&first.part(Rule::sort))
                .and_then(|target| self.cast(operand, target, span)),
            Rule::integer => self.slice(piece, operand, span),
            _ => Ok(Typed {
                span,
                ..self.call(first.text(), std::slice::from_ref(operand), first.span())?
            }),
        }
    }

    fn slice(&mut self, piece: &Piece<'_>, operand: &Typed, span: Span) -> Read<Typed> {
        let indices: Vec<BigInt> =
            piece.all(Rule::integer).map(|index| integer(&index)).collect::<Read<_>>()?;
        let bit = |index: &BigInt| {
            u32::try_from(index).ok().filter(|&index| index < crate::syntax::MAX_BITS)
        };
        let bounds: Option<(u32, u32)> =
            bit(&indices[0]).zip(indices.last().and_then(bit)).filter(|(high, low)| high >= low);
        let (high, low) = bounds.ok_or_else(|| {
            piece.error(Mistake::Invalid("these are not the bounds of a slice".to_owned()))
        })?;
        let mut bits = operand.term;
        if self.store.width(operand.of.sort).is_none_or(|width| width <= high) {
            let integer = self.as_int(operand)?;
            let wide = self.bit_vector_type(high + 1);
            bits = self.wrapped(integer, &wide);
        }
        let mut term = self.store.bits(Op::Extract(low), &[bits], high - low + 1);
        if indices.len() == 1 {
            let one = self.store.bit_vector(&BigInt::from(1), 1);
            term = self.store.eq(term, one);
        }
        Ok(self.typed(term, span))
    }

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
                // Princess numbers `true` before `false`.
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
