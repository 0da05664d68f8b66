//! Evaluates the carried operators.

use num_bigint::BigInt;

use super::{Evaluator, sequences};
use crate::backend::calculate;
use crate::logic::{CarriedSort, Domain, Halt, Meaning, Op, Sort, Store, TermId};

impl Evaluator<'_> {
    /// The result of a carried operator on values.
    pub(super) fn carried(
        &mut self,
        store: &mut Store,
        point: TermId,
    ) -> Result<Option<TermId>, Halt> {
        let Some(instance) = store.instance(point) else { return Ok(None) };
        let meaning = instance.operator.meaning;
        let reported = self.model.points.get(point).copied();
        // This recurses at most twice: only the domain of `fp.to_ubv` and `fp.to_sbv` mentions
        // another partial operator.
        let in_domain = store.in_domain(point);
        match (self.value(store, in_domain)?, meaning) {
            (None, _) => Ok(None),
            (Some(TermId::FALSE), _) => match reported {
                Some(value) => Ok(Some(value)),
                None => self.default_outside_domain(store, point).map(Some),
            },
            (_, Meaning::Itself) => Ok(Some(point)),
            (_, Meaning::Sequence(op)) => {
                sequences::calculate(store, op, &store.owned_args(point), store.sort_of(point))
            }
            (_, Meaning::Asked) => Ok(ask(store, point).or(reported)),
        }
    }

    /// The result of a partial operator where neither the theory nor the model gives one.
    pub(super) fn default_outside_domain(
        &mut self,
        store: &mut Store,
        application: TermId,
    ) -> Result<TermId, Halt> {
        let sort = store.sort_of(application);
        let domain = store.instance(application).map(|instance| instance.operator.domain);
        match (domain, store.width(sort)) {
            // The bits of NaN must be those of some NaN.
            (Some(Domain::Number), Some(width)) => Ok(store.bit_vector(&BigInt::from(-1), width)),
            // The first float is a zero, as `fp.min` and `fp.max` of two zeros must be.
            _ => self.values.of_sort(store, &self.model.facts, sort, 0),
        }
    }

    /// Whether `term` would compare values that hold regular expressions. Those have no canonical
    /// form, so different terms may be equal. Only those that stand for one string are told apart.
    pub(super) fn compares_regexes(
        &mut self,
        store: &Store,
        term: TermId,
        args: &[TermId],
    ) -> bool {
        if !store.has_regexes() {
            return false;
        }
        let compares = match (store.op(term), args) {
            (Op::Construct(_) | Op::Test(_) | Op::Measure(_) | Op::Sequence, _) | (_, []) => false,
            (Op::Select(selector), &[subject]) => {
                store.op(subject) != Op::Construct(store.owner(selector))
            }
            (Op::Carried(_), &[first, ..]) => store.op(first) == Op::Sequence,
            (Op::Eq, [left, right]) => left != right,
            _ => true,
        };
        if !compares {
            return false;
        }
        let known = self.comparable.len();
        for &arg in args {
            store.collect(arg, &mut self.comparable, |_| true);
        }
        let is_language = |&part: &TermId| {
            store.instance(part).is_some_and(|instance| instance.operator.name != "str.to_re")
        };
        let found = self.comparable.keys()[known..].iter().any(is_language);
        if found {
            self.comparable.truncate(known);
        }
        found
    }
}

/// The result of an operation for which [`Evaluator::compares_regexes`] holds.
pub(super) fn compare_regexes(store: &mut Store, point: TermId) -> Option<TermId> {
    let sort = store.sort(store.sort_of(store.args(point)[0]));
    if store.op(point) == Op::Eq && sort == Sort::Carried(CarriedSort::RegLan) {
        ask(store, point)
    } else {
        None
    }
}

/// What the linked solver makes of an operator on literals. It is asked once.
fn ask(store: &mut Store, point: TermId) -> Option<TermId> {
    if let Some(&known) = store.calculated.get(&point) {
        return known;
    }
    let result = calculate(store, point);
    // A later check may have more time.
    if store.deadline.check().is_ok() {
        store.calculated.insert(point, result);
    }
    result
}
