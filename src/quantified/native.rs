//! Leaves the quantifiers to the solver, with axioms for the terms that its instances will make.

use super::Session;
use crate::backend::Workload;
use crate::logic::{Advance, Backtrack, Cursor, Stack, Store, TermId};
use crate::normalize::Witnesses;
use crate::reduce::Encoding;
use crate::solve::{Budget, Outcome, QfSolver, Stop};

/// A solver that instantiates quantifiers itself, and follows a stack of assertions.
pub struct NativeSolver {
    cursor: Cursor,
    solver: QfSolver,
}

impl NativeSolver {
    pub fn new(session: &Session) -> Self {
        let mut setup = session.setup.clone();
        setup.settings.encoding = Encoding::Compact;
        let mut solver = QfSolver::new(setup, Workload::Quantified);
        solver.preprocessor.definitions.clone_from(&session.given);
        Self { cursor: Cursor::default(), solver }
    }

    /// To be called after each pop of the assertions.
    pub fn follow_pop(&mut self, assertions: &Stack) {
        if self.cursor.retreat(assertions) {
            self.solver.pop();
        }
    }

    pub fn witnesses(&self) -> &Witnesses {
        &self.solver.preprocessor.witnesses
    }

    /// A `Sat` model is only a candidate, as it may hold elements that are no constructor term.
    pub fn check(
        &mut self,
        store: &mut Store,
        session: &Session,
        assertions: &Stack,
        assumptions: &[TermId],
        budget: Budget,
    ) -> Result<Outcome, Stop> {
        while let Some(step) = self.cursor.advance(assertions) {
            match step {
                Advance::Assert(formulas) => self.solver.assert(store, &session.facts, formulas)?,
                Advance::Push => self.solver.push(),
            }
        }
        self.solver.check_within(store, &session.facts, assumptions, Some(budget))
    }
}
