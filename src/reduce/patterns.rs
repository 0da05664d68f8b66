//! Drops the patterns that solvers reject.

use crate::logic::{Halt, Op, Rewrite, Step, Store, TermId, Terms};

struct ValidPatterns;

impl Rewrite for ValidPatterns {
    fn enter(&mut self, store: &mut Store, term: TermId) -> Option<Step> {
        (!store.has_quantifier(term)).then_some(Step::Done(term))
    }

    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let rebuilt = store.with_args(term, args);
        let Some((variables, body, patterns)) = store.quantifier(rebuilt) else {
            return Ok(Step::Done(rebuilt));
        };
        let is_valid = |&pattern: &TermId| -> bool {
            let parts = store.subterms(store.args(pattern));
            let is_logical = |&part: &TermId| {
                matches!(
                    store.op(part),
                    Op::Not | Op::And | Op::Or | Op::Ite | Op::Eq | Op::Distinct | Op::Forall(_)
                )
            };
            let is_trigger = |&top: &TermId| {
                store.has_variable(top)
                    && (store.op(top).symbol().is_some()
                        || matches!(store.op(top), Op::Read | Op::Carried(_) | Op::Sequence))
            };
            store.args(pattern).iter().all(is_trigger)
                && !parts.keys().iter().any(is_logical)
                && variables.iter().all(|&variable| parts.contains(variable))
        };
        let variables: Terms = variables.into();
        let patterns: Terms = patterns.iter().copied().filter(is_valid).collect();
        Ok(Step::Done(store.forall(&variables, body, &patterns)))
    }
}

/// Drops the patterns that solvers reject, which simplification can leave behind.
pub fn keep_valid_patterns(store: &mut Store, formulas: &[TermId]) -> Result<Vec<TermId>, Halt> {
    if formulas.iter().any(|&formula| store.has_quantifier(formula)) {
        store.rewrite_all(formulas, &mut ValidPatterns)
    } else {
        Ok(formulas.to_vec())
    }
}
