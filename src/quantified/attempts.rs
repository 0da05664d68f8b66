//! Carries out the methods of a plan.

use super::Session;
use super::confirm::Examiner;
use super::goal::cases;
use super::native::NativeSolver;
use super::plan::{Method, Schedule};
use super::relevance::relevant;
use super::rounds::{Round, Rounds};
use crate::logic::{Stack, Store, TermId};
use crate::solve::{Budget, Meter, OUT_OF_BUDGET, Outcome, Stop};

/// The rounds of unfolding that a case of the goal gets.
const ROUNDS_PER_CASE: usize = 5;

/// What an attempt came to.
pub enum Finish {
    Decided(Outcome),
    OutOfBudget,
    /// A larger budget would not help.
    GaveUp,
}

impl Finish {
    fn of(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Unknown(reason) if reason == OUT_OF_BUDGET => Self::OutOfBudget,
            Outcome::Unknown(_) => Self::GaveUp,
            decided => Self::Decided(decided),
        }
    }
}

impl Session {
    pub(super) fn attempt(
        &mut self,
        store: &mut Store,
        schedule: &mut Schedule,
        method: Method,
        budget: Budget,
    ) -> Result<Finish, Stop> {
        let assumptions = &schedule.assumptions.clone();
        // The goal is taken to be the last assertion, with the assumptions.
        let goal = self.formulas().last().copied().unwrap_or(TermId::TRUE);
        match method {
            Method::Rounds => self.take_rounds(store, schedule, budget),
            Method::Solver => self.ask_solver(store, assumptions, budget),
            Method::AsWritten if self.native.as_ref().is_some_and(NativeSolver::has_split) => {
                Ok(self.refute_goal(store, goal, assumptions, None, budget))
            }
            Method::AsWritten => Ok(Finish::GaveUp),
            Method::Selection(depth) => {
                Ok(self.refute_goal(store, goal, assumptions, Some(depth), budget))
            }
            Method::Cases => self.refute_cases(store, schedule, goal, budget),
            Method::SmallUniverses => {
                let found = self.try_universes(store, assumptions, budget)?;
                Ok(found.map_or(Finish::GaveUp, Finish::Decided))
            }
        }
    }

    fn take_rounds(
        &mut self,
        store: &mut Store,
        schedule: &mut Schedule,
        budget: Budget,
    ) -> Result<Finish, Stop> {
        let Schedule { assumptions, reason, .. } = schedule;
        self.with_abstraction(store, assumptions, |store, session, abstraction| {
            let meter = Some(Meter::start(&session.setup, budget));
            let mut rounds = Rounds { session, abstraction, assumptions, meter };
            loop {
                store.deadline.check()?;
                match rounds.next(store)? {
                    Round::Refined => {}
                    Round::Decided(outcome) => return Ok(Finish::Decided(outcome)),
                    Round::Interrupted => return Ok(Finish::OutOfBudget),
                    Round::Stuck(why) => {
                        *reason = Some(why);
                        return Ok(Finish::GaveUp);
                    }
                }
            }
        })
    }

    fn ask_solver(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        budget: Budget,
    ) -> Result<Finish, Stop> {
        let mut native =
            self.native.take().unwrap_or_else(|| NativeSolver::with_split_axioms(self));
        // Not every solver takes quantifiers, and the other methods need none.
        let Ok(outcome) = native.check(store, self, &self.assertions, assumptions, budget) else {
            store.deadline.check()?;
            return Ok(Finish::GaveUp);
        };
        let Outcome::Sat(mut model) = outcome else {
            self.native = Some(native);
            return Ok(Finish::of(outcome));
        };
        let witnesses = self.native.insert(native).witnesses().clone();
        self.with_abstraction(store, assumptions, |store, session, abstraction| {
            let mut meter = Meter::start(&session.setup, budget);
            let mut examiner = Examiner::new(session, &witnesses, Some(&mut meter));
            if examiner.confirms(store, &mut model, &abstraction.recursion, assumptions)? {
                session.witnesses = witnesses;
                return Ok(Finish::Decided(Outcome::Sat(model)));
            }
            session.candidate = Some(model);
            Ok(if meter.left().is_some() { Finish::GaveUp } else { Finish::OutOfBudget })
        })
    }

    /// Asks a new solver, with `goal` for the last assertion and with all others or a selection.
    fn refute_goal(
        &self,
        store: &mut Store,
        goal: TermId,
        assumptions: &[TermId],
        depth: Option<usize>,
        budget: Budget,
    ) -> Finish {
        let others = self.formulas().split_last().map_or(&[][..], |(_, others)| others);
        let mut premises = store.conjuncts(others);
        if let Some(depth) = depth {
            premises = relevant(store, &premises, &[&[goal], assumptions].concat(), depth);
        }
        let mut stack = Stack::default();
        stack.assert(&premises);
        stack.assert(&[goal]);
        match NativeSolver::new(self).check(store, self, &stack, assumptions, budget) {
            // A model of these formulas says nothing of the others.
            Ok(Outcome::Sat(_)) | Err(_) => Finish::GaveUp,
            Ok(outcome) => Finish::of(outcome),
        }
    }

    /// The budget is for each case. The attempt ends with the first one that it cannot refute.
    fn refute_cases(
        &mut self,
        store: &mut Store,
        schedule: &mut Schedule,
        goal: TermId,
        budget: Budget,
    ) -> Result<Finish, Stop> {
        let Schedule { assumptions, open_cases, .. } = schedule;
        let open = match open_cases {
            Some(open) => open,
            None => {
                let all = cases(store, &self.facts, goal)?;
                if all.len() < 2 {
                    return Ok(Finish::GaveUp);
                }
                open_cases.insert(all)
            }
        };
        while let Some(&case) = open.last() {
            store.deadline.check()?;
            if !self.refuted_by_unfolding(store, &[&assumptions[..], &[case]].concat(), budget)? {
                let finish = self.refute_goal(store, case, assumptions, None, budget);
                if !matches!(finish, Finish::Decided(Outcome::Unsat(_))) {
                    return Ok(finish);
                }
            }
            open.pop();
        }
        Ok(Finish::Decided(Outcome::Unsat((0..assumptions.len()).collect())))
    }

    fn refuted_by_unfolding(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        budget: Budget,
    ) -> Result<bool, Stop> {
        self.with_abstraction(store, assumptions, |store, session, abstraction| {
            let meter = Some(Meter::start(&session.setup, budget));
            let mut rounds = Rounds { session, abstraction, assumptions, meter };
            for _ in 0..ROUNDS_PER_CASE {
                match rounds.unfold_only(store)? {
                    Round::Refined => {}
                    round => return Ok(matches!(round, Round::Decided(Outcome::Unsat(_)))),
                }
            }
            Ok(false)
        })
    }
}
