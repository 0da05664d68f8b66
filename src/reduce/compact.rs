//! The compact encoding: the formulas stay as they are, and each distinct term gets its axioms once.

use super::arrays::Arrays;
use super::axioms::Axioms;
use super::fidelity::justify_sat;
use super::finite::{FiniteSorts, among_elements, confined_term};
use super::patterns::keep_valid_patterns;
use super::quantified::Quantified;
use super::sizes::Sizes;
use super::{Encoding, Gap, Observation, Purpose, Reducer, Refinement};
use crate::datatypes::{Facts, Measures};
use crate::logic::{
    Halt, Op, OrderedSet, Saved, Scoped, Set, SortId, Store, TermId, TermSet, backtrack,
};

/// Under `guard`, `term` of a recursive sort equals the constructor term `shape`.
#[derive(Clone, Copy)]
struct Link {
    guard: TermId,
    term: TermId,
    shape: TermId,
}

/// The compact encoding, with what it has said about the terms in scope.
#[derive(Default)]
pub struct Compact {
    /// Whether every refinement is made from the start.
    eager: bool,
    axioms: Axioms,
    sizes: Sizes,
    arrays: Arrays,
    finite: FiniteSorts,
    quantified: Quantified,
    /// The components whose depth axioms a model has called for.
    acyclic: Set<usize>,
    /// The terms of the formulas, and those that axioms have brought in.
    terms: Scoped<TermSet>,
    /// How many of them have their axioms.
    done: Saved<usize>,
    unfolded: Scoped<TermSet>,
    tagged: Scoped<OrderedSet<SortId>>,
    observations: Scoped<Vec<Observation>>,
    links: Scoped<Vec<Link>>,
    /// How many links have been checked for a depth constraint.
    checked_links: Saved<usize>,
    /// How many components were acyclic then.
    checked_components: Saved<usize>,
}

backtrack!(Compact {
    scoped: sizes, arrays, finite, quantified, terms, done, unfolded, tagged, observations, links,
        checked_links, checked_components;
    kept: eager, axioms, acyclic;
});

impl Compact {
    pub fn new(measures: Measures, purpose: Purpose) -> Self {
        let eager = purpose != Purpose::SolvingQuantifierFree;
        let arrays = Arrays::new(Encoding::Compact, purpose);
        Self { eager, arrays, sizes: Sizes::new(measures, eager), ..Self::default() }
    }

    fn admit(&mut self, store: &Store, term: TermId) {
        store.collect(term, &mut self.terms, |_| true);
    }

    fn admit_all(&mut self, store: &Store, terms: &[TermId]) {
        for &term in terms {
            self.admit(store, term);
        }
    }

    fn describe(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let op = store.op(term);
        let sort = store.sort_of(term);
        let first = out.len();
        if store.has_variable(term) {
            self.arrays.describe_bound(store, facts, term, out);
            self.admit_all(store, &out[first..]);
            let constants = self.quantified.describe(
                store,
                facts,
                term,
                &mut self.axioms,
                &mut self.sizes,
                out,
            )?;
            self.admit_all(store, &constants);
            return Ok(());
        }
        let is_array = store.array_sorts(sort).is_some();
        if op.symbol().is_some_and(|_| !matches!(op, Op::Test(_)))
            || op.is_division()
            || (store.is_opaque(sort) && op != Op::Ite)
            || is_array
            || op == Op::Read
            || store.needs_reported_value(term)
        {
            self.observations.add(Observation { guard: TermId::TRUE, term });
        }
        if store.is_opaque(sort) {
            self.finite.count(store, facts, term);
            if store.is_datatype(sort) && self.tagged.insert(sort) {
                out.push(self.axioms.distinct_tags(store, sort));
            }
        }
        let first = out.len();
        self.arrays.describe(store, facts, term, out)?;
        self.admit_all(store, &out[first..]);
        match op {
            Op::Apply(symbol) => out.push(store.in_range_of(term, symbol)),
            Op::Construct(_) => {
                self.axioms.of_constructor_term(store, term, out);
                let equations = self.sizes.equations(store, term, term);
                self.admit_all(store, &equations);
                out.extend(equations);
                self.link(facts, sort, Link { guard: TermId::TRUE, term, shape: term });
            }
            Op::Select(symbol) => {
                out.push(store.in_range_of(term, symbol));
                self.unfold_subject(store, facts, term, out);
            }
            Op::Test(constructor) => {
                let own = self.axioms.test(store, constructor, store.args(term)[0]);
                if own != term {
                    out.push(store.eq(term, own));
                }
                self.unfold_subject(store, facts, term, out);
            }
            Op::Read | Op::Sequence | Op::Carried(_) => {
                out.push(self.axioms.depths.of_container_term(store, facts, term));
            }
            Op::Measure(_) => {
                for value in self.sizes.describe(store, facts, store.args(term)[0], out)? {
                    self.admit(store, value);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn link(&mut self, facts: &Facts, sort: SortId, link: Link) {
        if facts.is_recursive(sort) {
            self.links.add(link);
        }
    }

    fn unfold_subject(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) {
        let subject = store.args(term)[0];
        match (store.op(term), store.op(subject)) {
            // An enumeration's tester is an equation, which needs only its constant.
            (Op::Test(constructor), _) if store.is_enumeration(store.sort_of(subject)) => {
                let constant = store.apply(constructor, &[]);
                self.admit(store, constant);
            }
            (_, Op::Construct(_)) => {}
            _ => self.unfold(store, facts, subject, out),
        }
    }

    fn unfold(&mut self, store: &mut Store, facts: &Facts, term: TermId, out: &mut Vec<TermId>) {
        if !self.unfolded.add(term) {
            return;
        }
        for (guard, rebuilt) in self.axioms.of_unfolded_term(store, &self.sizes, term, out) {
            if store.args(rebuilt).is_empty() {
                self.admit(store, rebuilt);
                continue;
            }
            // The rebuilt term matters only under its guard, and needs no axioms of its own there.
            self.admit_all(store, store.args(rebuilt));
            for equation in self.sizes.equations(store, term, rebuilt) {
                self.admit(store, equation);
            }
            self.observations.add(Observation { guard, term: rebuilt });
            self.link(facts, store.sort_of(term), Link { guard, term, shape: rebuilt });
        }
    }

    fn forbid_cycles(&mut self, store: &mut Store, facts: &Facts, out: &mut Vec<TermId>) {
        // With a further component, the older links need another look.
        let first =
            if *self.checked_components == self.acyclic.len() { *self.checked_links } else { 0 };
        for &Link { guard, term, shape } in &self.links[first..] {
            if self.eager || self.acyclic.contains(&facts.component(store.sort_of(term))) {
                let parts = store.owned_args(shape);
                let deeper = self.axioms.depths.above_all(store, facts, term, &parts);
                out.push(store.implies(guard, deeper));
            }
        }
        *self.checked_links = self.links.len();
        *self.checked_components = self.acyclic.len();
    }
}

impl Reducer for Compact {
    fn reduce(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let formulas = keep_valid_patterns(store, formulas)?;
        let first = self.terms.len();
        self.admit_all(store, &formulas);
        for term in formulas.iter().filter_map(|&formula| confined_term(store, formula)) {
            self.unfolded.add(term);
        }
        let mut out = formulas;
        if self.arrays.may_need_stand_ins(store, &self.terms.keys()[first..]) {
            self.terms.truncate(first);
            out = self.arrays.with_stand_ins(store, facts, &out)?;
            self.admit_all(store, &out);
        }
        while *self.done < self.terms.len() {
            while let Some(&term) = self.terms.keys().get(*self.done) {
                store.checkpoint()?;
                *self.done += 1;
                self.describe(store, facts, term, &mut out)?;
            }
            for term in self.finite.take_unconfined(facts) {
                store.checkpoint()?;
                if store.is_datatype(store.sort_of(term)) {
                    self.unfold(store, facts, term, &mut out);
                } else {
                    out.push(among_elements(store, facts, term));
                    self.admit(store, out[out.len() - 1]);
                }
            }
        }
        self.finite.separate_constants(store, &mut out);
        self.forbid_cycles(store, facts, &mut out);
        self.sizes.count_values(store, facts, &mut out)?;
        out.retain(|&formula| formula != TermId::TRUE);
        Ok(out)
    }

    fn refine(&mut self, refinement: Refinement) -> bool {
        match refinement {
            Refinement::Acyclicity(component) => !self.eager && self.acyclic.insert(component),
            Refinement::Counting(sort) => self.sizes.start_counting(sort),
        }
    }

    fn observations(&self) -> &[Observation] {
        &self.observations
    }

    fn justify_sat(&self, store: &Store, facts: &Facts, terms: &[TermId]) -> Result<(), Gap> {
        justify_sat(store, facts, terms, &self.sizes, &self.arrays)
    }
}
