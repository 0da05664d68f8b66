//! The operators on integers and reals, and Z3's pseudo-Boolean constraints.

use num_bigint::BigInt;
use num_traits::Zero;

use super::arguments::{Argument, Call, Operand};
use super::checker::{Checker, Read};
use super::operators::{chain, fold_left};
use crate::logic::{Op, SortId, Store, TermId, Terms};
use crate::syntax::numerals;
use crate::syntax::smtlib::sexpr::Sexpr;

/// An index that is an integer. Z3 prints a negative one as `-1`, and also reads `(- 1)`.
fn signed_index(index: Sexpr<'_>) -> Read<BigInt> {
    let (digits, is_negative) = match index.exactly() {
        Some([minus, magnitude]) if minus.word() == "-" => (magnitude.text(), true),
        _ => index.text().strip_prefix('-').map_or((index.text(), false), |digits| (digits, true)),
    };
    let magnitude = numerals::integer(digits, 10).map_err(|error| index.error(error))?;
    Ok(if is_negative { -magnitude } else { magnitude })
}

fn quotient(store: &mut Store, op: Op, left: TermId, right: TermId) -> TermId {
    if op == Op::RealDiv
        && let Some(top) = store.as_rational(left)
        && let Some(bottom) = store.as_rational(right)
        && !bottom.is_zero()
    {
        return store.real(top / bottom);
    }
    store.operation(op, &[left, right])
}

fn zero_like(store: &mut Store, term: TermId) -> TermId {
    store.number(BigInt::ZERO.into(), store.sort_of(term))
}

impl Checker<'_> {
    pub(super) fn apply_arithmetic(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        Ok(Some(match call.name {
            "+" => {
                call.arity(1..)?;
                let terms = self.numbers(call.args)?;
                self.store.sum(&terms)
            }
            "-" | "~" => {
                call.arity(1..)?;
                let mut terms = self.numbers(call.args)?;
                let first_negated = usize::from(terms.len() > 1);
                for term in &mut terms[first_negated..] {
                    *term = self.store.neg(*term);
                }
                self.store.sum(&terms)
            }
            "*" => {
                call.arity(1..)?;
                let terms = self.numbers(call.args)?;
                if terms.len() == 1 { terms[0] } else { self.store.operation(Op::Mul, &terms) }
            }
            "<" => self.comparison(call, Store::lt)?,
            "<=" => self.comparison(call, Store::le)?,
            ">" => self.comparison(call, |store, left, right| store.lt(right, left))?,
            ">=" => self.comparison(call, |store, left, right| store.le(right, left))?,
            "abs" => {
                let terms = self.numbers(&call.exactly::<1>()?)?;
                self.store.abs(terms[0])
            }
            "^" | "**" => {
                let terms = self.numbers(&call.exactly::<2>()?)?;
                self.power(terms[0], terms[1], call)?
            }
            "int.pow2" => {
                let [exponent] = call.exactly()?;
                let exponent = self.settle(exponent, Some(SortId::INT))?;
                let two = self.store.int(2);
                self.power(two, exponent, call)?
            }
            "/" => self.division(call, Op::RealDiv)?,
            "div" => self.division(call, Op::Div)?,
            "mod" => self.division(call, Op::Mod)?,
            "rem" => self.remainder(call)?,
            "/_total" => self.total_division(call, Op::RealDiv)?,
            "div_total" => self.total_division(call, Op::Div)?,
            "mod_total" => self.total_division(call, Op::Mod)?,
            "to_real" | "to_int" | "is_int" => self.conversion(call)?,
            _ => return Ok(None),
        }))
    }

    /// The arguments as integers, or all as reals.
    fn numbers(&mut self, args: &[Argument<'_>]) -> Read<Terms> {
        let is_formula = |arg: &Argument<'_>| self.known_sort(arg) == Some(SortId::BOOL);
        let terms = if self.scope.follows_z3 && args.iter().any(is_formula) {
            let args: Vec<_> = args.iter().map(|&arg| self.formula_as_number(arg)).collect();
            self.settle_alike(&args)?
        } else {
            self.settle_alike(args)?
        };
        match self.store.sort_of(terms[0]) {
            SortId::INT | SortId::REAL => Ok(terms),
            sort => Err(self.mismatch(args[0].text, "sort `Int` or `Real`", sort)),
        }
    }

    /// Z3 reads a formula in arithmetic as 1 or 0.
    fn formula_as_number<'a>(&mut self, arg: Argument<'a>) -> Argument<'a> {
        match arg.operand {
            Operand::Term(formula) if self.store.sort_of(formula) == SortId::BOOL => {
                Argument { operand: Operand::Term(self.indicator(formula, 1.into())), ..arg }
            }
            _ => arg,
        }
    }

    /// `weight` if the formula holds, and otherwise 0.
    fn indicator(&mut self, formula: TermId, weight: BigInt) -> TermId {
        let weight = self.store.int(weight);
        let zero = self.store.int(0);
        self.store.ite(formula, weight, zero)
    }

    fn comparison(
        &mut self,
        call: &Call<'_>,
        relation: fn(&mut Store, TermId, TermId) -> TermId,
    ) -> Read<TermId> {
        call.arity(2..)?;
        let terms = self.numbers(call.args)?;
        Ok(chain(self.store, &terms, relation))
    }

    fn division_operands(&mut self, args: &[Argument<'_>], op: Op) -> Read<Terms> {
        self.settle_all(args, if op == Op::RealDiv { SortId::REAL } else { SortId::INT })
    }

    fn division(&mut self, call: &Call<'_>, op: Op) -> Read<TermId> {
        if op == Op::Mod { call.arity(2..=2) } else { call.arity(2..) }?;
        let terms = self.division_operands(call.args, op)?;
        Ok(fold_left(&terms, |left, right| quotient(self.store, op, left, right)))
    }

    /// Z3's `rem` is `mod` with the sign of the divisor.
    fn remainder(&mut self, call: &Call<'_>) -> Read<TermId> {
        let terms = self.division_operands(&call.exactly::<2>()?, Op::Mod)?;
        let modulo = self.store.operation(Op::Mod, &terms);
        let zero = self.store.int(0);
        let is_negative = self.store.lt(terms[1], zero);
        let negated = self.store.neg(modulo);
        Ok(self.store.ite(is_negative, negated, modulo))
    }

    /// cvc5's divisions whose quotient by zero is 0, and whose remainder is then the dividend.
    fn total_division(&mut self, call: &Call<'_>, op: Op) -> Read<TermId> {
        let terms = self.division_operands(&call.exactly::<2>()?, op)?;
        let zero = zero_like(self.store, terms[1]);
        let by_zero = self.store.eq(terms[1], zero);
        let result = quotient(self.store, op, terms[0], terms[1]);
        Ok(self.store.ite(by_zero, if op == Op::Mod { terms[0] } else { zero }, result))
    }

    fn conversion(&mut self, call: &Call<'_>) -> Read<TermId> {
        let number = self.numbers(&call.exactly::<1>()?)?[0];
        let real = self.settle(
            Argument { operand: Operand::Term(number), ..call.args[0] },
            Some(SortId::REAL),
        )?;
        if call.name == "to_real" {
            return Ok(real);
        }
        let floor = self.store.intern(Op::ToInt, &[real], SortId::INT);
        if call.name == "to_int" {
            return Ok(floor);
        }
        let floor = self.as_real(floor);
        Ok(self.store.eq(floor, real))
    }

    pub(super) fn apply_divisible(&mut self, call: &Call<'_>) -> Read<TermId> {
        let [term] = call.exactly()?;
        let index = call.index("NUMERAL")?;
        let modulus = numerals::integer(index.text(), 10).map_err(|error| index.error(error))?;
        if modulus.is_zero() {
            return Err(index.expected("a positive numeral"));
        }
        let term = self.settle(term, Some(SortId::INT))?;
        Ok(self.store.congruent(term, BigInt::ZERO, modulus))
    }

    /// `(_ at-most k)` and `(_ pble k weight ...)` and their kin, as a sum over the true formulas.
    pub(super) fn apply_pseudo_boolean(&mut self, call: &Call<'_>) -> Read<TermId> {
        let formulas = self.settle_all(call.args, SortId::BOOL)?;
        let weights = if call.name.starts_with("at-") {
            call.index("NUMERAL")?;
            vec![BigInt::from(1); formulas.len()]
        } else if call.indices.len() == formulas.len() + 1 {
            call.indices[1..].iter().map(|&index| signed_index(index)).collect::<Read<_>>()?
        } else {
            return Err(call.head.expected("a bound, and one weight for each argument"));
        };
        let bound = self.store.int(signed_index(call.indices[0])?);
        let mut parts = Terms::new();
        for (formula, weight) in formulas.into_iter().zip(weights) {
            parts.push(self.indicator(formula, weight));
        }
        let total = self.store.sum(&parts);
        Ok(match call.name {
            "at-most" | "pble" => self.store.le(total, bound),
            "at-least" | "pbge" => self.store.le(bound, total),
            _ => self.store.eq(total, bound),
        })
    }
}
