//! Reads Princess's sorts, checks them, and converts between its numbers.
//!
//! `bv[n]` is a bit-vector, and the other modular sorts are integers. A value is wrapped into a
//! modular sort by a cast and by arithmetic, and by nothing else.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::Signed;

use super::grammar::{Piece, Rule};
use super::print::sort_text;
use super::ranges::{clamped, is_within};
use super::reader::{Passing, Read, Reader, Type, Typed};
use crate::logic::{BitOp, Op, Range, Sort, SortId, TermId};
use crate::syntax::{Located, Mistake, Span, numerals};

pub fn integer(piece: &Piece<'_>) -> Read<BigInt> {
    let (digits, radix) = match piece.text().split_once(['x', 'X']) {
        Some((_, digits)) => (digits, 16),
        None => (piece.text(), 10),
    };
    numerals::integer(digits, radix).map_err(|error| piece.error(error))
}

fn range_of(piece: &Piece<'_>) -> Read<Range> {
    let mut ends = Vec::new();
    for bound in piece.all(Rule::bound) {
        let negative = bound.optional(Rule::minus).is_some();
        let value = bound.optional(Rule::integer).as_ref().map(integer).transpose()?;
        if value.is_none() && (negative != ends.is_empty() || piece.rule() == Rule::modular) {
            return Err(bound.error(Mistake::Invalid("this bound must be a number".to_owned())));
        }
        ends.push(value.map(|value| if negative { -value } else { value }));
    }
    let high = ends.pop().flatten();
    let low = ends.pop().flatten();
    if low.is_some() && high.is_some() && low > high {
        return Err(piece.error(Mistake::Invalid("this range is empty".to_owned())));
    }
    Ok(Range { low, high })
}

impl Reader<'_> {
    pub(super) fn read_type(&mut self, sort: &Piece<'_>) -> Read<Type> {
        let piece = sort.first();
        let bounded = |range: Range, wraps: bool| Type {
            sort: SortId::INT,
            range: Some(Rc::new(range)),
            wraps,
        };
        let width = || {
            let bits = u64::try_from(integer(&piece.part(Rule::integer))?).unwrap_or(u64::MAX);
            numerals::width(bits).map_err(|error| piece.error(error))
        };
        Ok(match (piece.rule(), piece.text()) {
            (Rule::base_sort, "int") => Type::plain(SortId::INT),
            (Rule::base_sort, "bool") => Type::plain(SortId::BOOL),
            (Rule::base_sort, _) => bounded(Range { low: Some(BigInt::ZERO), high: None }, false),
            (Rule::interval, _) => bounded(range_of(&piece)?, false),
            (Rule::modular, _) => {
                let range = range_of(&piece)?;
                let count: BigInt = range.high.clone().unwrap_or_default() + 1;
                match (range.low == Some(BigInt::ZERO), count.trailing_zeros()) {
                    (true, Some(bits @ 1..)) if count.bits() == bits + 1 => {
                        self.bit_vector_type(bits as u32)
                    }
                    _ => bounded(range, true),
                }
            }
            (Rule::signed, _) => {
                let half = BigInt::from(1) << (width()? - 1);
                bounded(Range { low: Some(-&half), high: Some(half - 1) }, true)
            }
            (Rule::unsigned, _) => self.bit_vector_type(width()?),
            (_, name) => {
                let known = self.scope.sorts.keys().map(String::as_str);
                let known = known.chain(["int", "nat", "bool"]);
                let unknown = || Located::unknown("sort", name, piece.span(), known);
                Type::plain(*self.scope.sorts.get(name).ok_or_else(unknown)?)
            }
        })
    }

    pub(super) fn bit_vector_type(&mut self, width: u32) -> Type {
        Type { sort: self.store.built_in_sort(Sort::BitVec(width)), range: None, wraps: true }
    }

    /// A term whose type follows from its sort.
    pub(super) fn typed(&self, term: TermId, span: Span) -> Typed {
        let sort = self.store.sort_of(term);
        Typed {
            term,
            of: Type { sort, range: None, wraps: self.store.width(sort).is_some() },
            span,
        }
    }

    fn type_text(&self, of: &Type) -> String {
        match of.range.as_deref() {
            Some(Range { low: Some(low), high: Some(high) }) if of.wraps => {
                format!("`mod[{low}, {high}]`")
            }
            _ => format!("`{}`", sort_text(self.store, of.sort)),
        }
    }

    pub(super) fn mismatch(&self, value: &Typed, expected: &str) -> Located {
        let error = Mistake::SortMismatch {
            expected: expected.to_owned(),
            found: self.type_text(&value.of),
        };
        error.at(value.span).hint(format!("put a term of {expected} here"))
    }

    pub(super) fn formula(&self, value: &Typed) -> Read<TermId> {
        if value.of.sort == SortId::BOOL {
            Ok(value.term)
        } else {
            Err(self.mismatch(value, "sort `bool`"))
        }
    }

    pub(super) fn is_numeric(&self, value: &Typed) -> bool {
        value.of.wraps || value.of.sort == SortId::INT
    }

    pub(super) fn is_bit_vector(&self, term: TermId) -> bool {
        self.store.width(self.store.sort_of(term)).is_some()
    }

    /// The integer that a number of any kind stands for.
    pub(super) fn as_int(&mut self, value: &Typed) -> Read<TermId> {
        if !self.is_numeric(value) {
            return Err(self.mismatch(value, "a numeric sort"));
        }
        Ok(if self.is_bit_vector(value.term) { self.store.natural(value.term) } else { value.term })
    }

    /// `term` as a bit-vector of this width, if that evidently keeps its value.
    pub(super) fn as_bits(&mut self, term: TermId, width: u32) -> Option<TermId> {
        if self.store.width(self.store.sort_of(term)) == Some(width) {
            return Some(term);
        }
        let value = self.store.as_integer(term)?.clone();
        let fits = !value.is_negative() && value.bits() <= width.into();
        fits.then(|| self.store.bit_vector(&value, width))
    }

    /// The member of a modular sort that is congruent to `integer`; for other sorts, `integer`.
    pub(super) fn wrapped(&mut self, integer: TermId, target: &Type) -> TermId {
        let literal = self.store.as_integer(integer).cloned();
        match (self.store.width(target.sort), target.range.as_deref(), literal) {
            (Some(width), _, Some(value)) => self.store.bit_vector(&value, width),
            (Some(width), ..) => self.store.bits(Op::Bits(BitOp::FromInt), &[integer], width),
            (None, Some(range), Some(value)) if range.contains(&value) => integer,
            (None, Some(Range { low: Some(low), high: Some(high) }), _) if target.wraps => {
                let modulus = self.store.int(high - low + 1);
                let low = self.store.int(low.clone());
                let offset = self.store.sub(integer, low);
                let remainder = self.store.operation(Op::Mod, &[offset, modulus]);
                self.store.sum(&[low, remainder])
            }
            _ => integer,
        }
    }

    /// Like [`Self::wrapped`], for a number of any kind.
    pub(super) fn wrapped_value(&mut self, value: &Typed, target: &Type) -> Read<TermId> {
        if self.is_bit_vector(value.term) && self.store.sort_of(value.term) == target.sort {
            return Ok(value.term);
        }
        let integer = self.as_int(value)?;
        Ok(self.wrapped(integer, target))
    }

    /// What an operation on `operand` gives, if `exact` is its result on the integers.
    pub(super) fn result_for(&mut self, operand: &Typed, exact: TermId, span: Span) -> Typed {
        let of = if operand.of.wraps { operand.of.clone() } else { Type::plain(SortId::INT) };
        Typed { term: self.wrapped(exact, &of), of, span }
    }

    /// What an operation gives that changes no integer. It still wraps.
    pub(super) fn unchanged(&mut self, operand: &Typed, span: Span) -> Read<Typed> {
        if self.is_bit_vector(operand.term) {
            return Ok(Typed { span, ..operand.clone() });
        }
        let integer = self.as_int(operand)?;
        Ok(self.result_for(operand, integer, span))
    }

    /// The type of an operation on these values: the modular one among them, if any.
    pub(super) fn common_type(&self, values: &[Typed]) -> Read<Type> {
        let first = values.iter().find(|value| value.of.wraps).unwrap_or(&values[0]);
        let suits = |value: &&Typed| match (value.of.wraps, first.of.wraps) {
            (true, _) => value.of == first.of,
            (false, true) => value.of.sort == SortId::INT,
            (false, false) => value.of.sort == first.of.sort,
        };
        match values.iter().find(|value| !suits(value)) {
            Some(other) => {
                Err(self.mismatch(other, &format!("sort {}", self.type_text(&first.of))))
            }
            None if first.of.wraps => Ok(first.of.clone()),
            None => Ok(Type::plain(first.of.sort)),
        }
    }

    /// Checks that `value` may stand where a `target` is declared. Integers mix with all numbers.
    pub(super) fn expect(&self, value: &Typed, target: &Type) -> Read<()> {
        let suits = match (value.of.wraps, target.wraps) {
            (true, true) => value.of == *target,
            (true, false) => target.sort == SortId::INT,
            (false, true) => value.of.sort == SortId::INT,
            (false, false) => value.of.sort == target.sort,
        };
        if suits {
            Ok(())
        } else {
            Err(self.mismatch(value, &format!("sort {}", self.type_text(target))))
        }
    }

    /// The sort that holds a parameter, or a definition's result, of this type.
    pub(super) fn passed_sort(&self, of: &Type) -> SortId {
        if of.wraps && self.scope.mode.passing == Passing::AsIntegers {
            SortId::INT
        } else {
            of.sort
        }
    }

    /// `value` as an argument or as a definition's body. It keeps its value, in range or not.
    pub(super) fn passed(&mut self, value: &Typed, target: &Type) -> Read<TermId> {
        self.expect(value, target)?;
        if !self.is_numeric(value) {
            return Ok(value.term);
        }
        if !target.wraps || self.scope.mode.passing == Passing::AsIntegers {
            return self.as_int(value);
        }
        let in_range = match (self.store.width(target.sort), &target.range) {
            (Some(width), _) => self.as_bits(value.term, width),
            (None, Some(range)) if value.of.wraps || is_within(self.store, value.term, range) => {
                Some(value.term)
            }
            _ => None,
        };
        if let Some(term) = in_range {
            return Ok(term);
        }
        // The file will be read again, so any term of the right sort will do for now.
        self.needed_mode.passing = Passing::AsIntegers;
        self.wrapped_value(value, target)
    }

    /// `value` as a constructor's argument. Princess assumes that it is in the field's range, so
    /// outside it has no value, like a division by zero.
    pub(super) fn stored(&mut self, value: &Typed, field: &Type) -> Read<TermId> {
        self.expect(value, field)?;
        if !self.is_numeric(value) {
            return Ok(value.term);
        }
        if let Some(width) = self.store.width(field.sort) {
            if let Some(bits) = self.as_bits(value.term, width) {
                return Ok(bits);
            }
            let range =
                Range { low: Some(BigInt::ZERO), high: Some((BigInt::from(1) << width) - 1) };
            let inside = self.store.in_range(value.term, &range);
            let bits = self.wrapped(value.term, field);
            return Ok(self.markers.guarded(self.store, inside, bits));
        }
        let integer = self.as_int(value)?;
        match &field.range {
            Some(range) if !is_within(self.store, integer, range) => {
                let inside = self.store.in_range(integer, range);
                let harmless = clamped(self.store, integer, range);
                Ok(self.markers.guarded(self.store, inside, harmless))
            }
            _ => Ok(integer),
        }
    }
}
