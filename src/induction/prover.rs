//! Testing and the search for a proof, each run for a slice of time, with their results checked.

use std::rc::Rc;
use std::time::Duration;

use super::checker::{first_gap, is_refutation};
use super::counterexample::confirm;
use super::premises::{Premise, Premises};
use super::program::{Program, with_plain_fields};
use super::proof::Proof;
use super::search::{Progress, Search};
use super::terms::Bank;
use super::testing::Hunter;
use crate::logic::{Deadline, Halt, Store, TermId};
use crate::model::Model;
use crate::solve::{Setup, Stop};

/// The search and the interpreter recurse, to a depth that they bound.
const STACK_BYTES: usize = 256 << 20;
/// After this many counterexamples that were no models, testing stops.
const MAX_FALSE_ALARMS: u32 = 3;

/// Works on whether some formulas have a model. It can be asked again, and then goes on.
pub struct InductionProver {
    setup: Setup,
    formulas: Vec<TermId>,
    pub premises: Premises,
    program: Rc<Program>,
    search: Search,
    is_exhausted: bool,
    hunter: Hunter,
    false_alarms: u32,
}

fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

impl InductionProver {
    pub fn new(store: &mut Store, setup: &Setup, formulas: &[TermId]) -> Result<Self, Halt> {
        let premises = Premises::of(store, formulas)?;
        on_large_stack(|| {
            let mut bank = Bank::new(store.clone());
            let plain = premises.statements.iter().map(|own| with_plain_fields(&mut bank, own));
            let plain: Vec<Premise> = plain.collect::<Result<_, Halt>>()?;
            let program = Rc::new(Program::of(&mut bank, &plain)?);
            let goal: Vec<TermId> =
                program.goal.iter().map(|&place| premises.statements[place].body).collect();
            Ok(Self {
                setup: setup.clone(),
                formulas: formulas.to_vec(),
                hunter: Hunter::new(&bank, &program, &goal),
                search: Search::new(bank, program.clone(), &plain),
                is_exhausted: false,
                program,
                premises,
                false_alarms: 0,
            })
        })
    }

    /// Whether the goal depends on a recursive function. If not, induction is of no use.
    pub fn applies(&self) -> bool {
        self.program.is_recursive()
    }

    /// How many axioms define no function.
    pub fn fact_count(&self) -> usize {
        self.program.facts.len()
    }

    /// Whether the search for a proof has nothing left to try.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    #[cfg(all(test, feature = "z3"))]
    pub fn stop_testing(&mut self) {
        self.search.stop_testing();
    }

    /// Tests the goal for about this long. A model makes all the formulas true.
    pub fn test(&mut self, store: &mut Store, time: Duration) -> Result<Option<Box<Model>>, Stop> {
        if store.omission_in(&self.formulas).is_some() {
            // The formulas say less than the input does, so a model of them proves nothing.
            return Ok(None);
        }
        let slice = store.deadline.within(time);
        let unknowns = &self.program.unknowns;
        on_large_stack(|| {
            while self.false_alarms < MAX_FALSE_ALARMS && slice.check().is_ok() {
                let Some(found) = self.hunter.hunt() else { continue };
                let model = confirm(
                    store,
                    &self.setup,
                    &self.formulas,
                    &self.premises,
                    unknowns,
                    &self.hunter,
                    &found,
                )?;
                if model.is_some() {
                    return Ok(model);
                }
                self.false_alarms += 1;
            }
            Ok(None)
        })
    }

    /// Searches for about this long, and never past `deadline`. A proof has passed the checker.
    pub fn prove(&mut self, deadline: Deadline, time: Duration) -> Result<Option<Proof>, Stop> {
        let slice = deadline.within(time);
        self.search.bank().deadline = deadline;
        while !self.is_exhausted && slice.check().is_ok() {
            if let Some(proof) = self.step()? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    /// One step of the search, and the check of what it finds.
    pub(super) fn step(&mut self) -> Result<Option<Proof>, Stop> {
        if self.is_exhausted {
            return Ok(None);
        }
        let stats = &self.setup.settings.stats;
        let progress = stats.time("induction", || on_large_stack(|| self.search.step()));
        self.is_exhausted = !matches!(progress, Progress::Ongoing);
        let Progress::Found(lemmas) = progress else { return Ok(None) };
        let store = &mut self.search.bank().store;
        let gap = first_gap(store, &self.setup, &self.premises.statements, &lemmas)?;
        if gap.is_some() || !is_refutation(&lemmas) {
            return Ok(None);
        }
        let sizes = self.program.sizes.values().copied().collect();
        Ok(Some(Proof { store: store.clone(), lemmas, sizes }))
    }
}
