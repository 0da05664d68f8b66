//! The operators of the bit-vector theory that take no indices.

use num_bigint::BigInt;

use super::arguments::{Argument, Call};
use super::checker::{Checker, Read};
use super::operators::fold_left;
use crate::logic::{BitOp, Op, Sort, SortId, Store, TermId, Terms};
use crate::syntax::smtlib::vocabulary::BIT_OPERATORS;
use crate::syntax::{Mistake, numerals};

/// How an operator is expressed through one that the term language has.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    Swapped,
    Complemented,
    /// A comparison whose result is a bit.
    AsBit,
    /// Whether the result differs from the one at twice the width, with this extension. At that
    /// width no sum, difference, product or negation wraps.
    Overflow(BitOp),
    NoOverflow(BitOp),
}

fn operator(name: &str) -> Option<(BitOp, Form)> {
    Some(match name {
        "bvugt" => (BitOp::Ult, Form::Swapped),
        "bvuge" => (BitOp::Ule, Form::Swapped),
        "bvsgt" => (BitOp::Slt, Form::Swapped),
        "bvsge" => (BitOp::Sle, Form::Swapped),
        "bvnand" => (BitOp::And, Form::Complemented),
        "bvnor" => (BitOp::Or, Form::Complemented),
        "bvxnor" => (BitOp::Xor, Form::Complemented),
        "bvultbv" => (BitOp::Ult, Form::AsBit),
        "bvsltbv" => (BitOp::Slt, Form::AsBit),
        "bv2int" | "ubv_to_int" => (BitOp::ToNat, Form::Plain),
        // Z3's internal divisions have the standard's results for a zero divisor.
        "bvudiv_i" => (BitOp::Udiv, Form::Plain),
        "bvurem_i" => (BitOp::Urem, Form::Plain),
        "bvsdiv_i" => (BitOp::Sdiv, Form::Plain),
        "bvsrem_i" => (BitOp::Srem, Form::Plain),
        "bvsmod_i" => (BitOp::Smod, Form::Plain),
        "bvuaddo" => (BitOp::Add, Form::Overflow(BitOp::ZeroExtend)),
        "bvsaddo" => (BitOp::Add, Form::Overflow(BitOp::SignExtend)),
        "bvusubo" => (BitOp::Sub, Form::Overflow(BitOp::ZeroExtend)),
        "bvssubo" => (BitOp::Sub, Form::Overflow(BitOp::SignExtend)),
        "bvumulo" => (BitOp::Mul, Form::Overflow(BitOp::ZeroExtend)),
        "bvsmulo" => (BitOp::Mul, Form::Overflow(BitOp::SignExtend)),
        "bvnego" => (BitOp::Neg, Form::Overflow(BitOp::SignExtend)),
        "bvumul_noovfl" => (BitOp::Mul, Form::NoOverflow(BitOp::ZeroExtend)),
        _ => (BIT_OPERATORS.iter().find(|(known, _)| *known == name)?.1, Form::Plain),
    })
}

pub fn width_of(store: &Store, term: TermId) -> u32 {
    store.width(store.sort_of(term)).unwrap_or(0)
}

pub fn concat(store: &mut Store, parts: &[TermId]) -> Result<TermId, Mistake> {
    numerals::width(parts.iter().map(|&part| u64::from(width_of(store, part))).sum())?;
    Ok(fold_left(parts, |high, low| {
        let width = width_of(store, high) + width_of(store, low);
        store.bits(Op::Bits(BitOp::Concat), &[high, low], width)
    }))
}

/// Whether `term` has this value, modulo two to its width.
pub fn has_value(store: &mut Store, term: TermId, value: impl Into<BigInt>) -> TermId {
    let literal = store.bit_vector(&value.into(), width_of(store, term));
    store.eq(term, literal)
}

fn as_bit(store: &mut Store, formula: TermId) -> TermId {
    let one = store.bit_vector(&1.into(), 1);
    let zero = store.bit_vector(&0.into(), 1);
    store.ite(formula, one, zero)
}

fn primitive(store: &mut Store, op: BitOp, terms: &[TermId]) -> TermId {
    match op {
        BitOp::Ult | BitOp::Ule | BitOp::Slt | BitOp::Sle => {
            store.intern(Op::Bits(op), terms, SortId::BOOL)
        }
        BitOp::ToNat => store.natural(terms[0]),
        BitOp::Not | BitOp::Neg => store.operation(Op::Bits(op), terms),
        _ => fold_left(terms, |left, right| store.operation(Op::Bits(op), &[left, right])),
    }
}

fn doubled(store: &mut Store, extension: BitOp, term: TermId) -> TermId {
    store.bits(Op::Bits(extension), &[term], 2 * width_of(store, term))
}

/// The result of `op` at twice the width.
fn exact(store: &mut Store, op: BitOp, extension: BitOp, terms: &[TermId]) -> TermId {
    let wide: Terms = terms.iter().map(|&term| doubled(store, extension, term)).collect();
    store.operation(Op::Bits(op), &wide)
}

fn derived(store: &mut Store, op: BitOp, form: Form, terms: &[TermId]) -> TermId {
    match form {
        Form::Plain => primitive(store, op, terms),
        Form::Swapped => primitive(store, op, &[terms[1], terms[0]]),
        Form::Complemented => fold_left(terms, |left, right| {
            let result = primitive(store, op, &[left, right]);
            primitive(store, BitOp::Not, &[result])
        }),
        Form::AsBit => {
            let holds = primitive(store, op, terms);
            as_bit(store, holds)
        }
        Form::Overflow(extension) | Form::NoOverflow(extension) => {
            let result = primitive(store, op, terms);
            let exact = exact(store, op, extension, terms);
            let wrapped = doubled(store, extension, result);
            let is_exact = store.eq(exact, wrapped);
            store.signed(is_exact, matches!(form, Form::NoOverflow(_)))
        }
    }
}

/// Two to the width less one: the magnitude of the least signed value.
fn half_range(store: &Store, term: TermId) -> BigInt {
    BigInt::from(1) << (width_of(store, term) - 1)
}

fn signed_value(store: &mut Store, term: TermId) -> TermId {
    let unsigned = store.natural(term);
    let half_range = half_range(store, term);
    let half = store.int(half_range.clone());
    let modulus = store.int(half_range * 2);
    let is_positive = store.lt(unsigned, half);
    let wrapped = store.sub(unsigned, modulus);
    store.ite(is_positive, unsigned, wrapped)
}

/// Only the least value divided by -1 overflows. A division by zero does not, although at width 1
/// its result changes when the operands are widened.
fn division_overflows(store: &mut Store, terms: &[TermId]) -> TermId {
    let is_least = has_value(store, terms[0], half_range(store, terms[0]));
    let is_minus_one = has_value(store, terms[1], -1);
    store.and(&[is_least, is_minus_one])
}

/// Whether a signed product is at most the greatest value, or else at least the least.
fn product_is_within(store: &mut Store, terms: &[TermId], is_upper_bound: bool) -> TermId {
    let product = exact(store, BitOp::Mul, BitOp::SignExtend, terms);
    let half_range = half_range(store, terms[0]);
    let bound = if is_upper_bound { half_range - 1 } else { -half_range };
    let bound = store.bit_vector(&bound, width_of(store, product));
    let sides = if is_upper_bound { [product, bound] } else { [bound, product] };
    primitive(store, BitOp::Sle, &sides)
}

/// Rotates by a term: shifts one way, and brings the lost bits in from the other.
fn rotate(store: &mut Store, terms: &[TermId], [forth, back]: [BitOp; 2]) -> TermId {
    let width = width_of(store, terms[0]);
    // Any width is below two to that width, so this literal does not wrap.
    let width = store.bit_vector(&width.into(), width);
    let turn = primitive(store, BitOp::Urem, &[terms[1], width]);
    let rest = primitive(store, BitOp::Sub, &[width, turn]);
    let kept = primitive(store, forth, &[terms[0], turn]);
    let lost = primitive(store, back, &[terms[0], rest]);
    primitive(store, BitOp::Or, &[kept, lost])
}

/// Builds the meaning of an operator from its arguments, which have one width.
type Expansion = fn(&mut Store, &[TermId]) -> TermId;

/// The operators that follow no common [`Form`], each with its arity.
fn special_operator(name: &str) -> Option<(usize, Expansion)> {
    Some(match name {
        "sbv_to_int" => (1, |store, terms| signed_value(store, terms[0])),
        "bvsdivo" => (2, division_overflows),
        "bvsmul_noovfl" => (2, |store, terms| product_is_within(store, terms, true)),
        "bvsmul_noudfl" => (2, |store, terms| product_is_within(store, terms, false)),
        "ext_rotate_left" => (2, |store, terms| rotate(store, terms, [BitOp::Shl, BitOp::Lshr])),
        "ext_rotate_right" => (2, |store, terms| rotate(store, terms, [BitOp::Lshr, BitOp::Shl])),
        "bvcomp" => (2, |store, terms| {
            let same = store.eq(terms[0], terms[1]);
            as_bit(store, same)
        }),
        "bvredand" => (1, |store, terms| {
            let all_set = has_value(store, terms[0], -1);
            as_bit(store, all_set)
        }),
        "bvredor" => (1, |store, terms| {
            let is_zero = has_value(store, terms[0], 0);
            let any_set = store.not(is_zero);
            as_bit(store, any_set)
        }),
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn bit_vector(&mut self, arg: Argument<'_>) -> Read<TermId> {
        let term = self.settle(arg, None)?;
        let sort = self.store.sort_of(term);
        match self.store.width(sort) {
            Some(_) => Ok(term),
            None => Err(self.mismatch(arg.text, "a bit-vector sort", sort)),
        }
    }

    /// One or more arguments, as bit-vectors of one width.
    fn bit_vectors(&mut self, args: &[Argument<'_>]) -> Read<Terms> {
        let first = self.bit_vector(args[0])?;
        self.settle_all(args, self.store.sort_of(first))
    }

    pub(super) fn apply_bit_vector(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        if let Some(term) = self.assemble_bits(call)? {
            return Ok(Some(term));
        }
        if let Some((arity, expand)) = special_operator(call.name) {
            call.arity(arity..=arity)?;
            let terms = self.bit_vectors(call.args)?;
            return Ok(Some(expand(self.store, &terms)));
        }
        let Some((op, form)) = operator(call.name) else { return Ok(None) };
        match (op, form) {
            (BitOp::Not | BitOp::Neg | BitOp::ToNat, _) => call.arity(1..=1)?,
            (BitOp::And | BitOp::Or | BitOp::Xor | BitOp::Add | BitOp::Mul, Form::Plain) => {
                call.arity(1..)?;
            }
            (BitOp::Sub, Form::Plain) | (BitOp::Xor, Form::Complemented) => call.arity(2..)?,
            _ => call.arity(2..=2)?,
        }
        let terms = self.bit_vectors(call.args)?;
        Ok(Some(derived(self.store, op, form, &terms)))
    }

    /// The operators whose arguments are not all of one width.
    fn assemble_bits(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        let parts: Terms = match call.name {
            "concat" => call.args.iter().map(|&arg| self.bit_vector(arg)).collect::<Read<_>>()?,
            // Z3 lists the bits from the lowest up.
            "mkbv" => {
                let formulas = self.settle_all(call.args, SortId::BOOL)?;
                formulas.into_iter().rev().map(|formula| as_bit(self.store, formula)).collect()
            }
            "bvite" => {
                let [condition, branches @ ..] = call.exactly::<3>()?;
                let bit = self.store.built_in_sort(Sort::BitVec(1));
                let condition = self.settle(condition, Some(bit))?;
                let is_set = has_value(self.store, condition, 1);
                let branches = self.bit_vectors(&branches)?;
                return Ok(Some(self.store.ite(is_set, branches[0], branches[1])));
            }
            _ => return Ok(None),
        };
        call.arity(1..)?;
        concat(self.store, &parts).map(Some).map_err(|error| call.whole.error(error))
    }
}
