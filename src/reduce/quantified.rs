//! Axioms for the terms that a solver makes by instantiating quantifiers.
//!
//! They hold of the real datatypes, so `unsat` carries over. A model of them may still hold
//! elements that are no constructor term, so `sat` does not.

use super::axioms::Axioms;
use super::finite::among_elements;
use super::sizes::Sizes;
use crate::datatypes::Facts;
use crate::logic::{
    Definition, Halt, Op, OrderedMap, OrderedSet, Scoped, Sort, SortId, Store, SymbolId, TermId,
    Terms, backtrack,
};

/// A larger enumeration is not listed in an axiom.
const MAX_LISTED: u64 = 10_000;
/// How many elements of an infinite uninterpreted sort get a ground term.
const NAMED_ELEMENTS: u32 = 8;

/// The sorts and the ranged symbols whose quantified axioms are in scope.
#[derive(Default)]
pub struct Quantified {
    sorts: Scoped<OrderedSet<SortId>>,
    ranged: Scoped<OrderedSet<SymbolId>>,
}

backtrack!(Quantified { scoped: sorts, ranged });

/// `body` for all `variables`, to be instantiated for each of `triggers`.
fn triggered(
    store: &mut Store,
    variables: &[TermId],
    body: &[TermId],
    triggers: &[TermId],
) -> TermId {
    let patterns: Terms = triggers.iter().map(|&trigger| store.pattern(&[trigger])).collect();
    let body = store.and(body);
    store.forall(variables, body, &patterns)
}

fn parameters_of(store: &mut Store, symbol: SymbolId) -> Terms {
    store
        .symbol(symbol)
        .parameters
        .clone()
        .into_iter()
        .map(|sort| store.fresh_variable("x", sort))
        .collect()
}

/// That the integers embed in `sort`. Nothing would set off the axiom, so its first instances
/// are stated too.
fn state_infinity(store: &mut Store, sort: SortId, out: &mut Vec<TermId>) {
    let word = store.sort_word(sort);
    let nth = store.fresh(&format!("nth_{word}"), vec![SortId::INT], sort);
    let number_of = store.fresh(&format!("number_of_{word}"), vec![sort], SortId::INT);
    let variable = store.fresh_variable("n", SortId::INT);
    let literals: Terms = (0..NAMED_ELEMENTS).map(|number| store.int(number)).collect();
    for number in literals.into_iter().chain([variable]) {
        let element = store.apply(nth, &[number]);
        let round_trip = store.apply(number_of, &[element]);
        let equation = store.eq(round_trip, number);
        out.push(if number == variable {
            triggered(store, &[variable], &[equation], &[element])
        } else {
            equation
        });
    }
}

impl Quantified {
    /// Adds the axioms that a term with a bound variable calls for. Gives the ground terms that
    /// they mention, which need the usual axioms.
    pub fn describe(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        axioms: &mut Axioms,
        sizes: &mut Sizes,
        out: &mut Vec<TermId>,
    ) -> Result<Vec<TermId>, Halt> {
        let first = out.len();
        if let Op::Apply(symbol) = store.op(term) {
            self.bound_results(store, symbol, out);
        }
        let mut pending = vec![store.sort_of(term)];
        while let Some(sort) = pending.pop() {
            if store.is_container(sort) {
                pending.extend(store.sort_arguments(sort));
            } else if store.is_opaque(sort) && self.sorts.insert(sort) {
                pending.extend(
                    store
                        .constructors(sort)
                        .iter()
                        .flat_map(|&constructor| &store.symbol(constructor).parameters),
                );
                self.describe_sort(store, facts, sort, axioms, sizes, out)?;
            }
        }
        let is_constant = |term: TermId| {
            matches!(store.op(term), Op::Construct(_) | Op::Element(_)) && !store.has_variable(term)
        };
        let is_tag = |term: TermId| {
            store.op(term).symbol().is_some_and(|symbol| store.symbol(symbol).generated)
        };
        Ok(store
            .subterms(&out[first..])
            .keys()
            .iter()
            .copied()
            .filter(|&term| is_constant(term) && !is_tag(term))
            .collect())
    }

    fn bound_results(&mut self, store: &mut Store, symbol: SymbolId, out: &mut Vec<TermId>) {
        if store.symbol(symbol).range.is_some() && self.ranged.insert(symbol) {
            let variables = parameters_of(store, symbol);
            let result = store.apply(symbol, &variables);
            let bounded = store.in_range_of(result, symbol);
            out.push(triggered(store, &variables, &[bounded], &[result]));
        }
    }

    fn describe_sort(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        sort: SortId,
        axioms: &mut Axioms,
        sizes: &mut Sizes,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let subject = store.fresh_variable("x", sort);
        let count = facts.max_values(sort);
        if store.sort(sort) == (Sort::Uninterpreted { infinite: true }) {
            state_infinity(store, sort, out);
            return Ok(());
        }
        if !store.is_datatype(sort) {
            let confined = if count <= MAX_LISTED {
                among_elements(store, facts, subject)
            } else {
                TermId::TRUE
            };
            out.push(triggered(store, &[subject], &[confined], &[]));
            return Ok(());
        }
        if store.is_enumeration(sort) && count > MAX_LISTED {
            return Ok(());
        }
        out.push(axioms.distinct_tags(store, sort));
        let mut unfolding = Vec::new();
        let mut triggers = Vec::new();
        for (test, rebuilt) in axioms.of_unfolded_term(store, sizes, subject, &mut unfolding) {
            let Op::Construct(constructor) = store.op(rebuilt) else { continue };
            let predicate = store.test(constructor, subject);
            if test != predicate {
                let same = store.eq(predicate, test);
                out.push(triggered(store, &[subject], &[same], &[predicate]));
            }
            triggers.extend(store.args(rebuilt).iter().chain([&predicate]));
            if !store.args(rebuilt).is_empty() {
                self.describe_constructor(store, facts, constructor, axioms, sizes, out);
            }
        }
        // Every term of a finite sort must be confined, whatever is applied to it.
        if count < u64::MAX {
            triggers.clear();
        }
        out.push(triggered(store, &[subject], &unfolding, &triggers));
        let measured: Vec<TermId> =
            sizes.on(sort).into_iter().map(|measure| store.apply(measure, &[subject])).collect();
        let images = sizes.images(store, facts, subject)?;
        out.push(triggered(store, &[subject], &[images], &measured));
        Ok(())
    }

    fn describe_constructor(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        constructor: SymbolId,
        axioms: &mut Axioms,
        sizes: &mut Sizes,
        out: &mut Vec<TermId>,
    ) {
        let variables = parameters_of(store, constructor);
        let term = store.apply(constructor, &variables);
        let mut statements = sizes.equations(store, term, term);
        axioms.of_constructor_term(store, term, &mut statements);
        if facts.is_recursive(store.sort_of(term)) {
            statements.push(axioms.depths.above_all(store, facts, term, &variables));
        }
        let mut in_range = Terms::new();
        for (selector, &variable) in
            store.selectors(constructor).to_vec().into_iter().zip(&variables)
        {
            self.bound_results(store, selector, out);
            in_range.push(store.in_range_of(variable, selector));
        }
        let premise = store.and(&in_range);
        let conclusion = store.and(&statements);
        let axiom = store.implies(premise, conclusion);
        out.push(triggered(store, &variables, &[axiom], &[term]));
    }
}

/// An axiom for each of these recursive functions.
pub fn definition_axioms(
    store: &mut Store,
    definitions: &OrderedMap<SymbolId, Definition>,
) -> Vec<TermId> {
    let mut axioms = Vec::new();
    for (&function, Definition { parameters, body }) in definitions {
        let call = store.apply(function, parameters);
        let equation = store.eq(call, *body);
        axioms.push(triggered(store, parameters, &[equation], &[call]));
    }
    axioms
}
