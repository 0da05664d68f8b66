//! The quantifier-free abstraction of the assertions: a Boolean stands for each quantifier, and
//! recursive functions are uninterpreted. It is weaker than they are, and gains only true lemmas.

use super::Session;
use super::recursion::Recursion;
use super::termination::{Candidate, candidates};
use super::universals::Universals;
use crate::backend::Workload;
use crate::datatypes::Facts;
use crate::logic::{Advance, Backtrack, Cursor, Stack, Store, TermId, backtrack};
use crate::solve::{Budget, Outcome, QfSolver, Stop};

const TERMINATION_BUDGET: Budget = Budget::milliseconds(300);

/// Follows a session's assertions.
pub struct Abstraction {
    cursor: Cursor,
    pub solver: QfSolver,
    pub universals: Universals,
    pub recursion: Recursion,
    /// The formulas that `solver` was given, but for those that flag calls.
    pub asserted: Stack,
    /// The assumptions of the present check, with their quantifiers abstracted.
    pub assumptions: Vec<TermId>,
}

backtrack!(Abstraction { scoped: solver, universals, recursion, asserted; kept: cursor, assumptions });

impl Abstraction {
    pub fn new(session: &Session) -> Self {
        let mut recursion = Recursion::default();
        (*recursion.definitions).clone_from(&session.given);
        Self {
            cursor: Cursor::default(),
            solver: QfSolver::new(session.setup.clone(), Workload::QuantifierFree),
            universals: Universals::default(),
            recursion,
            asserted: Stack::default(),
            assumptions: Vec::new(),
        }
    }

    /// To be called after each pop of the assertions.
    pub fn follow_pop(&mut self, assertions: &Stack) {
        if self.cursor.retreat(assertions) {
            self.pop();
        }
    }

    /// Whether nothing is abstracted, so that there is nothing to refine.
    pub fn is_exact(&self) -> bool {
        self.universals.proxies.is_empty() && self.recursion.frontier().is_empty()
    }

    /// Takes in the session's new assertions, and these assumptions.
    pub fn catch_up(
        &mut self,
        store: &mut Store,
        session: &Session,
        assumptions: &[TermId],
    ) -> Result<(), Stop> {
        let facts = &session.facts;
        while let Some(step) = self.cursor.advance(&session.assertions) {
            match step {
                Advance::Assert(formulas) => {
                    session.setup.settings.stats.produced("read", store, formulas);
                    let formulas = self.adopt_definitions(store, session, formulas)?;
                    self.assert(store, facts, &formulas)?;
                }
                Advance::Push => self.push(),
            }
        }
        self.assumptions = self.universals.abstracted(store, facts, assumptions)?;
        // These only give meaning to new Booleans, so they may outlast the assumptions.
        let mut lemmas = self.assumptions.split_off(assumptions.len());
        lemmas.extend(self.recursion.flag_all(store, &self.assumptions));
        self.assert(store, facts, &lemmas)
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

    /// Takes the axioms that are definitions out of `formulas`.
    fn adopt_definitions(
        &mut self,
        store: &mut Store,
        session: &Session,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Stop> {
        if !formulas.iter().any(|&formula| store.has_quantifier(formula)) {
            return Ok(formulas.to_vec());
        }
        let mut conjuncts = store.conjuncts(formulas);
        let known = self.recursion.definitions.len();
        for candidate in candidates(store, &conjuncts)? {
            if candidate.is_entangled(store, &self.recursion)
                || !terminates(store, session, &candidate)?
            {
                continue;
            }
            if let Some(measure) = candidate.as_measure(store) {
                self.recursion.shortcuts.insert(candidate.function, measure);
            }
            for &axiom in &candidate.axioms {
                self.recursion.axioms.add(axiom);
            }
            self.recursion.definitions.insert(candidate.function, candidate.definition);
        }
        conjuncts.retain(|&conjunct| !self.recursion.axioms.contains(conjunct));
        if self.recursion.definitions.len() > known {
            // Earlier formulas may call the functions that are defined only now.
            let flags = self.recursion.flag_all(store, self.asserted.formulas());
            self.solver.assert(store, &session.facts, &flags)?;
        }
        Ok(conjuncts)
    }
}

/// Whether some parameter is shown to shrink in every recursive call.
fn terminates(store: &mut Store, session: &Session, candidate: &Candidate) -> Result<bool, Stop> {
    for way in candidate.ways_not_to_end(store)? {
        let Some(mut inner) = session.nested(session.facts.clone()) else { break };
        inner.assert(way);
        if let Outcome::Unsat(_) = inner.check_within(store, TERMINATION_BUDGET)? {
            return Ok(true);
        }
    }
    Ok(false)
}
