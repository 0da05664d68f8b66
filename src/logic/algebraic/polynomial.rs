//! Polynomials in one variable over the integers.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// The coefficients, lowest degree first. The last one is not zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<BigInt>);

impl Polynomial {
    pub fn new(mut coefficients: Vec<BigInt>) -> Self {
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    /// The primitive polynomial that has the same roots as one with these coefficients.
    pub fn with_roots_of(coefficients: &[BigRational]) -> Self {
        let multiple = coefficients.iter().fold(BigInt::one(), |all, next| all.lcm(next.denom()));
        let scaled = coefficients.iter().map(|coefficient| (coefficient * &multiple).to_integer());
        Self::new(scaled.collect()).primitive()
    }

    pub fn coefficients(&self) -> &[BigInt] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> BigInt {
        self.0.last().cloned().unwrap_or_default()
    }

    pub fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        Self::new(self.0.iter().map(change).collect())
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![BigInt::ZERO; self.0.len() + other.0.len()];
        for (i, left) in self.0.iter().enumerate() {
            for (j, right) in other.0.iter().enumerate() {
                product[i + j] += left * right;
            }
        }
        Self::new(product)
    }

    /// `self - factor * x^shift * other`.
    pub fn minus(mut self, factor: &BigInt, shift: usize, other: &Self) -> Self {
        self.0.resize(self.0.len().max(shift + other.0.len()), BigInt::ZERO);
        for (own, coefficient) in self.0[shift..].iter_mut().zip(&other.0) {
            *own -= factor * coefficient;
        }
        Self::new(self.0)
    }

    pub fn derivative(&self) -> Self {
        let terms = self.0.iter().enumerate().skip(1);
        Self::new(terms.map(|(degree, coefficient)| coefficient * degree).collect())
    }

    fn content(&self) -> BigInt {
        self.0.iter().fold(BigInt::ZERO, |all, next| all.gcd(next))
    }

    /// The multiple with coprime coefficients, of which the leading one is positive.
    pub fn primitive(&self) -> Self {
        let divisor = self.content() * self.leading().signum();
        self.map(|coefficient| coefficient / &divisor)
    }

    /// A positive multiple of the remainder over the rationals.
    fn remainder(&self, divisor: &Self) -> Self {
        let leading = divisor.leading();
        let mut rest = self.clone();
        while rest.0.len() >= divisor.0.len() {
            let factor = rest.leading() * leading.signum();
            let shift = rest.degree() - divisor.degree();
            rest = rest.map(|own| own * leading.abs()).minus(&factor, shift, divisor);
        }
        let content = rest.content();
        rest.map(|coefficient| coefficient / &content)
    }

    /// The quotient, if `divisor` divides this polynomial over the integers.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let mut quotient = vec![BigInt::ZERO; self.0.len()];
        let mut rest = self.clone();
        while !rest.is_zero() {
            let shift = rest.0.len().checked_sub(divisor.0.len())?;
            let (factor, remainder) = rest.leading().div_rem(&divisor.leading());
            if !remainder.is_zero() {
                return None;
            }
            rest = rest.minus(&factor, shift, divisor);
            quotient[shift] = factor;
        }
        Some(Self::new(quotient))
    }

    /// The Sturm sequence. Its last member is the common factor with the derivative.
    pub fn sturm_sequence(&self) -> Vec<Self> {
        let mut sequence = vec![self.clone()];
        let mut next = self.derivative();
        while !next.is_zero() {
            let after = sequence[sequence.len() - 1].remainder(&next).map(|value| -value);
            sequence.push(std::mem::replace(&mut next, after));
        }
        sequence
    }

    /// The primitive polynomial that has each root of this one once.
    pub fn square_free(&self) -> Option<Self> {
        let common = self.sturm_sequence().pop()?.primitive();
        (!self.is_zero()).then(|| self.primitive().divided_by(&common))?
    }

    pub fn sign_at(&self, point: &BigRational) -> Sign {
        // Horner's scheme, with the denominator multiplied out.
        let mut value = BigInt::ZERO;
        let mut scale = BigInt::one();
        for coefficient in self.0.iter().rev() {
            value = value * point.numer() + coefficient * &scale;
            scale *= point.denom();
        }
        value.sign()
    }

    /// The sums of the 0th to the `highest` powers of all complex roots, by Newton's identities.
    pub fn power_sums(&self, highest: usize) -> Vec<BigRational> {
        let degree = self.degree();
        let monic = |below: usize| BigRational::new(self.0[degree - below].clone(), self.leading());
        let mut sums = vec![BigRational::from(BigInt::from(degree))];
        for power in 1..=highest {
            let mut sum =
                if power <= degree { monic(power) * BigInt::from(power) } else { Zero::zero() };
            for below in 1..=degree.min(power - 1) {
                sum += monic(below) * &sums[power - below];
            }
            sums.push(-sum);
        }
        sums
    }

    /// The polynomial whose roots have these power sums, and whose degree is the highest power.
    pub fn from_power_sums(sums: &[BigRational]) -> Self {
        let mut from_top = vec![BigRational::one()];
        for power in 1..sums.len() {
            let sum: BigRational = (0..power).map(|k| &from_top[k] * &sums[power - k]).sum();
            from_top.push(-sum / BigInt::from(power));
        }
        from_top.reverse();
        Self::with_roots_of(&from_top)
    }
}
