//! The answers to `get-info`.

use std::time::{Duration, Instant};

use super::dialogue::Dialogue;
use super::reply::Failure;
use super::requests::last_model;
use crate::backend::{Statistic, reason, z3_version};
use crate::solve::Outcome;
use crate::syntax::smtlib::quoted_string;

/// The Z3 whose responses a build without Z3 follows.
const REFERENCE_Z3_VERSION: &str = "5.5.0";

/// The version that the Z3 mode gives as its own, in three parts as clients expect.
pub fn imitated_z3_version() -> String {
    let version = z3_version().unwrap_or_else(|| REFERENCE_Z3_VERSION.to_owned());
    version.split(['.', ' ']).take(3).collect::<Vec<_>>().join(".")
}

/// What a dialogue has done so far.
pub struct Counters {
    start: Instant,
    pub checks: u64,
    pub checking_time: Duration,
}

impl Counters {
    pub fn new() -> Self {
        Self { start: Instant::now(), checks: 0, checking_time: Duration::ZERO }
    }
}

impl Dialogue {
    /// `None` if there is no such information.
    pub(super) fn info(&mut self, name: &str) -> Result<Option<String>, Failure> {
        let value = match name {
            ":name" if self.follows_z3() => quoted_string("Z3"),
            ":name" => quoted_string(env!("CARGO_PKG_NAME")),
            ":version" if self.follows_z3() => quoted_string(&imitated_z3_version()),
            ":version" => quoted_string(env!("CARGO_PKG_VERSION")),
            ":authors" => quoted_string("The adt2euf authors"),
            ":error-behavior" if self.continues_after_errors() => "continued-execution".to_owned(),
            ":error-behavior" => "immediate-exit".to_owned(),
            ":assertion-stack-levels" => self.session.depth().to_string(),
            ":reason-unknown" => quoted_string(&self.reason_unknown()?),
            ":rlimit" if self.follows_z3() => {
                self.runner.setup.solver.statistics.steps().to_string()
            }
            ":all-statistics" => return Ok(Some(self.statistics())),
            _ => return Ok(None),
        };
        Ok(Some(format!("({name} {value})")))
    }

    fn reason_unknown(&mut self) -> Result<String, Failure> {
        let cause = match self.last.as_ref().map(|last| &last.outcome) {
            Some(Outcome::Unknown(cause)) => cause.clone(),
            _ if self.follows_z3() => return Ok(String::new()),
            _ => return Err(Failure::Request("the last check did not give `unknown`".to_owned())),
        };
        Ok(if self.follows_z3() { self.in_words_of_z3(&cause).to_owned() } else { cause })
    }

    /// Clients compare the reason with a short list, and take any other for a failure.
    fn in_words_of_z3(&mut self, cause: &str) -> &'static str {
        let is_quantified = !self.store.definitions.is_empty()
            || self.checked_formulas().iter().any(|&formula| self.store.has_quantifier(formula));
        match cause {
            reason::TIMEOUT => "timeout",
            reason::RESOURCE_LIMIT => "max. resource limit exceeded",
            reason::MEMORY => "memout",
            // After "incomplete" a client asks which assertion fails. If that question gets an
            // error, Boogie drops the procedure and reports no errors.
            _ if last_model(&mut self.last, &mut self.session, &mut self.store).is_err() => {
                "canceled"
            }
            _ if cause.contains("(theory arithmetic)") => "(incomplete (theory arithmetic))",
            _ if is_quantified => "(incomplete quantifiers)",
            _ => "incomplete",
        }
    }

    /// In Z3's layout, one to a line, which is also a response of the standard.
    pub(super) fn statistics(&self) -> String {
        let own = |name: &str, value: String| Statistic { name: name.to_owned(), value };
        let seconds = |time: Duration| format!("{:.2}", time.as_secs_f64());
        let solver = &self.runner.setup.solver.statistics;
        // Ours come first, and so replace those of the solver that have the same name.
        let mut entries = vec![
            own("checks", self.counters.checks.to_string()),
            own("rlimit-count", solver.steps().to_string()),
            own("terms", self.store.term_count().to_string()),
            own("time", seconds(self.counters.checking_time)),
            own("total-time", seconds(self.counters.start.elapsed())),
        ];
        entries.extend(solver.entries());
        entries.sort_by(|left, right| left.name.cmp(&right.name));
        entries.dedup_by(|later, earlier| later.name == earlier.name);
        let width = entries.iter().map(|entry| entry.name.len()).max().unwrap_or(0);
        let lines: Vec<String> =
            entries.iter().map(|entry| format!(":{:width$} {}", entry.name, entry.value)).collect();
        format!("({})", lines.join("\n "))
    }
}
