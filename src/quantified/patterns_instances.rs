//! Instantiation through patterns, for a solver that takes no quantifiers.
//!
//! The solver gets a Boolean constant for each quantifier. Each of its models is matched against
//! the patterns, and it is asked again with the new instances.

use super::patterns_matching::{Assignment, infer_patterns};
use crate::backend::{Answer, Backend, reason};
use crate::logic::{
    Deadline, Polarity, Scoped, Set, SortId, Stack, Store, TermId, TermMap, TermSet, Terms,
    backtrack,
};
use crate::normalize::{
    Witnesses, counterexample, replace_quantifiers, skolemize_without_expanding,
};
use crate::solve::Stop;

/// Terms that took this many instantiations in a row to make set off no further one.
const MAX_GENERATION: u32 = 10;
const MAX_INSTANCES_PER_CHECK: usize = 10_000;

/// A quantifier as the solver and the matcher see it.
struct Universal {
    proxy: TermId,
    patterns: Vec<Terms>,
}

/// A quantifier with a term for each of its variables.
struct Instance {
    quantifier: TermId,
    terms: Terms,
    /// The assumptions of the check that made it. Under others it may not match, and is void.
    assumed: TermId,
}

/// The quantifiers, terms and instances that are in scope.
#[derive(Default)]
pub struct Instantiator {
    universals: Scoped<TermMap<Universal>>,
    /// Those whose constant, when false, has a counterexample to show for it.
    refutable: Scoped<TermSet>,
    witnesses: Witnesses,
    /// What the solver was given.
    asserted: Stack,
    /// The ground terms, each with the number of instantiations that led to it.
    generations: Scoped<TermMap<u32>>,
    instances: Scoped<Vec<Instance>>,
}

backtrack!(Instantiator {
    scoped: universals, refutable, asserted, generations, instances;
    kept: witnesses;
});

impl Instantiator {
    /// Gives `backend` formulas of this generation, without their quantifiers.
    pub fn assert(
        &mut self,
        store: &mut Store,
        backend: &mut dyn Backend,
        formulas: &[TermId],
        generation: u32,
    ) -> Result<(), Stop> {
        let mut pending = formulas.to_vec();
        while !pending.is_empty() {
            let formulas = skolemize_without_expanding(store, &pending, &mut self.witnesses)?;
            pending.clear();
            let ground = replace_quantifiers(store, &formulas, |store, quantifier, polarity| {
                let proxy = self.proxy(store, quantifier, generation);
                if polarity != Polarity::Positive && self.refutable.add(quantifier) {
                    let instance = counterexample(store, quantifier, &mut self.witnesses)?;
                    pending.push(store.implies(instance, proxy));
                }
                Ok(Some(proxy))
            })?;
            self.note_terms(store, &ground, generation);
            self.asserted.assert(&ground);
            backend.assert(store, &ground)?;
        }
        Ok(())
    }

    fn proxy(&mut self, store: &mut Store, quantifier: TermId, generation: u32) -> TermId {
        if !self.universals.contains(quantifier) {
            let given = store.quantifier(quantifier).map_or(&[][..], |(_, _, patterns)| patterns);
            let patterns: Vec<Terms> = if given.is_empty() {
                infer_patterns(store, quantifier)
            } else {
                given.iter().map(|&pattern| store.owned_args(pattern)).collect()
            };
            for pattern in &patterns {
                self.note_terms(store, pattern, generation);
            }
            let proxy = store.fresh_constant("holds", SortId::BOOL);
            self.universals.insert(quantifier, Universal { proxy, patterns });
        }
        self.universals[quantifier].proxy
    }

    fn note_terms(&mut self, store: &Store, roots: &[TermId], generation: u32) {
        for &term in store.subterms_where(roots, |term| !self.generations.contains(term)).keys() {
            if !store.has_variable(term) {
                self.generations.insert(term, generation);
            }
        }
    }

    /// Checks and instantiates in turn, beginning no round after `deadline`. The solver is left
    /// with its last model, in which `observed` have values.
    pub fn check(
        &mut self,
        store: &mut Store,
        backend: &mut dyn Backend,
        literals: &[TermId],
        observed: &[TermId],
        deadline: Deadline,
    ) -> Result<Answer, Stop> {
        self.note_terms(store, literals, 0);
        let assumed = store.and(literals);
        let max_instances = self.instances.len() + MAX_INSTANCES_PER_CHECK;
        loop {
            let terms = self.generations.keys().to_vec();
            let answer = backend.check(store, literals, &[&terms, observed].concat())?;
            if !matches!(answer, Answer::Sat) {
                return Ok(answer);
            } else if deadline.check().is_err() {
                return Ok(Answer::Unknown(reason::TIMEOUT.to_owned()));
            }
            let values = match backend.values(store, &terms)? {
                Ok(values) => terms.into_iter().zip(values).collect(),
                Err(reason) => return Ok(Answer::Unknown(reason)),
            };
            let assignment =
                Assignment::new(store, values, &[self.asserted.formulas(), literals].concat());
            let known = self.instances.len();
            self.instantiate(store, backend, &assignment, assumed, max_instances)?;
            if self.instances.len() == known {
                return Ok(Answer::Unknown(reason::PATTERNS_ONLY.to_owned()));
            }
        }
    }

    /// Asserts each instance that matches and is, in this model, unlike all earlier ones.
    fn instantiate(
        &mut self,
        store: &mut Store,
        backend: &mut dyn Backend,
        assignment: &Assignment,
        assumed: TermId,
        max_instances: usize,
    ) -> Result<(), Stop> {
        let fingerprint = |instance: &Instance| -> Terms {
            let values = instance.terms.iter().map(|&term| assignment.value(term));
            values.chain([instance.quantifier]).collect()
        };
        let is_in_force =
            |instance: &&Instance| [assumed, TermId::TRUE].contains(&instance.assumed);
        let mut seen: Set<Terms> =
            self.instances.iter().filter(is_in_force).map(fingerprint).collect();
        for quantifier in self.universals.keys().to_vec() {
            let Universal { proxy, ref patterns } = self.universals[quantifier];
            if !assignment.is_asserted(proxy) {
                continue;
            }
            let mut matches = Vec::new();
            for pattern in patterns {
                matches.extend(assignment.matches(store, quantifier, pattern)?);
            }
            for found in matches {
                let involved = found.involved.iter().map(|&term| self.generations[term]);
                let generation = involved.max().unwrap_or(0) + 1;
                let instance = Instance { quantifier, terms: found.terms, assumed };
                if generation <= MAX_GENERATION
                    && self.instances.len() < max_instances
                    && seen.insert(fingerprint(&instance))
                {
                    // The constant stands for the quantifier, which implies each of its instances.
                    let body = store.instantiate(quantifier, &instance.terms)?;
                    let premise = store.and(&[assumed, proxy]);
                    let lemma = store.implies(premise, body);
                    self.assert(store, backend, &[lemma], generation)?;
                    self.instances.add(instance);
                }
            }
        }
        Ok(())
    }
}
