//! Exact arithmetic on real algebraic numbers, which models of nonlinear problems may hold.

mod factor;
mod polynomial;

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use self::factor::factors;
use self::polynomial::Polynomial;
use super::{Deadline, Halt};

/// Of any polynomial that has to be factored.
const MAX_DEGREE: usize = 36;
const TOO_COMPLEX: Halt = Halt::Limit("the model has algebraic numbers too complex to check");

/// A real root of an irreducible, primitive polynomial. Each number has exactly one such form,
/// so numbers are equal exactly if these are, which the evaluator relies on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Algebraic {
    polynomial: Polynomial,
    /// How many real roots of the polynomial are smaller.
    index: usize,
}

/// A closed interval.
#[derive(Clone)]
struct Interval {
    low: BigRational,
    high: BigRational,
}

/// A number within an interval that holds no other root of its polynomial.
struct Enclosure {
    number: Algebraic,
    interval: Interval,
}

impl Interval {
    /// The smallest interval that holds these points.
    fn around<const N: usize>(mut points: [BigRational; N]) -> Self {
        points.sort();
        Self { low: points[0].clone(), high: points[N - 1].clone() }
    }

    fn middle(&self) -> BigRational {
        (&self.low + &self.high) / BigInt::from(2)
    }

    fn meets(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    fn plus(&self, other: &Self) -> Self {
        Self { low: &self.low + &other.low, high: &self.high + &other.high }
    }

    fn times(&self, other: &Self) -> Self {
        let (low, high) = (&self.low, &self.high);
        Self::around([low * &other.low, low * &other.high, high * &other.low, high * &other.high])
    }
}

impl Enclosure {
    /// The real roots of an irreducible polynomial in ascending order, by Sturm's theorem.
    fn all_of(polynomial: &Polynomial) -> Vec<Self> {
        let enclosure = |index: usize, interval: Interval| Self {
            number: Algebraic { polynomial: polynomial.clone(), index },
            interval,
        };
        if let [constant, slope] = polynomial.coefficients() {
            let root = BigRational::new(-constant, slope.clone());
            return vec![enclosure(0, Interval::around([root]))];
        }
        let sequence = polynomial.sturm_sequence();
        let sign_changes = |point: &BigRational| {
            let mut signs: Vec<Sign> = sequence.iter().map(|each| each.sign_at(point)).collect();
            signs.retain(|&sign| sign != Sign::NoSign);
            signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        // No root is beyond Cauchy's bound. None is rational, so none is the end of an interval.
        let sum: BigInt = polynomial.coefficients().iter().map(Signed::abs).sum();
        let bound = BigRational::from(sum / polynomial.leading() + 1);
        let mut pending = vec![Interval::around([-&bound, bound])];
        let mut roots = Vec::new();
        while let Some(interval) = pending.pop() {
            match sign_changes(&interval.low) - sign_changes(&interval.high) {
                0 => {}
                1 => roots.push(enclosure(roots.len(), interval)),
                _ => {
                    let middle = interval.middle();
                    pending.push(Interval { low: middle.clone(), high: interval.high });
                    pending.push(Interval { low: interval.low, high: middle });
                }
            }
        }
        roots
    }

    fn halve(&mut self) {
        let polynomial = &self.number.polynomial;
        let middle = self.interval.middle();
        if polynomial.sign_at(&middle) == polynomial.sign_at(&self.interval.low) {
            self.interval.low = middle;
        } else {
            self.interval.high = middle;
        }
    }
}

/// The real roots of any polynomial but zero, in no order.
fn real_roots(polynomial: &Polynomial, deadline: Deadline) -> Result<Vec<Enclosure>, Halt> {
    if polynomial.degree() > MAX_DEGREE {
        return Err(TOO_COMPLEX);
    }
    let factors = factors(&polynomial.square_free().ok_or(TOO_COMPLEX)?, deadline)?;
    Ok(factors.iter().flat_map(Enclosure::all_of).collect())
}

impl From<BigRational> for Algebraic {
    fn from(value: BigRational) -> Self {
        Self { polynomial: Polynomial::with_roots_of(&[-value, One::one()]), index: 0 }
    }
}

impl Algebraic {
    /// The different real roots, in ascending order, of a polynomial with these coefficients.
    pub fn roots(coefficients: &[BigRational], deadline: Deadline) -> Result<Vec<Self>, Halt> {
        let roots = real_roots(&Polynomial::with_roots_of(coefficients), deadline)?;
        let mut roots: Vec<Self> = roots.into_iter().map(|root| root.number).collect();
        roots.sort();
        Ok(roots)
    }

    pub fn as_rational(&self) -> Option<BigRational> {
        let [constant, slope] = self.polynomial.coefficients() else { return None };
        Some(BigRational::new(-constant, slope.clone()))
    }

    fn enclosure(&self) -> Enclosure {
        Enclosure::all_of(&self.polynomial).swap_remove(self.index)
    }

    pub fn floor(&self) -> BigInt {
        let mut own = self.enclosure();
        while own.interval.low.floor() != own.interval.high.floor() {
            own.halve();
        }
        own.interval.low.floor().to_integer()
    }

    pub fn plus(&self, other: &Self, deadline: Deadline) -> Result<Self, Halt> {
        let degree = self.degree_with(other)?;
        let left = self.polynomial.power_sums(degree);
        let right = other.polynomial.power_sums(degree);
        // The power sums of all sums of two roots, by the binomial theorem.
        let mut sums = vec![BigRational::zero(); degree + 1];
        for (power, sum) in sums.iter_mut().enumerate() {
            for k in 0..=power {
                let binomial = num_integer::binomial(BigInt::from(power), BigInt::from(k));
                *sum += &left[k] * &right[power - k] * binomial;
            }
        }
        self.result_among_roots(other, &sums, Interval::plus, deadline)
    }

    pub fn times(&self, other: &Self, deadline: Deadline) -> Result<Self, Halt> {
        let sums: Vec<BigRational> = if self == other {
            let sums = self.polynomial.power_sums(2 * self.polynomial.degree());
            sums.into_iter().step_by(2).collect()
        } else {
            let degree = self.degree_with(other)?;
            let left = self.polynomial.power_sums(degree).into_iter();
            left.zip(other.polynomial.power_sums(degree)).map(|(a, b)| a * b).collect()
        };
        self.result_among_roots(other, &sums, Interval::times, deadline)
    }

    /// `None` for zero.
    pub fn reciprocal(&self) -> Option<Self> {
        let mut coefficients = self.polynomial.coefficients().to_vec();
        if coefficients[0].is_zero() {
            return None;
        }
        coefficients.reverse();
        // Taking reciprocals reverses the order of the negative roots, and that of the positive.
        let zero = Self::from(BigRational::zero());
        let roots = Enclosure::all_of(&self.polynomial);
        let negative = roots.iter().filter(|root| root.number < zero).count();
        let end = if self.index < negative { negative } else { negative + roots.len() };
        let polynomial = Polynomial::new(coefficients).primitive();
        Some(Self { polynomial, index: end - 1 - self.index })
    }

    fn degree_with(&self, other: &Self) -> Result<usize, Halt> {
        let degree = self.polynomial.degree() * other.polynomial.degree();
        if degree > MAX_DEGREE { Err(TOO_COMPLEX) } else { Ok(degree) }
    }

    /// The result of an operation, given that it is one of the roots with these power sums. Its
    /// interval shrinks with those of the operands, until it meets only one root's.
    fn result_among_roots(
        &self,
        other: &Self,
        sums: &[BigRational],
        operation: fn(&Interval, &Interval) -> Interval,
        deadline: Deadline,
    ) -> Result<Self, Halt> {
        let mut candidates = real_roots(&Polynomial::from_power_sums(sums), deadline)?;
        let mut left = self.enclosure();
        let mut right = other.enclosure();
        while candidates.len() > 1 {
            deadline.check()?;
            for enclosure in candidates.iter_mut().chain([&mut left, &mut right]) {
                enclosure.halve();
            }
            let result = operation(&left.interval, &right.interval);
            candidates.retain(|candidate| candidate.interval.meets(&result));
        }
        candidates.pop().map(|candidate| candidate.number).ok_or(TOO_COMPLEX)
    }
}

impl Ord for Algebraic {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.polynomial == other.polynomial {
            return self.index.cmp(&other.index);
        }
        // Different irreducible polynomials share no root, so the intervals come apart.
        let mut left = self.enclosure();
        let mut right = other.enclosure();
        while left.interval.meets(&right.interval) {
            left.halve();
            right.halve();
        }
        left.interval.low.cmp(&right.interval.low)
    }
}

impl PartialOrd for Algebraic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As Z3 writes and reads it: a polynomial, and the place of the root from 1 on.
impl std::fmt::Display for Algebraic {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "(root-obj (+")?;
        for (degree, coefficient) in self.polynomial.coefficients().iter().enumerate().rev() {
            let number = match coefficient.sign() {
                Sign::NoSign => continue,
                Sign::Minus => format!("(- {})", -coefficient),
                Sign::Plus => coefficient.to_string(),
            };
            let power = if degree == 1 { "x".to_owned() } else { format!("(^ x {degree})") };
            match degree {
                0 => write!(out, " {number}")?,
                _ if coefficient.is_one() => write!(out, " {power}")?,
                _ => write!(out, " (* {number} {power})")?,
            }
        }
        write!(out, ") {})", self.index + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roots(coefficients: &[i32]) -> Vec<Algebraic> {
        let rationals: Vec<BigRational> =
            coefficients.iter().map(|&value| BigInt::from(value).into()).collect();
        Algebraic::roots(&rationals, Deadline::default()).unwrap()
    }

    fn sum(left: &Algebraic, right: &Algebraic) -> Algebraic {
        left.plus(right, Deadline::default()).unwrap()
    }

    fn product(left: &Algebraic, right: &Algebraic) -> Algebraic {
        left.times(right, Deadline::default()).unwrap()
    }

    fn integer(value: i32) -> Algebraic {
        BigRational::from(BigInt::from(value)).into()
    }

    #[test]
    fn equal_numbers_have_one_form() {
        let [two, three, six] = [2, 3, 6].map(|square| roots(&[-square, 0, 1]).remove(1));
        assert_eq!(two.to_string(), "(root-obj (+ (^ x 2) (- 2)) 2)");
        assert_eq!(product(&two, &two), integer(2));
        assert_eq!(product(&two, &three), six);
        let both = sum(&two, &three);
        assert_eq!(both, roots(&[1, 0, -10, 0, 1])[3]);
        assert_eq!(sum(&both, &product(&integer(-1), &three)), two);
        assert_eq!(product(&both, &both), sum(&integer(5), &sum(&six, &six)));
        // (x^2 - 2)^2 (x - 1) has a repeated root and a rational one.
        assert_eq!(roots(&[-4, 4, 4, -4, -1, 1])[1..], [integer(1), two]);
    }

    #[test]
    fn arithmetic_agrees_with_floating_point() {
        let polynomials = [&[-2, 0, 1][..], &[-1, -1, 1], &[1, -3, 0, 1], &[3, 2], &[0, 1]];
        let numbers: Vec<Algebraic> = polynomials.into_iter().flat_map(roots).collect();
        let root = 2f64.sqrt();
        let close = [-root, root, -0.618034, 1.618034, -1.879385, 0.347296, 1.532089, -1.5, 0.0];

        let is_near = |number: &Algebraic, value: f64| {
            let bound = |offset: f64| BigRational::from_float(value + offset).unwrap().into();
            *number > bound(-1e-4) && *number < bound(1e-4)
        };
        for (left, &a) in numbers.iter().zip(&close) {
            assert_eq!(left.floor(), BigInt::from(a.floor() as i32));
            assert_eq!(
                left.reciprocal().map(|own| is_near(&own, 1.0 / a)),
                (a != 0.0).then_some(true)
            );
            for (right, &b) in numbers.iter().zip(&close) {
                assert_eq!(left.partial_cmp(right), a.partial_cmp(&b));
                assert!(is_near(&sum(left, right), a + b), "{left} + {right}");
                assert!(is_near(&product(left, right), a * b), "{left} * {right}");
            }
        }
    }
}
