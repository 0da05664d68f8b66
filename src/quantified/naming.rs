//! Turns values back into terms of the problem, so that an instance also says something about
//! other models. Any choice of terms gives a true instance.

use crate::logic::{Halt, Op, SortId, Step, Store, TermId, TermMap};
use crate::model::{Evaluator, Model};

/// A term for each value that some term has in a model.
pub struct Namer {
    terms: TermMap<TermId>,
    /// Whether the universes are fixed, so that an element is itself a term of the problem.
    keeps_elements: bool,
}

impl Namer {
    pub fn new(
        store: &mut Store,
        model: &Model,
        formulas: &[TermId],
        keeps_elements: bool,
    ) -> Result<Self, Halt> {
        let mut evaluator = Evaluator::by_tables(model);
        let mut terms = TermMap::default();
        for &term in store.subterms(formulas).keys() {
            let is_plain = !store.has_variable(term)
                && store.op(term) != Op::Pattern
                && store.sort_of(term) != SortId::BOOL;
            if is_plain
                && let Some(value) = evaluator.value(store, term)?
                && terms
                    .get(value)
                    .is_none_or(|&other| store.is_value(other) && store.is_constant(term))
            {
                terms.insert(value, term);
            }
        }
        Ok(Self { terms, keeps_elements })
    }

    /// An element without a name becomes a new constant. Left as it is, it would claim that its
    /// sort has that many different elements.
    pub fn term_for(&mut self, store: &mut Store, value: TermId) -> Result<TermId, Halt> {
        let keeps_elements = self.keeps_elements;
        let mut new_constants = |store: &mut Store, part: TermId| {
            (matches!(store.op(part), Op::Element(_)) && !keeps_elements)
                .then(|| Step::Done(store.fresh_constant("element", store.sort_of(part))))
        };
        store.rewrite(value, &mut self.terms, &mut new_constants)
    }
}
