//! Why a computation stopped early, and the clock that stops it.

use std::time::{Duration, Instant};

/// Work was abandoned. This is never a verdict: it becomes `unknown`, or a refusal.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    #[error("timeout")]
    Timeout,
    #[error("{0}")]
    Limit(&'static str),
}

/// The moment at which work must stop, if there is one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    /// This deadline, or `limit` from now if that comes first.
    pub fn within(self, limit: Duration) -> Self {
        Self::after(Some(self.remaining().map_or(limit, |left| left.min(limit))))
    }

    pub fn remaining(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    pub fn check(self) -> Result<(), Halt> {
        if self.remaining() == Some(Duration::ZERO) { Err(Halt::Timeout) } else { Ok(()) }
    }
}
