//! Turns predicates that are functions in disguise back into functions.
//!
//! If the clauses of `p(x, y)` compute `y` from `x`, then `y = f(x)` is a candidate for `p`, with
//! `f` defined by those clauses. Its queries are then theorems about `f`, for the induction prover.

mod closed_forms;
mod denotations;
mod rows;
mod termination;

use self::denotations::Denotations;
use super::inline::Program;
use super::modes::Modes;
use super::solution::{Interpretation, Solution};
use super::strategy::{Context, Method, Progress};
use crate::logic::Store;
use crate::solve::Stop;

/// Proposes the functions as total ones. Where that fails, it keeps them to their domains.
#[derive(Default)]
pub struct Functions {
    attempts: usize,
}

impl Method for Functions {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        if self.attempts == 2 {
            return Ok(Progress::Exhausted);
        }
        let mut program = Program::new(store, &context.facts, context.system)?;
        let is_flag = |store: &Store, predicate| store.symbol(predicate).parameters.is_empty();
        program.inline(store, &context.facts, context.system, is_flag)?;
        let modes = Modes::infer(store, &program.clauses)?;
        if !modes.groups.iter().flatten().all(|predicate| modes.modes.contains_key(predicate)) {
            return Ok(Progress::Exhausted);
        }
        let mut denotations = Denotations::new(modes, context.facts.clone(), self.attempts > 0);
        let mut found = Interpretation::default();
        for group in denotations.modes.groups.clone() {
            if !denotations.define(store, &program.clauses, &group)? {
                return Ok(Progress::Exhausted);
            }
            for predicate in group {
                found.insert(predicate, denotations.graph(store, predicate)?);
            }
        }
        let solution = Solution::new(store, context.system, &program, &found)?;
        self.attempts += 1;
        Ok(Progress::Conjecture(solution))
    }
}
