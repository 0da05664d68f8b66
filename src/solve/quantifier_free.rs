//! Decides formulas with recursive functions taken as uninterpreted: by the simplifier, by a
//! guess or a search for values, and only then by a solver.

use std::rc::Rc;

use super::refinement::RefinementLoop;
use super::{Outcome, Setup, Stop};
use crate::backend::Workload;
use crate::datatypes::{Facts, Measures};
use crate::logic::{Stack, Store, TermId, TermMap};
use crate::model::Model;
use crate::search::guess;
use crate::simplify::{Effort, Pigeonholes, Simplifier, as_literals};

pub struct QfSolver {
    setup: Setup,
    workload: Workload,
    simplifier: Simplifier,
    /// What the simplifier has left.
    stack: Stack,
    stand_ins: TermMap<TermId>,
    levels: Vec<usize>,
    measures: Measures,
    refinement: Option<RefinementLoop>,
    /// Cleared for the check of a suggestion, which must not lead to a further one.
    takes_suggestions: bool,
}

impl QfSolver {
    pub fn new(setup: Setup, workload: Workload) -> Self {
        let (simplifier, stack, stand_ins, levels, measures) = Default::default();
        Self {
            setup,
            workload,
            simplifier,
            stack,
            stand_ins,
            levels,
            measures,
            refinement: None,
            takes_suggestions: true,
        }
    }

    pub fn push(&mut self, store: &Store) {
        self.simplifier.push(store);
        self.stack.push();
        self.levels.push(self.stand_ins.len());
    }

    pub fn pop(&mut self) {
        self.simplifier.pop();
        self.stack.pop();
        self.stand_ins.truncate(self.levels.pop().unwrap_or(0));
        for refinement in self.refinement.iter_mut() {
            refinement.follow_pop(&self.stack);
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
        let stats = &self.setup.settings.stats;
        let mut formulas = formulas.to_vec();
        if self.setup.settings.simplify {
            formulas = stats.time("simplify", || {
                self.simplifier.run(store, facts, &formulas, Effort::Solving)
            })?;
            stats.produced("simplify", store, &formulas);
        }
        if store.has_measures() && self.measures.gather(store, store.subterms(&formulas).keys()) {
            // Every constructor term so far lacks the new measure's equation.
            self.refinement = None;
        }
        self.refinement.take_if(|refinement| !refinement.workload.admits(store, &formulas));
        self.stack.assert(&formulas);
        Ok(())
    }

    pub fn check(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        assumptions: &[TermId],
    ) -> Result<Outcome, Stop> {
        let simplifier = self.setup.settings.simplify.then_some(&mut self.simplifier);
        let (literals, implications) =
            as_literals(store, simplifier, assumptions, &mut self.stand_ins);
        self.assert(store, facts, &implications)?;
        if self.stack.formulas().contains(&TermId::FALSE) {
            return Ok(Outcome::Unsat(Vec::new()));
        }
        let mut outcome = match self.shortcut(store, facts, &literals)? {
            Some(model) => Outcome::Sat(model),
            None => {
                let refinement = match self.refinement.take() {
                    Some(refinement) => refinement,
                    None => {
                        let workload = self.workload.narrowed(store, self.stack.formulas());
                        RefinementLoop::start(&self.setup, self.measures.clone(), workload)?
                    }
                };
                self.refinement.insert(refinement).check(store, facts, &self.stack, &literals)?
            }
        };
        if let Outcome::Sat(model) = &mut outcome {
            for (constant, &term) in self.simplifier.bindings().iter() {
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
    ) -> Result<Option<Box<Model>>, Stop> {
        if !self.setup.settings.simplify || self.workload == Workload::Quantified {
            return Ok(None);
        }
        let stats = &self.setup.settings.stats;
        let mut conjuncts = [self.stack.formulas(), literals].concat();
        let suggestion = match self.takes_suggestions {
            true => stats.time("search", || {
                Pigeonholes::of(store, facts, &conjuncts).suggest_values(store, facts)
            })?,
            false => Vec::new(),
        };
        if !suggestion.is_empty() {
            let mut trial =
                Self { takes_suggestions: false, ..Self::new(self.setup.clone(), self.workload) };
            conjuncts.splice(0..0, suggestion);
            trial.assert(store, facts, &conjuncts)?;
            return Ok(if let Outcome::Sat(model) = trial.check(store, facts, &[])? {
                Some(model)
            } else {
                None
            });
        }
        Ok(if self.refinement.is_some() {
            None
        } else {
            stats.time("guess", || guess(store, facts, &conjuncts))?.map(Box::new)
        })
    }
}
