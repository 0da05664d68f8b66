//! The user's assertions, and what is kept from one check to the next.

use std::rc::Rc;

use super::abstraction::Abstraction;
use super::native::NativeSolver;
use super::patterns::PatternSolver;
use super::plan::{Extent, Schedule};
use crate::backend::SolverError;
use crate::datatypes::Facts;
use crate::logic::{Backtrack, Definition, OrderedMap, Stack, Store, SymbolId, TermId};
use crate::model::Model;
use crate::normalize::Witnesses;
use crate::reduce::Encoding;
use crate::search::ModelExtender;
use crate::solve::{Budget, Outcome, Setup, Stop};

/// Sessions start others to examine quantifiers, and so recurse once per alternation.
const MAX_NESTED: u8 = 8;

/// An assertion stack that can be checked. Each of its solvers catches up when it is needed, and
/// is dropped if one of its passes is cut short.
pub struct Session {
    pub(super) setup: Setup,
    pub(super) facts: Rc<Facts>,
    pub(super) assertions: Stack,

    /// Definitions that hold without any axiom, in place of the store's.
    pub(super) given: OrderedMap<SymbolId, Definition>,
    pub(super) nesting: u8,
    /// The most that one call of a solver may take, for a question on the side.
    pub(super) budget: Option<Budget>,
    pub(super) abstraction: Option<Abstraction>,
    pub(super) native: Option<NativeSolver>,
    patterns: PatternSolver,
    pub(super) extender: ModelExtender,
    /// The Skolem constants of the solver that found the last model.
    pub(super) witnesses: Witnesses,
    /// Where the last check left off, until the assertions change.
    paused: Option<Schedule>,
    /// The latest model of that check that could not be confirmed.
    pub(super) candidate: Option<Box<Model>>,
}

impl Session {
    pub fn new(setup: Setup) -> Self {
        Self {
            setup,
            facts: Rc::default(),
            assertions: Stack::default(),
            given: OrderedMap::default(),
            nesting: 0,
            budget: None,
            abstraction: None,
            native: None,
            patterns: PatternSolver::default(),
            extender: ModelExtender::default(),
            witnesses: Witnesses::default(),
            paused: None,
            candidate: None,
        }
    }

    pub fn of(setup: Setup, formulas: &[TermId]) -> Self {
        let mut session = Self::new(setup);
        session.assertions.assert(formulas);
        session
    }

    /// An empty session for a question on the side, unless those are nested too deep.
    pub(super) fn nested(&self, facts: Rc<Facts>) -> Option<Self> {
        let mut setup = self.setup.clone();
        setup.settings.encoding = Encoding::Compact;
        setup.settings.simplify = true;
        let nesting = self.nesting + 1;
        (nesting <= MAX_NESTED).then(|| Self { facts, nesting, ..Self::new(setup) })
    }

    pub fn assert(&mut self, formula: TermId) {
        self.paused = None;
        self.assertions.assert(&[formula]);
    }

    pub fn push(&mut self) {
        self.assertions.push();
    }

    pub fn pop(&mut self) {
        self.paused = None;
        self.assertions.pop();

        self.patterns.follow_pop(&self.assertions);
        self.extender.follow_pop(self.assertions.formulas().len());
        if let Some(abstraction) = &mut self.abstraction {
            abstraction.follow_pop(&self.assertions);
        }
        if let Some(native) = &mut self.native {
            native.follow_pop(&self.assertions);
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The assertions, as the user wrote them.
    pub fn formulas(&self) -> &[TermId] {
        self.assertions.formulas()
    }

    /// After `Sat`, the Skolem constants that the model has values for.
    pub fn witnesses(&self) -> Option<&Witnesses> {
        (!self.witnesses.is_empty()).then_some(&self.witnesses)
    }

    /// Whether the last check left attempts untried, for the next one to go on with.
    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    pub fn depth(&self) -> usize {
        self.assertions.depth()
    }

    /// Checks until the store's deadline. A `Sat` model makes every assertion and assumption true.
    /// If the last check of the same question left attempts untried, it goes on with those.
    pub fn check(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
    ) -> Result<Outcome, SolverError> {
        self.check_to(Extent::Full, store, assumptions)
    }

    /// Like [`Self::check`], but gives up on quantifiers and recursion after the first, short
    /// attempts. A problem without them gets the full check.
    pub fn check_cheaply(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
    ) -> Result<Outcome, SolverError> {
        self.check_to(Extent::Cheap, store, assumptions)
    }

    /// The check of a question on the side.
    pub(super) fn check_within(
        &mut self,
        store: &mut Store,
        budget: Budget,
    ) -> Result<Outcome, Stop> {
        let deadline = store.deadline;
        store.deadline = deadline.within(budget.backstop());
        self.budget = Some(budget);
        let outcome = self.check(store, &[]);
        store.deadline = deadline;
        Ok(outcome?)
    }

    /// After `Unknown`, the last model that the check came across, if any. It is unconfirmed, and
    /// may well make an assertion false.
    pub fn take_candidate(&mut self, store: &mut Store) -> Option<Box<Model>> {
        self.candidate.take().or_else(|| self.patterns.candidate(store, &self.facts).ok().flatten())
    }

    fn check_to(
        &mut self,
        extent: Extent,
        store: &mut Store,
        assumptions: &[TermId],
    ) -> Result<Outcome, SolverError> {
        let outcome = self.check_as_asserted(extent, store, assumptions)?;
        match (outcome, store.omission_in(self.formulas().iter().chain(assumptions))) {
            (Outcome::Sat(model), Some(reason)) => {
                self.candidate = Some(model);
                Ok(Outcome::Unknown(reason.to_owned()))
            }
            (outcome, _) => Ok(outcome),
        }
    }

    fn check_as_asserted(
        &mut self,
        extent: Extent,
        store: &mut Store,
        assumptions: &[TermId],
    ) -> Result<Outcome, SolverError> {
        if !self.facts.is_current(store) {
            Rc::make_mut(&mut self.facts).update(store);
        }

        self.witnesses = Witnesses::default();
        self.paused.take_if(|schedule| schedule.assumptions != assumptions);
        if self.paused.is_none() {
            self.candidate = None;
        }
        if self.nesting == 0
            && self.setup.solver.options.patterns_only()
            && self.patterns.takes(store, &self.assertions, assumptions)
        {
            self.paused = None;
            let Self { patterns, setup, facts, assertions, .. } = self;
            return patterns.check(store, setup, facts, assertions, assumptions);
        }
        let mut schedule = self.paused.take();
        let deadline = store.deadline;
        let result = self.decide(store, assumptions, &mut schedule, extent);
        store.deadline = deadline;
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(Stop::Halt(halt)) => Outcome::Unknown(halt.to_string()),
            Err(Stop::Solver(error)) => return Err(error),
        };
        if let Outcome::Unknown(_) = outcome {
            self.paused = schedule;
        }
        Ok(outcome)
    }
}
