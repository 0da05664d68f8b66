//! The normal form of integer terms.

use num_integer::Integer;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use crate::logic::{Op, Store, TermId, Terms};

const MAX_MONOMIALS: usize = 200;

/// A constant plus multiples of atoms, sorted by atom. A product of unknowns is one atom.
/// Operations give `None` where a coefficient overflows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial {
    pub constant: i64,
    pub monomials: SmallVec<[(TermId, i64); 4]>,
}

impl Polynomial {
    pub fn constant(constant: i64) -> Self {
        Self { constant, monomials: SmallVec::new() }
    }

    pub fn atom(term: TermId) -> Self {
        Self { constant: 0, monomials: [(term, 1)].into_iter().collect() }
    }

    pub fn of(store: &mut Store, term: TermId) -> Option<Self> {
        match store.op(term) {
            Op::Integer(_) => Some(Self::constant(store.as_integer(term)?.to_i64()?)),
            op @ (Op::Add | Op::Mul | Op::Neg) => {
                let args = store.owned_args(term);
                Self::of_operation(store, op, &args)
            }
            _ => Some(Self::atom(term)),
        }
    }

    /// The sum, product or negation of `args`.
    pub fn of_operation(store: &mut Store, op: Op, args: &[TermId]) -> Option<Self> {
        let mut result = Self::constant(i64::from(op == Op::Mul));
        for &arg in args {
            let part = Self::of(store, arg)?;
            result = match op {
                Op::Mul => result.times(store, &part)?,
                Op::Neg => result.plus(-1, &part)?,
                _ => result.plus(1, &part)?,
            };
        }
        Some(result)
    }

    /// `left - right`.
    pub fn difference(store: &mut Store, left: TermId, right: TermId) -> Option<Self> {
        Self::of(store, left)?.plus(-1, &Self::of(store, right)?)
    }

    pub fn coefficient(&self, atom: TermId) -> i64 {
        self.monomials.iter().find(|&&(own, _)| own == atom).map_or(0, |&(_, factor)| factor)
    }

    pub fn atoms(&self) -> impl Iterator<Item = TermId> {
        self.monomials.iter().map(|&(atom, _)| atom)
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: i64, other: &Self) -> Option<Self> {
        self.constant = self.constant.checked_add(factor.checked_mul(other.constant)?)?;
        for &(atom, coefficient) in &other.monomials {
            let added = coefficient.checked_mul(factor)?;
            match self.monomials.binary_search_by_key(&atom, |&(own, _)| own) {
                Ok(place) => {
                    self.monomials[place].1 = self.monomials[place].1.checked_add(added)?;
                }
                Err(place) => self.monomials.insert(place, (atom, added)),
            }
        }
        self.monomials.retain(|&mut (_, coefficient)| coefficient != 0);
        // Without the least integer, every coefficient can be negated.
        let fits = self.monomials.iter().all(|&(_, coefficient)| coefficient != i64::MIN);
        (fits && self.monomials.len() <= MAX_MONOMIALS).then_some(self)
    }

    /// `-self - 1`, which is at least zero exactly if `self` is not.
    pub fn complement(&self) -> Option<Self> {
        Self::constant(-1).plus(-1, self)
    }

    fn times(&self, store: &mut Store, other: &Self) -> Option<Self> {
        let mut product = Self::default().plus(self.constant, other)?;
        for &(left, coefficient) in &self.monomials {
            product = product.plus(coefficient.checked_mul(other.constant)?, &Self::atom(left))?;
            for &(right, factor) in &other.monomials {
                let mut factors: Terms = factors_of(store, left);
                factors.extend(factors_of(store, right));
                factors.sort_unstable();
                let monomial = Self::atom(store.operation(Op::Mul, &factors));
                product = product.plus(coefficient.checked_mul(factor)?, &monomial)?;
            }
        }
        Some(product)
    }

    /// The greatest common divisor of the coefficients, or 1 if there are none.
    pub fn content(&self) -> i64 {
        self.monomials.iter().fold(0, |gcd: i64, (_, coefficient)| gcd.gcd(coefficient)).max(1)
    }

    /// Divides by the content and rounds down, which over the integers keeps `self >= 0` as it is.
    pub fn tightened(mut self) -> Self {
        let content = self.content();
        self.constant = self.constant.div_euclid(content);
        for (_, coefficient) in &mut self.monomials {
            *coefficient /= content;
        }
        self
    }

    pub fn term(&self, store: &mut Store) -> TermId {
        let mut parts = Terms::new();
        for &(atom, coefficient) in &self.monomials {
            parts.push(store.scaled(coefficient, atom));
        }
        if self.constant != 0 {
            parts.push(store.int(self.constant));
        }
        store.sum(&parts)
    }
}

fn factors_of(store: &Store, atom: TermId) -> Terms {
    if store.op(atom) == Op::Mul { store.owned_args(atom) } else { Terms::from_slice(&[atom]) }
}
