//! The user's assertions, and the last word on every `sat`: they must evaluate to true.

use std::rc::Rc;
use std::time::Duration;

use super::patterns::PatternSolver;
use super::recursion::Recursion;
use super::strategy::{Extent, Schedule};
use super::termination::candidates;
use super::universals::Universals;
use crate::backend::{SolverError, Workload};
use crate::datatypes::Facts;
use crate::logic::{
    Advance, Backtrack, Cursor, Definition, OrderedMap, Stack, Store, SymbolId, TermId, backtrack,
};
use crate::model::Model;
use crate::normalize::Witnesses;
use crate::reduce::Encoding;
use crate::solve::QfSolver;
use crate::solve::{Outcome, Setup, Stop};

/// Sessions start others to examine quantifiers, and so recurse once per alternation.
const MAX_NESTED: u8 = 8;
/// The time for a question on the side.
const BRIEF: Duration = Duration::from_secs(1);

/// All that is derived from the assertions. It is thrown away if a check is cut short.
pub(super) struct Progress {
    cursor: Cursor,
    pub solver: QfSolver,
    pub universals: Universals,
    pub recursion: Recursion,
    /// The quantifier-free formulas that `solver` was given, if anything may need them again.
    pub asserted: Stack,
    /// The latest model of the running check that could not be confirmed.
    pub candidate: Option<Box<Model>>,
}

backtrack!(Progress { scoped: solver, universals, recursion, asserted; kept: cursor, candidate });

pub struct Session {
    pub(super) setup: Setup,
    pub(super) facts: Rc<Facts>,
    pub(super) assertions: Stack,
    /// Definitions that hold without any axiom, in place of the store's.
    pub(super) given: OrderedMap<SymbolId, Definition>,
    pub(super) nesting: u8,
    progress: Option<Progress>,
    patterns: PatternSolver,
    /// Where a cheap check left off, until the assertions change.
    paused: Option<Schedule>,
    candidate: Option<Box<Model>>,
}

impl Session {
    pub fn new(setup: Setup) -> Self {
        Self {
            setup,
            facts: Rc::default(),
            assertions: Stack::default(),
            given: OrderedMap::default(),
            nesting: 0,
            progress: None,
            patterns: PatternSolver::default(),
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
        (setup.settings.encoding, setup.settings.simplify) = (Encoding::Compact, true);
        (self.nesting < MAX_NESTED).then(|| Self {
            facts,
            nesting: self.nesting + 1,
            ..Self::new(setup)
        })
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
        if let Some(progress) = &mut self.progress
            && progress.cursor.retreat(&self.assertions)
        {
            progress.pop();
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The assertions, as the user wrote them.
    pub fn formulas(&self) -> &[TermId] {
        self.assertions.formulas()
    }

    /// The Skolem constants of the last check.
    pub fn witnesses(&self) -> Option<&Witnesses> {
        self.progress.as_ref().map(|progress| &progress.universals.witnesses)
    }

    /// Whether the last check was a cheap one that left attempts untried.
    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    pub fn depth(&self) -> usize {
        self.assertions.depth()
    }

    /// Checks until the store's deadline. A `Sat` model makes every assertion and assumption true.
    /// After a [`Self::check_cheaply`] of the same question, it goes on where that left off.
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
        if self.nesting == 0
            && self.setup.solver.options.patterns_only()
            && self.patterns.takes(store, &self.assertions, assumptions)
        {
            self.paused = None;
            self.candidate = None;
            return self.patterns.check(
                store,
                &self.setup,
                &self.facts,
                &self.assertions,
                assumptions,
            );
        }
        let mut progress = self.progress.take().unwrap_or_else(|| Progress::new(self));
        let mut schedule = match self.paused.take() {
            Some(schedule) if schedule.assumptions == assumptions => {
                progress.candidate = self.candidate.take();
                schedule
            }
            _ => Schedule::new(assumptions),
        };
        let deadline = store.deadline;
        let result = self
            .catch_up(store, &mut progress)
            .and_then(|()| self.decide(store, &mut progress, &mut schedule, extent));
        store.deadline = deadline;
        self.candidate = progress.candidate.take();
        match result {
            Ok(outcome) => {
                self.progress = Some(progress);
                if schedule.is_unfinished() && matches!(outcome, Outcome::Unknown(_)) {
                    self.paused = Some(schedule);
                }
                Ok(outcome)
            }
            Err(Stop::Halt(halt)) => Ok(Outcome::Unknown(halt.to_string())),
            Err(Stop::Solver(error)) => Err(error),
        }
    }

    pub(super) fn check_briefly(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let deadline = store.deadline;
        store.deadline = deadline.within(BRIEF);
        let outcome = self.check(store, &[]);
        store.deadline = deadline;
        Ok(outcome?)
    }

    fn catch_up(&self, store: &mut Store, progress: &mut Progress) -> Result<(), Stop> {
        while let Some(step) = progress.cursor.advance(&self.assertions) {
            match step {
                Advance::Assert(formulas) => {
                    self.setup.settings.stats.produced("read", store, formulas);
                    let formulas = self.adopt_definitions(store, progress, formulas)?;
                    progress.assert(store, &self.facts, &formulas)?;
                }
                Advance::Push => progress.push(),
            }
        }
        Ok(())
    }

    /// Takes the axioms that are definitions out of `formulas`.
    fn adopt_definitions(
        &self,
        store: &mut Store,
        progress: &mut Progress,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Stop> {
        if !formulas.iter().any(|&formula| store.has_quantifier(formula)) {
            return Ok(formulas.to_vec());
        }
        let mut conjuncts = store.conjuncts(formulas);
        let known = progress.recursion.definitions.len();
        for candidate in candidates(store, &conjuncts)? {
            let mut ends = false;
            let ways = if candidate.is_entangled(store, &progress.recursion) {
                Vec::new()
            } else {
                candidate.ways_not_to_end(store)?
            };
            for way in ways {
                let Some(mut inner) = self.nested(self.facts.clone()).filter(|_| !ends) else {
                    break;
                };
                inner.assert(way);
                ends = matches!(inner.check_briefly(store)?, Outcome::Unsat(_));
            }
            if ends {
                progress.recursion.shortcuts.extend(
                    candidate.as_measure(store).map(|measure| (candidate.function, measure)),
                );
                for &axiom in &candidate.axioms {
                    progress.recursion.axioms.add(axiom);
                }
                progress.recursion.definitions.insert(candidate.function, candidate.definition);
            }
        }
        conjuncts.retain(|&conjunct| !progress.recursion.axioms.contains(conjunct));
        if progress.recursion.definitions.len() > known {
            let flags = progress.recursion.flag_all(store, progress.asserted.formulas());
            progress.solver.assert(store, &self.facts, &flags)?;
        }
        Ok(conjuncts)
    }
}

impl Progress {
    fn new(session: &Session) -> Self {
        let mut recursion = Recursion::default();
        (*recursion.definitions).clone_from(&session.given);
        Self {
            cursor: Cursor::default(),
            solver: QfSolver::new(session.setup.clone(), Workload::QuantifierFree),
            universals: Universals::default(),
            recursion,
            asserted: Stack::default(),
            candidate: None,
        }
    }

    /// Hands formulas on to `solver`, with their quantifiers abstracted and their calls flagged.
    pub fn assert(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<(), Stop> {
        let mut formulas = self.universals.abstracted(store, facts, formulas)?;
        self.asserted.assert(&formulas);
        formulas.extend(self.recursion.flag_all(store, &formulas));
        self.solver.assert(store, facts, &formulas)
    }
}
