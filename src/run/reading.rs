//! Reads a dialogue's commands against the clock, and remembers what was left unread.

use std::time::{Duration, Instant};

use super::dialogue::Dialogue;
use crate::logic::Deadline;
use crate::syntax::smtlib::Next;
use crate::syntax::{Command, Located};

/// What reading has cost, and what it has skipped.
#[derive(Default)]
pub struct Reading {
    /// The time spent since the last check or question, which counts toward the next.
    time: Duration,
    /// The outermost assertion level of which a part was not read: for lack of time, or in the Z3
    /// mode because it is not supported.
    gap: Option<usize>,
}

impl Reading {
    /// Whether assertions may be missing, so that a model need not be one of the script.
    pub fn has_gap(&self) -> bool {
        self.gap.is_some()
    }
}

impl Dialogue {
    /// Reads the next command.
    pub fn read(&mut self) -> Result<Next<Command>, Located> {
        let next = match self.runner.timeout {
            Some(_) => self.read_in_time(),
            None => self.reader.next(&mut self.store),
        };
        // Z3 would have read the command, and its client may go on after the error.
        let is_lost = self.follows_z3() && next.as_ref().is_err_and(Located::is_unsupported);
        if is_lost || self.reader.is_skimming() {
            self.reading.gap.get_or_insert(self.session.depth());
        }
        next
    }

    fn read_in_time(&mut self) -> Result<Next<Command>, Located> {
        let start = Instant::now();
        let was_skimming = self.reader.is_skimming();
        self.store.deadline = self.deadline();
        let next = self.reader.next(&mut self.store);
        self.store.deadline = Deadline::default();
        self.reading.time += start.elapsed();
        if self.reader.is_skimming() && !was_skimming {
            self.last = None;
            return self.reader.skim_again(&mut self.store).map(Next::Item);
        }
        next
    }

    /// What is left of `--timeout` after the reading so far.
    fn deadline(&self) -> Deadline {
        Deadline::after(self.runner.timeout.map(|limit| limit.saturating_sub(self.reading.time)))
    }

    /// The deadline of a check or question that starts now. The next one starts afresh.
    pub(super) fn take_deadline(&mut self) -> Deadline {
        let deadline = self.deadline();
        self.reading.time = Duration::ZERO;
        deadline
    }

    /// Takes note that the levels from `first` on have ended. A global declaration that was
    /// skipped in one of them is still missing afterwards.
    pub(super) fn close_gap_from(&mut self, first: usize) {
        let has_ended = self.reading.gap.is_some_and(|level| level >= first);
        if has_ended && !self.options.is_on(":global-declarations") {
            self.close_gap();
        }
    }

    pub(super) fn close_gap(&mut self) {
        self.reading = Reading::default();
        self.reader.stop_skimming();
    }
}
