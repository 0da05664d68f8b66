//! The operators of the bit-vector theory.

use num_bigint::BigInt;

use super::arguments::{Argument, Unresolved};
use super::theories::{check_arity, fold_left};
use super::{Checker, Read};
use crate::logic::{BitOp, Op, SortId, Store, TermId, Terms};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::smtlib::vocabulary::BIT_OPERATORS;
use crate::syntax::{Mistake, numerals};

/// How an operator is expressed through one that the term language has.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    Swapped,
    Complemented,
    Signed,
    AsBit,
    /// Whether the result differs from the one at twice the width, with this extension.
    Overflow(BitOp),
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
        "bvcomp" => (BitOp::Sub, Form::AsBit),
        "bv2int" | "ubv_to_int" => (BitOp::ToNat, Form::Plain),
        "sbv_to_int" => (BitOp::ToNat, Form::Signed),
        "bvuaddo" => (BitOp::Add, Form::Overflow(BitOp::ZeroExtend)),
        "bvsaddo" => (BitOp::Add, Form::Overflow(BitOp::SignExtend)),
        "bvusubo" => (BitOp::Sub, Form::Overflow(BitOp::ZeroExtend)),
        "bvssubo" => (BitOp::Sub, Form::Overflow(BitOp::SignExtend)),
        "bvumulo" => (BitOp::Mul, Form::Overflow(BitOp::ZeroExtend)),
        "bvsmulo" => (BitOp::Mul, Form::Overflow(BitOp::SignExtend)),
        "bvsdivo" => (BitOp::Sdiv, Form::Overflow(BitOp::SignExtend)),
        "bvnego" => (BitOp::Neg, Form::Overflow(BitOp::SignExtend)),
        _ => (BIT_OPERATORS.iter().find(|(known, _)| *known == name)?.1, Form::Plain),
    })
}

fn concat(store: &mut Store, parts: &[TermId]) -> Result<TermId, Mistake> {
    let width_of =
        |store: &Store, term: TermId| u64::from(store.width(store.sort_of(term)).unwrap_or(0));
    numerals::width(parts.iter().map(|&part| width_of(store, part)).sum())?;
    Ok(fold_left(parts, |high, low| {
        store.bits(
            Op::Bits(BitOp::Concat),
            &[high, low],
            (width_of(store, high) + width_of(store, low)) as u32,
        )
    }))
}

impl Checker<'_> {
    fn bit_vector_term<'a>(
        &mut self,
        arg: Argument<'a>,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<(TermId, u32)> {
        let term = self.settle(arg, None, unresolved)?;
        let sort = self.store.sort_of(term);
        Ok((
            term,
            self.store
                .width(sort)
                .ok_or_else(|| self.mismatch(arg.text, "a bit-vector sort", sort))?,
        ))
    }

    pub(super) fn apply_bit_vector<'a>(
        &mut self,
        name: &str,
        whole: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<Option<TermId>> {
        let Some((op, form)) = operator(name) else { return Ok(None) };
        let allowed = match (op, form) {
            (BitOp::Not | BitOp::Neg | BitOp::ToNat, _) => 1..=1,
            (
                BitOp::And
                | BitOp::Or
                | BitOp::Xor
                | BitOp::Add
                | BitOp::Sub
                | BitOp::Mul
                | BitOp::Concat,
                Form::Plain,
            ) => 1..=usize::MAX,
            _ => 2..=2,
        };
        check_arity(name, whole, args.len(), allowed)?;
        if op == BitOp::Concat {
            let parts: Terms = args
                .iter()
                .map(|&arg| Ok(self.bit_vector_term(arg, unresolved)?.0))
                .collect::<Read<_>>()?;
            return concat(self.store, &parts).map(Some).map_err(|error| whole.error(error));
        }
        let (_, width) = self.bit_vector_term(args[0], unresolved)?;
        let mut terms = self.settle_alike(args, unresolved)?;
        if form == Form::Swapped {
            terms.reverse();
        }
        let store: &mut Store = self.store;
        let result = match op {
            BitOp::Ult | BitOp::Ule | BitOp::Slt | BitOp::Sle => {
                store.intern(Op::Bits(op), &terms, SortId::BOOL)
            }
            BitOp::ToNat => store.natural(terms[0]),
            BitOp::Not | BitOp::Neg => store.operation(Op::Bits(op), &terms),
            _ => fold_left(&terms, |left, right| store.operation(Op::Bits(op), &[left, right])),
        };
        Ok(Some(match form {
            Form::Plain | Form::Swapped => result,
            Form::Complemented => store.operation(Op::Bits(BitOp::Not), &[result]),
            Form::AsBit => {
                let same = store.eq(terms[0], terms[1]);
                let one = store.bit_vector(&1.into(), 1);
                let zero = store.bit_vector(&0.into(), 1);
                store.ite(same, one, zero)
            }
            Form::Signed => {
                let half = store.int(BigInt::from(1) << (width - 1));
                let modulus = store.int(BigInt::from(1) << width);
                let is_positive = store.lt(result, half);
                let wrapped = store.sub(result, modulus);
                store.ite(is_positive, result, wrapped)
            }
            Form::Overflow(extension) => {
                let wide: Terms = terms
                    .iter()
                    .map(|&term| store.bits(Op::Bits(extension), &[term], 2 * width))
                    .collect();
                let exact = store.operation(Op::Bits(op), &wide);
                let wrapped = store.bits(Op::Bits(extension), &[result], 2 * width);
                store.ne(exact, wrapped)
            }
        }))
    }

    pub(super) fn apply_indexed_bit_vector<'a>(
        &mut self,
        head: Sexpr<'a>,
        operator: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let name = operator.name()?;
        let located = |error: Mistake| head.error(error);
        let index = || head.shaped::<3>(&format!("(_ {name} NUMERAL)"))?[2].numeral();
        if let Some(digits) = name
            .strip_prefix("bv")
            .filter(|digits| digits.starts_with(|first: char| first.is_ascii_digit()))
        {
            check_arity(name, head, args.len(), 0..=0)?;
            let value = numerals::integer(digits, 10).map_err(located)?;
            return Ok(self.store.bit_vector(&value, numerals::width(index()?).map_err(located)?));
        }
        let is_conversion = matches!(name, "int2bv" | "nat2bv" | "int_to_bv");
        if !is_conversion
            && !matches!(
                name,
                "extract"
                    | "zero_extend"
                    | "sign_extend"
                    | "repeat"
                    | "rotate_left"
                    | "rotate_right"
            )
        {
            return Err(self.unknown_name(operator, name));
        }
        check_arity(name, head, args.len(), 1..=1)?;
        if is_conversion {
            let integer = self.settle(args[0], Some(SortId::INT), unresolved)?;
            return Ok(self.store.bits(
                Op::Bits(BitOp::FromInt),
                &[integer],
                numerals::width(index()?).map_err(located)?,
            ));
        }
        let (term, width) = self.bit_vector_term(args[0], unresolved)?;
        match name {
            "extract" => {
                let [_, _, high, low] = head.shaped("(_ extract HIGH LOW)")?;
                let high = high.numeral()?;
                let low = low.numeral()?;
                if low > high || high >= width.into() {
                    return Err(located(Mistake::Invalid(format!(
                        "bits {high} to {low} are not a part of {width} bits"
                    ))));
                }
                Ok(self.store.bits(Op::Extract(low as u32), &[term], (high - low + 1) as u32))
            }
            "zero_extend" | "sign_extend" => {
                let wider =
                    numerals::width(index()?.saturating_add(width.into())).map_err(located)?;
                let op = if name == "zero_extend" { BitOp::ZeroExtend } else { BitOp::SignExtend };
                Ok(if wider == width {
                    term
                } else {
                    self.store.bits(Op::Bits(op), &[term], wider)
                })
            }
            "repeat" => {
                let copies = numerals::width(index()?.saturating_mul(width.into()))
                    .map_err(located)?
                    / width;
                concat(self.store, &vec![term; copies as usize]).map_err(located)
            }
            _ => {
                let turn = (index()? % u64::from(width)) as u32;
                if turn == 0 {
                    return Ok(term);
                }
                let cut = if name == "rotate_right" { turn } else { width - turn };
                let low = self.store.bits(Op::Extract(0), &[term], cut);
                let high = self.store.bits(Op::Extract(cut), &[term], width - cut);
                concat(self.store, &[low, high]).map_err(located)
            }
        }
    }
}
