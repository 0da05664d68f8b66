//! The result of each operator on values.

use num_bigint::BigInt;

use super::Evaluator;
use super::arithmetic::calculate;
use super::arrays::{Table, element_at};
use super::carried::compare_regexes;
use crate::logic::{Halt, Op, Store, SymbolId, TermId, TermSet};

impl Evaluator<'_> {
    /// The value of `term`, given that of each argument.
    pub(super) fn operate(
        &mut self,
        store: &mut Store,
        term: TermId,
        args: &[TermId],
    ) -> Result<Option<TermId>, Halt> {
        let op = store.op(term);
        let sort = store.sort_of(term);
        if self.compares_regexes(store, term, args) {
            let point = store.with_args(term, args);
            return Ok(compare_regexes(store, point));
        }
        let facts = &self.model.facts;
        Ok(Some(match op {
            Op::Variable(_) | Op::Pattern | Op::Code | Op::Forall(_) | Op::Ite => return Ok(None),
            Op::And | Op::Or => TermId::of_bool(op == Op::And),
            Op::Not => TermId::of_bool(args[0] == TermId::FALSE),
            Op::Eq => TermId::of_bool(args[0] == args[1]),
            Op::Distinct => {
                TermId::of_bool(args.iter().copied().collect::<TermSet>().len() == args.len())
            }
            Op::Construct(constructor) => {
                // A field outside its range would be no value of the sort.
                let mut fields = store.selectors(constructor).iter().zip(args);
                if !fields.all(|(&selector, &field)| is_in_range(store, selector, field)) {
                    return Ok(None);
                }
                store.with_args(term, args)
            }
            Op::ConstArray | Op::Sequence => store.with_args(term, args),
            Op::Carried(_) => {
                let point = store.with_args(term, args);
                return self.carried(store, point);
            }
            Op::Test(constructor) => {
                TermId::of_bool(store.op(args[0]) == Op::Construct(constructor))
            }
            Op::Select(selector) if store.op(args[0]) == Op::Construct(store.owner(selector)) => {
                store.args(args[0])[store.position(selector)]
            }
            Op::Select(symbol) | Op::Apply(symbol) => {
                let value = match self.model.points.get(store.with_args(term, args)) {
                    Some(&value) => value,
                    None => self.default(store, symbol)?,
                };
                return Ok(is_in_range(store, symbol, value).then_some(value));
            }
            Op::Measure(measure) => {
                return Ok(self.measure(store, measure, args[0])?.map(|value| store.int(value)));
            }
            Op::Read => element_at(store, args[0], args[1]),
            Op::Write => {
                let mut table = Table::of(store, args[0]);
                table.entries.insert(args[1], args[2]);
                table.canonical(store, facts, &mut self.values, sort)?
            }
            Op::Pointwise(op) => {
                Table::pointwise(store, op, args).canonical(store, facts, &mut self.values, sort)?
            }
            _ => match calculate(store, op, args, sort)? {
                Some(value) => value,
                None if op.is_division() => {
                    let zero = store.number(BigInt::ZERO.into(), sort);
                    self.model.points.get(store.with_args(term, args)).copied().unwrap_or(zero)
                }
                None => return Ok(None),
            },
        }))
    }

    /// A function's result outside its table.
    pub fn default(&mut self, store: &mut Store, symbol: SymbolId) -> Result<TermId, Halt> {
        match self.model.defaults.get(&symbol) {
            Some(&value) => Ok(value),
            // The first value of a sort holds only constant arrays, so it is canonical.
            None => self.values.result_of(store, &self.model.facts, symbol, 0),
        }
    }

    /// `None` if the result is beyond 128 bits.
    fn measure(
        &mut self,
        store: &Store,
        measure: SymbolId,
        value: TermId,
    ) -> Result<Option<u128>, Halt> {
        let mut stack = vec![(measure, value)];
        while let Some(&(measure, value)) = stack.last() {
            store.checkpoint()?;
            let Op::Construct(constructor) = store.op(value) else { return Ok(None) };
            let case = &store.measure_cases(measure)[store.position(constructor)];
            let mut parts = case
                .fields
                .iter()
                .zip(store.args(value))
                .filter_map(|(&part, &field)| Some((part?, field)));
            if let Some(missing) = parts.clone().find(|part| !self.measures.contains_key(part)) {
                stack.push(missing);
                continue;
            }
            let sum = parts.try_fold(u128::from(case.weight), |sum, part| {
                sum.checked_add(self.measures[&part]?)
            });
            self.measures.insert((measure, value), sum);
            stack.pop();
        }
        Ok(self.measures[&(measure, value)])
    }
}

/// Whether `value` is within the bounds declared for the results of `symbol`.
pub fn is_in_range(store: &Store, symbol: SymbolId, value: TermId) -> bool {
    store
        .symbol(symbol)
        .range
        .as_ref()
        .is_none_or(|range| store.as_integer(value).is_some_and(|value| range.contains(value)))
}
