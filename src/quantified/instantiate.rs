//! Decides a quantifier in a model, by solving for a counterexample to it there.

use super::Session;
use crate::backend::SolverError;
use crate::logic::{Definition, Halt, Op, SortId, Step, Store, TermId, TermMap, Terms};
use crate::model::{Evaluator, Model};
use crate::normalize::Witnesses;
use crate::solve::{Outcome, Stop};

#[derive(Clone)]
pub enum Finding {
    Holds,
    /// Values for its variables that make the body false.
    Fails(Terms),
    Unknown,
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
            let mut value = evaluator.value(store, term)?;
            let mut findings = TermMap::default();
            if value.is_none() && store.has_quantifier(term) {
                let mut closed = model.clone();
                closed.close_universes(store)?;
                value =
                    self.evaluate(store, &closed, &Witnesses::default(), &mut findings, term)?;
            }
            Ok(value)
        };
        attempt().or_else(|stop| if let Stop::Solver(error) = stop { Err(error) } else { Ok(None) })
    }

    /// Evaluates `term`, and examines the quantifiers that its value waits for.
    pub(super) fn evaluate(
        &self,
        store: &mut Store,
        model: &Model,
        witnesses: &Witnesses,
        findings: &mut TermMap<Finding>,
        term: TermId,
    ) -> Result<Option<TermId>, Stop> {
        loop {
            let mut evaluator = Evaluator::new(model).with_witnesses(witnesses);
            for (quantifier, finding) in
                findings.iter().filter(|(_, finding)| !matches!(finding, Finding::Unknown))
            {
                evaluator.settle(quantifier, matches!(finding, Finding::Holds));
            }
            let value =
                self.setup.settings.stats.time("evaluate", || evaluator.value(store, term))?;
            evaluator.undecided.retain(|&quantifier| !findings.contains(quantifier));
            if value.is_some() || evaluator.undecided.is_empty() {
                return Ok(value);
            }
            for quantifier in evaluator.undecided {
                findings.insert(quantifier, self.examine(store, model, quantifier)?);
            }
        }
    }

    pub(super) fn examine(
        &self,
        store: &mut Store,
        model: &Model,
        quantifier: TermId,
    ) -> Result<Finding, Stop> {
        let Some(mut inner) = self.nested(model.facts.clone()) else { return Ok(Finding::Unknown) };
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
        Ok(match inner.check_briefly(store)? {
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

/// Turns values back into terms of the problem, so that an instance also says something about
/// other models.
pub struct Namer {
    terms: TermMap<TermId>,
}

impl Namer {
    pub fn new(store: &mut Store, model: &Model, formulas: &[TermId]) -> Result<Self, Halt> {
        let mut evaluator = Evaluator::by_tables(model);
        let mut terms = TermMap::default();
        let all = store.subterms(formulas);
        for &term in all.keys() {
            let is_plain = !store.has_variable(term)
                && store.op(term) != Op::Pattern
                && store.sort_of(term) != SortId::BOOL;
            if is_plain
                && let Some(value) = evaluator.value(store, term)?
                && terms
                    .get(value)
                    .is_none_or(|&other| store.is_value(other) && store.is_constant(term))
            {
                terms.insert(value, term);
            }
        }
        Ok(Self { terms })
    }

    pub fn term_for(
        &mut self,
        store: &mut Store,
        value: TermId,
        keeps_elements: bool,
    ) -> Result<TermId, Halt> {
        let mut new_constants = |store: &mut Store, part: TermId| {
            (matches!(store.op(part), Op::Element(_)) && !keeps_elements)
                .then(|| Step::Done(store.fresh_constant("element", store.sort_of(part))))
        };
        store.rewrite(value, &mut self.terms, &mut new_constants)
    }
}
