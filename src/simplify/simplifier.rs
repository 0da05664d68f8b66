//! The simplifier's driver. It takes a script's assertions a batch at a time, and eliminates the
//! constants that no earlier batch has handed on.

use super::bindings::solve_variables;
use super::cases::refuted_by_cases;
use super::closure::Closure;
use super::pigeonhole::Pigeonholes;
use super::rewriter::simplified;
use super::shapes::expand_shapes;
use super::size_bounds::outnumber_their_sizes;
use crate::datatypes::Facts;
use crate::logic::{
    Halt, LazySubterms, Map, Op, Rewrite, Scoped, SortId, Step, Store, SymbolId, TermId, TermMap,
    TermSet, Terms, backtrack,
};

/// A record with more parts than this stays whole.
const MAX_UNPACKED_RECORD: usize = 300;
/// Every batch gets a few rounds, and small ones share out this many terms on top.
const MIN_ROUNDS: usize = 4;
const TERMS_FOR_MORE_ROUNDS: usize = 20_000;
/// A large batch is gone through again only for one change in this many terms.
const TERMS_PER_CHANGE: usize = 50_000;

/// How much the formula may grow in return for being easier to solve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Printing,
    Solving,
}

#[derive(Default)]
pub struct Simplifier {
    /// Eliminated constants. A binding may mention constants that were eliminated after it.
    bindings: Scoped<TermMap<TermId>>,
    /// The subterms of all that was handed on. Its constants can no longer be eliminated.
    frozen: LazySubterms,
    small_records: Map<SortId, bool>,
}

backtrack!(Simplifier { scoped: bindings, frozen; kept: small_records });

struct Substitution<'a> {
    simplifier: &'a mut Simplifier,
    facts: &'a Facts,
    keep_whole: &'a TermSet,
}

impl Rewrite for Substitution<'_> {
    fn enter(&mut self, store: &mut Store, term: TermId) -> Option<Step> {
        if !store.args(term).is_empty() {
            return None;
        }
        if let Some(&value) = self.simplifier.bindings.get(term) {
            return Some(Step::Again(value));
        }
        let is_free = store.is_constant(term)
            && self.simplifier.is_free(store, term)
            && !self.keep_whole.contains(term);
        let fields = if is_free { self.simplifier.unpack(store, self.facts, term) } else { None };
        Some(fields.map_or(Step::Done(term), Step::Again))
    }

    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        Ok(simplified(store, term, args))
    }
}

impl Simplifier {
    pub fn bindings(&self) -> &TermMap<TermId> {
        &self.bindings
    }

    fn is_free(&self, store: &Store, constant: TermId) -> bool {
        !self.frozen.terms().contains(constant)
            && store
                .op(constant)
                .symbol()
                .is_some_and(|symbol| !store.definitions.contains_key(&symbol))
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
        let original = store.conjuncts(formulas);
        let pigeonholes = Pigeonholes::of(store, facts, &original);
        if pigeonholes.has_more_terms_than_values(store, facts)? {
            return Ok(vec![TermId::FALSE]);
        }
        let mut conjuncts = self.solve(store, facts, &original, &pigeonholes.terms())?;
        if let Some(expanded) = expand_shapes(store, &conjuncts, effort)? {
            conjuncts = self.solve(store, facts, &expanded, &pigeonholes.terms())?;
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
            (round, work) = (round + 1, work + cache.len());
            if round > MIN_ROUNDS && work > TERMS_FOR_MORE_ROUNDS {
                return Ok(conjuncts);
            }
            let mut solved = Vec::new();
            if Closure::applies(store, &conjuncts) {
                let Some(closure) = Closure::of(store, &conjuncts)? else {
                    return Ok(vec![TermId::FALSE]);
                };
                solved = solve_variables(store, &closure.classes(), |constant| {
                    self.is_free(store, constant)
                });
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
            let drops_term = solved.iter().any(|&(_, value)| !store.args(value).is_empty());
            if !pays(solved.len()) && !drops_term {
                return Ok(conjuncts);
            }
            formulas = conjuncts;
            for (constant, value) in solved {
                self.bindings.insert(constant, value);
                formulas.extend(
                    store.op(constant).symbol().map(|symbol| store.in_range_of(constant, symbol)),
                );
            }
        }
    }

    /// Binds a constant of a record sort to the record of new constants for its fields.
    fn unpack(&mut self, store: &mut Store, facts: &Facts, constant: TermId) -> Option<TermId> {
        let sort = store.sort_of(constant);
        let record = record_constructor(store, facts, sort)?;
        let is_small = || {
            let mut pending = vec![sort];
            let mut parts = 0;
            while let Some(sort) = pending.pop().filter(|_| parts <= MAX_UNPACKED_RECORD) {
                parts += 1;
                pending.extend(
                    record_constructor(store, facts, sort)
                        .iter()
                        .flat_map(|&inner| &store.symbol(inner).parameters),
                );
            }
            parts <= MAX_UNPACKED_RECORD
        };
        if !*self.small_records.entry(sort).or_insert_with(is_small) {
            return None;
        }
        let selectors = store.selectors(record).to_vec();
        let field = |selector: SymbolId| {
            store.fresh_field(
                &format!("{}_{}", store.name_of(constant), store.symbol(selector).name),
                selector,
            )
        };
        let fields: Terms = selectors.into_iter().map(field).collect();
        let value = store.apply(record, &fields);
        self.bindings.insert(constant, value);
        Some(value)
    }
}

fn record_constructor(store: &Store, facts: &Facts, sort: SortId) -> Option<SymbolId> {
    if let &[only] = store.constructors(sort) {
        (!facts.is_recursive(sort)).then_some(only)
    } else {
        None
    }
}

/// Replaces what one conjunct settles inside the others: its atom by its truth, and a term that it
/// equates with a value by that value. Only proper subterms change, so nothing justifies itself.
fn propagate_literals(store: &mut Store, conjuncts: &[TermId]) -> Result<Vec<TermId>, Halt> {
    let settled_term =
        |store: &Store, conjunct: TermId| match (store.op(conjunct), store.args(conjunct)) {
            (Op::Eq, &[term, value]) if store.is_value(value) => (term, value),
            _ => (store.atom_of(conjunct).0, TermId::of_bool(store.atom_of(conjunct).1)),
        };
    let mut known = TermMap::default();
    for &conjunct in conjuncts {
        let (term, value) = settled_term(store, conjunct);
        if known.get(term).is_some_and(|&other| other != value) {
            return Ok(vec![TermId::FALSE]);
        }
        known.insert(term, value);
    }
    let mut result = Vec::with_capacity(conjuncts.len());
    for &conjunct in conjuncts {
        let (term, value) = settled_term(store, conjunct);
        let mut args = store.owned_args(term);
        for arg in &mut args {
            *arg = match known.get(*arg) {
                Some(&replacement) => replacement,
                None => store.rewrite(*arg, &mut known, &mut |_: &mut Store, _: TermId| None)?,
            };
        }
        let changed = store.with_args(term, &args);
        result.push(if changed == term { conjunct } else { store.eq(changed, value) });
    }
    Ok(result)
}
