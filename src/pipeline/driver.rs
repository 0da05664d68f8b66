//! The one list of passes. Printing runs both halves in a row. Solving looks for a model between
//! them, and starts on the second only if it needs a solver.

use super::case_splits::CaseSplits;
use super::unfold::unfoldings;
use super::{Settings, Stage};
use crate::datatypes::{Facts, Measures};
use crate::logic::{
    Definition, Halt, OrderedMap, OrderedSet, Scoped, SortId, Store, SymbolId, TermId, TermMap,
    backtrack,
};
use crate::normalize::{
    Flattener, Witnesses, negation_normal_form, skolemize, skolemize_without_expanding,
};
use crate::reduce::{Gap, Purpose, Reducer, definition_axioms};
use crate::simplify::{Effort, Simplifier, as_literals};

/// The passes that keep the datatypes.
pub struct Preprocessor {
    settings: Settings,
    purpose: Purpose,
    /// Definitions that hold in place of the store's.
    pub definitions: OrderedMap<SymbolId, Definition>,
    /// The functions whose definition has been stated.
    defined: Scoped<OrderedSet<SymbolId>>,
    pub witnesses: Witnesses,
    pub simplifier: Simplifier,
    case_splits: CaseSplits,
    stand_ins: Scoped<TermMap<TermId>>,
}

backtrack!(Preprocessor {
    scoped: defined, simplifier, case_splits, stand_ins;
    kept: settings, purpose, definitions, witnesses;
});

/// The passes that remove the datatypes, or that stop at a normal form on the way.
pub struct Lowering {
    settings: Settings,
    flattener: Flattener,
    pub reducer: Box<dyn Reducer>,
}

backtrack!(Lowering { scoped: flattener, reducer; kept: settings });

impl Preprocessor {
    /// Formulas that are satisfiable, together with the earlier ones, exactly if these are.
    pub fn run(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let stats = self.settings.stats.clone();
        let mut formulas = formulas.to_vec();
        if self.purpose != Purpose::SolvingQuantifierFree {
            formulas.extend(self.state_definitions(store, &formulas));
            formulas =
                stats.pass("skolemize", store, |store| self.skolemize(store, facts, &formulas))?;
        }
        if self.settings.patterns_only {
            formulas.extend(self.case_splits.run(store, facts, &formulas));
        } else if self.settings.simplify {
            formulas =
                stats.pass("simplify", store, |store| self.simplify(store, facts, &formulas))?;
        }
        Ok(formulas)
    }
}

impl Lowering {
    /// The reducts of preprocessed formulas, with all the axioms that have become due.
    pub fn run(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let Settings { stats, stage, unfold, .. } = &self.settings;
        let mut formulas = [formulas, &unfoldings(store, formulas, *unfold)?].concat();
        if *stage == Stage::Reduct {
            return stats
                .pass("reduce", store, |store| self.reducer.reduce(store, facts, &formulas));
        }
        if formulas.iter().any(|&formula| store.has_quantifier(formula)) {
            return Err(Halt::Limit("only quantifier-free formulas have a flat form"));
        }
        formulas = stats.time("flatten", || self.flattener.run(store, &formulas))?;
        if *stage == Stage::Nnf {
            formulas = stats.time("nnf", || negation_normal_form(store, &formulas))?;
        }
        formulas.extend(range_constraints(store, &formulas));
        Ok(formulas)
    }

    /// Succeeds if `sat` carries over from what was printed, which has these terms.
    pub fn justify_sat(&self, store: &Store, facts: &Facts, terms: &[TermId]) -> Result<(), Gap> {
        if self.settings.stage == Stage::Reduct {
            self.reducer.justify_sat(store, facts, terms)
        } else {
            Ok(())
        }
    }

    /// For formulas with at most these measures.
    pub fn new(settings: Settings, purpose: Purpose, measures: Measures) -> Self {
        let reducer = settings.encoding.reducer(measures, purpose, settings.stats.clone());
        Self { settings, flattener: Flattener::default(), reducer }
    }
}

impl Preprocessor {
    pub fn new(settings: Settings, purpose: Purpose) -> Self {
        Self {
            settings,
            purpose,
            definitions: OrderedMap::default(),
            defined: Scoped::default(),
            witnesses: Witnesses::default(),
            simplifier: Simplifier::default(),
            case_splits: CaseSplits::default(),
            stand_ins: Scoped::default(),
        }
    }

    /// A literal for each assumption, and the implications that are still to be asserted for them.
    pub fn literals(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
    ) -> (Vec<TermId>, Vec<TermId>) {
        if self.purpose == Purpose::Printing {
            self.stand_ins.truncate(0);
        }
        let simplifier = self.settings.simplify.then_some(&mut self.simplifier);
        as_literals(store, simplifier, assumptions, &mut self.stand_ins)
    }

    fn state_definitions(&mut self, store: &mut Store, formulas: &[TermId]) -> Vec<TermId> {
        if self.definitions.is_empty() && store.definitions.is_empty() {
            return Vec::new();
        }
        let called = store.called_definitions(formulas, |function| {
            let definition =
                self.definitions.get(&function).or_else(|| store.definitions.get(&function))?;
            self.defined.insert(function).then(|| definition.clone())
        });
        definition_axioms(store, &called)
    }

    fn skolemize(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        if self.purpose == Purpose::Printing {
            self.witnesses.truncate(0);
        }
        if self.settings.patterns_only {
            return skolemize_without_expanding(store, formulas, &mut self.witnesses);
        }
        skolemize(store, facts, formulas, &mut self.witnesses)
    }

    fn simplify(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let is_printed = self.purpose == Purpose::Printing;
        let effort = if is_printed { Effort::Printing } else { Effort::Solving };
        self.simplifier.run(store, facts, formulas, effort)
    }
}

/// SMT-LIB has no intervals, so a script that keeps its datatypes states the ranges it can.
fn range_constraints(store: &mut Store, formulas: &[TermId]) -> Vec<TermId> {
    let mut bounds = Vec::new();
    for &term in store.subterms(formulas).keys() {
        if store.sort_of(term) == SortId::INT
            && let Some(symbol) = store.op(term).symbol()
        {
            bounds.push(store.in_range_of(term, symbol));
        }
    }
    bounds.retain(|&bound| bound != TermId::TRUE);
    bounds
}
