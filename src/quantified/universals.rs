//! Stands a Boolean constant in for each quantifier that skolemization leaves.

use crate::datatypes::Facts;
use crate::logic::{Halt, Polarity, Scoped, SortId, Store, TermId, TermMap, TermSet, backtrack};
use crate::normalize::{Witnesses, counterexample, replace_quantifiers, skolemize};

/// The quantifiers that have come up. Giving each constant its quantifier's truth turns a model of the
/// input into one of the abstraction, with Skolem constants that refute a quantifier if anything does.
#[derive(Default)]
pub struct Universals {
    /// Each quantifier in scope, with its constant.
    pub proxies: Scoped<TermMap<TermId>>,
    /// Those whose constant, when false, has a counterexample to show for it.
    refutable: Scoped<TermSet>,
    /// These depend on the quantifier alone, so they can outlast its scope.
    pub witnesses: Witnesses,
}

backtrack!(Universals { scoped: proxies, refutable; kept: witnesses });

impl Universals {
    /// Quantifier-free versions of `formulas`, followed by any lemmas that they need.
    pub fn abstracted(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let mut done = Vec::new();
        let mut pending = formulas.to_vec();
        while pending.iter().any(|&formula| store.has_quantifier(formula)) {
            let formulas =
                skolemize(store, facts, &std::mem::take(&mut pending), &mut self.witnesses)?;
            done.extend(replace_quantifiers(store, &formulas, |store, quantifier, polarity| {
                if !self.proxies.contains(quantifier) {
                    self.proxies.insert(quantifier, store.fresh_constant("holds", SortId::BOOL));
                }
                let proxy = self.proxies[quantifier];
                if polarity != Polarity::Positive && self.refutable.add(quantifier) {
                    let instance = counterexample(store, quantifier, &mut self.witnesses)?;
                    pending.push(store.implies(instance, proxy));
                }
                Ok(Some(proxy))
            })?);
        }
        done.extend(pending);
        Ok(done)
    }
}
