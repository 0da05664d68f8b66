//! The linear facts that some integer points have in common.

use num_integer::Integer;

use crate::logic::{Store, TermId};

/// With more dimensions than these, there are no templates over two, or three, of them.
const MAX_FOR_PAIRS: usize = 12;
const MAX_FOR_TRIPLES: usize = 5;
/// Bounds are kept within this distance of zero, so that each can weaken only a few times.
const MAX_BOUND: i128 = 1;

/// A coefficient for each dimension, and last a constant.
type Linear = Vec<i128>;

/// Facts that hold for all points so far. Each new point outside them removes or weakens one.
#[derive(Clone)]
pub struct Hull {
    /// A basis of the forms that are zero: the affine hull.
    equations: Vec<Linear>,
    /// Forms that are not negative.
    inequalities: Vec<Linear>,
    /// Forms that are even.
    parities: Vec<Linear>,
    points: Vec<Vec<i64>>,
}

fn value(form: &Linear, point: &[i64]) -> Option<i128> {
    let mut sum = form[point.len()];
    for (&coefficient, &coordinate) in form.iter().zip(point) {
        sum = sum.checked_add(coefficient.checked_mul(coordinate.into())?)?;
    }
    Some(sum)
}

/// `a * first + b * second` in lowest terms.
fn combination(a: i128, first: &Linear, b: i128, second: &Linear) -> Option<Linear> {
    let pairs = first.iter().zip(second);
    let form: Linear = pairs
        .map(|(x, y)| a.checked_mul(*x)?.checked_add(b.checked_mul(*y)?))
        .collect::<Option<_>>()?;
    let is_small = form.iter().all(|coefficient| coefficient.unsigned_abs() < 1 << 60);
    let divisor = is_small.then(|| form.iter().fold(0, |divisor, own| own.gcd(&divisor)))?.max(1);
    Some(form.into_iter().map(|coefficient| coefficient / divisor).collect())
}

impl Hull {
    pub fn new(point: Vec<i64>) -> Self {
        let count = point.len();
        let form = |terms: &[(usize, i128)]| {
            let mut form = vec![0; count + 1];
            for &(place, coefficient) in terms {
                form[place] = coefficient;
            }
            form
        };
        let mut hull = Self {
            equations: Vec::new(),
            inequalities: Vec::new(),
            parities: Vec::new(),
            points: Vec::new(),
        };
        for (x, &coordinate) in point.iter().enumerate() {
            hull.equations.push(form(&[(x, 1), (count, -i128::from(coordinate))]));
            hull.inequalities.extend([1, -1].map(|sign| form(&[(x, sign), (count, -MAX_BOUND)])));
            if count <= MAX_FOR_TRIPLES {
                hull.parities.push(form(&[(x, 1), (count, i128::from(coordinate & 1))]));
            }
            for y in (0..count).filter(|&y| y != x && count <= MAX_FOR_PAIRS) {
                hull.inequalities.push(form(&[(x, 1), (y, -1), (count, -MAX_BOUND)]));
                for z in (0..y).filter(|&z| z != x && count <= MAX_FOR_TRIPLES) {
                    let triple = |sign: i128| form(&[(x, sign), (y, -sign), (z, -sign)]);
                    hull.inequalities.extend([triple(1), triple(-1)]);
                }
            }
        }
        hull.add(point);
        hull
    }

    pub fn contains(&self, point: &[i64]) -> bool {
        let all = |forms: &[Linear], holds: fn(i128) -> bool| {
            forms.iter().all(|form| value(form, point).is_some_and(holds))
        };
        all(&self.equations, |value| value == 0)
            && all(&self.inequalities, |value| value >= 0)
            && all(&self.parities, |value| value.is_even())
    }

    pub fn add(&mut self, point: Vec<i64>) {
        let mut pivot: Option<(Linear, i128)> = None;
        for equation in std::mem::take(&mut self.equations) {
            match (value(&equation, &point), &pivot) {
                (None, _) => {}
                (Some(0), _) => self.equations.push(equation),
                (Some(error), None) => pivot = Some((equation, error)),
                (Some(error), Some((other, its_error))) => {
                    self.equations.extend(combination(*its_error, &equation, -error, other));
                }
            }
        }
        self.inequalities.retain_mut(|form| {
            let Some(value) = value(form, &point) else { return false };
            form[point.len()] -= value.min(0);
            form[point.len()] <= MAX_BOUND
        });
        self.parities.retain(|form| value(form, &point).is_some_and(|value| value.is_even()));
        self.points.push(point);
    }

    /// The facts about `coordinates`, without those that the equations plainly imply.
    pub fn formula(&self, store: &mut Store, coordinates: &[TermId]) -> TermId {
        let mut facts = Vec::new();
        for equation in &self.equations {
            let [left, right] = sides(store, equation, coordinates);
            facts.push(store.eq(left, right));
        }
        let mut seen = Vec::new();
        for form in &self.inequalities {
            // Two forms that agree on all points agree on their affine hull.
            let values: Vec<_> = self.points.iter().map(|point| value(form, point)).collect();
            if values.iter().any(|own| *own != values[0]) && !seen.contains(&values) {
                let [left, right] = sides(store, form, coordinates);
                facts.push(store.le(right, left));
                seen.push(values);
            }
        }
        for form in &self.parities {
            if self.points.iter().any(|point| value(form, point) != value(form, &self.points[0])) {
                let [left, _] = sides(store, form, coordinates);
                facts.push(store.congruent(left, 0.into(), 2.into()));
            }
        }
        store.and(&facts)
    }
}

/// The positive terms of a form, and its negative terms negated.
fn sides(store: &mut Store, form: &Linear, coordinates: &[TermId]) -> [TermId; 2] {
    [1, -1].map(|sign| {
        let mut terms = Vec::new();
        for (place, coefficient) in form.iter().map(|own| own * sign).enumerate() {
            match coordinates.get(place) {
                _ if coefficient <= 0 => {}
                Some(&coordinate) => terms.push(store.scaled(coefficient, coordinate)),
                None => terms.push(store.int(coefficient)),
            }
        }
        store.sum(&terms)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_plane_of_a_sum_and_drops_a_bound_that_fails() {
        let mut hull = Hull::new(vec![0, 0, 0]);
        for point in [[1, 0, 1], [0, 1, 1], [5, -7, -2]] {
            hull.add(point.to_vec());
        }
        let [equation] = &hull.equations[..] else { panic!("{:?}", hull.equations) };
        assert_eq!(value(equation, &[20, 22, 42]), Some(0));
        assert_ne!(value(equation, &[20, 22, 41]), Some(0));
        assert!(hull.inequalities.contains(&vec![1, 0, 0, 0]));
        assert!(!hull.inequalities.contains(&vec![0, 1, 0, 0]));
    }
}
