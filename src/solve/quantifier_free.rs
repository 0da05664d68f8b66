//! Decides formulas with recursive functions taken as uninterpreted: by the simplifier, by a
//! guess or a search for values, and only then by a solver.

use std::rc::Rc;

use super::refinement::RefinementLoop;
use super::{Budget, Outcome, Setup, Stop, purpose};
use crate::backend::Workload;
use crate::datatypes::{Facts, Measures};
use crate::logic::{Backtrack, Op, SortId, Stack, Store, TermId};
use crate::model::Model;
use crate::pipeline::Preprocessor;
use crate::search::guess;
use crate::simplify::Pigeonholes;

/// With this many states, the formulas may be a bounded run.
const MIN_STATES_OF_RUN: usize = 5;

/// An assertion stack for the simplifier, the searches and the solver.
pub struct QfSolver {
    setup: Setup,
    workload: Workload,
    pub preprocessor: Preprocessor,
    /// What the simplifier has left.
    stack: Stack,
    measures: Measures,
    refinement: Option<RefinementLoop>,
    /// Cleared for the check of a suggestion, which must not lead to a further one.
    takes_suggestions: bool,
}

impl Backtrack for QfSolver {
    fn push(&mut self) {
        self.preprocessor.push();
        self.stack.push();
    }

    fn pop(&mut self) {
        self.preprocessor.pop();
        self.stack.pop();
        if let Some(refinement) = &mut self.refinement {
            refinement.follow_pop(&self.stack);
        }
    }
}

impl QfSolver {
    pub fn new(setup: Setup, workload: Workload) -> Self {
        Self {
            preprocessor: Preprocessor::new(setup.settings.clone(), purpose(workload)),
            setup,
            workload,
            stack: Stack::default(),
            measures: Measures::default(),
            refinement: None,
            takes_suggestions: true,
        }
    }

    pub fn assert(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<(), Stop> {
        if formulas.is_empty() {
            return Ok(());
        }
        let formulas = self.preprocessor.run(store, facts, formulas)?;
        if store.has_measures() && self.measures.gather(store, store.subterms(&formulas).keys()) {
            // Every constructor term so far lacks the new measure's equation.
            self.refinement = None;
        }
        self.refinement.take_if(|refinement| !refinement.workload.admits(store, &formulas));
        self.stack.assert(&formulas);
        Ok(())
    }

    /// Whether several constants of recursive sorts are defined by cases, like the states of a run.
    pub fn has_run(&self, store: &Store, facts: &Facts) -> bool {
        let is_state = |&(_, &value): &(TermId, &TermId)| {
            store.op(value) == Op::Ite && facts.is_recursive(store.sort_of(value))
        };
        let bindings = self.preprocessor.simplifier.bindings();
        bindings.iter().filter(is_state).nth(MIN_STATES_OF_RUN - 1).is_some()
    }

    /// Whether the simplifier has left nothing but Booleans.
    pub fn is_propositional(&self, store: &Store) -> bool {
        let terms = store.subterms(self.stack.formulas());
        terms.keys().iter().all(|&term| store.sort_of(term) == SortId::BOOL)
    }

    /// A `Sat` model is a candidate, which the caller still has to check.
    pub fn check(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        assumptions: &[TermId],
    ) -> Result<Outcome, Stop> {
        self.check_within(store, facts, assumptions, None)
    }

    /// Like [`Self::check`], with a budget for each call of the solver.
    pub fn check_within(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        assumptions: &[TermId],
        budget: Option<Budget>,
    ) -> Result<Outcome, Stop> {
        let (literals, implications) = self.preprocessor.literals(store, assumptions);
        self.assert(store, facts, &implications)?;
        if self.stack.formulas().contains(&TermId::FALSE) {
            return Ok(Outcome::Unsat(Vec::new()));
        }
        let mut outcome = match self.shortcut(store, facts, &literals, budget)? {
            Some(model) => Outcome::Sat(model),
            None => {
                let refinement = match self.refinement.take() {
                    Some(refinement) => refinement,
                    None => {
                        let workload = self.workload.narrowed(store, self.stack.formulas());
                        RefinementLoop::start(&self.setup, self.measures.clone(), workload)?
                    }
                };
                self.refinement.insert(refinement).check(
                    store,
                    facts,
                    &self.stack,
                    &literals,
                    budget,
                )?
            }
        };
        if let Outcome::Sat(model) = &mut outcome {
            for (constant, &term) in self.preprocessor.simplifier.bindings().iter() {
                model.bindings.insert(constant, term);
            }
        }
        Ok(outcome)
    }

    /// A model that is found without starting a solver on the whole problem.
    fn shortcut(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        literals: &[TermId],
        budget: Option<Budget>,
    ) -> Result<Option<Box<Model>>, Stop> {
        if !self.setup.settings.simplify || self.workload == Workload::Quantified {
            return Ok(None);
        }
        let stats = &self.setup.settings.stats;
        let mut conjuncts = [self.stack.formulas(), literals].concat();
        let suggestion = if self.takes_suggestions {
            stats.time("search", || {
                Pigeonholes::of(store, facts, &conjuncts).suggest_values(store, facts)
            })?
        } else {
            Vec::new()
        };
        if !suggestion.is_empty() {
            let mut trial =
                Self { takes_suggestions: false, ..Self::new(self.setup.clone(), self.workload) };
            conjuncts.splice(0..0, suggestion);
            trial.assert(store, facts, &conjuncts)?;
            return Ok(match trial.check_within(store, facts, &[], budget)? {
                Outcome::Sat(model) => Some(model),
                // That the suggested values fail says nothing of the others.
                Outcome::Unsat(_) | Outcome::Unknown(_) => None,
            });
        }
        Ok(if self.refinement.is_some() {
            None
        } else {
            stats.time("guess", || guess(store, facts, &conjuncts))?.map(Box::new)
        })
    }
}
