//! Model-based projection for linear arithmetic: of the cases of Cooper's elimination for integers,
//! or of Loos and Weispfenning's for reals, take the one that the model is in.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::constraint::{Constraint, LinearSum, Relation};
use super::projector::Projector;
use crate::logic::{Halt, Op, SortId, TermId, TermMap, Terms};

/// Up to this divisor, going through the remainders reads better than a division.
const MAX_REMAINDERS: u32 = 2;

/// A lower bound on the unknown that is being eliminated. The greatest is the tightest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LowerBound {
    /// Its value in the model.
    value: BigRational,
    is_strict: bool,
    /// Its place among the constraints.
    place: usize,
}

impl Projector<'_> {
    /// Solves equations for local arguments of functions, which can then have a shared name.
    pub(super) fn solve_unit_equations(
        &mut self,
        literals: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let mut arguments = Vec::new();
        for &term in self.store.subterms(literals).keys() {
            let op = self.store.op(term);
            if op.symbol().is_some() || matches!(op, Op::Read | Op::Write) {
                arguments.extend(self.store.args(term));
            }
        }
        let below_functions = self.store.subterms(&arguments);
        let mut solutions = TermMap::default();
        for Constraint { sum, relation, sort } in self.constraints(literals)? {
            let locals: Terms =
                sum.factors.keys().copied().filter(|&atom| !self.is_shared(atom)).collect();
            if let (&[local], Relation::Zero) = (&locals[..], relation)
                && below_functions.contains(local)
                && !solutions.contains(local)
                && sum.factor(local).abs().is_one()
            {
                solutions.insert(local, sum.solved_for(local).term(self.store, sort));
            }
        }
        let mut result = literals.to_vec();
        for (local, &solution) in solutions.iter() {
            result.push(self.store.eq(local, solution));
        }
        Ok(self.store.conjuncts(&result))
    }

    /// Shared literals that are true in the model, and under which the linear constraints among
    /// `literals` have a solution for their local unknowns.
    pub(super) fn project_arithmetic(&mut self, literals: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut constraints = self.constraints(literals)?;
        while let Some(local) = self.next_local(&constraints) {
            self.store.deadline.check()?;
            let (involved, rest) = constraints
                .into_iter()
                .partition(|constraint| constraint.sum.factors.contains_key(&local));
            constraints = rest;
            for constraint in self.eliminate(local, involved)? {
                let constraint = constraint.normalized();
                if !constraints.contains(&constraint) {
                    constraints.push(constraint);
                }
            }
        }
        constraints.retain(|constraint| !constraint.sum.is_constant());
        Ok(constraints.iter().flat_map(|constraint| constraint.literals(self.store)).collect())
    }

    /// Equations with a small factor lose the least, so their unknowns go first.
    fn next_local(&mut self, constraints: &[Constraint]) -> Option<TermId> {
        let mut ranked = Vec::new();
        for Constraint { sum, relation, .. } in constraints {
            for (&atom, factor) in &sum.factors {
                if !self.is_shared(atom) {
                    ranked.push((*relation != Relation::Zero, factor.abs(), atom));
                }
            }
        }
        ranked.into_iter().min().map(|(_, _, atom)| atom)
    }

    /// Puts a term for `local` into the constraints that it is in.
    fn eliminate(
        &mut self,
        local: TermId,
        mut involved: Vec<Constraint>,
    ) -> Result<Vec<Constraint>, Halt> {
        let equation = involved
            .iter()
            .filter(|constraint| constraint.relation == Relation::Zero)
            .min_by_key(|constraint| constraint.sum.factor(local).abs());
        let solution = match equation {
            Some(equation) => equation.sum.solved_for(local),
            None => self.test_point(local, &mut involved)?,
        };
        for constraint in &mut involved {
            constraint.sum = constraint.sum.replacing(local, &solution);
        }
        let sort = self.store.sort_of(local);
        if sort == SortId::INT {
            let is_whole = Relation::MultipleOf(BigInt::one());
            involved.push(Constraint { sum: solution, relation: is_whole, sort });
        }
        Ok(involved)
    }

    /// A term for `local` that satisfies the constraints in the model. Where that is minus or plus
    /// infinity, or just above a bound, the constraints are changed to say so.
    fn test_point(
        &mut self,
        local: TermId,
        involved: &mut Vec<Constraint>,
    ) -> Result<LinearSum, Halt> {
        let value = self.evaluated(&LinearSum::of(local))?;
        // The period with which the divisibility constraints repeat in `local`.
        let mut period = BigInt::one();
        let mut lower_bounds = Vec::new();
        let mut has_upper_bound = false;
        for (place, Constraint { sum, relation, .. }) in involved.iter().enumerate() {
            if let Relation::MultipleOf(modulus) = relation {
                period = period.lcm(modulus);
            } else if sum.factor(local).is_negative() {
                let value = self.evaluated(&sum.solved_for(local))?;
                let is_strict = *relation == Relation::BelowZero;
                lower_bounds.push(LowerBound { value, is_strict, place });
            } else {
                has_upper_bound = true;
            }
        }
        let Some(bound) = lower_bounds.into_iter().max().filter(|_| has_upper_bound) else {
            // Far enough to the open side all bounds hold, and only the remainder matters.
            involved.retain(|constraint| matches!(constraint.relation, Relation::MultipleOf(_)));
            return Ok(LinearSum::number(value.to_integer().mod_floor(&period).into()));
        };
        if self.store.sort_of(local) == SortId::INT {
            let slack = value - bound.value;
            return Ok(self.least_integer_above(local, &involved[bound.place].sum, slack, period));
        }
        if bound.is_strict {
            // Just above a strict bound, upper bounds become strict and lower ones need not be.
            for constraint in involved.iter_mut() {
                let is_upper = constraint.sum.factor(local).is_positive();
                constraint.relation =
                    if is_upper { Relation::BelowZero } else { Relation::AtMostZero };
            }
        }
        Ok(involved[bound.place].sum.solved_for(local))
    }

    /// The least value of `local` that obeys `bound`, and has the model's remainder for `period`.
    /// `slack` is how far the model's value lies above the bound.
    fn least_integer_above(
        &mut self,
        local: TermId,
        bound: &LinearSum,
        slack: BigRational,
        period: BigInt,
    ) -> LinearSum {
        let exact = bound.solved_for(local);
        let divisor = -bound.factor(local);
        if period.is_one()
            && divisor.to_integer() > MAX_REMAINDERS.into()
            && exact.factors.keys().all(|&atom| self.is_shared(atom))
        {
            let rounding = LinearSum::number(&divisor - BigRational::one());
            let top = exact.times(&divisor).plus(&rounding).term(self.store, SortId::INT);
            let bottom = self.store.int(divisor.to_integer());
            return LinearSum::of(self.store.operation(Op::Div, &[top, bottom]));
        }
        let laps = (&slack / &period).floor();
        exact.plus(&LinearSum::number(slack - laps * period))
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::super::projector::Projector;
    use super::super::vocabulary::Vocabulary;
    use crate::logic::{Op, Set, SortId, Store, TermId};
    use crate::model::{Evaluator, Model};
    use crate::syntax::princess::{formula_text, read};

    /// Projects `x` out of a conjunction over `a`, `b` and `x`, in the model with these values.
    fn without_x(conjunction: &str, values: [i32; 3]) -> String {
        let mut store = Store::default();
        let text = format!(r"\functions {{ int a, b, x; }} \satisfiable {{ {conjunction} }}");
        let query = read(&mut store, &text).unwrap();
        let mut assignment = Vec::new();
        for (&symbol, value) in query.symbols.iter().zip(values) {
            assignment.push([store.apply(symbol, &[]), store.int(value)]);
        }
        let literals = store.conjuncts(&query.assertions);
        let projection = project(&mut store, &literals, &assignment);
        formula_text(&store, projection)
    }

    /// Projects out the last constant of `assignment`.
    fn project(store: &mut Store, literals: &[TermId], assignment: &[[TermId; 2]]) -> TermId {
        let mut model = Model::new(Rc::default());
        for &[constant, value] in assignment {
            model.points.insert(constant, value);
        }
        let kept = assignment[..assignment.len() - 1].iter();
        let shared: Set<_> = kept.filter_map(|pair| store.op(pair[0]).symbol()).collect();
        let mut vocabulary = Vocabulary::new(shared);
        let evaluator = Evaluator::new(&model);
        let mut projector = Projector { store, evaluator, vocabulary: &mut vocabulary };
        let projection = projector.project_arithmetic(literals).unwrap();
        store.and(&projection)
    }

    #[test]
    fn an_equation_is_solved_and_leaves_a_divisibility() {
        assert_eq!(without_x("x = a + 1 & x <= b", [0, 5, 1]), "a < b");
        assert_eq!(without_x("a = 3 * x + 1", [7, 0, 2]), "a % 3 = 1");
    }

    #[test]
    fn bounds_on_one_side_say_nothing() {
        assert_eq!(without_x("a <= x & b <= x", [1, 2, 3]), "true");
    }

    #[test]
    fn the_model_picks_the_greatest_lower_bound() {
        let bounds = "a <= x & b <= x & x <= 9";
        assert_eq!(without_x(bounds, [1, 2, 3]), "a <= b & b <= 9");
        assert_eq!(without_x(bounds, [2, 1, 3]), "b <= a & a <= 9");
    }

    #[test]
    fn the_model_picks_the_side_of_a_disequation() {
        assert_eq!(without_x("x != a & x = b", [1, 2, 2]), "a < b");
        assert_eq!(without_x("x != a & x = b", [3, 2, 2]), "b < a");
    }

    #[test]
    fn a_large_factor_becomes_a_division() {
        assert_eq!(
            without_x("a <= 5 * x & 5 * x <= b", [3, 6, 1]),
            "a <= 5 * ((a + 4) / 5) & 5 * ((a + 4) / 5) <= b"
        );
    }

    #[test]
    fn strict_bounds_leave_room_for_a_real_but_not_for_an_integer() {
        assert_eq!(without_x("a < x & x < b", [0, 2, 1]), "a + 2 <= b");
        let mut store = Store::default();
        let assignment = [("a", 0), ("b", 2), ("x", 1)].map(|(name, value)| {
            let value = store.real(num_bigint::BigInt::from(value).into());
            [store.fresh_constant(name, SortId::REAL), value]
        });
        let [a, b, x] = assignment.map(|[constant, _]| constant);
        let literals = [store.lt(a, x), store.lt(x, b)];
        let projection = project(&mut store, &literals, &assignment);
        assert_eq!((store.op(projection), store.args(projection)), (Op::Lt, &[a, b][..]));
    }
}
