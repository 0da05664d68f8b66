//! Accepts or rejects a proof. Every `unsat` by induction rests on this file, which uses nothing
//! of the search.
//!
//! Take a model of the premises and definitions in which the earlier lemmas hold and this one does
//! not. The order of [`is_smaller`] is well-founded, so the lemma has a least counterexample there.
//! That satisfies every formula of [`obligation`]. If our ordinary solving refutes those, there is
//! no such model. Nothing here assumes that a definition ends, or that a sort has two elements.

use std::rc::Rc;

use super::premises::Premise;
use super::proof::{Instance, Lemma, Source};
use crate::backend::Workload;
use crate::datatypes::{Facts, Universes};
use crate::logic::{Backtrack, Halt, Op, Rewrite, SortId, Step, Store, TermId, TermMap, Terms};
use crate::solve::{Outcome, QfSolver, Setup, Stop};

/// The place of the first lemma that is not established, if there is one.
pub fn first_gap(
    store: &mut Store,
    setup: &Setup,
    premises: &[Premise],
    lemmas: &[Lemma],
) -> Result<Option<usize>, Stop> {
    let facts = Rc::new(Facts::new(store, Universes::default()));
    let mut solver = QfSolver::new(setup.clone(), Workload::QuantifierFree);
    let mut established = Vec::new();
    for (place, lemma) in lemmas.iter().enumerate() {
        let lemma = within_ranges(store, lemma)?;
        let Some(formulas) = obligation(store, premises, &established, &lemma)? else {
            return Ok(Some(place));
        };
        solver.push();
        solver.assert(store, &facts, &formulas)?;
        if !matches!(solver.check(store, &facts, &[])?, Outcome::Unsat(_)) {
            return Ok(Some(place));
        }
        solver.pop();
        established.push(lemma);
    }
    Ok(None)
}

/// Whether the lemmas end in a contradiction.
pub fn is_refutation(lemmas: &[Lemma]) -> bool {
    lemmas.last().is_some_and(|lemma| lemma.statement == TermId::FALSE)
}

/// The negation of `lemma` for new constants, and the instances that are to refute it. `None` if
/// the lemma is malformed.
fn obligation(
    store: &mut Store,
    premises: &[Premise],
    earlier: &[Lemma],
    lemma: &Lemma,
) -> Result<Option<Vec<TermId>>, Halt> {
    let mut constants = Terms::new();
    for &variable in &lemma.variables {
        constants.push(store.fresh_constant("least", store.sort_of(variable)));
    }
    let mut formulas = vec![store.not(lemma.statement)];
    for instance in &lemma.instances {
        let Some(formula) = instantiated(store, premises, earlier, lemma, instance)? else {
            return Ok(None);
        };
        formulas.push(formula);
    }
    let conjunction = store.and(&formulas);
    let ground = store.substitute(conjunction, &lemma.variables, &constants)?;
    if store.has_variable(ground) {
        return Ok(None);
    }
    Ok(Some(store.conjuncts(&[ground])))
}

fn instantiated(
    store: &mut Store,
    premises: &[Premise],
    earlier: &[Lemma],
    lemma: &Lemma,
    instance: &Instance,
) -> Result<Option<TermId>, Halt> {
    let general = match instance.source {
        Source::Premise(place) => premises.get(place).cloned(),
        Source::Lemma(place) => earlier.get(place).map(stated),
        Source::Hypothesis => Some(stated(lemma)),
        Source::Definition(function) => store.definitions.get(&function).cloned().map(|known| {
            let call = store.apply(function, &known.parameters);
            Premise { variables: known.parameters.into(), body: store.eq(call, known.body) }
        }),
    };
    let Some(Premise { variables, body }) = general else { return Ok(None) };
    let sorts = |terms: &[TermId]| -> Vec<SortId> {
        terms.iter().map(|&term| store.sort_of(term)).collect()
    };
    if sorts(&variables) != sorts(&instance.arguments) {
        return Ok(None);
    }
    let formula = store.substitute(body, &variables, &instance.arguments)?;
    if instance.source != Source::Hypothesis {
        return Ok(Some(formula));
    }
    let smaller = is_smaller(store, lemma, &instance.arguments)?;
    Ok(Some(store.implies(smaller, formula)))
}

fn stated(lemma: &Lemma) -> Premise {
    Premise { variables: lemma.variables.clone(), body: lemma.statement }
}

/// That some part of the measure is smaller for `arguments` than for the lemma's own variables,
/// where it is not negative, and that no earlier part is greater.
///
/// In an endless chain of such steps, take the first part that falls again and again. From some
/// step on it never rises, so it falls below zero, and then it cannot be the one that falls.
fn is_smaller(store: &mut Store, lemma: &Lemma, arguments: &[TermId]) -> Result<TermId, Halt> {
    let zero = store.int(0);
    let mut smaller = TermId::FALSE;
    for &old in lemma.measure.iter().rev() {
        if store.sort_of(old) != SortId::INT {
            return Ok(TermId::FALSE);
        }
        let new = store.substitute(old, &lemma.variables, arguments)?;
        let falls = [store.le(zero, old), store.lt(new, old)];
        let later = [store.le(new, old), smaller];
        let ways = [store.and(&falls), store.and(&later)];
        smaller = store.or(&ways);
    }
    Ok(smaller)
}

fn within_ranges(store: &mut Store, lemma: &Lemma) -> Result<Lemma, Halt> {
    let mut lemma = lemma.clone();
    let mut cache = TermMap::default();
    let arguments = lemma.instances.iter_mut().flat_map(|instance| &mut instance.arguments);
    for term in arguments.chain(&mut lemma.measure).chain([&mut lemma.statement]) {
        *term = store.rewrite(*term, &mut cache, &mut WithinRanges)?;
    }
    Ok(lemma)
}

/// Gives a field that has a range a value within it. Solving takes that for granted of every
/// constructor term, and would find a contradiction in one that breaks it.
struct WithinRanges;

impl Rewrite for WithinRanges {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let mut args = Terms::from_slice(args);
        if let Op::Construct(constructor) = store.op(term) {
            for (field, selector) in args.iter_mut().zip(store.selectors(constructor).to_vec()) {
                let Some(range) = store.symbol(selector).range.clone() else { continue };
                let inside = store.in_range(*field, &range);
                let fallback = store.int(range.low.or(range.high).unwrap_or_default());
                *field = store.ite(inside, *field, fallback);
            }
        }
        Ok(Step::Done(store.with_args(term, &args)))
    }
}
