//! `**` and Z3's `^`. As in the standard, `m ** 0` is 1, and `m ** -n` is 1 divided by `m ** n`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive};

use super::arguments::Call;
use super::checker::{Checker, Read};
use crate::logic::{Definition, Op, SortId, Store, TermId};
use crate::syntax::{MAX_BITS, Mistake};

/// The longest product that a power is written out as.
const MAX_FACTORS: u32 = 1000;

fn one(store: &mut Store, sort: SortId) -> TermId {
    store.number(BigRational::one(), sort)
}

fn reciprocal(store: &mut Store, term: TermId) -> TermId {
    let sort = store.sort_of(term);
    let one = one(store, sort);
    store.operation(if sort == SortId::INT { Op::Div } else { Op::RealDiv }, &[one, term])
}

/// The power for a natural number as exponent, unless it is too large.
fn product(store: &mut Store, base: TermId, exponent: &BigInt) -> Option<TermId> {
    let sort = store.sort_of(base);
    match exponent.to_u32()? {
        0 => Some(one(store, sort)),
        1 => Some(base),
        factors @ ..=MAX_FACTORS => Some(store.operation(Op::Mul, &vec![base; factors as usize])),
        factors => {
            let value = store.as_rational(base)?;
            let bits = value.numer().bits().max(value.denom().bits());
            let fits = bits.saturating_mul(factors.into()) <= MAX_BITS.into();
            fits.then(|| store.number(Pow::pow(value, factors), sort))
        }
    }
}

impl Checker<'_> {
    /// Both terms have the same sort.
    pub(super) fn power(
        &mut self,
        base: TermId,
        exponent: TermId,
        call: &Call<'_>,
    ) -> Read<TermId> {
        match self.store.as_rational(exponent) {
            Some(value) if value.is_integer() => {
                let limit = || Mistake::Limit(format!("an exponent over {MAX_FACTORS}"));
                let power = product(self.store, base, &value.numer().abs())
                    .ok_or_else(|| call.whole.error(limit()))?;
                Ok(if value.is_negative() { reciprocal(self.store, power) } else { power })
            }
            Some(value) if value == BigRational::new(1.into(), 2.into()) => {
                self.refuse_sort_parameters(&[base], call.head)?;
                Ok(self.square_root(base))
            }
            None if self.store.sort_of(exponent) == SortId::INT => {
                Ok(self.integer_power(base, exponent))
            }
            None if self.store.op(exponent) == Op::ToReal => {
                Ok(self.integer_power(base, self.store.args(exponent)[0]))
            }
            _ => {
                let feature = format!("`{}` with a real exponent other than 1/2", call.name);
                Err(call.whole.error(Mistake::Unsupported(feature)))
            }
        }
    }

    /// The power for any integer term as exponent, by a recursive definition.
    fn integer_power(&mut self, base: TermId, exponent: TermId) -> TermId {
        let sort = self.store.sort_of(base);
        let (function, is_new) = self.auxiliary("power", &[sort, SortId::INT], sort);
        let store = &mut *self.store;
        let zero = store.int(0);
        if is_new {
            let factor = store.fresh_variable("base", sort);
            let count = store.fresh_variable("exponent", SortId::INT);
            let is_done = store.le(count, zero);
            let step = store.int(1);
            let fewer = store.sub(count, step);
            let rest = store.apply(function, &[factor, fewer]);
            let product = store.operation(Op::Mul, &[factor, rest]);
            let one = one(store, sort);
            let body = store.ite(is_done, one, product);
            store
                .definitions
                .insert(function, Definition { parameters: vec![factor, count], body });
        }
        let magnitude = store.abs(exponent);
        let power = store.apply(function, &[base, magnitude]);
        let inverse = reciprocal(store, power);
        let is_natural = store.le(zero, exponent);
        store.ite(is_natural, power, inverse)
    }

    /// The root of a negative number is unspecified.
    fn square_root(&mut self, radicand: TermId) -> TermId {
        let (function, _) = self.auxiliary("square_root", &[SortId::REAL], SortId::REAL);
        let (variables, args) = self.axiom_arguments(&[radicand]);
        let store = &mut *self.store;
        let root = store.apply(function, &args);
        let zero = store.real(BigInt::ZERO.into());
        let square = store.operation(Op::Mul, &[root, root]);
        let facts = [store.le(zero, root), store.eq(square, args[0])];
        let is_root = store.and(&facts);
        let exists = store.le(zero, args[0]);
        let axiom = store.implies(exists, is_root);
        self.add_axiom(&variables, axiom, &[&[root]]);
        self.store.apply(function, &[radicand])
    }
}
