//! Reads from a solver's model what lifting needs.

use crate::backend::{Backend, SolverError};
use crate::logic::{Meaning, Op, Sort, Store, TermId, TermMap, TermSet};
use crate::reduce::Observation;

/// The terms whose observation counts in this model, with the solver's values for them and for
/// their arguments.
pub struct Observed {
    pub(super) terms: TermSet,
    pub(super) raw: TermMap<TermId>,
}

/// Why there are no values.
pub(super) enum Failure {
    Solver(SolverError),
    /// The solver works, but its model cannot be read, for this reason.
    Unreadable(String),
}

/// Whether `term` is its own value in every solver's model. A solver would rewrite a regular
/// expression, so one without variables counts too.
fn is_literal(store: &Store, term: TermId) -> bool {
    let is_plain = |term: TermId| store.is_value(term) && !store.is_opaque(store.sort_of(term));
    let is_regex = |term: TermId| {
        store.instance(term).is_some_and(|instance| instance.operator.meaning == Meaning::Itself)
    };
    if !is_regex(term) {
        return is_plain(term);
    }
    store.subterms(&[term]).keys().iter().all(|&part| is_plain(part) || is_regex(part))
}

/// `terms` and their arguments, but for the literals, which are their own values.
fn with_arguments(store: &Store, terms: impl Iterator<Item = TermId>) -> TermSet {
    let parts = terms.flat_map(|term| store.args(term).iter().copied().chain([term]));
    parts.filter(|&term| !is_literal(store, term)).collect()
}

fn guards(observations: &[Observation]) -> impl Iterator<Item = TermId> {
    observations.iter().map(|observation| observation.guard).filter(|&guard| guard != TermId::TRUE)
}

/// Every term whose value lifting may ask for.
pub fn observed_terms(store: &Store, observations: &[Observation]) -> Vec<TermId> {
    let terms = with_arguments(store, observations.iter().map(|observation| observation.term));
    terms.keys().iter().copied().chain(guards(observations)).collect()
}

impl Observed {
    /// `Err` inside is why the model cannot be read.
    pub fn fetch(
        store: &mut Store,
        backend: &mut dyn Backend,
        observations: &[Observation],
    ) -> Result<Result<Self, String>, SolverError> {
        match Self::try_fetch(store, backend, observations) {
            Ok(observed) => Ok(Ok(observed)),
            Err(Failure::Unreadable(reason)) => Ok(Err(reason)),
            Err(Failure::Solver(error)) => Err(error),
        }
    }

    fn try_fetch(
        store: &mut Store,
        backend: &mut dyn Backend,
        observations: &[Observation],
    ) -> Result<Self, Failure> {
        let mut observed = Self { terms: TermSet::default(), raw: TermMap::default() };
        observed.ask(store, backend, &guards(observations).collect())?;
        for &Observation { guard, term } in observations {
            if observed.raw_value(guard) == TermId::TRUE {
                observed.terms.add(term);
            }
        }
        let wanted = with_arguments(store, observed.terms.keys().iter().copied());
        observed.ask(store, backend, &wanted)?;
        observed.probe_arrays(store, backend)?;
        Ok(observed)
    }

    pub(super) fn raw_value(&self, term: TermId) -> TermId {
        self.raw.get(term).copied().unwrap_or(term)
    }

    /// Asks the solver for those of `terms` that have no value yet.
    pub(super) fn ask(
        &mut self,
        store: &mut Store,
        backend: &mut dyn Backend,
        terms: &TermSet,
    ) -> Result<(), Failure> {
        let new: Vec<TermId> =
            terms.keys().iter().copied().filter(|&term| !self.raw.contains(term)).collect();
        let values = backend.values(store, &new).map_err(Failure::Solver)?;
        for (term, value) in new.into_iter().zip(values.map_err(Failure::Unreadable)?) {
            self.raw.insert(term, value);
        }
        Ok(())
    }
}

/// Elements from this number on stand for what the solver has said nothing about.
pub(super) const FIRST_UNSPECIFIED: u32 = 1 << 31;

/// Whether the solver has not told what `value` is. It may leave a carried operator standing,
/// which is then read as an element.
pub(super) fn is_unspecified(store: &Store, value: TermId) -> bool {
    let Op::Element(number) = store.op(value) else { return false };
    number >= FIRST_UNSPECIFIED || matches!(store.sort(store.sort_of(value)), Sort::Carried(_))
}
