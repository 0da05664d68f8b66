//! Asks the solver about one step at a time. Its models are not lifted: one that is no real model
//! only weakens an invariant.

use std::rc::Rc;

use super::folds::Folds;
use super::run::Run;
use crate::backend::{Answer, Backend, Workload};
use crate::datatypes::{Facts, Measures};
use crate::logic::{Backtrack, Stats, Store, TermId, TermMap};
use crate::pipeline::{Lowering, Settings};
use crate::reduce::{Encoding, Purpose};
use crate::solve::{Meter, Setup, Stop};

/// A reducer and a solver, with the folds whose equations go with each step.
pub struct Checker {
    facts: Rc<Facts>,
    lowering: Lowering,
    backend: Box<dyn Backend>,
    pub folds: Folds,
    meter: Meter,
}

/// What a check came to.
pub enum Sample {
    Values(TermMap<TermId>),
    /// There is no model.
    None,
    Unknown,
}

impl Checker {
    pub fn start(
        store: &Store,
        facts: &Rc<Facts>,
        setup: &Setup,
        run: &Run,
        folds: Folds,
        meter: Meter,
    ) -> Result<Self, Stop> {
        let encoding = Encoding::Compact;
        let settings = Settings { encoding, stats: Stats::default(), ..setup.settings.clone() };
        let mut measures = Measures::default();
        measures.gather(store, store.subterms(&run.conjuncts()).keys());
        Ok(Self {
            facts: facts.clone(),
            lowering: Lowering::new(settings, Purpose::SolvingQuantifierFree, measures),
            backend: setup.solver.start(encoding.carrier(), Workload::QuantifierFree)?,
            folds,
            meter,
        })
    }

    /// Opens a scope with these premises and the equations of the folds at their terms.
    pub fn enter(&mut self, store: &mut Store, premises: &[TermId]) -> Result<(), Stop> {
        self.lowering.push();
        self.backend.push();
        let axioms = self.folds.axioms(store, premises)?;
        self.assert(store, &[premises, &axioms].concat())
    }

    pub fn leave(&mut self) {
        self.lowering.pop();
        self.backend.pop();
    }

    pub fn assert(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<(), Stop> {
        let reduct = self.lowering.run(store, &self.facts, formulas)?;
        Ok(self.backend.assert(store, &reduct)?)
    }

    /// The values of `names` in some model.
    pub fn sample(&mut self, store: &mut Store, names: &[TermId]) -> Result<Sample, Stop> {
        store.deadline.check()?;
        let Some(budget) = self.meter.left() else { return Ok(Sample::Unknown) };
        self.meter.count_calls(1);
        Ok(match budget.check(store, &mut *self.backend, &[], names)? {
            Answer::Unsat(_) => Sample::None,
            Answer::Unknown(_) => Sample::Unknown,
            Answer::Sat => match self.backend.values(store, names)? {
                Ok(values) => Sample::Values(names.iter().copied().zip(values).collect()),
                Err(_) => Sample::Unknown,
            },
        })
    }
}
