//! Solves constrained Horn clauses over datatypes.
//!
//! `sat` means that the predicates have definitions under which every clause holds, and `unsat`
//! that the clauses derive `false`. Several methods look for either, and both are checked against
//! the clauses as they were given.

mod abstraction;
mod clause;
mod confirm;
mod definedness;
mod derivation;
mod functions;
mod guess;
mod houdini;
mod hull;
mod inline;
mod modes;
mod print;
mod recognize;
mod refine;
mod search;
mod simplify;
mod solution;
mod spacer;
mod strategy;
mod unfold;

use std::rc::Rc;

pub use clause::exists;
pub use derivation::Derivation;
pub use print::emit;
pub use recognize::{NotHorn, recognize};
pub use solution::{Interpretation, Solution, interpreted};

use self::clause::System;
use crate::backend::SolverError;
use crate::datatypes::{Facts, Universes};
use crate::induction::{self, Answer};
use crate::logic::{Halt, Store, TermId};
use crate::model::Model;
use crate::quantified::{DEFAULT_EFFORT, Session};
use crate::solve::{Outcome, Setup, Stop};

/// The part of the time that is left for treating the clauses as any other formulas.
const RESERVE: f64 = 0.05;

/// What backs a verdict on Horn clauses.
#[derive(Clone, Debug)]
pub enum Evidence {
    Solution(Solution),
    Derivation(Derivation),
}

/// Solves clauses until the store's deadline. `Err` inside is why there is no verdict.
pub fn solve(
    store: &mut Store,
    setup: &Setup,
    system: &System,
) -> Result<Result<Evidence, String>, SolverError> {
    let deadline = store.deadline;
    let is_timed = deadline.remaining().is_some();
    if !is_timed {
        store.deadline = deadline.within(DEFAULT_EFFORT);
    }
    let result = strategy::solve(store, setup, system);
    store.deadline = deadline;
    Ok(Err(match result {
        Ok(Some(evidence)) => return Ok(Ok(evidence)),
        Ok(None) => {
            "neither a solution of the clauses nor a derivation of false was found".to_owned()
        }
        Err(Stop::Halt(Halt::Timeout)) if !is_timed => {
            "the effort for Horn clauses ran out; --timeout allows more".to_owned()
        }
        Err(Stop::Halt(halt)) => halt.to_string(),
        Err(Stop::Solver(error)) => return Err(error),
    }))
}

/// Checks a session of a script in the logic `HORN`. Assertions that are no Horn clauses, or have
/// no predicates, get the usual check, and so do those that [`solve`] leaves open.
pub fn check(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<(Answer, Option<Evidence>), SolverError> {
    let system = match recognize(store, &[session.formulas(), assumptions].concat()) {
        Ok(system) if !system.predicates.is_empty() => system,
        _ => return Ok((induction::check(store, session, assumptions)?, None)),
    };
    let deadline = store.deadline;
    let reserve = deadline.remaining().unwrap_or(DEFAULT_EFFORT).mul_f64(RESERVE);
    if let Some(left) = deadline.remaining() {
        store.deadline = deadline.within(left.saturating_sub(reserve));
    }
    let result = solve(store, session.setup(), &system);
    store.deadline = deadline;
    let evidence = match result? {
        Ok(evidence) => evidence,
        Err(reason) => {
            store.deadline = deadline.within(reserve);
            let answer = induction::check(store, session, assumptions);
            store.deadline = deadline;
            let mut answer = answer?;
            if let Outcome::Unknown(own) = &mut answer.outcome {
                *own = reason;
            }
            return Ok((answer, None));
        }
    };
    let outcome = match &evidence {
        Evidence::Derivation(_) => Outcome::Unsat((0..assumptions.len()).collect()),
        Evidence::Solution(solution) => {
            let mut model = Model::new(Rc::new(Facts::new(store, Universes::default())));
            model.definitions.clone_from(&solution.definitions);
            Outcome::Sat(Box::new(model))
        }
    };
    Ok((Answer { outcome, proof: None, witnesses: Vec::new() }, Some(evidence)))
}
