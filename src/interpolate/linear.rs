//! Model-based projection for linear arithmetic: of the cases of Cooper's elimination for integers,
//! or of Loos and Weispfenning's for reals, take the one that the model is in.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::Scene;
use super::constraint::{Constraint, Form, Relation};
use crate::logic::{Halt, Op, SortId, TermId, TermMap, Terms};

/// Up to this divisor, going through the remainders reads better than a division.
const MAX_REMAINDERS: u32 = 2;

fn is_number(sort: SortId) -> bool {
    sort == SortId::INT || sort == SortId::REAL
}

impl Scene<'_> {
    fn evaluated(&mut self, form: &Form) -> Result<BigRational, Halt> {
        let mut total = form.constant.clone();
        for (&atom, factor) in &form.factors {
            total += factor
                * self
                    .value(atom)?
                    .and_then(|value| self.store.as_rational(value))
                    .unwrap_or_default();
        }
        Ok(total)
    }

    /// The constraints among `literals`. A local quotient by a constant becomes an unknown with bounds.
    fn constraints(&mut self, literals: &[TermId]) -> Result<Vec<Constraint>, Halt> {
        let mut forms = TermMap::default();
        let mut found = Vec::new();
        let (one, minus) = (BigRational::one(), -BigRational::one());
        for &term in self.store.subterms(literals).keys() {
            self.store.checkpoint()?;
            let sort = self.store.sort_of(term);
            let is_local = !self.is_shared(term);
            let args: Vec<&Form> =
                self.store.args(term).iter().filter_map(|&arg| forms.get(arg)).collect();
            let unknowns: Vec<&Form> =
                args.iter().copied().filter(|form| !form.factors.is_empty()).collect();
            let form = match (self.store.op(term), &args[..]) {
                _ if !is_number(sort) => continue,
                (Op::Integer(_) | Op::Rational(_), _) => {
                    Form::number(self.store.as_rational(term).unwrap_or_default())
                }
                (Op::Add, _) => args.iter().fold(Form::default(), |sum, arg| sum.plus(&one, arg)),
                (Op::Neg, [arg]) => arg.times(&minus),
                (Op::Mul, _) if unknowns.len() <= 1 => {
                    let factor: BigRational = args
                        .iter()
                        .filter(|form| form.factors.is_empty())
                        .map(|form| &form.constant)
                        .product();
                    unknowns.first().map_or_else(
                        || Form::number(factor.clone()),
                        |unknown| unknown.times(&factor),
                    )
                }
                (Op::RealDiv, [top, bottom])
                    if bottom.factors.is_empty() && !bottom.constant.is_zero() =>
                {
                    top.times(&bottom.constant.recip())
                }
                (op @ (Op::Div | Op::Mod), [top, bottom])
                    if is_local && bottom.factors.is_empty() && !bottom.constant.is_zero() =>
                {
                    let quotient =
                        Form::of(self.store.operation(Op::Div, &self.store.owned_args(term)));
                    let remainder = (*top).clone().plus(&-&bottom.constant, &quotient);
                    let excess =
                        remainder.clone().plus(&minus, &Form::number(bottom.constant.abs()));
                    for (form, relation) in [
                        (remainder.times(&minus), Relation::AtMostZero),
                        (excess, Relation::BelowZero),
                    ] {
                        found.push(Constraint { form, relation, sort }.normalized());
                    }
                    if op == Op::Div { quotient } else { remainder }
                }
                _ => Form::of(term),
            };
            forms.insert(term, form);
        }
        for &literal in literals {
            let (atom, positive) = self.store.atom_of(literal);
            let (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) =
                (self.store.op(atom), self.store.args(atom))
            else {
                continue;
            };
            let Some(difference) =
                forms.get(left).map(|form| form.clone().plus(&minus, &forms[right]))
            else {
                continue;
            };
            let (relation, flipped) = match (op, positive) {
                (Op::Eq, true) => (Relation::Zero, false),
                (Op::Eq, false) => {
                    (Relation::BelowZero, self.evaluated(&difference)?.is_positive())
                }
                (Op::Le, true) | (Op::Lt, false) => (Relation::AtMostZero, !positive),
                _ => (Relation::BelowZero, !positive),
            };
            let form = if flipped { difference.times(&minus) } else { difference };
            found.push(Constraint { form, relation, sort: self.store.sort_of(left) }.normalized());
        }
        Ok(found)
    }

    /// Solves equations for local arguments of functions, which can then have a shared name.
    pub(super) fn solve_unit_equations(
        &mut self,
        literals: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let terms = self.store.subterms(literals);
        let is_function = |op: Op| op.symbol().is_some() || matches!(op, Op::Read | Op::Write);
        let arguments = terms
            .keys()
            .iter()
            .filter(|&&term| is_function(self.store.op(term)))
            .flat_map(|&term| self.store.args(term));
        let below_functions = self.store.subterms(&arguments.copied().collect::<Vec<TermId>>());
        let mut solutions = TermMap::default();
        for Constraint { form, relation, sort } in self.constraints(literals)? {
            let locals: Terms =
                form.factors.keys().copied().filter(|&atom| !self.is_shared(atom)).collect();
            if let ([local], Relation::Zero) = (&locals[..], relation)
                && below_functions.contains(*local)
                && !solutions.contains(*local)
                && form.factor(*local).abs().is_one()
            {
                solutions.insert(*local, form.solved_for(*local).term(self.store, sort));
            }
        }
        let mut result = literals.to_vec();
        result.extend(solutions.iter().map(|(local, &solution)| self.store.eq(local, solution)));
        Ok(self.store.conjuncts(&result))
    }

    pub(super) fn project_arithmetic(&mut self, literals: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut constraints = self.constraints(literals)?;
        loop {
            self.store.deadline.check()?;
            constraints.retain(|constraint| !constraint.form.factors.is_empty());
            // Equations with a small factor lose the least, so they go first.
            let mut locals = Vec::new();
            for Constraint { form, relation, .. } in &constraints {
                let own = form.factors.iter().filter(|&(&atom, _)| !self.is_shared(atom));
                locals.extend(
                    own.map(|(&atom, factor)| (*relation != Relation::Zero, factor.abs(), atom)),
                );
            }
            let Some((_, _, local)) = locals.into_iter().min() else { break };
            let (involved, rest) = constraints
                .into_iter()
                .partition(|constraint| constraint.form.factors.contains_key(&local));
            constraints = rest;
            for constraint in self.eliminate(local, involved)? {
                let constraint = constraint.normalized();
                constraints.extend((!constraints.contains(&constraint)).then_some(constraint));
            }
        }
        Ok(constraints.iter().flat_map(|constraint| constraint.literals(self.store)).collect())
    }

    fn eliminate(
        &mut self,
        local: TermId,
        mut involved: Vec<Constraint>,
    ) -> Result<Vec<Constraint>, Halt> {
        let sort = self.store.sort_of(local);
        let own = self.evaluated(&Form::of(local))?;
        let equation = involved
            .iter()
            .filter(|constraint| constraint.relation == Relation::Zero)
            .min_by_key(|constraint| constraint.form.factor(local).abs());
        let value = if let Some(equation) = equation {
            equation.form.solved_for(local)
        } else {
            // The period with which the divisibility constraints repeat in `local`.
            let moduli = involved.iter().filter_map(|constraint| {
                if let Relation::MultipleOf(modulus) = &constraint.relation {
                    Some(modulus)
                } else {
                    None
                }
            });
            let period = moduli.fold(BigInt::one(), |period, modulus| period.lcm(modulus));
            let is_bound =
                |constraint: &Constraint| !matches!(constraint.relation, Relation::MultipleOf(_));
            let mut lower = Vec::new();
            for (place, constraint) in involved.iter().enumerate().filter(|(_, constraint)| {
                is_bound(constraint) && constraint.form.factor(local).is_negative()
            }) {
                lower.push((
                    self.evaluated(&constraint.form.solved_for(local))?,
                    constraint.relation == Relation::BelowZero,
                    place,
                ));
            }
            let has_upper =
                involved.iter().filter(|constraint| is_bound(constraint)).count() > lower.len();
            match lower.into_iter().max().filter(|_| has_upper) {
                None => {
                    involved.retain(|constraint| !is_bound(constraint));
                    Form::number(own.to_integer().mod_floor(&period).into())
                }
                Some((_, is_strict, place)) if sort == SortId::REAL => {
                    // Just above a strict bound, upper bounds become strict and lower ones need not be.
                    for constraint in involved.iter_mut().filter(|_| is_strict) {
                        constraint.relation = if constraint.form.factor(local).is_positive() {
                            Relation::BelowZero
                        } else {
                            Relation::AtMostZero
                        };
                    }
                    involved[place].form.solved_for(local)
                }
                Some((bound, _, place)) => {
                    self.least_integer_above(local, &involved[place].form, own - bound, period)
                }
            }
        };
        let mut result: Vec<Constraint> = involved
            .into_iter()
            .map(|constraint| Constraint {
                form: constraint.form.replacing(local, &value),
                ..constraint
            })
            .collect();
        result.extend((sort == SortId::INT).then(|| Constraint {
            form: value,
            relation: Relation::MultipleOf(BigInt::one()),
            sort,
        }));
        Ok(result)
    }

    /// The least value of `local` that meets the lower bound `bound`, and that has the remainder
    /// modulo `period` that it has in the model, where it lies `slack` above the bound.
    fn least_integer_above(
        &mut self,
        local: TermId,
        bound: &Form,
        slack: BigRational,
        period: BigInt,
    ) -> Form {
        let exact = bound.solved_for(local);
        let divisor = -bound.factor(local);
        let one = BigRational::one();
        if period.is_one()
            && divisor.to_integer() > MAX_REMAINDERS.into()
            && exact.factors.keys().all(|&atom| self.is_shared(atom))
        {
            let top = exact
                .times(&divisor)
                .plus(&one, &Form::number(&divisor - &one))
                .term(self.store, SortId::INT);
            let bottom = self.store.int(divisor.to_integer());
            return Form::of(self.store.operation(Op::Div, &[top, bottom]));
        }
        let laps = (&slack / &period).floor();
        exact.plus(&one, &Form::number(slack - laps * period))
    }
}
