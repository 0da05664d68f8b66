//! Shares the time of a check between testing, induction and the session's own attempts.

use std::time::Duration;

use super::witnesses::shown_constants;
use super::{InductionProver, Proof};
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

#[derive(Clone, Copy)]
enum Method {
    Testing,
    Induction,
    /// Instantiation and unfolding.
    Session,
}

/// The first turns, in milliseconds. Most proofs and counterexamples come early.
const OPENING: [(Method, u64); 5] = [
    (Method::Testing, 20),
    (Method::Induction, 400),
    (Method::Testing, 300),
    (Method::Induction, 1600),
    (Method::Session, 700),
];
/// The turns after those, again and again, and each time for twice as long.
const ROUND: [(Method, u64); 3] =
    [(Method::Testing, 1500), (Method::Induction, 5000), (Method::Session, 3000)];

/// With more axioms than this that define nothing, the problem is a verifier's goal in its
/// background theory. Instantiation settles most of those, so it gets a head start.
const MAX_FACTS: usize = 8;
const HEAD_START: Duration = Duration::from_secs(3);
/// With more quantified assertions than this, it gets a longer one before they are even read.
const MAX_AXIOMS: usize = 100;
const LONG_HEAD_START: Duration = Duration::from_secs(10);

/// One check that the cheap attempts have left open.
struct Question<'a> {
    store: &'a mut Store,
    session: &'a mut Session,
    assumptions: &'a [TermId],
    /// The assertions and the assumptions.
    formulas: Vec<TermId>,
    /// Why the session gave up, once it has.
    reason: Option<String>,
}

/// Checks a session's assertions until the store's deadline.
pub fn check(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<Answer, SolverError> {
    let keeps_to_patterns = session.setup().solver.options.patterns_only();
    let outcome = if keeps_to_patterns {
        session.check(store, assumptions)?
    } else {
        session.check_cheaply(store, assumptions)?
    };
    if keeps_to_patterns || !session.is_paused() {
        let formulas = session.formulas().iter().chain(assumptions);
        return Ok(Answer::of(store, outcome, formulas, session.witnesses()));
    }
    let deadline = store.deadline;
    if deadline.remaining().is_none() {
        store.deadline = Deadline::after(Some(DEFAULT_EFFORT));
    }
    let formulas = [session.formulas(), assumptions].concat();
    let result = Question { store, session, assumptions, formulas, reason: None }.take_turns();
    store.deadline = deadline;
    let reason = match result {
        Ok(answer) => return Ok(answer),
        Err(Stop::Solver(error)) => return Err(error),
        Err(Stop::Halt(Halt::Timeout)) if deadline.remaining().is_none() => {
            "the effort for quantifiers and recursion ran out; --timeout allows more".to_owned()
        }
        Err(Stop::Halt(halt)) => halt.to_string(),
    };
    Ok(Answer::unknown(reason))
}

impl Question<'_> {
    fn take_turns(&mut self) -> Result<Answer, Stop> {
        let axioms = self.formulas.iter().filter(|&&own| self.store.has_quantifier(own)).count();
        if axioms > MAX_AXIOMS
            && let Some(answer) = self.ask_session(LONG_HEAD_START)?
        {
            return Ok(answer);
        }
        let mut prover = InductionProver::new(self.store, self.session.setup(), &self.formulas)?;
        if !prover.applies() {
            let answer = self.ask_session(Duration::MAX)?;
            return Ok(
                answer.unwrap_or_else(|| Answer::unknown(self.reason.take().unwrap_or_default()))
            );
        }
        if prover.fact_count() > MAX_FACTS
            && let Some(answer) = self.ask_session(HEAD_START)?
        {
            return Ok(answer);
        }
        let mut turns = OPENING.to_vec();
        let mut factor: u32 = 1;
        loop {
            turns.extend(ROUND);
            for (method, milliseconds) in turns.drain(..) {
                let time = Duration::from_millis(milliseconds) * factor;
                if let Some(answer) = self.take_turn(&mut prover, method, time)? {
                    return Ok(answer);
                }
            }
            if let Some(reason) = self.reason.take_if(|_| prover.is_exhausted()) {
                return Ok(Answer::unknown(reason));
            }
            factor = factor.saturating_mul(2);
        }
    }

    fn take_turn(
        &mut self,
        prover: &mut InductionProver,
        method: Method,
        time: Duration,
    ) -> Result<Option<Answer>, Stop> {
        self.store.deadline.check()?;
        Ok(match method {
            Method::Testing => prover.test(self.store, time)?.map(|model| {
                let witnesses = Some(&prover.premises.witnesses);
                Answer::of(self.store, Outcome::Sat(model), &self.formulas, witnesses)
            }),
            Method::Induction => prover.prove(self.store.deadline, time)?.map(|proof| Answer {
                outcome: Outcome::Unsat((0..self.assumptions.len()).collect()),
                proof: Some(proof),
                witnesses: Vec::new(),
            }),
            Method::Session => self.ask_session(time)?,
        })
    }

    /// Lets the session go on for at most this long, unless it has given up.
    fn ask_session(&mut self, time: Duration) -> Result<Option<Answer>, Stop> {
        if self.reason.is_some() {
            return Ok(None);
        }
        let deadline = self.store.deadline;
        let slice = deadline.within(time);
        self.store.deadline = slice;
        let outcome = self.session.check(self.store, self.assumptions);
        self.store.deadline = deadline;
        let outcome = outcome?;
        let Outcome::Unknown(reason) = outcome else {
            let witnesses = self.session.witnesses();
            return Ok(Some(Answer::of(self.store, outcome, &self.formulas, witnesses)));
        };
        deadline.check()?;
        self.reason = slice.check().is_ok().then_some(reason);
        Ok(None)
    }
}

impl Answer {
    fn of<'a>(
        store: &mut Store,
        outcome: Outcome,
        formulas: impl IntoIterator<Item = &'a TermId>,
        witnesses: Option<&Witnesses>,
    ) -> Self {
        let witnesses = match (&outcome, witnesses) {
            (Outcome::Sat(model), Some(witnesses)) if !witnesses.is_empty() => {
                let formulas: Vec<TermId> = formulas.into_iter().copied().collect();
                shown_constants(store, model, &formulas, witnesses).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        Self { outcome, proof: None, witnesses }
    }

    fn unknown(reason: String) -> Self {
        Self { outcome: Outcome::Unknown(reason), proof: None, witnesses: Vec::new() }
    }
}
