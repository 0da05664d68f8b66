//! What the solvers of one dialogue have done.

use std::cell::RefCell;
use std::rc::Rc;

/// One line of `get-info :all-statistics`.
#[derive(Clone, Debug)]
pub struct Statistic {
    /// Without the colon, as in `rlimit-count`.
    pub name: String,
    /// A numeral or a decimal.
    pub value: String,
}

/// A solver that can be asked for its counters.
pub(super) trait Counters {
    fn counters(&self) -> Vec<Statistic>;
}

#[derive(Default)]
struct Record {
    checks: u64,
    last: Option<Rc<dyn Counters>>,
}

/// Clones share one record.
#[derive(Clone, Default)]
pub struct SolverStatistics(Rc<RefCell<Record>>);

impl SolverStatistics {
    /// The number of calls of a solver, then the linked Z3's counters if it took the last call.
    pub fn entries(&self) -> Vec<Statistic> {
        let record = self.0.borrow();
        let mut entries =
            vec![Statistic { name: "solver-calls".to_owned(), value: record.checks.to_string() }];
        if let Some(solver) = &record.last {
            entries.extend(solver.counters());
        }
        entries
    }

    /// The steps that the linked Z3 has taken, in the unit of `:rlimit`.
    pub fn steps(&self) -> u64 {
        let count = self.entries().into_iter().find(|entry| entry.name == "rlimit-count");
        count.and_then(|count| count.value.parse().ok()).unwrap_or(0)
    }

    pub(super) fn note_check(&self, solver: Option<Rc<dyn Counters>>) {
        let mut record = self.0.borrow_mut();
        record.checks += 1;
        record.last = solver;
    }
}
