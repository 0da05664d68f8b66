//! A reducer and a solver, and the loop that refines until the solver's model can be lifted.

use std::rc::Rc;

use super::lemmas::lemmas;
use super::{Budget, Outcome, Setup, Stop, purpose};
use crate::backend::{Answer, Backend, Workload};
use crate::datatypes::{Facts, Measures};
use crate::logic::{Advance, Backtrack, Cursor, Stack, Stats, Store, TermId, TermSet};
use crate::model::{Conflict, Evaluator, Observed, lift, observed_terms};
use crate::pipeline::Lowering;
use crate::reduce::{Observation, Refinement};

/// Unfolding need not end where several measures meet.
const MAX_ROUNDS: usize = 500;
const UNLIFTABLE: &str = "the solver's model cannot be lifted to constructor terms";

/// A reducer and a solver that follow a stack of simplified formulas.
pub struct RefinementLoop {
    pub workload: Workload,
    lowering: Lowering,
    backend: Box<dyn Backend>,
    measures: Measures,
    cursor: Cursor,
    stats: Stats,
}

impl RefinementLoop {
    pub fn start(setup: &Setup, measures: Measures, workload: Workload) -> Result<Self, Stop> {
        let encoding = setup.settings.encoding;
        let stats = setup.settings.stats.clone();
        Ok(Self {
            backend: stats.time("start", || setup.solver.start(encoding.carrier(), workload))?,
            lowering: Lowering::new(setup.settings.clone(), purpose(workload), measures.clone()),
            workload,
            measures,
            cursor: Cursor::default(),
            stats,
        })
    }

    /// To be called after each pop of the stack that this loop checks.
    pub fn follow_pop(&mut self, stack: &Stack) {
        if self.cursor.retreat(stack) {
            self.lowering.pop();
            self.backend.pop();
        }
    }

    fn assert(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<(), Stop> {
        let reduct = self.lowering.run(store, facts, formulas)?;
        // In portions, so that a deadline can fall between them.
        for portion in reduct.chunks(4096) {
            store.deadline.check()?;
            self.stats.time("assert", || self.backend.assert(store, portion))?;
        }
        Ok(())
    }

    /// A `Sat` model is a candidate for the stack's formulas, which the caller still has to check.
    /// The budget is for each call of the solver.
    pub fn check(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        stack: &Stack,
        literals: &[TermId],
        budget: Option<Budget>,
    ) -> Result<Outcome, Stop> {
        self.catch_up(store, facts, stack)?;
        let mut new_lemmas = Vec::new();
        let mut all_lemmas = TermSet::default();
        for _ in 0..MAX_ROUNDS {
            self.assert(store, facts, &std::mem::take(&mut new_lemmas))?;
            let observations = self.observations(store, literals);
            let wanted = observed_terms(store, &observations);
            let backend = &mut *self.backend;
            let answer = self.stats.time("solver", || match budget {
                Some(budget) => budget.check(store, backend, literals, &wanted),
                None => backend.check(store, literals, &wanted),
            });
            match answer? {
                Answer::Unsat(core) => return Ok(Outcome::Unsat(core)),
                Answer::Unknown(reason) => return Ok(Outcome::Unknown(reason)),
                Answer::Sat => {}
            }
            let fetch = || Observed::fetch(store, backend, &observations);
            let observed = match self.stats.time("values", fetch)? {
                Ok(observed) => observed,
                Err(reason) => return Ok(Outcome::Unknown(reason)),
            };
            let (model, mut conflicts) =
                self.stats.time("lift", || lift(store, facts, &self.measures, &observed))?;
            // A conflict may concern only terms that the formulas do not depend on.
            if let Some(model) = &model
                && !conflicts.is_empty()
                && Evaluator::by_tables(model).all_hold(store, stack.formulas())? != Some(false)
            {
                conflicts.clear();
            }
            let mut refined = false;
            for conflict in &conflicts {
                refined |= self.refine(store, conflict);
                new_lemmas.extend(lemmas(store, facts, &self.measures, conflict, &mut all_lemmas)?);
            }
            if !refined && new_lemmas.is_empty() {
                return Ok(match model {
                    Some(model) => Outcome::Sat(Box::new(model)),
                    None => Outcome::Unknown(UNLIFTABLE.to_owned()),
                });
            }
        }
        Ok(Outcome::Unknown(format!("no checked model after {MAX_ROUNDS} refinements")))
    }

    fn catch_up(&mut self, store: &mut Store, facts: &Facts, stack: &Stack) -> Result<(), Stop> {
        while let Some(step) = self.cursor.advance(stack) {
            match step {
                Advance::Assert(formulas) => self.assert(store, facts, formulas)?,
                Advance::Push => {
                    // A refinement may be due here that an inner level asked for.
                    self.assert(store, facts, &[])?;
                    self.lowering.push();
                    self.stats.time("assert", || self.backend.push());
                }
            }
        }
        Ok(())
    }

    fn observations(&self, store: &Store, literals: &[TermId]) -> Vec<Observation> {
        let mut observations = self.lowering.reducer.observations().to_vec();
        for &literal in literals {
            observations.push(Observation { guard: TermId::TRUE, term: store.atom_of(literal).0 });
        }
        observations
    }

    /// Asks the reducer for the axioms that rule a conflict out, and tells whether they are new.
    fn refine(&mut self, store: &Store, conflict: &Conflict) -> bool {
        let refinement = match conflict {
            Conflict::Cycle(component) => Refinement::Acyclicity(*component),
            Conflict::TooFewValues(conflict) => {
                Refinement::Counting(store.sort_of(conflict.competing[0]))
            }
            Conflict::Collision(_) | Conflict::SameArrays(..) => return false,
        };
        self.lowering.reducer.refine(refinement)
    }
}
