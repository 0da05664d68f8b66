//! Valid formulas that rule out what went wrong in lifting a model.

use crate::datatypes::{Facts, Measures, ValueCounter};
use crate::logic::{Halt, Store, TermId, TermSet, Terms};
use crate::model::{CardinalityConflict, Conflict};
use crate::reduce::{MAX_COMPARED, at_most_different, unfolding};

const MAX_SUMMED_SIZE: u64 = 200;

/// The lemmas for one conflict. `made` remembers what was tried, so that none comes twice.
pub fn lemmas(
    store: &mut Store,
    facts: &Facts,
    measures: &Measures,
    conflict: &Conflict,
    made: &mut TermSet,
) -> Result<Vec<TermId>, Halt> {
    let mut lemmas = match *conflict {
        Conflict::Collision(term) if store.is_datatype(store.sort_of(term)) => {
            vec![unfolding(store, term)]
        }
        Conflict::Cycle(_) | Conflict::Collision(_) => Vec::new(),
        Conflict::TooFewValues(ref conflict) => counting(store, facts, measures, conflict)?,
        Conflict::SameArrays(left, right) => {
            let same = store.eq(left, right);
            let Some((index, _)) = store.array_sorts(store.sort_of(left)) else {
                return Ok(Vec::new());
            };
            if !made.add(same) {
                return Ok(Vec::new());
            }
            // Extensionality: arrays that differ do so at some index, which the new constant names.
            let witness = store.fresh_constant("difference", index);
            let left = store.read(left, witness);
            let right = store.read(right, witness);
            let differ = store.ne(left, right);
            vec![store.or(&[same, differ])]
        }
    };
    lemmas.retain(|&lemma| made.add(lemma));
    Ok(lemmas)
}

/// Solvers cannot see a pigeonhole through ranks, so the terms are also counted in so many words.
///
/// The sort has at most `available` values of this weight, counted as if each uninterpreted sort
/// were infinite. So in every model, any terms that have the weight take at most that many values.
/// The model at hand only chooses the terms and the weight.
fn counting(
    store: &mut Store,
    facts: &Facts,
    measures: &Measures,
    conflict: &CardinalityConflict,
) -> Result<Vec<TermId>, Halt> {
    let CardinalityConflict { weight, available, competing, others } = conflict;
    let sort = store.sort_of(competing[0]);
    let measures = measures.on(sort);
    if competing.len() as u64 <= *available {
        // The values are enough, but the order of picking them was unlucky.
        return Ok(competing.iter().map(|&term| unfolding(store, term)).collect());
    }
    let has_weight = |store: &mut Store, term: TermId, at_most: bool| -> TermId {
        let bounds = measures.iter().zip(weight).map(|(&measure, &value)| {
            let own = store.apply(measure, &[term]);
            let value = store.int(value);
            if at_most { store.le(own, value) } else { store.eq(own, value) }
        });
        let bounds: Terms = bounds.collect();
        store.and(&bounds)
    };
    let mut terms = [&competing[..], others].concat();
    terms.sort_unstable();
    let mut lemmas = Vec::new();
    if terms.len() > MAX_COMPARED {
        // Too many to count in general: one more term than there are values cannot all differ.
        let mut excess = competing[..=*available as usize].to_vec();
        excess.sort_unstable();
        let mut all: Vec<TermId> =
            excess.iter().map(|&term| has_weight(store, term, false)).collect();
        all.push(store.distinct(&excess));
        let all = store.and(&all);
        return Ok(vec![store.not(all)]);
    }
    let members: Vec<TermId> = terms.iter().map(|&term| has_weight(store, term, false)).collect();
    lemmas.push(at_most_different(store, &terms, &members, *available));
    if let [size @ ..=MAX_SUMMED_SIZE] = weight[..] {
        // The same for all sizes up to this one. Counts stop at the cap, so only one below it is exact.
        let mut counter = ValueCounter::new(terms.len() as u64);
        let node = counter.grammar.measured(store, facts, &measures);
        let lighter: u64 = (0..=size)
            .map(|size| counter.count(store, node, smallvec::smallvec![size]))
            .sum::<Result<u64, Halt>>()?;
        let members: Vec<TermId> =
            terms.iter().map(|&term| has_weight(store, term, true)).collect();
        if lighter < counter.cap() {
            lemmas.push(at_most_different(store, &terms, &members, lighter));
        }
    } else if measures.len() > 1 && *available > 0 {
        // Ranks go by one measure at a time; what only several together bound shows in the fields.
        lemmas.extend(competing.iter().map(|&term| unfolding(store, term)));
    }
    Ok(lemmas)
}
