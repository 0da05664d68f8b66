//! A few cheap guesses at a model. Problems that mostly demand differences need no more.

use std::rc::Rc;

use super::{Evaluator, Model};
use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, Op, SortId, Store, TermId, TermMap, TermSet, Terms};

/// Small problems get more guesses: this many terms are shared out among them.
const TERMS_FOR_GUESSES: usize = 4000;
const MOST_GUESSES: usize = 24;
/// Random guesses choose among this many of each sort's first values.
const SMALL_VALUES: u64 = 10;

/// A model of `conjuncts`, with recursive functions taken as uninterpreted, if a guess is one.
pub fn guess(
    store: &mut Store,
    facts: &Rc<Facts>,
    conjuncts: &[TermId],
) -> Result<Option<Model>, Halt> {
    let terms: TermSet = store.subterms(conjuncts);
    let constants: Vec<TermId> =
        terms.keys().iter().copied().filter(|&term| store.is_constant(term)).collect();
    let (mut values, mut random): (Values, fastrand::Rng) =
        (Values::default(), fastrand::Rng::with_seed(0));
    let blank: Model = Model::new(facts.clone());
    let mut canonical: Evaluator<'_> = Evaluator::by_tables(&blank);
    for attempt in 0..(TERMS_FOR_GUESSES / (terms.len() + 1)).clamp(2, MOST_GUESSES) {
        let mut model: Model = blank.clone();
        for (place, &constant) in constants.iter().enumerate() {
            let Op::Apply(symbol) = store.op(constant) else { continue };
            let number: u64 = match attempt {
                0 => break,
                1 => place as u64,
                _ => random.u64(..SMALL_VALUES),
            };
            let count: u64 = facts.result_cardinality(store, symbol).saturated();
            let value: TermId = values.result_of(store, facts, symbol, number % count)?;
            model.points.insert(constant, canonical.canonical(store, value)?);
        }
        obey_plain_demands(store, &mut model, conjuncts);
        let mut evaluator: Evaluator<'_> = Evaluator::by_tables(&model);
        if evaluator.all_hold(store, conjuncts)? == Some(true) {
            // The model must not depend on defaults, which its user may yet choose otherwise.
            let points: TermMap<TermId> = evaluator.points_of(store, terms.keys())?;
            model.points = points;
            return Ok(Some(model));
        }
    }
    Ok(None)
}

/// Sets the result of each application to constants and values that a conjunct dictates.
fn obey_plain_demands(store: &mut Store, model: &mut Model, conjuncts: &[TermId]) {
    for &conjunct in conjuncts {
        let (application, value): (TermId, TermId) =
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
            args.into_iter().for_each(|args| {
                _ = model.points.insert(store.with_args(application, &args), value)
            });
        }
    }
}
