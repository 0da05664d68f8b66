//! A short search for a model, which saves easy problems the start of a solver.

use std::rc::Rc;

use super::repair::Repair;
use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, Op, SortId, Store, TermId, TermSet, Terms};
use crate::model::{Evaluator, Model};

/// The search ends once it has evaluated this many terms, and a few times the problem's on top.
const EFFORT: usize = 12_000;
const MIN_STEPS: usize = 6;
const STEPS_PER_START: usize = 24;
/// Random starts choose among this many of each sort's first values.
const SMALL_VALUES: u64 = 10;

/// A model of `conjuncts`, with recursive functions taken as uninterpreted, if the search finds one.
pub fn guess(
    store: &mut Store,
    facts: &Rc<Facts>,
    conjuncts: &[TermId],
) -> Result<Option<Model>, Halt> {
    let terms = store.subterms(conjuncts);
    let mut values = Values::default();
    let mut random = fastrand::Rng::with_seed(0);
    let mut model = Model::new(facts.clone());
    let mut effort = EFFORT + MIN_STEPS * terms.len();
    for step in 0.. {
        // The first try leaves all at its default, and the second makes all constants differ.
        if step % STEPS_PER_START == 1 {
            let number = |place: u64| if step == 1 { place } else { random.u64(..SMALL_VALUES) };
            model = numbered(store, facts, &terms, &mut values, number)?;
        }
        if step == 0 || step % STEPS_PER_START == 1 {
            obey_plain_demands(store, &mut model, conjuncts);
        }
        let mut evaluator = Evaluator::by_tables(&model);
        let Some(failing) =
            first_failing(store, &mut evaluator, conjuncts, random.usize(..=conjuncts.len()))?
        else {
            // The model must not depend on defaults, which its user may yet choose otherwise.
            let points = evaluator.points_of(store, terms.keys())?;
            model.points = points;
            return Ok(Some(model));
        };
        let mut repair = Repair {
            store,
            facts,
            evaluator: &mut evaluator,
            values: &mut values,
            random: &mut random,
        };
        let change = (0..3).find_map(|_| repair.of(failing).transpose()).transpose()?;
        let Some(left) = effort.checked_sub(evaluator.work().max(terms.len() / 4) + 30) else {
            break;
        };
        effort = left;
        if let Some((point, value)) = change {
            model.points.insert(point, value);
        }
    }
    Ok(None)
}

fn first_failing(
    store: &mut Store,
    evaluator: &mut Evaluator<'_>,
    conjuncts: &[TermId],
    start: usize,
) -> Result<Option<TermId>, Halt> {
    for &conjunct in conjuncts[start..].iter().chain(&conjuncts[..start]) {
        if evaluator.value(store, conjunct)? != Some(TermId::TRUE) {
            return Ok(Some(conjunct));
        }
    }
    Ok(None)
}

/// A model in which each constant has the value whose number goes with its place.
fn numbered(
    store: &mut Store,
    facts: &Rc<Facts>,
    terms: &TermSet,
    values: &mut Values,
    mut number: impl FnMut(u64) -> u64,
) -> Result<Model, Halt> {
    let blank = Model::new(facts.clone());
    let mut model = blank.clone();
    let mut evaluator = Evaluator::by_tables(&blank);
    for &term in terms.keys() {
        if let (Op::Apply(symbol), []) = (store.op(term), store.args(term)) {
            let count = facts.result_cardinality(store, symbol).max.saturated();
            let value = values.result_of(
                store,
                facts,
                symbol,
                number(model.points.len() as u64) % count,
            )?;
            model.points.insert(term, evaluator.canonical(store, value)?);
        }
    }
    Ok(model)
}

/// Sets the result of each application to constants and values that a conjunct dictates.
fn obey_plain_demands(store: &mut Store, model: &mut Model, conjuncts: &[TermId]) {
    for &conjunct in conjuncts {
        let (application, value) =
            match (store.op(conjunct), store.args(conjunct), store.atom_of(conjunct)) {
                (Op::Eq, &[left, right], _) if store.is_value(right) => (left, right),
                (.., (atom, positive)) if store.sort_of(atom) == SortId::BOOL => {
                    (atom, TermId::of_bool(positive))
                }
                _ => continue,
            };
        if let Op::Apply(_) = store.op(application) {
            let args: Option<Terms> =
                store
                    .args(application)
                    .iter()
                    .map(|&arg| {
                        if store.is_value(arg) { Some(arg) } else { model.points.get(arg).copied() }
                    })
                    .collect();
            if let Some(args) = args {
                model.points.insert(store.with_args(application, &args), value);
            }
        }
    }
}
