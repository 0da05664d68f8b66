//! The operators of the core, arithmetic, array and bit-vector theories in the linked Z3.

use std::str::FromStr;

use z3::ast::{self, Ast, BV, Bool, Dynamic, Int, Real};

use crate::logic::{BitOp, Op, SetOp, SortId, Store, TermId};

fn all<T>(args: &[&Dynamic], cast: impl Fn(&Dynamic) -> Option<T>) -> Option<Vec<T>> {
    args.iter().map(|&arg| cast(arg)).collect()
}

/// The operator of `term`, applied to `args`.
pub fn interpreted(store: &Store, term: TermId, args: &[&Dynamic]) -> Option<Dynamic> {
    let width = store.width(store.sort_of(term));
    let on_reals = store.args(term).first().is_some_and(|&arg| store.sort_of(arg) == SortId::REAL);
    Some(match store.op(term) {
        Op::Bool(value) => Bool::from_bool(value).into(),
        Op::Integer(_) => match (store.as_integer(term)?.to_string(), width) {
            (digits, Some(width)) => BV::from_str(width, &digits)?.into(),
            (digits, None) => Int::from_str(&digits).ok()?.into(),
        },
        Op::Rational(_) => {
            let (top, bottom) = store.as_rational(term)?.into_raw();
            Real::from_rational_str(&top.to_string(), &bottom.to_string())?.into()
        }
        Op::Code => args[0].clone(),
        Op::Not => args[0].as_bool()?.not().into(),
        Op::And => Bool::and(&all(args, Dynamic::as_bool)?).into(),
        Op::Or => Bool::or(&all(args, Dynamic::as_bool)?).into(),
        Op::Ite => args[0].as_bool()?.ite(args[1], args[2]),
        Op::Eq => args[0].eq(args[1]).into(),
        Op::Distinct => Dynamic::distinct(args).into(),
        Op::Read => args[0].as_array()?.select(args[1]),
        Op::Write => args[0].as_array()?.store(args[1], args[2]).into(),
        Op::Pointwise(op) => {
            let sets = all(args, Dynamic::as_set)?;
            match op {
                SetOp::Not => sets[0].complement().into(),
                SetOp::And => ast::Set::intersect(&sets).into(),
                SetOp::Or => ast::Set::set_union(&sets).into(),
            }
        }
        Op::Extract(low) => args[0].as_bv()?.extract(low + width? - 1, low).into(),
        Op::Bits(BitOp::FromInt) => BV::from_int(&args[0].as_int()?, width?).into(),
        Op::Bits(op) => bit_vector(op, &all(args, Dynamic::as_bv)?, width)?,
        op if on_reals => real(op, &all(args, Dynamic::as_real)?)?,
        op => integer(op, &all(args, Dynamic::as_int)?)?,
    })
}

fn integer(op: Op, args: &[Int]) -> Option<Dynamic> {
    Some(match op {
        Op::Add => Int::add(args).into(),
        Op::Mul => Int::mul(args).into(),
        Op::Neg => args[0].unary_minus().into(),
        Op::Div => args[0].div(&args[1]).into(),
        Op::Mod => args[0].modulo(&args[1]).into(),
        Op::Le => args[0].le(&args[1]).into(),
        Op::Lt => args[0].lt(&args[1]).into(),
        Op::ToReal => args[0].to_real().into(),
        _ => return None,
    })
}

fn real(op: Op, args: &[Real]) -> Option<Dynamic> {
    Some(match op {
        Op::Add => Real::add(args).into(),
        Op::Mul => Real::mul(args).into(),
        Op::Neg => args[0].unary_minus().into(),
        Op::RealDiv => args[0].div(&args[1]).into(),
        Op::Le => args[0].le(&args[1]).into(),
        Op::Lt => args[0].lt(&args[1]).into(),
        Op::ToInt => args[0].to_int().into(),
        _ => return None,
    })
}

fn bit_vector(op: BitOp, args: &[BV], width: Option<u32>) -> Option<Dynamic> {
    let left = args.first()?;
    let right = args.last()?;
    Some(match op {
        BitOp::Not => left.bvnot().into(),
        BitOp::Neg => left.bvneg().into(),
        BitOp::And => left.bvand(right).into(),
        BitOp::Or => left.bvor(right).into(),
        BitOp::Xor => left.bvxor(right).into(),
        BitOp::Add => left.bvadd(right).into(),
        BitOp::Sub => left.bvsub(right).into(),
        BitOp::Mul => left.bvmul(right).into(),
        BitOp::Udiv => left.bvudiv(right).into(),
        BitOp::Urem => left.bvurem(right).into(),
        BitOp::Sdiv => left.bvsdiv(right).into(),
        BitOp::Srem => left.bvsrem(right).into(),
        BitOp::Smod => left.bvsmod(right).into(),
        BitOp::Shl => left.bvshl(right).into(),
        BitOp::Lshr => left.bvlshr(right).into(),
        BitOp::Ashr => left.bvashr(right).into(),
        BitOp::Ult => left.bvult(right).into(),
        BitOp::Ule => left.bvule(right).into(),
        BitOp::Slt => left.bvslt(right).into(),
        BitOp::Sle => left.bvsle(right).into(),
        BitOp::Concat => left.concat(right).into(),
        BitOp::ZeroExtend => left.zero_ext(width? - left.get_size()).into(),
        BitOp::SignExtend => left.sign_ext(width? - left.get_size()).into(),
        BitOp::ToNat => left.to_int(false).into(),
        BitOp::FromInt => return None,
    })
}
