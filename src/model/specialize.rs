//! Writes a model into a formula, which then means in every model what it means in this one.

use num_bigint::BigInt;

use super::{Evaluator, Model, Rows};
use crate::logic::{Halt, Op, OrderedMap, Rewrite, Step, Store, TermId, Terms};

/// The rewrite that [`Model::specializer`] gives.
pub struct Specializer<'a> {
    model: &'a Model,
    evaluator: Evaluator<'a>,
    tables: OrderedMap<Op, Rows>,
}

impl Model {
    /// A rewrite that replaces every uninterpreted symbol by its table. Defined functions stay.
    pub fn specializer(&self, store: &Store) -> Specializer<'_> {
        Specializer { model: self, evaluator: Evaluator::new(self), tables: self.tables(store) }
    }
}

impl Specializer<'_> {
    /// The result of an operator on `args`, by cases on the points of its table.
    pub fn lookup(
        &mut self,
        store: &mut Store,
        op: Op,
        args: &[TermId],
        default: TermId,
    ) -> TermId {
        let mut result = default;
        for (point, value) in self.tables.get(&op).into_iter().flatten().rev() {
            if *value != default {
                let matches: Terms =
                    args.iter().zip(point).map(|(&arg, &own)| store.eq(arg, own)).collect();
                let condition = store.and(&matches);
                result = store.ite(condition, *value, result);
            }
        }
        result
    }
}

impl Rewrite for Specializer<'_> {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let op = store.op(term);
        let plain = store.with_args(term, args);
        if !store.has_variable(term)
            && let Some(value) = self.evaluator.value(store, term)?
        {
            return Ok(Step::Done(value));
        }
        Ok(Step::Done(match op {
            Op::Apply(function) if self.model.definition(store, function).is_some() => plain,
            Op::Apply(function) => {
                let default = self.evaluator.default(store, function)?;
                self.lookup(store, op, args, default)
            }
            Op::Select(selector) if store.constructors(store.sort_of(args[0])).len() > 1 => {
                let fits = store.test(store.owner(selector), args[0]);
                let default = self.evaluator.default(store, selector)?;
                let otherwise = self.lookup(store, op, args, default);
                store.ite(fits, plain, otherwise)
            }
            _ if op.is_division() => {
                let zero = store.number(BigInt::ZERO.into(), store.sort_of(term));
                let by_zero = store.eq(args[1], zero);
                let open = self.lookup(store, op, args, zero);
                store.ite(by_zero, open, plain)
            }
            Op::Carried(_) => match store.in_domain(plain) {
                TermId::TRUE => plain,
                in_domain => {
                    let default = self.evaluator.default_outside_domain(store, plain)?;
                    let open = self.lookup(store, op, args, default);
                    store.ite(in_domain, plain, open)
                }
            },
            _ => plain,
        }))
    }
}
