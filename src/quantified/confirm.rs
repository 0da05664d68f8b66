//! The last word on every `sat`: the assertions must evaluate to true.
//!
//! The evaluator cannot decide a quantifier over a large sort. Its truth in a model is found by
//! solving for a counterexample there, so that part of a `sat` rests on an `unsat` of our own.

use super::Session;
use super::recursion::Recursion;
use crate::backend::SolverError;
use crate::logic::{Definition, Halt, Store, TermId, TermMap, Terms};
use crate::model::{Evaluator, Model};
use crate::normalize::Witnesses;
use crate::solve::{Budget, Meter, Outcome, Stop};

/// The most for one quantifier.
const QUANTIFIER_BUDGET: Budget = Budget::milliseconds(400);
/// What it costs to start a session and its solver, in calls of a solver.
const CALLS_PER_SESSION: usize = 4;

/// What a quantifier comes to in a model.
#[derive(Clone)]
pub enum Finding {
    Holds,
    /// Values for its variables that make the body false.
    Fails(Terms),
    Unknown,
}

/// Decides formulas in one model, and remembers what it found for their quantifiers.
pub struct Examiner<'a> {
    session: &'a Session,
    witnesses: &'a Witnesses,
    /// Once this has run out, all further quantifiers are unknown.
    meter: Option<&'a mut Meter>,
    findings: TermMap<Finding>,
}

impl Session {
    /// The value of any term in a model, with its quantifiers decided where that is possible.
    pub fn value(
        &self,
        store: &mut Store,
        model: &Model,
        evaluator: &mut Evaluator<'_>,
        term: TermId,
    ) -> Result<Option<TermId>, SolverError> {
        let mut attempt = || -> Result<Option<TermId>, Stop> {
            let value = evaluator.value(store, term)?;
            if value.is_some() || !store.has_quantifier(term) {
                return Ok(value);
            }
            // In an open universe, arrays can differ at an element that nothing mentions. With a
            // spare one they still do, so this value agrees with those that need no quantifier.
            let mut closed = model.clone();
            closed.close_universes_with(store, 1)?;
            Examiner::new(self, &Witnesses::default(), None).evaluate(store, &closed, term)
        };
        match attempt() {
            Ok(value) => Ok(value),
            Err(Stop::Halt(_)) => Ok(None),
            Err(Stop::Solver(error)) => Err(error),
        }
    }
}

impl<'a> Examiner<'a> {
    pub fn new(
        session: &'a Session,
        witnesses: &'a Witnesses,
        meter: Option<&'a mut Meter>,
    ) -> Self {
        Self { session, witnesses, meter, findings: TermMap::default() }
    }

    /// Completes the model, and tells whether the assertions and assumptions, as the user wrote
    /// them, are true in it.
    pub fn confirms(
        &mut self,
        store: &mut Store,
        model: &mut Model,
        recursion: &Recursion,
        assumptions: &[TermId],
    ) -> Result<bool, Stop> {
        let formulas = [self.session.formulas(), assumptions].concat();
        let is_quantified = formulas.iter().any(|&formula| store.has_quantifier(formula))
            || recursion.applies(store);
        if is_quantified {
            model.close_universes(store)?;
            model.generalize(store);
        }
        if recursion.applies(store) {
            model.settle_bindings(store)?;
            model.definitions.clone_from(&recursion.definitions);
        }
        // The model runs these definitions, which were shown to end and so satisfy their axioms.
        for &axiom in recursion.axioms.keys() {
            if store.quantifier(axiom).is_some() {
                self.findings.insert(axiom, Finding::Holds);
            }
        }
        let formula = store.and(&formulas);
        let mut value = self.evaluate(store, model, formula)?;
        if value == Some(TermId::FALSE) && !is_quantified {
            // Some equations between arrays hold only in a finite universe.
            model.close_universes(store)?;
            value = self.evaluate(store, model, formula)?;
        }
        Ok(value == Some(TermId::TRUE))
    }

    /// Evaluates `term`, and examines the quantifiers that its value waits for.
    fn evaluate(
        &mut self,
        store: &mut Store,
        model: &Model,
        term: TermId,
    ) -> Result<Option<TermId>, Stop> {
        let stats = &self.session.setup.settings.stats;
        loop {
            let mut evaluator = Evaluator::new(model).with_witnesses(self.witnesses);
            for (quantifier, finding) in self.findings.iter() {
                if !matches!(finding, Finding::Unknown) {
                    evaluator.settle(quantifier, matches!(finding, Finding::Holds));
                }
            }
            let value = stats.time("evaluate", || evaluator.value(store, term))?;
            evaluator.undecided.retain(|&quantifier| !self.findings.contains(quantifier));
            if value.is_some() || evaluator.undecided.is_empty() {
                return Ok(value);
            }
            for quantifier in evaluator.undecided {
                self.finding(store, model, quantifier)?;
            }
        }
    }

    pub fn finding(
        &mut self,
        store: &mut Store,
        model: &Model,
        quantifier: TermId,
    ) -> Result<Finding, Stop> {
        if let Some(finding) = self.findings.get(quantifier) {
            return Ok(finding.clone());
        }
        let mut budget = Some(QUANTIFIER_BUDGET);
        if let Some(meter) = &mut self.meter {
            budget = meter.left().map(|left| left.min(QUANTIFIER_BUDGET));
            meter.count_calls(CALLS_PER_SESSION);
        }
        let finding = match budget {
            Some(budget) => self.examine(store, model, quantifier, budget)?,
            None => Finding::Unknown,
        };
        self.findings.insert(quantifier, finding.clone());
        Ok(finding)
    }

    /// Writes the model into the quantifier, and solves for a counterexample.
    fn examine(
        &self,
        store: &mut Store,
        model: &Model,
        quantifier: TermId,
        budget: Budget,
    ) -> Result<Finding, Stop> {
        // The model's own facts give its universes their sizes.
        let Some(mut inner) = self.session.nested(model.facts.clone()) else {
            return Ok(Finding::Unknown);
        };
        let mut specializer = model.specializer(store);
        let mut cache = TermMap::default();
        let closed = store.rewrite(quantifier, &mut cache, &mut specializer)?;
        // The functions that it calls may mention symbols of the model too.
        let called = store.called_definitions(&[quantifier], |function| {
            model.definition(store, function).cloned()
        });
        for (function, Definition { parameters, body }) in called {
            let body = store.rewrite(body, &mut cache, &mut specializer)?;
            inner.given.insert(function, Definition { parameters, body });
        }
        let variables: Terms =
            store.quantifier(closed).map(|(variables, ..)| variables.into()).unwrap_or_default();
        let unknowns: Terms = variables
            .iter()
            .map(|&variable| store.fresh_constant("x", store.sort_of(variable)))
            .collect();
        let instance = store.instantiate(closed, &unknowns)?;
        inner.assert(store.not(instance));
        Ok(match inner.check_within(store, budget)? {
            Outcome::Unsat(_) => Finding::Holds,
            Outcome::Unknown(_) => Finding::Unknown,
            Outcome::Sat(found) => {
                let mut evaluator = Evaluator::new(&found);
                let values: Option<Terms> = unknowns
                    .iter()
                    .map(|&unknown| evaluator.value(store, unknown))
                    .collect::<Result<_, Halt>>()?;
                values.map_or(Finding::Unknown, Finding::Fails)
            }
        })
    }
}
