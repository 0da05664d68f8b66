//! Any SMT-LIB solver, driven through standard commands.
//!
//! A solver must be told its logic first, and some take only the one that fits exactly. So the
//! process starts at the first check, and starts afresh when later formulas need a larger logic.

use std::time::Duration;

use super::child::{Child, Silence};
use super::conversation::{Conversation, Opening};
use super::family::Family;
use super::{Answer, Backend, Solver, SolverError, Values, reason};
use crate::logic::{Backtrack, Stack, Store, TermId, TermSet};
use crate::reduce::CarrierNeeds;
use crate::syntax::smtlib::{Carrier, Elements, Features};

/// A killed solver has to start afresh, so it gets this much beyond a script's `:timeout`.
const START_UP: Duration = Duration::from_millis(100);

/// A solver program as a back end.
pub struct Process {
    command: Vec<String>,
    solver: Solver,
    carrier: Carrier,
    stack: Stack,
    /// All terms so far, and the theories that they need.
    terms: TermSet,
    features: Features,
    carrier_needs: CarrierNeeds,
    uses_assumptions: bool,
    /// Whether the solver has failed when it was asked to keep track of cores.
    lacks_cores: bool,
    elements: Elements,
    conversation: Option<Conversation>,
}

impl Process {
    pub fn new(command: Vec<String>, solver: Solver, carrier: Carrier) -> Self {
        Self {
            command,
            solver,
            carrier,
            stack: Stack::default(),
            terms: TermSet::default(),
            features: Features::default(),
            carrier_needs: CarrierNeeds::default(),
            uses_assumptions: false,
            lacks_cores: false,
            elements: Elements::default(),
            conversation: None,
        }
    }

    fn program(&self) -> String {
        self.command.first().cloned().unwrap_or_default()
    }

    fn note(&mut self, store: &Store, roots: &[TermId]) {
        let first = self.terms.len();
        for &root in roots {
            store.collect(root, &mut self.terms, |_| true);
        }
        self.features.note(store, &self.terms.keys()[first..]);
        self.carrier_needs.note(store, &self.terms.keys()[first..]);
    }

    fn opening(&self) -> Opening {
        let family = Family::of(&self.command);
        let dialect = self.features.solver_dialect(self.carrier_needs.best_carrier(self.carrier));
        // A verifier's theories come in one by one, and its prelude is to be sent only once.
        let takes_all = family.matches_patterns() && self.solver.options.patterns_only();
        Opening {
            family,
            tuning: family.tuning(&self.solver.options),
            has_cores: self.uses_assumptions && !self.lacks_cores,
            is_incremental: takes_all,
            logic: if takes_all { "ALL".to_owned() } else { self.features.logic(dialect) },
            dialect,
        }
    }

    /// The running solver if it still fits, or else a new one.
    fn take_conversation(&mut self) -> Result<Conversation, SolverError> {
        let opening = self.opening();
        if let Some(running) = self.conversation.take().filter(|old| old.opening == opening) {
            return Ok(running);
        }
        match Child::spawn(&self.program(), self.command.get(1..).unwrap_or_default()) {
            Ok(child) => Ok(Conversation::new(child, opening)),
            Err(cause) => {
                Err(SolverError::Start { program: self.program(), cause: cause.to_string() })
            }
        }
    }

    /// A timeout is a reason for `unknown`, and anything else is a failure.
    fn reason_for(&self, silence: Silence) -> Result<String, SolverError> {
        match silence {
            Silence::Timeout => Ok(reason::TIMEOUT.to_owned()),
            Silence::Broken(what) => Err(SolverError::Failed { program: self.program(), what }),
        }
    }
}

impl Backend for Process {
    fn push(&mut self) {
        self.stack.push();
    }

    fn pop(&mut self) {
        self.stack.pop();
        if let Some(conversation) = &mut self.conversation {
            conversation.follow_pop(&self.stack);
        }
    }

    fn assert(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<(), SolverError> {
        self.note(store, formulas);
        self.stack.assert(formulas);
        Ok(())
    }

    fn check(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, SolverError> {
        self.uses_assumptions |= !assumptions.is_empty();
        self.note(store, observed);
        self.solver.statistics.note_check(None);
        let mut conversation = self.take_conversation()?;
        conversation.catch_up(store, &self.stack, &self.solver.options);
        let deadline = match self.solver.options.timeout() {
            Some(time) if conversation.opening.family != Family::Z3 => {
                store.deadline.within(time + START_UP)
            }
            _ => store.deadline,
        };
        match conversation.check(store, assumptions, observed, deadline) {
            // Outside its incremental mode, Z3 can give a wrong answer after it was cut short once.
            Ok(answer) if answer.is_cut_short() && !conversation.is_incremental() => Ok(answer),
            Ok(answer) => {
                self.conversation = Some(conversation);
                Ok(answer)
            }
            // Yices, for one, has no cores in its nonlinear logics.
            Err(Silence::Broken(_)) if conversation.opening.has_cores => {
                self.lacks_cores = true;
                drop(conversation);
                self.check(store, assumptions, observed)
            }
            Err(silence) => self.reason_for(silence).map(Answer::Unknown),
        }
    }

    fn values(&mut self, store: &mut Store, terms: &[TermId]) -> Result<Values, SolverError> {
        if terms.is_empty() {
            return Ok(Ok(Vec::new()));
        }
        let Some(mut conversation) = self.conversation.take() else {
            return Ok(Err("the solver was stopped before it had a model".to_owned()));
        };
        match conversation.values(store, terms, &mut self.elements) {
            Ok(values) => {
                self.conversation = Some(conversation);
                Ok(values)
            }
            Err(silence) => self.reason_for(silence).map(Err),
        }
    }
}
