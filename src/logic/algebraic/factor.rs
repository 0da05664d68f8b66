//! Factors a polynomial over the integers.
//!
//! It is factored by Cantor and Zassenhaus's method modulo one prime, which is so large that the
//! true factors can be read off from products of the modular ones.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::TOO_COMPLEX;
use super::polynomial::Polynomial;
use crate::logic::{Deadline, Halt};

/// Two to each of these powers is one more than a prime.
const MERSENNE_EXPONENTS: [u64; 8] = [31, 61, 89, 107, 127, 521, 607, 1279];

/// Arithmetic on polynomials modulo a prime.
struct Field {
    prime: BigInt,
    deadline: Deadline,
}

fn constant(value: BigInt) -> Polynomial {
    Polynomial::new(vec![value])
}

impl Field {
    fn reduced(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.map(|coefficient| coefficient.mod_floor(&self.prime))
    }

    fn monic(&self, polynomial: &Polynomial) -> Polynomial {
        let inverse = polynomial.leading().modinv(&self.prime).unwrap_or_default();
        self.reduced(&polynomial.map(|coefficient| coefficient * &inverse))
    }

    /// The quotient and the remainder, for a monic divisor.
    fn divide(&self, mut rest: Polynomial, divisor: &Polynomial) -> (Polynomial, Polynomial) {
        let mut quotient = vec![BigInt::ZERO; rest.degree() + 1];
        for shift in (0..(rest.degree() + 1).saturating_sub(divisor.degree())).rev() {
            if let Some(top) = rest.coefficients().get(shift + divisor.degree()) {
                quotient[shift] = top.mod_floor(&self.prime);
                rest = rest.minus(&quotient[shift], shift, divisor);
            }
        }
        (Polynomial::new(quotient), self.reduced(&rest))
    }

    fn gcd(&self, left: &Polynomial, right: &Polynomial) -> Polynomial {
        let mut left = self.monic(left);
        let mut right = self.reduced(right);
        while !right.is_zero() {
            let divisor = self.monic(&right);
            right = self.divide(left, &divisor).1;
            left = divisor;
        }
        left
    }

    fn power(
        &self,
        base: &Polynomial,
        exponent: &BigInt,
        modulus: &Polynomial,
    ) -> Result<Polynomial, Halt> {
        let mut power = constant(BigInt::one());
        for bit in (0..exponent.bits()).rev() {
            self.deadline.check()?;
            power = self.divide(power.times(&power), modulus).1;
            if exponent.bit(bit) {
                power = self.divide(power.times(base), modulus).1;
            }
        }
        Ok(power)
    }

    /// The irreducible factors of a monic polynomial that has none twice.
    fn factors(&self, mut rest: Polynomial) -> Result<Vec<Polynomial>, Halt> {
        let x = Polynomial::new(vec![BigInt::ZERO, BigInt::one()]);
        let mut factors = Vec::new();
        let mut frobenius = x.clone();
        let mut degree = 1;
        while 2 * degree <= rest.degree() {
            // x^(p^d) - x is the product of the irreducible polynomials whose degree divides d.
            frobenius = self.power(&frobenius, &self.prime, &rest)?;
            let product = self.gcd(&rest, &frobenius.clone().minus(&BigInt::one(), 0, &x));
            if product.degree() > 0 {
                rest = self.divide(rest, &product).0;
                self.split(product, degree, &mut factors)?;
            }
            degree += 1;
        }
        if rest.degree() > 0 {
            factors.push(rest);
        }
        Ok(factors)
    }

    /// Takes apart a product of irreducible factors that all have this degree.
    fn split(
        &self,
        product: Polynomial,
        degree: usize,
        factors: &mut Vec<Polynomial>,
    ) -> Result<(), Halt> {
        let half_order = self.prime.pow(degree as u32) >> 1;
        let mut random = fastrand::Rng::with_seed(0);
        let mut pending = vec![product];
        while let Some(product) = pending.pop() {
            if product.degree() == degree {
                factors.push(product);
                continue;
            }
            // A random polynomial is a square modulo about half of the factors.
            let probe = (0..product.degree()).map(|_| random.u64(..).into()).collect();
            let power = self.power(&Polynomial::new(probe), &half_order, &product)?;
            let part = self.gcd(&product, &power.minus(&BigInt::one(), 0, &constant(One::one())));
            let others = self.divide(product, &part).0;
            pending.extend([part, others].into_iter().filter(|piece| piece.degree() > 0));
        }
        Ok(())
    }

    /// The factor over the integers that these modular factors of `whole` could make up.
    fn candidate(&self, whole: &Polynomial, parts: &[&Polynomial]) -> Polynomial {
        let mut product = constant(whole.leading());
        for part in parts {
            product = self.reduced(&product.times(part));
        }
        let half = &self.prime >> 1;
        let signed =
            |value: &BigInt| if *value > half { value - &self.prime } else { value.clone() };
        product.map(signed).primitive()
    }
}

/// The irreducible factors of a primitive polynomial that has none twice. They are primitive too.
pub fn factors(polynomial: &Polynomial, deadline: Deadline) -> Result<Vec<Polynomial>, Halt> {
    if polynomial.degree() <= 1 {
        return Ok(vec![polynomial.clone()]);
    }
    let field = suitable_field(polynomial, deadline).ok_or(TOO_COMPLEX)?;
    let mut modular = field.factors(field.monic(polynomial))?;
    let mut rest = polynomial.clone();
    let mut factors = Vec::new();
    // Smaller sets come first, so a factor that is found has none of its own.
    let mut size = 1;
    while 2 * size <= modular.len() {
        let mut found = None;
        for set in subsets(modular.len(), size) {
            deadline.check()?;
            let places = (0..modular.len()).filter(|place| set >> place & 1 == 1);
            let parts: Vec<&Polynomial> = places.map(|place| &modular[place]).collect();
            let factor = field.candidate(&rest, &parts);
            if let Some(quotient) = rest.divided_by(&factor) {
                found = Some(parts.into_iter().cloned().collect::<Vec<Polynomial>>());
                factors.push(factor);
                rest = quotient;
                break;
            }
        }
        match found {
            Some(used) => modular.retain(|part| !used.contains(part)),
            None => size += 1,
        }
    }
    factors.push(rest);
    Ok(factors)
}

/// The sets of `size` among `count` things as bit masks, by Gosper's step from one to the next.
fn subsets(count: usize, size: usize) -> impl Iterator<Item = u64> {
    let next = |&set: &u64| {
        let carried = set + (1 << set.trailing_zeros());
        Some(carried | (set ^ carried) >> (set.trailing_zeros() + 2))
    };
    std::iter::successors(Some((1 << size) - 1), next).take_while(move |&set| set < 1 << count)
}

/// A prime above twice Mignotte's bound on the coefficients of a factor, times the leading
/// coefficient, and modulo which no factor comes twice.
fn suitable_field(polynomial: &Polynomial, deadline: Deadline) -> Option<Field> {
    let norm: BigInt = polynomial.coefficients().iter().map(Signed::abs).sum();
    let bits = polynomial.degree() as u64 + norm.bits() + polynomial.leading().bits() + 2;
    let exponents = MERSENNE_EXPONENTS.into_iter().filter(|&exponent| exponent >= bits);
    exponents
        .map(|exponent| Field { prime: (BigInt::one() << exponent) - 1, deadline })
        .find(|field| field.gcd(polynomial, &polynomial.derivative()).degree() == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polynomial(coefficients: &[i32]) -> Polynomial {
        Polynomial::new(coefficients.iter().map(|&value| value.into()).collect())
    }

    #[test]
    fn a_product_comes_apart() {
        // The last factor is irreducible, though it splits modulo every prime.
        let parts = [&[-1, 3][..], &[-2, 0, 1], &[-3, 0, 5], &[7, -1, 0, 2], &[1, 0, -10, 0, 1]];
        let parts = parts.map(polynomial);
        let product = parts.iter().fold(polynomial(&[1]), |all, part| all.times(part));
        let found = factors(&product, Deadline::default()).unwrap();
        assert_eq!(found.len(), parts.len());
        assert!(parts.iter().all(|part| found.contains(part)), "{found:?}");
    }
}
