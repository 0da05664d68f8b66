//! Looks for a model in which the uninterpreted sorts are all infinite, or have just a few elements
//! each. Failing to find one proves nothing.

use std::rc::Rc;

use super::Session;
use crate::datatypes::{Facts, Universes};
use crate::logic::{Op, OrderedSet, SortId, Store, TermId};
use crate::solve::{Budget, Meter, Outcome, Stop};

const MAX_ELEMENTS: u32 = 4;
const MAX_UNIVERSES: usize = 64;
const BUDGET_PER_UNIVERSE: Budget = Budget::milliseconds(400);

impl Session {
    /// Gives a `Sat`, or nothing.
    pub(super) fn try_universes(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        budget: Budget,
    ) -> Result<Option<Outcome>, Stop> {
        let sorts: Vec<SortId> =
            store.sorts_from(0).filter(|&sort| self.facts.is_open(store, sort)).collect();
        if sorts.is_empty() || !self.facts.universes().is_empty() {
            return Ok(None);
        }
        let formulas = [self.formulas(), assumptions].concat();
        let is_whole_array =
            |&term: &TermId| matches!(store.op(term), Op::ConstArray | Op::Pointwise(_));
        let has_proxies =
            self.abstraction.as_ref().is_some_and(|own| !own.universals.proxies.is_empty());
        if !has_proxies
            && store.subterms(&formulas).keys().iter().any(is_whole_array)
            && let Some(mut inner) =
                self.with_facts(Facts::with_infinite_universes(store), &formulas)
            && let found @ Outcome::Sat(_) = inner.check(store, &[])?
        {
            self.witnesses = inner.witnesses;
            return Ok(Some(found));
        }
        let mut meter = Meter::start(&self.setup, budget);
        for sizes in universe_sizes(sorts.len()) {
            let universes: Universes = sorts.iter().copied().zip(sizes).collect();
            let inner = self.with_facts(Facts::new(store, universes), &formulas);
            let Some((mut inner, left)) = inner.zip(meter.left()) else { break };
            meter.count_calls(1);
            match inner.check_within(store, left.min(BUDGET_PER_UNIVERSE))? {
                Outcome::Unsat(_) => {}
                Outcome::Unknown(_) => break,
                found @ Outcome::Sat(_) => {
                    self.witnesses = inner.witnesses;
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn with_facts(&self, facts: Facts, formulas: &[TermId]) -> Option<Self> {
        let mut inner = self.nested(Rc::new(facts))?;
        inner.given.clone_from(&self.given);
        inner.assertions.assert(formulas);
        Some(inner)
    }
}

/// Sizes for this many sorts: first all alike, then mixed, by their sum.
fn universe_sizes(sorts: usize) -> OrderedSet<Vec<u32>> {
    let mut mixed: OrderedSet<Vec<u32>> = [vec![1; sorts]].into_iter().collect();
    let mut next = 0;
    while next < mixed.len() && mixed.len() < MAX_UNIVERSES {
        let sizes = mixed[next].clone();
        next += 1;
        for place in (0..sorts).filter(|&place| sizes[place] < MAX_ELEMENTS).take(MAX_UNIVERSES) {
            let mut larger = sizes.clone();
            larger[place] += 1;
            mixed.insert(larger);
        }
    }
    (1..=MAX_ELEMENTS).map(|size| vec![size; sorts]).chain(mixed).collect()
}
