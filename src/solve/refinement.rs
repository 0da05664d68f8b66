//! A reducer and a solver, and the loop that refines until the solver's model can be lifted.

use std::rc::Rc;

use super::lemmas::lemmas;
use super::{Outcome, Setup, Stop, purpose};
use crate::backend::{Answer, Backend, Workload};
use crate::datatypes::{Facts, Measures};
use crate::logic::{Advance, Backtrack, Cursor, Stack, Stats, Store, TermId, TermSet};
use crate::model::{Conflict, Evaluator, Observed, lift, observed_terms};
use crate::pipeline::Lowering;
use crate::reduce::{Observation, Refinement};

/// Unfolding need not end where several measures meet.
const MAX_ROUNDS: usize = 500;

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

    /// To be called after each pop of the stack that this engine checks.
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
    pub fn check(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        stack: &Stack,
        literals: &[TermId],
    ) -> Result<Outcome, Stop> {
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
        let mut new_lemmas = Vec::new();
        let mut all_lemmas = TermSet::default();
        for _ in 0..MAX_ROUNDS {
            self.assert(store, facts, &new_lemmas)?;
            let mut observations = self.lowering.reducer.observations().to_vec();
            observations.extend(literals.iter().map(|&literal| Observation {
                guard: TermId::TRUE,
                term: store.atom_of(literal).0,
            }));
            let wanted = observed_terms(store, &observations);
            match self.stats.time("solver", || self.backend.check(store, literals, &wanted))? {
                Answer::Unsat(core) => return Ok(Outcome::Unsat(core)),
                Answer::Unknown(reason) => return Ok(Outcome::Unknown(reason)),
                Answer::Sat => {}
            }
            let observed = match self
                .stats
                .time("values", || Observed::fetch(store, &mut *self.backend, &observations))?
            {
                Ok(observed) => observed,
                Err(reason) => return Ok(Outcome::Unknown(reason)),
            };
            let (model, conflicts) =
                self.stats.time("lift", || lift(store, facts, &self.measures, &observed))?;
            let holds = match &model {
                Some(model) => {
                    conflicts.is_empty()
                        || Evaluator::by_tables(model).all_hold(store, stack.formulas())?
                            != Some(false)
                }
                None => false,
            };
            let mut refined = false;
            new_lemmas.clear();
            for conflict in conflicts.iter().filter(|_| !holds) {
                refined |= match conflict {
                    Conflict::Cycle(component) => {
                        self.lowering.reducer.refine(Refinement::Acyclicity(*component))
                    }
                    Conflict::TooFewValues(shortage) => self
                        .lowering
                        .reducer
                        .refine(Refinement::Counting(store.sort_of(shortage.crowd[0]))),
                    Conflict::Collision(_) | Conflict::SameArrays(..) => false,
                };
                new_lemmas.extend(lemmas(store, facts, &self.measures, conflict, &mut all_lemmas)?);
            }
            if !refined && new_lemmas.is_empty() {
                let unliftable = || {
                    Outcome::Unknown(
                        "the solver's model cannot be lifted to constructor terms".to_owned(),
                    )
                };
                return Ok(model.map_or_else(unliftable, |model| Outcome::Sat(Box::new(model))));
            }
        }
        Ok(Outcome::Unknown(format!("no checked model after {MAX_ROUNDS} refinements")))
    }
}
