//! The paper's encoding: flattening, NNF, and then its rules on each literal.

mod literals;
mod rules;

use self::rules::within_sort;
use super::arrays::Arrays;
use super::depth::Depths;
use super::fidelity::justify_sat;
use super::sizes::Sizes;
use super::{Encoding, Gap, Observation, Purpose, Reducer, Refinement};
use crate::datatypes::{Facts, Measures};
use crate::logic::{
    Halt, Map, Op, Scoped, SortId, Stats, Store, SymbolId, TermId, TermMap, TermSet, backtrack,
};
use crate::normalize::{Flattener, negation_normal_form};

const NEEDS_QUANTIFIER_FREE: Halt = Halt::Limit(
    "the paper's encoding has no rule for a universal quantifier or a recursive function; use the compact encoding",
);

/// The paper's encoding, with what it has said about the terms in scope.
#[derive(Default)]
pub struct Paper {
    stats: Stats,
    flattener: Flattener,
    sizes: Sizes,
    arrays: Arrays,
    constructor_ids: Map<SortId, SymbolId>,
    depths: Depths,
    /// The terms whose arrays have their axioms, and the flat terms that have their ranges.
    described: Scoped<TermSet>,
    confined: Scoped<TermSet>,
    /// `ExCtorSpec` for each tester term. Its Skolem constants are the fields, so it can be shared.
    existentials: Scoped<TermMap<TermId>>,
    observations: Scoped<Vec<Observation>>,
    /// Skolem constants whose sort needs axioms of its own.
    pending_arrays: Vec<TermId>,
}

backtrack!(Paper {
    scoped: flattener, sizes, arrays, described, confined, existentials, observations;
    kept: stats, constructor_ids, depths, pending_arrays;
});

impl Paper {
    pub fn new(measures: Measures, purpose: Purpose, stats: Stats) -> Self {
        Self {
            stats,
            arrays: Arrays::new(Encoding::Paper, purpose),
            sizes: Sizes::new(measures, false),
            ..Self::default()
        }
    }

    fn observe(&mut self, guard: TermId, term: TermId) {
        self.observations.add(Observation { guard, term });
    }

    fn observe_measures(&mut self, store: &mut Store, guard: TermId, term: TermId) {
        for measure in self.sizes.on(store.sort_of(term)) {
            self.sizes.note(term);
            self.observe(guard, store.apply(measure, &[term]));
        }
    }

    /// Adds the axioms of arrays, for `formulas` and for the Skolem constants of earlier rules.
    fn with_array_axioms(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let mut formulas = self.arrays.with_stand_ins(store, facts, formulas)?;
        let mut next_term = self.described.len();
        let mut next_formula = 0;
        for constant in self.pending_arrays.drain(..) {
            self.described.add(constant);
        }
        loop {
            for &formula in &formulas[next_formula..] {
                store.collect(formula, &mut self.described, |_| true);
            }
            next_formula = formulas.len();
            let Some(&term) = self.described.keys().get(next_term) else { return Ok(formulas) };
            self.arrays.describe(store, facts, term, &mut formulas)?;
            let ordering = self.depths.of_container_term(store, facts, term);
            if ordering != TermId::TRUE {
                formulas.push(ordering);
            }
            next_term += 1;
        }
    }

    /// `In` for each new variable, and what else holds of a flat term wherever it stands.
    fn confine(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        flat: &[TermId],
        out: &mut Vec<TermId>,
    ) {
        let first = self.confined.len();
        for &formula in flat {
            store.collect(formula, &mut self.confined, |_| true);
        }
        for place in first..self.confined.len() {
            let mut term = self.confined.keys()[place];
            if let Op::Test(constructor) = store.op(term) {
                term = if store.is_enumeration(store.symbol(constructor).sort) {
                    store.apply(constructor, &[])
                } else {
                    continue;
                };
            }
            match (store.op(term), store.sort_of(term)) {
                (Op::Construct(_), sort) if store.is_enumeration(sort) => {
                    out.extend(self.sizes.equations(store, term, term));
                    self.observe_measures(store, TermId::TRUE, term);
                }
                (Op::Construct(_) | Op::Measure(_), _) => continue,
                (Op::Select(selector), _) => {
                    out.push(store.in_range_of(term, selector));
                    continue;
                }
                (Op::Apply(_), _) => out.push(within_sort(store, facts, term)),
                (op, sort)
                    if op == Op::Read
                        || op.is_division()
                        || store.needs_reported_value(term)
                        || store.is_opaque(sort)
                        || store.array_sorts(sort).is_some() => {}
                _ => continue,
            }
            self.observe(TermId::TRUE, term);
        }
    }
}

impl Reducer for Paper {
    fn reduce(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        if formulas.iter().any(|&formula| store.has_quantifier(formula)) {
            return Err(NEEDS_QUANTIFIER_FREE);
        }
        let mut out = Vec::new();
        let mut formulas = formulas.to_vec();
        while !formulas.is_empty() || !self.pending_arrays.is_empty() {
            let complete = self.with_array_axioms(store, facts, &std::mem::take(&mut formulas))?;
            let flat = self.stats.time("flatten", || self.flattener.run(store, &complete))?;
            self.stats.produced("flatten", store, &flat);
            let normal = self.stats.time("nnf", || negation_normal_form(store, &flat))?;
            self.stats.produced("nnf", store, &normal);
            let conjuncts = store.conjuncts(&normal);
            out.extend(self.apply_rules(store, facts, &conjuncts)?);
            self.confine(store, facts, &conjuncts, &mut out);
        }
        self.sizes.count_values(store, facts, &mut out)?;
        out.retain(|&formula| formula != TermId::TRUE);
        Ok(out)
    }

    fn refine(&mut self, refinement: Refinement) -> bool {
        matches!(refinement, Refinement::Counting(sort) if self.sizes.start_counting(sort))
    }

    fn observations(&self) -> &[Observation] {
        &self.observations
    }

    fn justify_sat(&self, store: &Store, facts: &Facts, terms: &[TermId]) -> Result<(), Gap> {
        if !self.sizes.is_empty() {
            return Err("Table II does not say how many values there are of each size");
        }
        justify_sat(store, facts, terms, &self.sizes, &self.arrays)
    }
}
