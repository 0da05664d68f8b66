//! The value of an arithmetic or bit-vector operator on literals, by the SMT-LIB standard.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Euclid, One, Signed, ToPrimitive, Zero};

use crate::logic::{Algebraic, BitOp, Halt, Op, SortId, Store, TermId};

const MAX_PRODUCT_BITS: u64 = 1 << 24;

/// `None` for a division by zero, whose result is the model's to give.
pub fn calculate(
    store: &mut Store,
    op: Op,
    args: &[TermId],
    sort: SortId,
) -> Result<Option<TermId>, Halt> {
    if let Op::Bits(_) | Op::Extract(_) = op {
        return Ok(bit_vector(store, op, args, sort));
    }
    if args.iter().any(|&arg| matches!(store.op(arg), Op::Algebraic(_))) {
        return irrational(store, op, args);
    }
    let values: Vec<BigRational> = args.iter().filter_map(|&arg| store.as_rational(arg)).collect();
    let value = match (op, &values[..]) {
        (Op::Le, [left, right]) => return Ok(Some(TermId::of_bool(left <= right))),
        (Op::Lt, [left, right]) => return Ok(Some(TermId::of_bool(left < right))),
        (Op::Add, _) if sort == SortId::INT => {
            values.iter().map(BigRational::numer).sum::<BigInt>().into()
        }
        (Op::Add, _) => values.iter().sum(),
        (Op::Mul, _) if values.iter().map(bits).sum::<u64>() > MAX_PRODUCT_BITS => {
            return Err(Halt::Limit("the model has numbers that are too large to check"));
        }
        (Op::Mul, _) if sort == SortId::INT => {
            values.iter().map(BigRational::numer).product::<BigInt>().into()
        }
        (Op::Mul, _) => values.iter().product(),
        (Op::Neg, [value]) => -value,
        (Op::ToReal, [value]) => value.clone(),
        (Op::ToInt, [value]) => value.floor(),
        (_, [_, divisor]) if divisor.is_zero() => return Ok(None),
        (Op::RealDiv, [left, right]) => left / right,
        (Op::Div, [left, right]) => left.numer().div_euclid(right.numer()).into(),
        (Op::Mod, [left, right]) => left.numer().rem_euclid(right.numer()).into(),
        _ => return Ok(None),
    };
    Ok(Some(store.number(value, sort)))
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits() + value.denom().bits()
}

/// The slower arithmetic for arguments of which some are irrational.
fn irrational(store: &mut Store, op: Op, args: &[TermId]) -> Result<Option<TermId>, Halt> {
    let deadline = store.deadline;
    let values: Vec<Algebraic> = args.iter().filter_map(|&arg| store.as_algebraic(arg)).collect();
    let value = match (op, &values[..]) {
        (Op::Le, [left, right]) => return Ok(Some(TermId::of_bool(left <= right))),
        (Op::Lt, [left, right]) => return Ok(Some(TermId::of_bool(left < right))),
        (Op::ToInt, [value]) => return Ok(Some(store.int(value.floor()))),
        (Op::Add, [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |sum, value| sum.plus(value, deadline))?
        }
        (Op::Mul, [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |product, value| product.times(value, deadline))?
        }
        (Op::Neg, [value]) => value.times(&(-BigRational::one()).into(), deadline)?,
        (Op::RealDiv, [left, right]) => match right.reciprocal() {
            Some(reciprocal) => left.times(&reciprocal, deadline)?,
            None => return Ok(None),
        },
        _ => return Ok(None),
    };
    Ok(Some(store.algebraic(value)))
}

fn bit_vector(store: &mut Store, op: Op, args: &[TermId], sort: SortId) -> Option<TermId> {
    let first = *args.first()?;
    let last = *args.last()?;
    let left = store.as_integer(first)?;
    let right = store.as_integer(last)?;
    let width: u32 = store.width(store.sort_of(last)).unwrap_or(1);
    let signed = |value: &BigInt| {
        if value.bit(u64::from(width) - 1) {
            value - (BigInt::one() << width)
        } else {
            value.clone()
        }
    };
    let distance = || right.to_u32().map_or(width, |distance| distance.min(width));
    // Results are reduced modulo their width below, so -1 stands for all ones.
    let value = match op {
        Op::Extract(low) => left >> low,
        Op::Bits(op) => match op {
            BitOp::Ult => return Some(TermId::of_bool(left < right)),
            BitOp::Ule => return Some(TermId::of_bool(left <= right)),
            BitOp::Slt => return Some(TermId::of_bool(signed(left) < signed(right))),
            BitOp::Sle => return Some(TermId::of_bool(signed(left) <= signed(right))),
            BitOp::ToNat | BitOp::FromInt | BitOp::ZeroExtend => left.clone(),
            BitOp::SignExtend => signed(left),
            BitOp::Not => !left,
            BitOp::Neg => -left,
            BitOp::And => left & right,
            BitOp::Or => left | right,
            BitOp::Xor => left ^ right,
            BitOp::Add => left + right,
            BitOp::Sub => left - right,
            BitOp::Mul => left * right,
            BitOp::Udiv if right.is_zero() => -BigInt::one(),
            BitOp::Sdiv if right.is_zero() => {
                BigInt::from(if signed(left).is_negative() { 1 } else { -1 })
            }
            BitOp::Urem | BitOp::Srem | BitOp::Smod if right.is_zero() => left.clone(),
            BitOp::Udiv => left / right,
            BitOp::Urem => left % right,
            BitOp::Sdiv => signed(left) / signed(right),
            BitOp::Srem => signed(left) % signed(right),
            BitOp::Smod => signed(left).mod_floor(&signed(right)),
            BitOp::Shl => left << distance(),
            BitOp::Lshr => left >> distance(),
            BitOp::Ashr => signed(left) >> distance(),
            BitOp::Concat => (left << width) | right,
        },
        _ => return None,
    };
    Some(match store.width(sort) {
        Some(width) => store.bit_vector(&value, width),
        None => store.int(value),
    })
}
