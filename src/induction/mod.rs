//! Proofs by induction and counterexamples by testing, for the checks that instantiation and
//! unfolding leave open.
//!
//! [`program`] reads the assertions as functions, facts and a goal. [`testing`] runs them, and
//! [`search`] looks for lemmas with the help of [`rewriting`]. None of those is trusted: a `sat`
//! passes the evaluator in [`counterexample`], and an `unsat` passes [`checker`].

mod checker;
mod counterexample;
mod engine;
mod premises;
mod program;
mod proof;
mod rewriting;
mod search;
mod terms;
mod testing;

use std::time::Duration;

pub use engine::Engine;
pub use proof::Proof;

use crate::backend::SolverError;
use crate::logic::{Deadline, Halt, Store, SymbolId, TermId};
use crate::normalize::Witnesses;
use crate::quantified::{DEFAULT_EFFORT, Session};
use crate::solve::{Outcome, Stop};

/// What a check came to, with the evidence that a user can ask for.
pub struct Answer {
    pub outcome: Outcome,
    /// The checked proof behind an `Unsat` that took induction.
    pub proof: Option<Proof>,
    /// Constants of a `Sat` model that are named after the goal's bound variables, and refute it.
    pub witnesses: Vec<SymbolId>,
}

/// A slice of a check's time, in milliseconds.
#[derive(Clone, Copy)]
enum Turn {
    Testing(u64),
    Induction(u64),
    /// The session's instantiation and unfolding.
    Session(u64),
}

/// After these turns the last three are repeated, each time for twice as long.
const TURNS: [Turn; 8] = [
    Turn::Testing(20),
    Turn::Induction(400),
    Turn::Testing(200),
    Turn::Induction(1600),
    Turn::Session(1200),
    Turn::Testing(700),
    Turn::Induction(5000),
    Turn::Session(3000),
];

/// Checks a session's assertions until the store's deadline.
pub fn check(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<Answer, SolverError> {
    if session.setup().solver.options.patterns_only() {
        let outcome = session.check(store, assumptions)?;
        return Ok(Answer::of(store, outcome, session.witnesses()));
    }
    let outcome = session.check_cheaply(store, assumptions)?;
    if !session.is_paused() {
        return Ok(Answer::of(store, outcome, session.witnesses()));
    }
    let deadline = store.deadline;
    if deadline.remaining().is_none() {
        store.deadline = Deadline::after(Some(DEFAULT_EFFORT));
    }
    let result = take_turns(store, session, assumptions);
    store.deadline = deadline;
    let reason = match result {
        Ok(answer) => return Ok(answer),
        Err(Stop::Solver(error)) => return Err(error),
        Err(Stop::Halt(Halt::Timeout)) if deadline.remaining().is_none() => {
            "the effort for quantifiers and recursion ran out; --timeout allows more".to_owned()
        }
        Err(Stop::Halt(halt)) => halt.to_string(),
    };
    Ok(Answer::of(store, Outcome::Unknown(reason), None))
}

fn take_turns(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<Answer, Stop> {
    let formulas = [session.formulas(), assumptions].concat();
    let mut engine = Engine::new(store, session.setup(), &formulas)?;
    let deadline = store.deadline;
    if !engine.program.is_recursive() {
        let outcome = session.check(store, assumptions)?;
        deadline.check()?;
        return Ok(Answer::of(store, outcome, session.witnesses()));
    }
    for number in 0.. {
        deadline.check()?;
        let repeats = (number.max(5) - 5) / 3;
        let time = |milliseconds: u64| Duration::from_millis(milliseconds << repeats.min(20));
        match TURNS[number - 3 * repeats] {
            Turn::Testing(milliseconds) => {
                if let Some(model) = engine.test(store, time(milliseconds))? {
                    return Ok(Answer::of(
                        store,
                        Outcome::Sat(model),
                        Some(&engine.premises.witnesses),
                    ));
                }
            }
            Turn::Induction(milliseconds) => {
                if let Some(proof) = engine.prove(deadline, time(milliseconds))? {
                    let outcome = Outcome::Unsat((0..assumptions.len()).collect());
                    return Ok(Answer { outcome, proof: Some(proof), witnesses: Vec::new() });
                }
            }
            Turn::Session(milliseconds) => {
                store.deadline = deadline.within(time(milliseconds));
                let outcome = session.check(store, assumptions);
                store.deadline = deadline;
                match outcome? {
                    Outcome::Unknown(_) => {}
                    decided => return Ok(Answer::of(store, decided, session.witnesses())),
                }
            }
        }
    }
    Err(Halt::Timeout.into())
}

impl Answer {
    fn of(store: &Store, outcome: Outcome, witnesses: Option<&Witnesses>) -> Self {
        let mut symbols = Vec::new();
        if let (Outcome::Sat(_), Some(witnesses)) = (&outcome, witnesses) {
            for (_, constants) in witnesses.iter() {
                symbols
                    .extend(constants.iter().filter_map(|&constant| store.op(constant).symbol()));
            }
        }
        Self { outcome, proof: None, witnesses: symbols }
    }
}
