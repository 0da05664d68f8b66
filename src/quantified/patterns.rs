//! Checks under `:smt.mbqi false`, where quantifiers are instantiated through their patterns only.
//!
//! Verifiers rely on that: their preludes may be inconsistent, and any other instance could prove a
//! false goal. So the formulas go as they are to one incremental solver, which is asked once.

use std::rc::Rc;

use super::patterns_instances::Instantiator;
use crate::backend::{Answer, Backend, SolverError, Workload, reason};
use crate::datatypes::{Facts, Measures};
use crate::logic::{Advance, Backtrack, Cursor, Saved, Stack, Store, TermId};
use crate::model::{Evaluator, Model, Observed, lift, observed_terms};
use crate::normalize::has_universal;
use crate::pipeline::{Lowering, Preprocessor, Settings};
use crate::reduce::{Encoding, Observation, Purpose};
use crate::solve::{Outcome, Setup, Stop};

/// Follows a session's assertions, and takes the checks that have a universal quantifier.
#[derive(Default)]
pub struct PatternSolver {
    cursor: Cursor,
    has_universal: Saved<bool>,
    measures: Measures,
    running: Option<Running>,
}

/// The passes and the solver, which catch up only when they are needed.
struct Running {
    cursor: Cursor,
    preprocessor: Preprocessor,
    lowering: Lowering,
    /// Instantiates in the solver's place, if that cannot.
    instantiator: Option<Instantiator>,
    backend: Box<dyn Backend>,
    /// The assumptions of the last check, as long as the solver may have a candidate for it.
    last_literals: Option<Vec<TermId>>,
}

impl PatternSolver {
    /// To be called after each pop of the assertions.
    pub fn follow_pop(&mut self, assertions: &Stack) {
        if self.cursor.retreat(assertions) {
            self.has_universal.pop();
        }
        if let Some(running) = &mut self.running {
            running.last_literals = None;
            if running.cursor.retreat(assertions) {
                running.preprocessor.pop();
                running.lowering.pop();
                running.backend.pop();
                if let Some(instantiator) = &mut running.instantiator {
                    instantiator.pop();
                }
            }
        }
    }

    /// Whether a check is one for this solver. Any other has nothing to instantiate.
    pub fn takes(&mut self, store: &mut Store, assertions: &Stack, assumptions: &[TermId]) -> bool {
        if let Some(running) = &mut self.running {
            running.last_literals = None;
        }
        while let Some(step) = self.cursor.advance(assertions) {
            match step {
                Advance::Push => self.has_universal.push(),
                Advance::Assert(formulas) => {
                    *self.has_universal = *self.has_universal || has_universal(store, formulas);
                    self.gather_measures(store, formulas);
                }
            }
        }
        self.gather_measures(store, assumptions);
        *self.has_universal || has_universal(store, assumptions)
    }

    fn gather_measures(&mut self, store: &mut Store, formulas: &[TermId]) {
        if store.has_measures() && self.measures.gather(store, store.subterms(formulas).keys()) {
            // Every constructor term so far lacks the new measure's equation.
            self.running = None;
        }
    }

    /// A check that this solver [takes](Self::takes).
    pub fn check(
        &mut self,
        store: &mut Store,
        setup: &Setup,
        facts: &Rc<Facts>,
        assertions: &Stack,
        assumptions: &[TermId],
    ) -> Result<Outcome, SolverError> {
        match self.try_check(store, setup, facts, assertions, assumptions) {
            Ok(outcome) => Ok(outcome),
            Err(Stop::Halt(halt)) => Ok(Outcome::Unknown(halt.to_string())),
            Err(Stop::Solver(error)) => Err(error),
        }
    }

    fn try_check(
        &mut self,
        store: &mut Store,
        setup: &Setup,
        facts: &Rc<Facts>,
        assertions: &Stack,
        assumptions: &[TermId],
    ) -> Result<Outcome, Stop> {
        // If a pass stops halfway, all that was derived is dropped.
        let mut running = match self.running.take() {
            Some(running) => running,
            None => Running::start(setup, &self.measures)?,
        };
        let stats = &setup.settings.stats;
        running.catch_up(store, facts, assertions)?;
        let (literals, implications) = running.preprocessor.literals(store, assumptions);
        running.assert(store, facts, &implications)?;
        let answer = stats.time("solver", || running.check(store, setup, &literals))?;
        if !matches!(answer, Answer::Unsat(_)) {
            running.last_literals = Some(literals);
        }
        self.running = Some(running);
        let open = Outcome::Unknown(reason::PATTERNS_ONLY.to_owned());
        Ok(match answer {
            Answer::Unsat(core) => Outcome::Unsat(core),
            Answer::Unknown(words) if words.contains("incomplete quantifiers") => open,
            Answer::Unknown(words) => Outcome::Unknown(words),
            Answer::Sat => {
                let Some(model) = self.candidate(store, facts)? else { return Ok(open) };
                let formulas = [assertions.formulas(), assumptions].concat();
                let holds = Evaluator::new(&model).all_hold(store, &formulas)?;
                if holds == Some(true) { Outcome::Sat(model) } else { open }
            }
        })
    }

    /// The solver's model of the instances that it made in the last check, unchecked. It is
    /// fetched only now, since that takes longer than most checks.
    pub fn candidate(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
    ) -> Result<Option<Box<Model>>, Stop> {
        let Some(running) = &mut self.running else { return Ok(None) };
        let Some(literals) = &running.last_literals else { return Ok(None) };
        let observations = running.observations(store, literals);
        let Ok(observed) = Observed::fetch(store, &mut *running.backend, &observations)? else {
            return Ok(None);
        };
        let (model, _conflicts) = lift(store, facts, &self.measures, &observed)?;
        Ok(model.map(Box::new))
    }
}

impl Running {
    fn start(setup: &Setup, measures: &Measures) -> Result<Self, Stop> {
        let encoding = Encoding::Compact;
        let settings = Settings { encoding, patterns_only: true, ..setup.settings.clone() };
        let purpose = Purpose::SolvingQuantified;
        Ok(Self {
            cursor: Cursor::default(),
            preprocessor: Preprocessor::new(settings.clone(), purpose),
            lowering: Lowering::new(settings, purpose, measures.clone()),
            instantiator: (!setup.solver.matches_patterns()).then(Instantiator::default),
            backend: setup.solver.start(encoding.carrier(), Workload::Patterns)?,
            last_literals: None,
        })
    }

    fn check(
        &mut self,
        store: &mut Store,
        setup: &Setup,
        literals: &[TermId],
    ) -> Result<Answer, Stop> {
        let Some(instantiator) = &mut self.instantiator else {
            return Ok(self.backend.check(store, literals, &[])?);
        };
        let observed = observed_terms(store, self.lowering.reducer.observations());
        let timeout = setup.solver.options.timeout();
        let deadline = timeout.map_or(store.deadline, |time| store.deadline.within(time));
        instantiator.check(store, &mut *self.backend, literals, &observed, deadline)
    }

    fn observations(&self, store: &Store, literals: &[TermId]) -> Vec<Observation> {
        let mut observations = self.lowering.reducer.observations().to_vec();
        for &literal in literals {
            observations.push(Observation { guard: TermId::TRUE, term: store.atom_of(literal).0 });
        }
        observations
    }

    fn catch_up(&mut self, store: &mut Store, facts: &Facts, stack: &Stack) -> Result<(), Stop> {
        while let Some(step) = self.cursor.advance(stack) {
            match step {
                Advance::Assert(formulas) => self.assert(store, facts, formulas)?,
                Advance::Push => {
                    self.preprocessor.push();
                    self.lowering.push();
                    self.backend.push();
                    if let Some(instantiator) = &mut self.instantiator {
                        instantiator.push();
                    }
                }
            }
        }
        Ok(())
    }

    fn assert(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<(), Stop> {
        if !formulas.is_empty() {
            let formulas = self.preprocessor.run(store, facts, formulas)?;
            let reduct = self.lowering.run(store, facts, &formulas)?;
            match &mut self.instantiator {
                Some(instantiator) => instantiator.assert(store, &mut *self.backend, &reduct, 0)?,
                None => self.backend.assert(store, &reduct)?,
            }
        }
        Ok(())
    }
}
