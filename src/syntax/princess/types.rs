//! Princess's sorts, which are finer than ours, and the conversions between its numbers.
//!
//! `bv[n]` is a bit-vector. The other modular sorts are integers that every operation wraps.

use std::rc::Rc;

use num_bigint::BigInt;

use super::grammar::{Piece, Rule};
use super::{Read, Reader, sort_text};
use crate::logic::{BitOp, Op, Range, Sort, SortId, TermId};
use crate::syntax::{Located, Mistake, Span, numerals};

#[derive(Clone, PartialEq, Eq)]
pub struct Type {
    pub sort: SortId,
    pub range: Option<Rc<Range>>,
    pub wraps: bool,
}

impl Type {
    pub fn plain(sort: SortId) -> Self {
        Self { sort, range: None, wraps: false }
    }

    pub fn boxed_range(&self) -> Option<Box<Range>> {
        self.range.as_deref().cloned().map(Box::new)
    }
}

#[derive(Clone)]
pub struct Typed {
    pub term: TermId,
    pub of: Type,
    pub span: Span,
}

pub fn integer(piece: &Piece<'_>) -> Read<BigInt> {
    let (digits, radix): (&str, u32) = match piece.text().split_once(['x', 'X']) {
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
    let (high, low) = (ends.pop().flatten(), ends.pop().flatten());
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
                let unknown = || {
                    Located::unknown(
                        "sort",
                        name,
                        piece.span(),
                        self.sorts.keys().copied().chain(["int", "nat", "bool"]),
                    )
                };
                Type::plain(self.sorts.get(name).ok_or_else(unknown)?.0)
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

    /// The integer that a number of any kind stands for.
    pub(super) fn as_int(&mut self, value: &Typed) -> Read<TermId> {
        match value.of.sort {
            SortId::INT => Ok(value.term),
            _ if value.of.wraps => Ok(self.store.natural(value.term)),
            _ => Err(self.mismatch(value, "a numeric sort")),
        }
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

    /// `value` as a term of the target's sort. Only a modular target changes it.
    pub(super) fn converted(&mut self, value: &Typed, target: &Type) -> Read<TermId> {
        if value.of == *target || (value.of.sort == target.sort && !target.wraps) {
            return Ok(value.term);
        }
        if !self.is_numeric(value)
            || !(target.wraps || target.sort == SortId::INT)
            || (value.of.wraps && target.wraps)
        {
            return Err(self.mismatch(value, &format!("sort {}", self.type_text(target))));
        }
        let integer = self.as_int(value)?;
        Ok(self.wrapped(integer, target))
    }
}
