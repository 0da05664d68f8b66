//! Carries out one check: directly if the problem is quantifier-free, and otherwise by a plan.

use std::time::Duration;

use super::Session;
use super::abstraction::Abstraction;
use super::attempts::Finish;
use super::plan::{Extent, Schedule};
use super::rounds::{Round, Rounds, UNCONFIRMED};
use crate::backend::reason;
use crate::datatypes::Values;
use crate::logic::{Deadline, Halt, Store, TermId};
use crate::normalize::has_universal;
use crate::solve::{Budget, Outcome, Stop};

/// With no timeout, the time after which a problem with quantifiers or recursion is given up.
pub const DEFAULT_EFFORT: Duration = Duration::from_secs(20);
const OUT_OF_EFFORT: Halt =
    Halt::Limit("the effort for quantifiers and recursion ran out; --timeout allows more");
const NO_RESULT: &str = "instantiation and unfolding found neither a proof nor a model";

const UNIVERSES_BUDGET: Budget = Budget::milliseconds(1000);

impl Session {
    /// Leaves in `schedule` what is still to be tried.
    pub(super) fn decide(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        schedule: &mut Option<Schedule>,
        extent: Extent,
    ) -> Result<Outcome, Stop> {
        let plan = match schedule {
            Some(plan) => plan,
            None => {
                let formulas = [self.formulas(), assumptions].concat();
                let is_plain = store.definitions.is_empty()
                    && self.setup.settings.simplify
                    && !formulas.iter().any(|&formula| store.has_quantifier(formula));
                if is_plain && self.nesting == 0 {
                    return self.extend_or_solve(store, assumptions);
                }
                // A question on the side is mostly satisfiable, which only the rounds can show.
                let axioms =
                    if self.nesting == 0 { self.count_axioms(store, &formulas) } else { 0 };
                if axioms == 0
                    && self.with_abstraction(store, assumptions, |_, _, own| Ok(own.is_exact()))?
                {
                    return self.solve_exact(store, assumptions);
                }
                schedule.insert(Schedule::new(assumptions, axioms))
            }
        };
        let is_timed = store.deadline.remaining().is_some();
        if !is_timed {
            store.deadline = Deadline::after(Some(DEFAULT_EFFORT));
        }
        let result = self.follow(store, plan, extent);
        if plan.is_over() || matches!(result, Err(Stop::Halt(Halt::Limit(_)))) {
            *schedule = None;
        }
        match result {
            Err(Stop::Halt(Halt::Timeout)) if !is_timed => Err(OUT_OF_EFFORT.into()),
            result => result,
        }
    }

    /// The number of conjuncts with a universal quantifier that is too large to expand.
    fn count_axioms(&self, store: &mut Store, formulas: &[TermId]) -> usize {
        let mut conjuncts = store.conjuncts(formulas);
        conjuncts.retain(|&conjunct| store.has_quantifier(conjunct));
        let is_large = |store: &Store, conjunct: TermId| {
            let nested = store.subterms_where(&[conjunct], |term| store.has_quantifier(term));
            let binders = nested.keys().iter().filter_map(|&term| store.quantifier(term));
            binders.flat_map(|(variables, ..)| variables).any(|&variable| {
                self.facts.max_values(store.sort_of(variable)) > Values::MAX_ASSIGNMENTS
            })
        };
        conjuncts
            .retain(|&conjunct| is_large(store, conjunct) && has_universal(store, &[conjunct]));
        conjuncts.len()
    }

    /// Lends out the abstraction, brought up to date. It is dropped if the work stops halfway.
    pub(super) fn with_abstraction<T>(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        work: impl FnOnce(&mut Store, &mut Self, &mut Abstraction) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut abstraction = self.abstraction.take().unwrap_or_else(|| Abstraction::new(self));
        abstraction.catch_up(store, self, assumptions)?;
        let result = work(store, self, &mut abstraction)?;
        self.abstraction = Some(abstraction);
        Ok(result)
    }

    fn extend_or_solve(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
    ) -> Result<Outcome, Stop> {
        let Self { extender, facts, assertions, setup, .. } = self;
        let assertions = assertions.formulas();
        if extender.has_model() {
            let extend = || extender.extend(store, facts, assertions, assumptions);
            if let Some(model) = setup.settings.stats.time("extend", extend)? {
                return Ok(Outcome::Sat(Box::new(model)));
            }
        }
        let outcome = self.solve_exact(store, assumptions)?;
        if let Outcome::Sat(model) = &outcome {
            self.extender.remember(model, self.assertions.formulas().len());
        }
        Ok(outcome)
    }

    /// The check of a problem that its abstraction says all about.
    fn solve_exact(&mut self, store: &mut Store, assumptions: &[TermId]) -> Result<Outcome, Stop> {
        let round = self.with_abstraction(store, assumptions, |store, session, abstraction| {
            let is_run = session.nesting == 0 && abstraction.solver.has_run(store, &session.facts);
            let mut rounds = Rounds { session, abstraction, assumptions, meter: None };
            if is_run { rounds.solve_run(store) } else { rounds.next(store) }
        })?;
        let reason = match round {
            Round::Decided(outcome) => return Ok(outcome),
            Round::Stuck(reason) => reason,
            Round::Interrupted => reason::RESOURCE_LIMIT.to_owned(),
            Round::Refined => UNCONFIRMED.to_owned(),
        };
        if reason == UNCONFIRMED
            && let Some(found) = self.try_universes(store, assumptions, UNIVERSES_BUDGET)?
        {
            return Ok(found);
        }
        Ok(Outcome::Unknown(reason))
    }

    fn follow(
        &mut self,
        store: &mut Store,
        schedule: &mut Schedule,
        extent: Extent,
    ) -> Result<Outcome, Stop> {
        // The user's limit on a call, or that of a question on the side, also limits the attempts.
        let user_limit = self.setup.solver.options.step_limit().map(Budget::steps);
        let limit = [self.budget, user_limit].into_iter().flatten().min();
        while let Some((method, planned)) = schedule.next(extent) {
            let budget = limit.map_or(planned, |limit| limit.min(planned));
            match self.attempt(store, schedule, method, budget)? {
                Finish::Decided(outcome) => return Ok(outcome),
                Finish::OutOfBudget if Some(budget) == limit => {
                    schedule.give_up_on(method);
                    schedule.reason = Some(reason::RESOURCE_LIMIT.to_owned());
                }
                Finish::OutOfBudget => {}
                Finish::GaveUp => schedule.give_up_on(method),
            }
            store.deadline.check()?;
        }
        Ok(Outcome::Unknown(schedule.reason.clone().unwrap_or_else(|| NO_RESULT.to_owned())))
    }
}
