//! Removes the quantifiers that need no solver: existential ones, and those over small finite sorts.

use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, Polarity, Step, Store, TermId, TermMap, Terms};

/// Expansion stops once it has made this many terms; nested quantifiers multiply.
const MAX_EXPANDED_TERMS: usize = 2_000_000;

/// For a quantifier, the constants that refute it if anything does.
pub type Witnesses = TermMap<Terms>;

/// The body of a quantifier at its Skolem constants.
pub fn counterexample(
    store: &mut Store,
    quantifier: TermId,
    witnesses: &mut Witnesses,
) -> Result<TermId, Halt> {
    if !witnesses.contains(quantifier) {
        let variables: Terms = store
            .quantifier(quantifier)
            .map(|(variables, ..)| variables.into())
            .unwrap_or_default();
        let constants = variables.iter().map(|&variable| {
            let name = store.name_of(variable).to_owned();
            store.fresh_constant(&name, store.sort_of(variable))
        });
        witnesses.insert(quantifier, constants.collect());
    }
    store.instantiate(quantifier, &witnesses[quantifier])
}

/// Replaces each outermost quantifier for which `replace` has something.
pub fn replace_quantifiers(
    store: &mut Store,
    formulas: &[TermId],
    mut replace: impl FnMut(&mut Store, TermId, Polarity) -> Result<Option<TermId>, Halt>,
) -> Result<Vec<TermId>, Halt> {
    let mut replacements = TermMap::default();
    for (term, &polarity) in store.polarities(formulas, |term| store.has_quantifier(term)).iter() {
        if store.quantifier(term).is_some() {
            let replacement = replace(store, term, polarity)?;
            replacements.insert(term, replacement.unwrap_or(term));
        }
    }
    if replacements.is_empty() {
        return Ok(formulas.to_vec());
    }
    let mut skip =
        |store: &mut Store, term: TermId| (!store.has_quantifier(term)).then_some(Step::Done(term));
    formulas.iter().map(|&formula| store.rewrite(formula, &mut replacements, &mut skip)).collect()
}

/// Whether a quantifier of these formulas, or of a definition, is more than Skolem constants.
pub fn has_universal(store: &mut Store, formulas: &[TermId]) -> bool {
    if store.definitions.values().any(|definition| store.has_quantifier(definition.body)) {
        return true;
    }
    let mut formulas = formulas.to_vec();
    while !formulas.is_empty() {
        let polarities = store.polarities(&formulas, |term| store.has_quantifier(term));
        formulas.clear();
        for (term, &polarity) in polarities.iter() {
            match store.quantifier(term) {
                Some((_, body, _)) if polarity == Polarity::Negative => {
                    formulas.push(store.not(body));
                }
                Some(_) => return true,
                None => {}
            }
        }
    }
    false
}

/// Replaces the existential quantifiers, and leaves all others as they are.
pub fn skolemize_without_expanding(
    store: &mut Store,
    formulas: &[TermId],
    witnesses: &mut Witnesses,
) -> Result<Vec<TermId>, Halt> {
    skolemize_with(store, formulas, witnesses, |_, _| Ok(None))
}

/// Replaces the existential quantifiers, and expands those over small sorts.
pub fn skolemize(
    store: &mut Store,
    facts: &Facts,
    formulas: &[TermId],
    witnesses: &mut Witnesses,
) -> Result<Vec<TermId>, Halt> {
    let mut values = Values::default();
    let max_terms = store.term_count() + MAX_EXPANDED_TERMS;
    skolemize_with(store, formulas, witnesses, |store, quantifier| {
        expand(store, facts, &mut values, quantifier, max_terms)
    })
}

fn skolemize_with(
    store: &mut Store,
    formulas: &[TermId],
    witnesses: &mut Witnesses,
    mut replace_universal: impl FnMut(&mut Store, TermId) -> Result<Option<TermId>, Halt>,
) -> Result<Vec<TermId>, Halt> {
    let mut formulas = formulas.to_vec();
    while formulas.iter().any(|&formula| store.has_quantifier(formula)) {
        let next: Vec<TermId> =
            replace_quantifiers(store, &formulas, |store, quantifier, polarity| match polarity {
                Polarity::Negative => counterexample(store, quantifier, witnesses).map(Some),
                _ => replace_universal(store, quantifier),
            })?;
        if next == formulas {
            break;
        }
        formulas = next;
    }
    Ok(formulas)
}

/// Spells out the finite variables of a quantifier, and keeps the others quantified. A sort with
/// a finite upper bound has exactly that many values, so no model lacks one of the cases.
fn expand(
    store: &mut Store,
    facts: &Facts,
    values: &mut Values,
    quantifier: TermId,
    max_terms: usize,
) -> Result<Option<TermId>, Halt> {
    let Some((variables, body, patterns)) = store.quantifier(quantifier) else { return Ok(None) };
    let (finite, rest): (Vec<TermId>, Vec<TermId>) = variables.iter().partition(|&&variable| {
        facts.max_values(store.sort_of(variable)) <= Values::MAX_ASSIGNMENTS
    });
    let patterns: Terms = patterns.into();
    if finite.is_empty() {
        return Ok(None);
    }
    let Some(tuples) = values.assignments(store, facts, &finite)? else {
        return Ok(None);
    };
    let remainder = store.forall(&rest, body, &patterns);
    let mut cases = Vec::new();
    for tuple in tuples {
        if store.term_count() > max_terms {
            return Ok(None);
        }
        cases.push(store.substitute(remainder, &finite, &tuple)?);
    }
    Ok(Some(store.and(&cases)))
}
