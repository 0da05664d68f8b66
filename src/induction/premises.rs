//! The assertions of a check, as universal statements. The checker relies on this step.

use crate::logic::{Halt, Polarity, Store, TermId, TermMap, Terms};
use crate::normalize::{Witnesses, counterexample, replace_quantifiers};
use crate::simplify::constructor_cases;

/// That `body` holds for all values of `variables`.
#[derive(Clone, Debug)]
pub struct Premise {
    pub variables: Terms,
    pub body: TermId,
}

/// The assertions, with Skolem constants for their outer existential quantifiers.
pub struct Premises {
    /// Formulas whose models are models of the assertions, and that have one if those do.
    pub skolemized: Vec<TermId>,
    pub witnesses: Witnesses,
    /// Consequences of `skolemized`.
    pub statements: Vec<Premise>,
}

impl Premises {
    pub fn of(store: &mut Store, formulas: &[TermId]) -> Result<Self, Halt> {
        let mut witnesses: Witnesses = TermMap::default();
        let mut skolemized = formulas.to_vec();
        loop {
            let next = replace_quantifiers(store, &skolemized, |store, quantifier, polarity| {
                if polarity == Polarity::Negative {
                    counterexample(store, quantifier, &mut witnesses).map(Some)
                } else {
                    Ok(None)
                }
            })?;
            if next == skolemized {
                break;
            }
            skolemized = next;
        }
        let mut statements = Vec::new();
        let conjuncts = store.conjuncts(&skolemized);
        for conjunct in constructor_cases(store, &conjuncts)? {
            statements.push(prenex(store, conjunct)?);
        }
        Ok(Self { skolemized, witnesses, statements })
    }
}

/// Pulls out the universal quantifiers. A formula implies what it becomes when one that occurs
/// only positively is replaced by any instance, so here by the instance at new variables.
fn prenex(store: &mut Store, formula: TermId) -> Result<Premise, Halt> {
    let mut premise = Premise { variables: Terms::new(), body: formula };
    loop {
        let known = premise.variables.len();
        let opened = replace_quantifiers(store, &[premise.body], |store, quantifier, polarity| {
            let (Some((bound, ..)), Polarity::Positive) = (store.quantifier(quantifier), polarity)
            else {
                return Ok(None);
            };
            let mut fresh = Terms::from_slice(bound);
            for variable in &mut fresh {
                let (name, sort) = (store.name_of(*variable).to_owned(), store.sort_of(*variable));
                *variable = store.fresh_variable(&name, sort);
            }
            premise.variables.extend_from_slice(&fresh);
            store.instantiate(quantifier, &fresh).map(Some)
        })?;
        premise.body = opened[0];
        if premise.variables.len() == known {
            return Ok(premise);
        }
    }
}
