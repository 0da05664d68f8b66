//! Guesses a term without recursion for a function, from its results on sample inputs.

use std::rc::Rc;

use super::denotations::Denotation;
use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, SortId, Store, TermId};
use crate::model::{Evaluator, Model};

/// How many values of a sort are tried.
const SAMPLES: u64 = 12;

/// The result for these inputs, if there is one.
fn result(
    store: &mut Store,
    evaluator: &mut Evaluator<'_>,
    function: &Denotation,
    inputs: &[TermId],
) -> Result<Option<TermId>, Halt> {
    let is_inside = store.substitute(function.domain, &function.inputs, inputs)?;
    if evaluator.value(store, is_inside)? != Some(TermId::TRUE) {
        return Ok(None);
    }
    let call = store.substitute(function.value, &function.inputs, inputs)?;
    evaluator.value(store, call)
}

/// For a function that seems only to tell whether its two inputs are equal, that comparison.
pub fn as_comparison(
    store: &mut Store,
    facts: &Rc<Facts>,
    function: &Denotation,
) -> Result<Option<TermId>, Halt> {
    let &[left, right] = &function.inputs[..] else { return Ok(None) };
    let sort = store.sort_of(left);
    if store.sort_of(right) != sort || !store.is_datatype(sort) {
        return Ok(None);
    }
    let mut values = Values::default();
    let numbers = 0..facts.max_values(sort).min(SAMPLES);
    let samples = numbers.map(|number| values.of_sort(store, facts, sort, number));
    let samples = samples.collect::<Result<Vec<_>, Halt>>()?;
    let model = Model::new(facts.clone());
    let mut evaluator = Evaluator::new(&model);
    // The result for different inputs, and for equal ones.
    let mut results = [None; 2];
    for &first in &samples {
        for &second in &samples {
            let Some(own) = result(store, &mut evaluator, function, &[first, second])? else {
                return Ok(None);
            };
            if *results[usize::from(first == second)].get_or_insert(own) != own {
                return Ok(None);
            }
        }
    }
    let [Some(different), Some(same)] = results else { return Ok(None) };
    let equal = store.eq(left, right);
    Ok((different != same).then(|| store.ite(equal, same, different)))
}

/// For a function on the integers that seems linear on small natural numbers, that sum.
pub fn as_linear(
    store: &mut Store,
    facts: &Rc<Facts>,
    function: &Denotation,
) -> Result<Option<TermId>, Halt> {
    if function.inputs.iter().chain([&function.value]).any(|&own| store.sort_of(own) != SortId::INT)
    {
        return Ok(None);
    }
    let model = Model::new(facts.clone());
    let mut evaluator = Evaluator::new(&model);
    let mut at = |store: &mut Store, function: &Denotation, input: &dyn Fn(usize) -> usize| {
        let inputs: Vec<_> =
            (0..function.inputs.len()).map(|place| store.int(input(place))).collect();
        let value = result(store, &mut evaluator, function, &inputs)?;
        Ok::<_, Halt>(value.and_then(|value| store.as_integer(value).cloned()))
    };
    let Some(constant) = at(store, function, &|_| 0)? else { return Ok(None) };
    let mut terms = Vec::new();
    for (own, &input) in function.inputs.iter().enumerate() {
        let Some(value) = at(store, function, &|place| usize::from(place == own))? else {
            return Ok(None);
        };
        terms.push(store.scaled(value - &constant, input));
    }
    terms.push(store.int(constant));
    let linear = Denotation { value: store.sum(&terms), domain: TermId::TRUE, ..function.clone() };
    for sample in 0..SAMPLES as usize {
        let input = |place: usize| (sample * (place + 2) + place) % 5;
        if at(store, function, &input)? != at(store, &linear, &input)? {
            return Ok(None);
        }
    }
    Ok(Some(linear.value))
}
