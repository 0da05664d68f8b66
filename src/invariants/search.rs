//! One pass over the steps of a run, which finds and proves an invariant for each.

use std::rc::Rc;

use super::checker::{Checker, Sample};
use super::domain::Domain;
use super::features::{Detail, choose_folds};
use super::run::{Run, Step, renamed};
use super::vocabulary::Vocabulary;
use crate::datatypes::Facts;
use crate::logic::{Halt, Map, OrderedMap, Set, SortId, Store, TermId, TermMap};
use crate::solve::{Budget, Meter, Setup, Stop};

/// The facts that have held so far for the states with certain sorts.
struct Candidates {
    vocabulary: Vocabulary,
    domain: Domain,
}

/// That a step leads from one invariant to another. The invariants are over names, and the rest
/// has its constants numbered, so that equal claims differ by a renaming at most.
#[derive(PartialEq, Eq, Hash)]
struct Claim {
    before: TermId,
    after: TermId,
    /// The number of constants in the state before the step.
    width: usize,
    /// The constants of both states, then the conjuncts.
    step: Vec<TermId>,
}

/// The constants by which [`Claim`]s number those of a step.
#[derive(Default)]
struct Numbering(Map<(usize, SortId), TermId>);

/// Whether step invariants show that a run is unsatisfiable.
///
/// Each invariant follows from the one before it and the conjuncts of its step, and so from the
/// conjuncts. If the invariants contradict some of those, the conjuncts are unsatisfiable.
pub fn refutes(
    store: &mut Store,
    facts: &Rc<Facts>,
    setup: &Setup,
    run: &Run,
    detail: Detail,
    budget: Budget,
) -> Result<bool, Stop> {
    let folds = choose_folds(store, facts, run, detail)?;
    let meter = Meter::start_patiently(setup, budget);
    let mut checker = Checker::start(store, facts, setup, run, folds, meter)?;
    let mut by_sorts: OrderedMap<Vec<SortId>, Candidates> = OrderedMap::default();
    let mut numbering = Numbering::default();
    let mut proved: Set<Claim> = Set::default();
    // The latest invariant over its names, and each one over its state.
    let mut before = TermId::TRUE;
    let mut invariants = vec![TermId::TRUE];
    let mut state: &[TermId] = &[];
    for step in &run.steps {
        let sorts = step.sorts(store);
        if !by_sorts.contains_key(&sorts) {
            let vocabulary = Vocabulary::of(store, run, &sorts, &checker.folds, detail)?;
            let domain = Domain::new(&vocabulary, detail);
            by_sorts.insert(sorts.clone(), Candidates { vocabulary, domain });
        }
        let Candidates { vocabulary, domain } = &mut by_sorts[&sorts];
        let meanings = vocabulary.meanings(store, &step.state)?;
        domain.start_step();
        let numbered = numbering.of(store, state, step)?;
        let mut claim =
            Claim { before, after: domain.formula(store), width: state.len(), step: numbered };
        if !proved.contains(&claim) {
            let mut premises = step.conjuncts.clone();
            premises.extend(invariants.last());
            premises.extend(meanings.iter().map(|(name, &meaning)| store.eq(name, meaning)));
            checker.enter(store, &premises)?;
            let implied =
                weaken_until_implied(store, facts, &mut checker, meanings.keys(), domain)?;
            checker.leave();
            match implied {
                None => return Ok(false),
                Some(TermId::FALSE) => return Ok(true),
                Some(after) => claim.after = after,
            }
        }
        invariants.push(renamed(store, claim.after, &meanings)?);
        before = claim.after;
        state = &step.state;
        proved.insert(claim);
    }
    let needed = if run.spanning.is_empty() { invariants.len() - 1 } else { 0 };
    checker.enter(store, &[&invariants[needed..], &run.last_step, &run.spanning].concat())?;
    Ok(matches!(checker.sample(store, &[])?, Sample::None))
}

/// A formula over the names that the checker's premises imply, unless the budget runs out.
fn weaken_until_implied(
    store: &mut Store,
    facts: &Rc<Facts>,
    checker: &mut Checker,
    names: &[TermId],
    domain: &mut Domain,
) -> Result<Option<TermId>, Stop> {
    loop {
        // The last check is the proof: it finds no model in which this is false. The earlier
        // negations stay asserted, and they follow from this one, as the facts only get weaker.
        let invariant = domain.formula(store);
        let violated = store.not(invariant);
        checker.assert(store, &[violated])?;
        match checker.sample(store, names)? {
            Sample::Values(values) => domain.include(store, facts, &values)?,
            Sample::None => return Ok(Some(invariant)),
            Sample::Unknown => return Ok(None),
        }
    }
}

impl Numbering {
    /// The state before a step, the state after it and its conjuncts, with the constants numbered in
    /// the order in which they come up. One with a declared range keeps its name, and so its range.
    fn of(
        &mut self,
        store: &mut Store,
        before: &[TermId],
        step: &Step,
    ) -> Result<Vec<TermId>, Halt> {
        let terms = [before, &step.state, &step.conjuncts].concat();
        let mut renaming = TermMap::default();
        for &term in store.subterms(&terms).keys() {
            let has_range =
                store.op(term).symbol().is_some_and(|own| store.symbol(own).range.is_some());
            if store.is_constant(term) && !has_range {
                let sort = store.sort_of(term);
                let numbered = self.0.entry((renaming.len(), sort));
                renaming.insert(term, *numbered.or_insert_with(|| store.fresh_constant("c", sort)));
            }
        }
        terms.into_iter().map(|term| renamed(store, term, &renaming)).collect()
    }
}
