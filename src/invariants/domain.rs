//! The facts about a state that no model has refuted: equations, bounds and a list of predicates.
//!
//! A state starts out with the facts of the one before it, so that a long run settles down. For
//! trends, it keeps only their form, and takes the numbers in them from its first model.

use std::rc::Rc;

use num_bigint::BigInt;

use super::affine::AffineHull;
use super::features::Detail;
use super::vocabulary::Vocabulary;
use crate::datatypes::Facts;
use crate::logic::{Halt, Store, TermId, TermMap};
use crate::model::{Evaluator, Model};

/// A bound that gives way more often than this in one step is dropped.
const MAX_RELAXATIONS: u32 = 4;

/// An upper or lower bound on a number.
struct Bound {
    name: TermId,
    is_lower: bool,
    /// The greatest value of the number, or of its negation for a lower bound.
    limit: Option<BigInt>,
    limit_before: Option<BigInt>,
    relaxations: u32,
}

/// A conjunction over the names of a vocabulary.
pub struct Domain {
    coordinates: Vec<TermId>,
    hull: AffineHull,
    bounds: Vec<Bound>,
    predicates: Vec<TermId>,
    follows_trends: bool,
    /// Whether it is `false`, for want of any model.
    is_empty: bool,
}

impl Bound {
    fn include(&mut self, value: BigInt, starts_step: bool) {
        let value = if self.is_lower { -value } else { value };
        if starts_step {
            // A bound that has just tightened is expected to tighten as much again.
            let expected = self.limit.as_ref().zip(self.limit_before.as_ref());
            let expected = expected.map(|(last, before)| (last + last - before).min(last.clone()));
            self.limit_before =
                self.limit.replace(expected.map_or(value.clone(), |e| e.max(value)));
            self.relaxations = 0;
        } else if self.limit.as_ref().is_some_and(|limit| *limit < value) {
            self.limit = Some(value);
            self.relaxations += 1;
        }
    }

    fn formula(&self, store: &mut Store) -> TermId {
        let Some(limit) = self.limit.clone() else { return TermId::TRUE };
        if self.is_lower {
            let limit = store.int(-limit);
            store.le(limit, self.name)
        } else {
            let limit = store.int(limit);
            store.le(self.name, limit)
        }
    }
}

impl Domain {
    pub fn new(vocabulary: &Vocabulary, detail: Detail) -> Self {
        let mut bounds = Vec::new();
        for &name in &vocabulary.scalars {
            for is_lower in [false, true] {
                bounds.push(Bound {
                    name,
                    is_lower,
                    limit: None,
                    limit_before: None,
                    relaxations: 0,
                });
            }
        }
        Self {
            coordinates: vocabulary.coordinates.clone(),
            hull: AffineHull::new(vocabulary.coordinates.len(), detail == Detail::Parities),
            bounds,
            predicates: vocabulary.predicates.clone(),
            follows_trends: detail == Detail::Trends,
            is_empty: true,
        }
    }

    pub fn start_step(&mut self) {
        self.is_empty |= self.follows_trends;
    }

    /// Makes the facts hold for these values of the names. Within a step they only get weaker.
    pub fn include(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        values: &TermMap<TermId>,
    ) -> Result<(), Halt> {
        let starts_step = std::mem::replace(&mut self.is_empty, false);
        let number = |name: TermId| store.as_integer(values[name]).cloned().unwrap_or_default();
        let point: Vec<BigInt> = self.coordinates.iter().map(|&name| number(name)).collect();
        if starts_step {
            self.hull.move_to(&point);
        } else {
            self.hull.include(&point);
        }
        for bound in &mut self.bounds {
            bound.include(number(bound.name), starts_step);
        }
        self.bounds.retain(|bound| bound.relaxations <= MAX_RELAXATIONS);
        let mut model = Model::new(facts.clone());
        model.points.clone_from(values);
        let mut evaluator = Evaluator::by_tables(&model);
        for predicate in std::mem::take(&mut self.predicates) {
            if evaluator.value(store, predicate)? == Some(TermId::TRUE) {
                self.predicates.push(predicate);
            }
        }
        Ok(())
    }

    pub fn formula(&self, store: &mut Store) -> TermId {
        if self.is_empty {
            return TermId::FALSE;
        }
        let mut formulas = self.hull.formulas(store, &self.coordinates);
        formulas.extend(self.bounds.iter().map(|bound| bound.formula(store)));
        formulas.extend(&self.predicates);
        store.and(&formulas)
    }
}
