//! The simplifier's driver. It takes a script's assertions a batch at a time, and eliminates the
//! constants that no earlier batch has handed on.

use super::bindings::{Binding, solve_variables};
use super::cases::refuted_by_cases;
use super::closure::Closure;
use super::guarded_updates::merge_guarded_updates;
use super::literals::{Tester, propagate_literals};
use super::occurs::equates_term_with_part;
use super::one_hot::encode_one_hot;
use super::pigeonhole::Pigeonholes;
use super::records::{Records, with_new_fields};
use super::rewriter::simplified;
use super::shapes::expand_shapes;
use super::size_bounds::outnumber_their_sizes;
use crate::datatypes::Facts;
use crate::logic::{
    Halt, LazySubterms, Op, Rewrite, Scoped, Step, Store, TermId, TermMap, TermSet, backtrack,
};

/// Every batch gets a few rounds, and small ones share out this many terms on top.
const MIN_ROUNDS: usize = 4;
const TERMS_FOR_MORE_ROUNDS: usize = 20_000;
/// A large batch is gone through again only for one change in this many terms.
const TERMS_PER_CHANGE: usize = 50_000;
/// The most datatype terms that bindings may carry from one batch through the next.
const MAX_CARRIED_TERMS: usize = 600;

/// How much the formula may change in return for being easier to solve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Printing,
    Solving,
}

/// What the batches so far have eliminated, and what they have handed on.
#[derive(Default)]
pub struct Simplifier {
    /// Eliminated constants. A binding may mention constants that were eliminated after it.
    bindings: Scoped<TermMap<TermId>>,
    /// The subterms of all that was handed on. Its constants can no longer be eliminated.
    frozen: LazySubterms,
    records: Records,
    /// How many bindings are older than the present batch.
    inherited: usize,
    /// The compound terms that those have brought into it.
    carried: Vec<TermId>,
}

backtrack!(Simplifier { scoped: bindings, frozen; kept: records, inherited, carried });

/// Applies the bindings and the local rules, and unpacks records on the way.
struct Substitution<'a> {
    simplifier: &'a mut Simplifier,
    facts: &'a Facts,
    keep_whole: &'a TermSet,
}

impl Rewrite for Substitution<'_> {
    fn enter(&mut self, store: &mut Store, term: TermId) -> Option<Step> {
        if store.is_value(term) {
            return Some(Step::Done(term));
        }
        if !store.args(term).is_empty() {
            return None;
        }
        let simplifier = &mut *self.simplifier;
        if let Some(place) = simplifier.bindings.position(term) {
            let value = simplifier.bindings[term];
            if place < simplifier.inherited && is_compound(store, value) {
                simplifier.carried.push(value);
            }
            return Some(Step::Again(value));
        }
        if simplifier.is_free(store, term)
            && !self.keep_whole.contains(term)
            && let Some(record) = simplifier.records.unpack(store, self.facts, term)
        {
            simplifier.bindings.insert(term, record);
            return Some(Step::Again(record));
        }
        Some(Step::Done(term))
    }

    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        Ok(simplified(store, term, args))
    }
}

fn is_compound(store: &Store, term: TermId) -> bool {
    !store.is_value(term) && !store.args(term).is_empty()
}

/// Conjuncts in their given order that are satisfiable exactly if `formulas` are. Records are
/// split and terms rewritten, but no equation is solved.
pub fn unpack_records(
    store: &mut Store,
    facts: &Facts,
    formulas: &[TermId],
) -> Result<Vec<TermId>, Halt> {
    let simplifier = &mut Simplifier::default();
    let mut rules = Substitution { simplifier, facts, keep_whole: &TermSet::default() };
    let formulas = store.rewrite_all(formulas, &mut rules)?;
    Ok(store.conjuncts(&formulas))
}

impl Simplifier {
    pub fn bindings(&self) -> &TermMap<TermId> {
        &self.bindings
    }

    /// Whether `term` is a constant that may be eliminated. One that a quantifier or a recursive
    /// definition mentions may be: their instances come through here too, and get its binding.
    fn is_free(&self, store: &Store, term: TermId) -> bool {
        let Op::Apply(symbol) = store.op(term) else { return false };
        store.args(term).is_empty()
            && !self.frozen.terms().contains(term)
            && !store.definitions.contains_key(&symbol)
    }

    /// Conjuncts that are satisfiable, together with the earlier batches, exactly if `formulas` are.
    pub fn run(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
        effort: Effort,
    ) -> Result<Vec<TermId>, Halt> {
        self.frozen.update(store);
        self.inherited = self.bindings.len();
        self.carried.clear();
        let original = store.conjuncts(formulas);
        let pigeonholes = Pigeonholes::of(store, facts, &original);
        if pigeonholes.has_more_terms_than_values(store, facts)? {
            return Ok(vec![TermId::FALSE]);
        }
        let keep_whole = pigeonholes.terms();
        let mut conjuncts = self.solve(store, facts, &original, &keep_whole, effort)?;
        if equates_term_with_part(store, facts, &conjuncts) {
            return Ok(vec![TermId::FALSE]);
        }
        if let Some(mut expanded) = expand_shapes(store, facts, &conjuncts, effort)? {
            // Only the first batch is encoded: in a dialogue, the same constants are compared again.
            if effort == Effort::Solving && self.inherited == 0 && self.frozen.terms().is_empty() {
                let is_free = |store: &Store, term: TermId| self.is_free(store, term);
                for binding in encode_one_hot(store, &mut expanded, is_free)? {
                    self.bindings.insert(binding.constant, binding.value);
                }
            }
            conjuncts = self.solve(store, facts, &expanded, &keep_whole, effort)?;
        }
        let changed =
            self.bindings.len() > self.bindings.outer_len() || conjuncts.len() > original.len();
        if (changed
            && Pigeonholes::of(store, facts, &conjuncts)
                .has_more_terms_than_values(store, facts)?)
            || (store.has_measures() && outnumber_their_sizes(store, facts, &conjuncts)?)
            || (self.frozen.terms().is_empty() && refuted_by_cases(store, facts, &conjuncts)?)
        {
            conjuncts = vec![TermId::FALSE];
        }
        self.keep(&conjuncts);
        Ok(conjuncts)
    }

    /// From now on, the constants of these formulas are not eliminated.
    pub fn keep(&mut self, formulas: &[TermId]) {
        self.frozen.add(formulas);
    }

    /// Rounds of rewriting, then of using the top-level literals, until nothing changes.
    pub(super) fn solve(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
        keep_whole: &TermSet,
        effort: Effort,
    ) -> Result<Vec<TermId>, Halt> {
        let mut formulas = formulas.to_vec();
        let mut round = 0;
        let mut work = 0;
        loop {
            let mut cache = TermMap::default();
            let mut rules = Substitution { simplifier: self, facts, keep_whole };
            for formula in &mut formulas {
                *formula = store.rewrite(*formula, &mut cache, &mut rules)?;
            }
            let conjuncts = store.conjuncts(&formulas);
            if conjuncts.contains(&TermId::FALSE) {
                return Ok(vec![TermId::FALSE]);
            }
            round += 1;
            work += cache.len();
            if round > MIN_ROUNDS && work > TERMS_FOR_MORE_ROUNDS {
                return Ok(conjuncts);
            }
            if round == 1
                && effort == Effort::Solving
                && let Some(merged) = merge_guarded_updates(store, facts, &conjuncts)?
            {
                formulas = merged;
                continue;
            }
            let Some(mut solved) = self.solve_equations(store, &conjuncts)? else {
                return Ok(vec![TermId::FALSE]);
            };
            if solved.is_empty() && effort == Effort::Solving {
                solved = self.solve_testers(store, &conjuncts, keep_whole);
            }
            let pays = |changes: usize| changes * TERMS_PER_CHANGE > cache.len();
            if solved.is_empty() {
                formulas = propagate_literals(store, &conjuncts)?;
                let changes = formulas.iter().zip(&conjuncts).filter(|(new, old)| new != old);
                if pays(changes.count()) || formulas == [TermId::FALSE] {
                    continue;
                }
            }
            // Even one equation pays if it takes a large term away with it.
            let drops_term = solved.iter().any(|binding| !store.args(binding.value).is_empty());
            if !pays(solved.len()) && !drops_term {
                return Ok(conjuncts);
            }
            formulas = conjuncts;
            for Binding { constant, value } in solved {
                self.bindings.insert(constant, value);
                // The range that the constant was declared with now binds its term.
                if let Op::Apply(symbol) = store.op(constant) {
                    formulas.push(store.in_range_of(constant, symbol));
                }
            }
        }
    }

    /// Binds each constant whose constructor a literal dictates to that constructor on new constants.
    fn solve_testers(
        &self,
        store: &mut Store,
        conjuncts: &[TermId],
        keep_whole: &TermSet,
    ) -> Vec<Binding> {
        let mut bound = TermSet::default();
        let mut bindings = Vec::new();
        for &conjunct in conjuncts {
            let (atom, positive) = store.atom_of(conjunct);
            let Some(Tester { subject, constructor }) = Tester::implied_by(store, atom, positive)
            else {
                continue;
            };
            if self.is_free(store, subject) && !keep_whole.contains(subject) && bound.add(subject) {
                let value = with_new_fields(store, subject, constructor);
                bindings.push(Binding { constant: subject, value });
            }
        }
        bindings
    }

    /// The bindings that the top-level literals call for, or `None` if they contradict each other.
    fn solve_equations(
        &self,
        store: &mut Store,
        conjuncts: &[TermId],
    ) -> Result<Option<Vec<Binding>>, Halt> {
        if !Closure::applies(store, conjuncts) {
            return Ok(Some(Vec::new()));
        }
        let Some(closure) = Closure::of(store, conjuncts)? else { return Ok(None) };
        let mut solved =
            solve_variables(store, &closure.classes(), |term| self.is_free(store, term));
        // A dialogue that adds a step at a time would get each state substituted into the next, so
        // that every batch holds the whole run. Such a chain is cut by leaving an equation unsolved:
        // at once in the solver's theories, and in datatypes when working out shapes gets costly.
        let is_datatype = |term: TermId| store.is_datatype(store.sort_of(term));
        let carries_theory = self.carried.iter().any(|&term| !is_datatype(term));
        let carries_much = !store.is_small(&self.carried, MAX_CARRIED_TERMS);
        solved.retain(|binding| {
            let is_cut = carries_much || (carries_theory && !is_datatype(binding.value));
            !(is_cut && is_compound(store, binding.value))
        });
        Ok(Some(solved))
    }
}
