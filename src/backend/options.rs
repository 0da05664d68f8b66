//! The options that a script sets for the solver.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use super::parameters::{self, Overrides};
use crate::logic::{Deadline, OrderedMap};
use crate::pipeline::tuning;

/// Why an option was not set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OptionError {
    #[error("Z3 has no option `{0}`")]
    Unknown(String),
    #[error("the option `{name}` takes {expected}")]
    BadValue { name: String, expected: &'static str },
}

#[derive(Default)]
struct Record {
    /// By Z3's spelling of their names.
    values: OrderedMap<String, String>,
    /// Counts the changes to the tuning options.
    revision: u64,
    overrides: Overrides,
}

/// Limits, seeds and Z3's tuning options. Clones share one record, so a solver that is already
/// running follows a change at its next check.
#[derive(Clone, Default)]
pub struct SolverOptions(Rc<RefCell<Record>>);

impl SolverOptions {
    /// Takes a name as in `set-option` or on Z3's command line. The standard's `:random-seed` and
    /// `:reproducible-resource-limit` count too. An option of Z3 that has no bearing on a check,
    /// such as `:pp.max_depth`, is only remembered.
    pub fn set(&self, name: &str, value: &str) -> Result<(), OptionError> {
        let name = tuning::canonical(name);
        let value = value.trim_matches(['"', '|']);
        parameters::validate(&name, value)?;
        let mut record = self.0.borrow_mut();
        if tuning::is_tuning(&name) && record.values.get(&name).is_none_or(|old| old != value) {
            record.revision += 1;
            if parameters::is_process_wide(&name) {
                record.overrides.set(&name, value);
            }
        }
        record.values.insert(name, value.to_owned());
        Ok(())
    }

    /// Whether an option does more than be remembered.
    pub fn affects_checks(name: &str) -> bool {
        tuning::affects_checks(&tuning::canonical(name))
    }

    /// The value that was set, or else the linked Z3's default.
    pub fn get(&self, name: &str) -> Option<String> {
        let name = tuning::canonical(name);
        self.0.borrow().values.get(&name).cloned().or_else(|| parameters::default_value(&name))
    }

    /// Forgets all options.
    pub fn reset(&self) {
        let mut record = self.0.borrow_mut();
        *record = Record { revision: record.revision + 1, ..Record::default() };
    }

    /// Whether quantifiers may be instantiated through their patterns only.
    pub fn patterns_only(&self) -> bool {
        self.0.borrow().values.get("smt.mbqi").is_some_and(|value| value == "false")
    }

    /// The time for each check, from `:timeout`.
    pub fn timeout(&self) -> Option<Duration> {
        self.limit("timeout").map(|milliseconds| Duration::from_millis(milliseconds.into()))
    }

    /// The deadline of a check that starts now and must end by `outer`.
    ///
    /// A verifier that keeps to patterns allows as little as 10 ms, and means the search only, as
    /// in Z3. The back end applies that limit, so that taking in a prelude does not count.
    pub fn deadline(&self, outer: Deadline) -> Deadline {
        match self.timeout() {
            Some(timeout) if !self.patterns_only() => outer.within(timeout),
            _ => outer,
        }
    }

    /// Z3's steps for each call of the solver, from `:rlimit`.
    pub fn step_limit(&self) -> Option<u32> {
        self.limit("rlimit")
    }

    /// Z3 takes both 0 and the largest number for no limit.
    fn limit(&self, name: &str) -> Option<u32> {
        let limit = self.0.borrow().values.get(name)?.parse().ok()?;
        (limit != 0 && limit != u32::MAX).then_some(limit)
    }

    /// The options that steer Z3's search, by name.
    pub(super) fn tuning(&self) -> OrderedMap<String, String> {
        let mut values = self.0.borrow().values.clone();
        values.retain(|name, _| tuning::is_tuning(name));
        if self.patterns_only() {
            // Left to configure itself, Z3 turns `smt.mbqi` on again.
            values.insert_before(0, "auto_config".to_owned(), "false".to_owned());
        }
        values
    }

    /// Differs from its earlier values if `tuning` does.
    #[cfg(feature = "z3")]
    pub(super) fn revision(&self) -> u64 {
        self.0.borrow().revision
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clones_follow_a_change() {
        let options = SolverOptions::default();
        let of_solver = options.clone();
        options.set(":SMT.random-seed", "7").unwrap();
        options.set(":pp.max_depth", "9").unwrap();
        options.set("timeout", "50").unwrap();
        assert_eq!(of_solver.timeout(), Some(Duration::from_millis(50)));
        assert_eq!(Vec::from_iter(of_solver.tuning()), [("smt.random_seed".into(), "7".into())]);
        options.set(":timeout", "0").unwrap();
        assert_eq!(of_solver.timeout(), None);
    }

    #[test]
    fn a_bad_option_changes_nothing() {
        let options = SolverOptions::default();
        assert!(matches!(options.set(":colour", "red"), Err(OptionError::Unknown(_))));
        assert!(matches!(options.set(":smt.mbqi", "0"), Err(OptionError::BadValue { .. })));
        assert!(matches!(options.set(":timeout", "-1"), Err(OptionError::BadValue { .. })));
        assert!(options.tuning().is_empty());
    }
}
