//! Extends the model of one check to the assertions that have come since.
//!
//! A dialogue that grows a step at a time rarely needs other values for its earlier steps. Keeping
//! them leaves a small problem, where a solver would build and hand over a whole new model.

use std::rc::Rc;

use super::guess::guess;
use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Rewrite, Step, Store, TermId, TermMap, TermSet};
use crate::model::{Evaluator, Model};
use crate::simplify::{Effort, Simplifier};

/// One try at an extension.
#[derive(Clone, Copy)]
struct Attempt {
    /// How many of the latest old assertions may get new values.
    reopened: usize,
    /// The depth down to which the search sees an old value, so that its cost does not grow with it.
    visible_depth: Option<u8>,
}

const ATTEMPTS: [Attempt; 4] = [
    Attempt { reopened: 0, visible_depth: Some(6) },
    Attempt { reopened: 4, visible_depth: Some(6) },
    Attempt { reopened: 0, visible_depth: None },
    Attempt { reopened: 16, visible_depth: None },
];
/// A dialogue with fewer models than this is not worth the bookkeeping.
const MIN_MODELS: usize = 3;
/// A failure costs one credit, and a success earns two.
const MAX_CREDIT: usize = 8;
/// Without credit, only one check in this many gets an attempt.
const RETRY_INTERVAL: usize = 32;

/// The last model of a stack of quantifier-free assertions.
#[derive(Default)]
pub struct ModelExtender {
    /// That model, until its values are taken over into `fixed`.
    latest: Option<Model>,
    /// How many of the first assertions it satisfies.
    satisfied: usize,
    fixed: Option<Fixed>,
    models: usize,
    checks: usize,
    debt: usize,
}

/// The values that the first assertions rely on, in the order of the assertions. The evaluator has
/// found each of them true in `model`, and they stay true in any model that keeps these points.
struct Fixed {
    model: Model,
    terms: TermSet,
    /// The lengths of both before each of those assertions.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy)]
struct Mark {
    points: usize,
    terms: usize,
}

impl ModelExtender {
    /// To be called after each pop, with the number of assertions that are left.
    pub fn follow_pop(&mut self, assertions: usize) {
        self.satisfied = self.satisfied.min(assertions);
        if let Some(fixed) = &mut self.fixed {
            fixed.truncate(assertions);
        }
    }

    pub fn has_model(&self) -> bool {
        self.latest.is_some() || self.fixed.is_some()
    }

    /// Notes a model of this many assertions that was found in another way.
    pub fn remember(&mut self, model: &Model, assertions: usize) {
        self.models += 1;
        if self.models >= MIN_MODELS && model.facts.universes().is_empty() {
            self.latest = Some(model.clone());
            self.satisfied = assertions;
            self.fixed = None;
        }
    }

    /// A model in which the evaluator has found all assertions and assumptions true.
    pub fn extend(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        assertions: &[TermId],
        assumptions: &[TermId],
    ) -> Result<Option<Model>, Halt> {
        self.checks += 1;
        if self.debt >= MAX_CREDIT && !self.checks.is_multiple_of(RETRY_INTERVAL) {
            return Ok(None);
        }
        let mut fixed = self.fixed.take();
        if let Some(mut latest) = self.latest.take() {
            latest.facts = facts.clone();
            let fixed = fixed.get_or_insert_with(|| Fixed::new(facts));
            fixed.model.facts = facts.clone();
            fixed.take_over(store, &latest, &assertions[..self.satisfied])?;
        }
        let Some(fixed) = fixed else { return Ok(None) };
        let fixed = self.fixed.insert(fixed);
        fixed.model.facts = facts.clone();
        for Attempt { reopened, visible_depth } in ATTEMPTS {
            let kept = fixed.marks.len().saturating_sub(reopened);
            let formulas = [&assertions[kept..], assumptions].concat();
            let Some(model) = fixed.complete(store, kept, visible_depth, &formulas)? else {
                continue;
            };

            if Evaluator::new(&model).all_hold(store, &formulas)? == Some(true) {
                fixed.truncate(kept);
                self.latest = Some(model.clone());
                self.satisfied = assertions.len();
                self.debt = self.debt.saturating_sub(2);
                return Ok(Some(model));
            }
        }
        self.debt = MAX_CREDIT.min(self.debt + 1);
        Ok(None)
    }
}

impl Fixed {
    fn new(facts: &Rc<Facts>) -> Self {
        Self { model: Model::new(facts.clone()), terms: TermSet::default(), marks: Vec::new() }
    }

    fn mark(&self, assertion: usize) -> Mark {
        let end = Mark { points: self.model.points.len(), terms: self.terms.len() };
        self.marks.get(assertion).copied().unwrap_or(end)
    }

    fn truncate(&mut self, assertions: usize) {
        let mark = self.mark(assertions);
        self.model.points.truncate(mark.points);
        self.terms.truncate(mark.terms);
        self.marks.truncate(assertions);
    }

    /// Fixes what the further ones of `assertions` rely on in `model`, as far as that makes them true.
    fn take_over(
        &mut self,
        store: &mut Store,
        model: &Model,
        assertions: &[TermId],
    ) -> Result<(), Halt> {
        let first = self.marks.len();
        let mut evaluator = Evaluator::new(model);
        for &assertion in assertions.iter().skip(first) {
            let mark = self.mark(self.marks.len());
            self.marks.push(mark);
            store.collect(assertion, &mut self.terms, |_| true);
            let points = evaluator.points_of(store, &self.terms.keys()[mark.terms..])?;
            add_points(&mut self.model, &points);
        }
        // Results such as that of a division by zero are not taken over, so all is checked again.
        let mut evaluator = Evaluator::new(&self.model);
        for (place, &assertion) in assertions.iter().enumerate().skip(first) {
            let (start, end) = (self.mark(place), self.mark(place + 1));
            let points = evaluator.points_of(store, &self.terms.keys()[start.terms..end.terms])?;
            let is_fixed = |&point: &TermId| self.has_point(point, end);
            if !points.keys().iter().all(is_fixed)
                || evaluator.value(store, assertion)? != Some(TermId::TRUE)
            {
                self.truncate(place);
                break;
            }
        }
        Ok(())
    }

    fn has_point(&self, point: TermId, before: Mark) -> bool {
        self.model.points.position(point).is_some_and(|place| place < before.points)
    }

    /// A candidate model of `formulas` that agrees with what the first `kept` assertions rely on.
    fn complete(
        &self,
        store: &mut Store,
        kept: usize,
        visible_depth: Option<u8>,
        formulas: &[TermId],
    ) -> Result<Option<Model>, Halt> {
        let mark = self.mark(kept);
        let evaluator = Evaluator::new(&self.model);
        let mut rules = FixedValues {
            fixed: self,
            mark,
            visible_depth,
            evaluator,
            outlines: TermMap::default(),
            hidden: TermMap::default(),
        };
        let open = store.rewrite_all(formulas, &mut rules)?;
        let mut simplifier = Simplifier::default();
        let open = simplifier.run(store, &self.model.facts, &open, Effort::Solving)?;
        if open.contains(&TermId::FALSE) {
            return Ok(None);
        }
        let Some(found) = guess(store, &self.model.facts, &open)? else { return Ok(None) };
        let mut model = self.model.clone();
        model.points.truncate(mark.points);
        add_points(&mut model, &rules.hidden);
        for (constant, &term) in simplifier.bindings().iter() {
            if !model.points.contains(constant) {
                model.bindings.insert(constant, term);
            }
        }
        add_points(&mut model, &found.points);
        Ok(Some(model))
    }
}

/// Adds the points that the model does not have yet.
fn add_points(model: &mut Model, points: &TermMap<TermId>) {
    for (point, &value) in points.iter() {
        if !model.points.contains(point) {
            model.points.insert(point, value);
        }
    }
}

/// Replaces the terms and the points from before a mark by their values.
struct FixedValues<'a> {
    fixed: &'a Fixed,
    mark: Mark,
    visible_depth: Option<u8>,
    evaluator: Evaluator<'a>,
    outlines: TermMap<TermId>,
    /// The constants that stand for the deep parts of values, with those parts.
    hidden: TermMap<TermId>,
}

impl FixedValues<'_> {
    /// A value with its parts below this depth hidden.
    fn outline(&mut self, store: &mut Store, value: TermId, depth: u8) -> TermId {
        if !matches!(store.op(value), Op::Construct(_)) || store.args(value).is_empty() {
            return value;
        }
        if let Some(&outline) = self.outlines.get(value) {
            return outline;
        }
        let outline = if depth == 0 {
            let constant = store.fresh_constant("rest", store.sort_of(value));
            self.hidden.insert(constant, value);
            constant
        } else {
            let mut fields = store.owned_args(value);
            for field in &mut fields {
                *field = self.outline(store, *field, depth - 1);
            }
            store.with_args(value, &fields)
        };
        self.outlines.insert(value, outline);
        outline
    }
}

impl Rewrite for FixedValues<'_> {
    fn enter(&mut self, store: &mut Store, term: TermId) -> Option<Step> {
        if self.fixed.terms.position(term)? >= self.mark.terms {
            return None;
        }
        let value = self.evaluator.value(store, term).ok()??;
        Some(Step::Done(
            self.visible_depth.map_or(value, |depth| self.outline(store, value, depth)),
        ))
    }

    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let point = store.with_args(term, args);
        let is_fixed = self.fixed.has_point(point, self.mark);
        Ok(Step::Done(if is_fixed { self.fixed.model.points[point] } else { point }))
    }
}
