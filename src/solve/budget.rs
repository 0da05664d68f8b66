//! Allowances of work. They count Z3's steps, so that a verdict does not depend on how busy the
//! machine is. The clock is a backstop: Z3 does not count all its work, and other solvers count none.

use std::time::Duration;

use super::Setup;
use crate::backend::{Answer, Backend, SolverError, SolverStatistics, reason};
use crate::logic::{Deadline, Store, TermId};

/// What Z3 usually does in a millisecond.
const STEPS_PER_MILLISECOND: u64 = 2500;
/// The backstop allows this many times the usual time.
const SLACK: u32 = 3;
/// The same for work that is not tried again, where a busy machine must not cut it short.
const PATIENT_SLACK: u32 = 20;
/// What a call of the solver costs beyond its steps.
const STEPS_PER_CALL: u64 = 1000;

/// The reason for `unknown` when a budget has run out.
pub const OUT_OF_BUDGET: &str = "the budget of an attempt ran out";

/// A number of steps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Budget(u64);

impl Budget {
    /// As many steps as usually take this long.
    pub const fn milliseconds(milliseconds: u64) -> Self {
        Self(milliseconds * STEPS_PER_MILLISECOND)
    }

    pub fn steps(steps: u32) -> Self {
        Self(steps.into())
    }

    pub fn times(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }

    fn usual_time(self) -> Duration {
        Duration::from_millis(self.0.div_ceil(STEPS_PER_MILLISECOND))
    }

    /// The time after which the work is stopped even if steps are left.
    pub fn backstop(self) -> Duration {
        self.usual_time().saturating_mul(SLACK)
    }

    /// [`Backend::check`], which gives `OUT_OF_BUDGET` if it needs more than this.
    pub fn check(
        self,
        store: &mut Store,
        backend: &mut dyn Backend,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, SolverError> {
        let deadline = store.deadline;
        store.deadline = deadline.within(self.backstop());
        backend.limit_steps(Some(self.0));
        let answer = backend.check(store, assumptions, observed);
        backend.limit_steps(None);
        store.deadline = deadline;
        Ok(match answer? {
            Answer::Unknown(why) if why == reason::RESOURCE_LIMIT || why == reason::TIMEOUT => {
                Answer::Unknown(OUT_OF_BUDGET.to_owned())
            }
            answer => answer,
        })
    }
}

/// Shares a budget out over many calls, of any of a dialogue's solvers.
pub struct Meter {
    budget: Budget,
    statistics: SolverStatistics,
    steps_at_start: u64,
    end: Deadline,
    calls: u64,
}

impl Meter {
    pub fn start(setup: &Setup, budget: Budget) -> Self {
        Self::with_slack(setup, budget, SLACK)
    }

    pub fn start_patiently(setup: &Setup, budget: Budget) -> Self {
        Self::with_slack(setup, budget, PATIENT_SLACK)
    }

    fn with_slack(setup: &Setup, budget: Budget, slack: u32) -> Self {
        let end = Deadline::after(Some(budget.usual_time().saturating_mul(slack)));
        let statistics = setup.solver.statistics.clone();
        let steps_at_start = statistics.steps();
        Self { budget, statistics, steps_at_start, end, calls: 0 }
    }

    pub fn count_calls(&mut self, calls: usize) {
        self.calls += calls as u64;
    }

    fn spent(&self) -> u64 {
        self.statistics.steps().saturating_sub(self.steps_at_start) + self.calls * STEPS_PER_CALL
    }

    /// What is left, if anything.
    pub fn left(&self) -> Option<Budget> {
        let is_in_time = self.end.check().is_ok();
        let left = self.budget.0.saturating_sub(self.spent());
        (is_in_time && left > 0).then_some(Budget(left))
    }
}
