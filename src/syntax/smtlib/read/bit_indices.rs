//! The bit-vector operators of the form `(_ NAME INDEX ...)`.

use num_traits::ToPrimitive;

use super::arguments::Call;
use super::bit_vectors::{concat, has_value, width_of};
use super::checker::{Checker, Read};
use crate::logic::{BitOp, Op, SortId, TermId};
use crate::syntax::{Mistake, numerals};

/// Checks the width of a result.
fn width(call: &Call<'_>, bits: u64) -> Read<u32> {
    numerals::width(bits).map_err(|error| call.head.error(error))
}

fn numeral_index(call: &Call<'_>) -> Read<u64> {
    call.index("NUMERAL")?.numeral()
}

impl Checker<'_> {
    pub(super) fn apply_indexed_bit_vector(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        if let Some(digits) = call.name.strip_prefix("bv")
            && !digits.is_empty()
            && digits.bytes().all(|digit| digit.is_ascii_digit())
        {
            call.arity(0..=0)?;
            let value = numerals::integer(digits, 10).map_err(|error| call.head.error(error))?;
            return Ok(Some(self.store.bit_vector(&value, width(call, numeral_index(call)?)?)));
        }
        Ok(Some(match call.name {
            "int2bv" | "nat2bv" | "int_to_bv" => {
                let [integer] = call.exactly()?;
                let integer = self.settle(integer, Some(SortId::INT))?;
                let width = width(call, numeral_index(call)?)?;
                self.store.bits(Op::Bits(BitOp::FromInt), &[integer], width)
            }
            // Z3 ignores the index, and Why3 writes one.
            "bv2int" | "bv2nat" | "ubv_to_int" => {
                let term = self.only_bit_vector(call)?;
                self.store.natural(term)
            }
            "extract" => {
                let &[high, low] = call.indices else {
                    return Err(call.head.expected("`(_ extract HIGH LOW)`"));
                };
                self.extract(call, high.numeral()?, low.numeral()?)?
            }
            "bit2bool" => {
                let place = numeral_index(call)?;
                let bit = self.extract(call, place, place)?;
                has_value(self.store, bit, 1)
            }
            "zero_extend" => self.extend(call, BitOp::ZeroExtend)?,
            "sign_extend" => self.extend(call, BitOp::SignExtend)?,
            "repeat" => {
                let term = self.only_bit_vector(call)?;
                let copies = numeral_index(call)?;
                width(call, copies.saturating_mul(width_of(self.store, term).into()))?;
                concat(self.store, &vec![term; copies as usize])
                    .map_err(|error| call.head.error(error))?
            }
            "rotate_left" | "rotate_right" => self.rotate(call)?,
            "iand" => self.integer_and(call)?,
            _ => return Ok(None),
        }))
    }

    fn only_bit_vector(&mut self, call: &Call<'_>) -> Read<TermId> {
        let [arg] = call.exactly()?;
        self.bit_vector(arg)
    }

    fn extract(&mut self, call: &Call<'_>, high: u64, low: u64) -> Read<TermId> {
        let term = self.only_bit_vector(call)?;
        let width = width_of(self.store, term);
        if low > high || high >= width.into() {
            let problem = format!("bits {high} to {low} are not a part of {width} bits");
            return Err(call.head.error(Mistake::Invalid(problem)));
        }
        Ok(self.store.bits(Op::Extract(low as u32), &[term], (high - low + 1) as u32))
    }

    fn extend(&mut self, call: &Call<'_>, op: BitOp) -> Read<TermId> {
        let term = self.only_bit_vector(call)?;
        let added = numeral_index(call)?;
        let wider = width(call, added.saturating_add(width_of(self.store, term).into()))?;
        Ok(if added == 0 { term } else { self.store.bits(Op::Bits(op), &[term], wider) })
    }

    fn rotate(&mut self, call: &Call<'_>) -> Read<TermId> {
        let term = self.only_bit_vector(call)?;
        let width = width_of(self.store, term);
        // Every digit of the index counts, so it cannot be cut to 64 bits as a width can.
        let index = call.index("NUMERAL")?;
        let amount = numerals::integer(index.text(), 10).map_err(|error| index.error(error))?;
        let turn = (amount % width).to_u32().unwrap_or(0);
        if turn == 0 {
            return Ok(term);
        }
        let cut = if call.name == "rotate_right" { turn } else { width - turn };
        let low = self.store.bits(Op::Extract(0), &[term], cut);
        let high = self.store.bits(Op::Extract(cut), &[term], width - cut);
        concat(self.store, &[low, high]).map_err(|error| call.head.error(error))
    }

    /// cvc5's `(_ iand k)`: the conjunction of the lowest `k` bits of two integers.
    fn integer_and(&mut self, call: &Call<'_>) -> Read<TermId> {
        let width = width(call, numeral_index(call)?)?;
        let mut terms = self.settle_all(&call.exactly::<2>()?, SortId::INT)?;
        for term in &mut terms {
            *term = self.store.bits(Op::Bits(BitOp::FromInt), &[*term], width);
        }
        let both = self.store.operation(Op::Bits(BitOp::And), &terms);
        Ok(self.store.natural(both))
    }
}
