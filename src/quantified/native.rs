//! Leaves the quantifiers to the solver, with axioms for the terms that its instances will make.

use super::Session;
use crate::backend::Workload;
use crate::logic::{Advance, Backtrack, Cursor, Halt, Stack, Store, TermId};
use crate::normalize::Witnesses;
use crate::reduce::Encoding;
use crate::simplify::constructor_cases;
use crate::solve::{Budget, Outcome, QfSolver, Stop};

/// A solver that instantiates quantifiers itself, and follows a stack of assertions.
pub struct NativeSolver {
    cursor: Cursor,
    solver: QfSolver,
    /// Whether it gets [`constructor_cases`] in place of the axioms as they are written.
    splits_axioms: bool,
    has_split: bool,
}

impl NativeSolver {
    pub fn with_split_axioms(session: &Session) -> Self {
        Self { splits_axioms: true, ..Self::new(session) }
    }

    pub fn new(session: &Session) -> Self {
        let mut setup = session.setup.clone();
        setup.settings.encoding = Encoding::Compact;
        let mut solver = QfSolver::new(setup, Workload::Quantified);
        solver.preprocessor.definitions.clone_from(&session.given);
        Self { cursor: Cursor::default(), solver, splits_axioms: false, has_split: false }
    }

    /// To be called after each pop of the assertions.
    pub fn follow_pop(&mut self, assertions: &Stack) {
        if self.cursor.retreat(assertions) {
            self.solver.pop();
        }
    }

    /// Whether it has had an axiom in another form than it was written in.
    pub fn has_split(&self) -> bool {
        self.has_split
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
                Advance::Assert(formulas) => {
                    let formulas = self.in_own_form(store, formulas)?;
                    self.solver.assert(store, &session.facts, &formulas)?;
                }
                Advance::Push => self.solver.push(),
            }
        }
        self.solver.check_within(store, &session.facts, assumptions, Some(budget))
    }

    fn in_own_form(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<Vec<TermId>, Halt> {
        if self.splits_axioms {
            let conjuncts = store.conjuncts(formulas);
            let cases = constructor_cases(store, &conjuncts)?;
            if cases != conjuncts {
                self.has_split = true;
                return Ok(cases);
            }
        }
        Ok(formulas.to_vec())
    }
}
