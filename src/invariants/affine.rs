//! The linear equations that all of some points satisfy, over the integers or modulo two (Karr).

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::logic::{Store, TermId};

/// `coefficients · x = constant`.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Equation {
    coefficients: Vec<BigInt>,
    constant: BigInt,
}

/// A basis of the equations.
pub struct AffineHull {
    equations: Vec<Equation>,
    is_modulo_two: bool,
}

impl Equation {
    fn left_side(&self, point: &[BigInt]) -> BigInt {
        self.coefficients.iter().zip(point).map(|(coefficient, value)| coefficient * value).sum()
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut BigInt> {
        self.coefficients.iter_mut().chain([&mut self.constant])
    }
}

impl AffineHull {
    /// The hull of the origin.
    pub fn new(dimensions: usize, is_modulo_two: bool) -> Self {
        let unit = |own: usize| Equation {
            coefficients: (0..dimensions).map(|place| u8::from(place == own).into()).collect(),
            constant: BigInt::ZERO,
        };
        Self { equations: (0..dimensions).map(unit).collect(), is_modulo_two }
    }

    /// Shifts the hull so that it goes through `point`.
    pub fn move_to(&mut self, point: &[BigInt]) {
        for equation in &mut self.equations {
            equation.constant = equation.left_side(point);
        }
    }

    /// Widens the hull by `point`: one violated equation is used up to mend the others.
    pub fn include(&mut self, point: &[BigInt]) {
        let is_modulo_two = self.is_modulo_two;
        let error = |equation: &Equation| {
            let error = equation.left_side(point) - &equation.constant;
            if is_modulo_two { error.mod_floor(&2.into()) } else { error }
        };
        let Some(place) = self.equations.iter().position(|own| !error(own).is_zero()) else {
            return;
        };
        let mut pivot = self.equations.remove(place);
        let pivot_error = error(&pivot);
        for equation in &mut self.equations {
            let own_error = error(equation);
            if own_error.is_zero() {
                continue;
            }
            let mut divisor = BigInt::ZERO;
            for (own, other) in equation.numbers().zip(pivot.numbers()) {
                *own = &*own * &pivot_error - &*other * &own_error;
                divisor = divisor.gcd(own);
            }
            for own in equation.numbers() {
                *own = if is_modulo_two { own.mod_floor(&2.into()) } else { &*own / &divisor };
            }
        }
    }

    /// The equations, with these terms for the coordinates.
    pub fn formulas(&self, store: &mut Store, terms: &[TermId]) -> Vec<TermId> {
        let mut formulas = Vec::new();
        for Equation { coefficients, constant } in &self.equations {
            let used = coefficients.iter().zip(terms).filter(|(factor, _)| !factor.is_zero());
            let parts: Vec<TermId> =
                used.map(|(factor, &term)| store.scaled(factor.clone(), term)).collect();
            let sum = store.sum(&parts);
            formulas.push(if self.is_modulo_two {
                store.congruent(sum, constant.clone(), BigInt::one() + 1)
            } else {
                let constant = store.int(constant.clone());
                store.eq(sum, constant)
            });
        }
        formulas
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hull_of(points: &[[i32; 3]], is_modulo_two: bool) -> Vec<Vec<BigInt>> {
        let mut hull = AffineHull::new(3, is_modulo_two);
        hull.move_to(&points[0].map(BigInt::from));
        for point in points {
            hull.include(&point.map(BigInt::from));
        }
        hull.equations.iter_mut().map(|own| own.numbers().map(|n| n.clone()).collect()).collect()
    }

    #[test]
    fn three_points_of_a_plane_leave_its_equation() {
        let plane = [[0, 0, 1], [1, 0, 3], [0, 1, 0], [2, 2, 3]];
        let equation = [-2, 1, 1, 1].map(BigInt::from);
        assert_eq!(hull_of(&plane, false), [equation]);
        assert!(hull_of(&[&plane[..], &[[0, 0, 0]]].concat(), false).is_empty());
    }

    #[test]
    fn a_parity_can_outlast_all_equations() {
        let points = [[0, 0, 1], [1, 0, 0], [0, 1, 0], [2, 2, 1]];
        assert!(hull_of(&points, false).is_empty());
        assert_eq!(hull_of(&points, true), [[1, 1, 1, 1].map(BigInt::from)]);
    }
}
