//! Linear constraints, and how they are written as literals.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::logic::{SortId, Store, TermId, Terms};

/// A sum of multiples of terms that are not arithmetic themselves.
#[derive(Clone, Default, PartialEq)]
pub struct Form {
    pub factors: BTreeMap<TermId, BigRational>,
    pub constant: BigRational,
}

#[derive(Clone, PartialEq)]
pub enum Relation {
    Zero,
    AtMostZero,
    BelowZero,
    MultipleOf(BigInt),
}

#[derive(Clone, PartialEq)]
pub struct Constraint {
    pub form: Form,
    pub relation: Relation,
    pub sort: SortId,
}

impl Form {
    pub fn of(atom: TermId) -> Self {
        Self { factors: BTreeMap::from([(atom, BigRational::one())]), ..Self::default() }
    }

    pub fn number(constant: BigRational) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn plus(mut self, factor: &BigRational, other: &Self) -> Self {
        for (&atom, own) in &other.factors {
            *self.factors.entry(atom).or_default() += own * factor;
        }
        self.factors.retain(|_, factor| !factor.is_zero());
        self.constant += &other.constant * factor;
        self
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn factor(&self, atom: TermId) -> BigRational {
        self.factors.get(&atom).cloned().unwrap_or_default()
    }

    /// What `atom` is where this form is zero.
    pub fn solved_for(&self, atom: TermId) -> Self {
        Self::of(atom).plus(&-self.factor(atom).recip(), self)
    }

    pub fn replacing(&self, atom: TermId, value: &Self) -> Self {
        self.clone()
            .plus(&self.factor(atom), &value.clone().plus(&-BigRational::one(), &Self::of(atom)))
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
        let scale = self
            .form
            .factors
            .values()
            .chain([&self.form.constant])
            .fold(BigInt::one(), |scale, factor| scale.lcm(factor.denom()));
        self.form = self.form.times(&scale.clone().into());
        let mut divisor = self
            .form
            .factors
            .values()
            .fold(BigInt::ZERO, |divisor, factor| divisor.gcd(factor.numer()));
        match &mut self.relation {
            Relation::MultipleOf(modulus) => {
                *modulus *= scale;
                divisor = divisor.gcd(modulus);
                *modulus /= &divisor;
            }
            Relation::BelowZero if self.sort == SortId::INT => {
                self.form.constant += BigRational::one();
                self.relation = Relation::AtMostZero;
            }
            _ => {}
        }
        if !divisor.is_zero() {
            self.form = self.form.times(&BigRational::from(divisor).recip());
        }
        if self.sort == SortId::INT {
            self.form.constant = self.form.constant.ceil();
        }
        if let Relation::MultipleOf(modulus) = &self.relation {
            for factor in self.form.factors.values_mut() {
                *factor = factor.numer().mod_floor(modulus).into();
            }
            self.form.factors.retain(|_, factor| !factor.is_zero());
        }
        self
    }

    /// An equation is given as two bounds, since one of them is often all that is needed.
    pub fn literals(&self, store: &mut Store) -> Terms {
        if let Relation::MultipleOf(modulus) = &self.relation {
            let sum =
                Form { constant: BigRational::zero(), ..self.form.clone() }.term(store, self.sort);
            return smallvec::smallvec![store.congruent(
                sum,
                -self.form.constant.to_integer(),
                modulus.clone()
            )];
        }
        let (positive, negative) =
            self.form.factors.clone().into_iter().partition(|(_, factor)| factor.is_positive());
        let mut left = Form { factors: positive, ..Form::default() };
        let mut right = Form { factors: negative, ..Form::default() }.times(&-BigRational::one());
        let between_terms = !left.factors.is_empty() && !right.factors.is_empty();
        let is_successor = between_terms
            && self.sort == SortId::INT
            && self.relation == Relation::AtMostZero
            && self.form.constant.is_one();
        if left.factors.is_empty()
            || (between_terms && self.form.constant.is_positive() && !is_successor)
        {
            left.constant = self.form.constant.clone();
        } else if !is_successor {
            right.constant = -&self.form.constant;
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
