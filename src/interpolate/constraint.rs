//! Linear constraints, and how they are written as literals.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::logic::{SortId, Store, TermId, Terms};

/// A sum of multiples of terms that are not arithmetic themselves.
#[derive(Clone, Default, PartialEq)]
pub struct LinearSum {
    pub factors: BTreeMap<TermId, BigRational>,
    pub constant: BigRational,
}

/// What a constraint says of its sum.
#[derive(Clone, PartialEq)]
pub enum Relation {
    Zero,
    AtMostZero,
    BelowZero,
    MultipleOf(BigInt),
}

/// A linear equation, inequation or divisibility, over the integers or the reals.
#[derive(Clone, PartialEq)]
pub struct Constraint {
    pub sum: LinearSum,
    pub relation: Relation,
    pub sort: SortId,
}

impl LinearSum {
    pub fn of(atom: TermId) -> Self {
        Self { factors: BTreeMap::from([(atom, BigRational::one())]), ..Self::default() }
    }

    pub fn number(constant: BigRational) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn is_constant(&self) -> bool {
        self.factors.is_empty()
    }

    fn plus_multiple(mut self, factor: &BigRational, other: &Self) -> Self {
        for (&atom, own) in &other.factors {
            *self.factors.entry(atom).or_default() += own * factor;
        }
        self.factors.retain(|_, factor| !factor.is_zero());
        self.constant += &other.constant * factor;
        self
    }

    pub fn plus(self, other: &Self) -> Self {
        self.plus_multiple(&BigRational::one(), other)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus_multiple(&-BigRational::one(), other)
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        Self::default().plus_multiple(factor, self)
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    pub fn factor(&self, atom: TermId) -> BigRational {
        self.factors.get(&atom).cloned().unwrap_or_default()
    }

    /// What `atom` is where this sum is zero.
    pub fn solved_for(&self, atom: TermId) -> Self {
        Self::of(atom).plus_multiple(&-self.factor(atom).recip(), self)
    }

    pub fn replacing(&self, atom: TermId, value: &Self) -> Self {
        self.clone().plus_multiple(&self.factor(atom), &value.minus(&Self::of(atom)))
    }

    /// The factors must be whole.
    pub fn term(&self, store: &mut Store, sort: SortId) -> TermId {
        let multiple = |(&atom, factor): (&TermId, &BigRational)| {
            if (-factor).is_one() {
                store.neg(atom)
            } else {
                store.scaled(factor.to_integer(), atom)
            }
        };
        let mut parts: Terms = self.factors.iter().map(multiple).collect();
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(store.number(self.constant.clone(), sort));
        }
        store.sum(&parts)
    }
}

impl Constraint {
    /// The same constraint with whole factors that have no common divisor.
    pub fn normalized(mut self) -> Self {
        let numbers = self.sum.factors.values().chain([&self.sum.constant]);
        let scale = numbers.fold(BigInt::one(), |scale, number| scale.lcm(number.denom()));
        self.sum = self.sum.times(&scale.clone().into());
        let factors = self.sum.factors.values();
        let mut divisor = factors.fold(BigInt::ZERO, |divisor, factor| divisor.gcd(factor.numer()));
        match &mut self.relation {
            Relation::MultipleOf(modulus) => {
                *modulus *= scale;
                divisor = divisor.gcd(modulus);
                *modulus /= &divisor;
            }
            Relation::BelowZero if self.sort == SortId::INT => {
                self.sum.constant += BigRational::one();
                self.relation = Relation::AtMostZero;
            }
            _ => {}
        }
        if !divisor.is_zero() {
            self.sum = self.sum.times(&BigRational::from(divisor).recip());
        }
        // This tightens a bound. The other relations hold in a model, so their constant is whole.
        if self.sort == SortId::INT {
            self.sum.constant = self.sum.constant.ceil();
        }
        if let Relation::MultipleOf(modulus) = &self.relation {
            for factor in self.sum.factors.values_mut() {
                *factor = factor.numer().mod_floor(modulus).into();
            }
            self.sum.factors.retain(|_, factor| !factor.is_zero());
        }
        self
    }

    /// An equation is given as two bounds, since one of them is often all that is needed.
    pub fn literals(&self, store: &mut Store) -> Terms {
        if let Relation::MultipleOf(modulus) = &self.relation {
            let sum = LinearSum { constant: BigRational::zero(), ..self.sum.clone() }
                .term(store, self.sort);
            return smallvec::smallvec![store.congruent(
                sum,
                -self.sum.constant.to_integer(),
                modulus.clone()
            )];
        }
        let (positive, negative) =
            self.sum.factors.clone().into_iter().partition(|(_, factor)| factor.is_positive());
        let mut left = LinearSum { factors: positive, ..LinearSum::default() };
        let mut right = LinearSum { factors: negative, ..LinearSum::default() }.negated();
        // The constant goes where it reads best; `a + 1 <= b` is written `a < b`.
        let between_terms = !left.factors.is_empty() && !right.factors.is_empty();
        let is_successor = between_terms
            && self.sort == SortId::INT
            && self.relation == Relation::AtMostZero
            && self.sum.constant.is_one();
        if left.factors.is_empty()
            || (between_terms && self.sum.constant.is_positive() && !is_successor)
        {
            left.constant = self.sum.constant.clone();
        } else if !is_successor {
            right.constant = -&self.sum.constant;
        }
        let left = left.term(store, self.sort);
        let right = right.term(store, self.sort);
        match self.relation {
            Relation::Zero => smallvec::smallvec![store.le(left, right), store.le(right, left)],
            Relation::AtMostZero if !is_successor => smallvec::smallvec![store.le(left, right)],
            _ => smallvec::smallvec![store.lt(left, right)],
        }
    }
}
