//! Reads literals as linear constraints.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::constraint::{Constraint, LinearSum, Relation};
use super::projector::Projector;
use crate::logic::{Halt, Op, SortId, TermId, TermMap};

impl Projector<'_> {
    /// The value of `sum` in the model.
    pub(super) fn evaluated(&mut self, sum: &LinearSum) -> Result<BigRational, Halt> {
        let mut total = sum.constant.clone();
        for (&atom, factor) in &sum.factors {
            let value = self.value(atom)?.and_then(|value| self.store.as_rational(value));
            total += factor * value.unwrap_or_default();
        }
        Ok(total)
    }

    /// The constraints among `literals`. A disequation becomes the strict bound that the model obeys.
    pub(super) fn constraints(&mut self, literals: &[TermId]) -> Result<Vec<Constraint>, Halt> {
        let mut sums = TermMap::default();
        let mut found = Vec::new();
        for &term in self.store.subterms(literals).keys() {
            self.store.checkpoint()?;
            if matches!(self.store.sort_of(term), SortId::INT | SortId::REAL) {
                let sum = self.linear_sum(term, &sums, &mut found);
                sums.insert(term, sum);
            }
        }
        for &literal in literals {
            let (atom, positive) = self.store.atom_of(literal);
            let op = self.store.op(atom);
            let &[left, right] = self.store.args(atom) else { continue };
            if !matches!(op, Op::Eq | Op::Le | Op::Lt) || !sums.contains(left) {
                continue;
            }
            let difference = sums[left].minus(&sums[right]);
            let (relation, is_flipped) = match (op, positive) {
                (Op::Eq, true) => (Relation::Zero, false),
                (Op::Eq, false) => {
                    (Relation::BelowZero, self.evaluated(&difference)?.is_positive())
                }
                (Op::Le, true) | (Op::Lt, false) => (Relation::AtMostZero, !positive),
                _ => (Relation::BelowZero, !positive),
            };
            let sum = if is_flipped { difference.negated() } else { difference };
            found.push(Constraint { sum, relation, sort: self.store.sort_of(left) }.normalized());
        }
        Ok(found)
    }

    /// `term` over the `known` sums of its arguments. A local quotient by a constant becomes an
    /// unknown, whose definition is added to `bounds`.
    fn linear_sum(
        &mut self,
        term: TermId,
        known: &TermMap<LinearSum>,
        bounds: &mut Vec<Constraint>,
    ) -> LinearSum {
        let args: Vec<&LinearSum> =
            self.store.args(term).iter().filter_map(|&arg| known.get(arg)).collect();
        let is_divisor = |sum: &LinearSum| sum.is_constant() && !sum.constant.is_zero();
        match (self.store.op(term), &args[..]) {
            (Op::Integer(_) | Op::Rational(_), _) => {
                LinearSum::number(self.store.as_rational(term).unwrap_or_default())
            }
            (Op::Add, _) => args.iter().fold(LinearSum::default(), |sum, arg| sum.plus(arg)),
            (Op::Neg, [arg]) => arg.negated(),
            (Op::Mul, _) => {
                let (constants, unknowns): (Vec<&LinearSum>, Vec<&LinearSum>) =
                    args.iter().partition(|arg| arg.is_constant());
                let factor: BigRational = constants.iter().map(|arg| &arg.constant).product();
                match unknowns[..] {
                    [] => LinearSum::number(factor),
                    [unknown] => unknown.times(&factor),
                    _ => LinearSum::of(term),
                }
            }
            (Op::RealDiv, [top, bottom]) if is_divisor(bottom) => {
                top.times(&bottom.constant.recip())
            }
            (op @ (Op::Div | Op::Mod), [top, bottom])
                if is_divisor(bottom) && !self.is_shared(term) =>
            {
                let operands = self.store.owned_args(term);
                let quotient = LinearSum::of(self.store.operation(Op::Div, &operands));
                let remainder = top.minus(&quotient.times(&bottom.constant));
                let excess = remainder.minus(&LinearSum::number(bottom.constant.abs()));
                for (sum, relation) in
                    [(remainder.negated(), Relation::AtMostZero), (excess, Relation::BelowZero)]
                {
                    bounds.push(Constraint { sum, relation, sort: SortId::INT }.normalized());
                }
                if op == Op::Div { quotient } else { remainder }
            }
            _ => LinearSum::of(term),
        }
    }
}
