//! The exit status, and messages on standard error.

use std::io::{self, Write};

/// How a run ended. Of several outcomes, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Answered = 0,
    BadInput = 1,
    BadUsage = 2,
    Failure = 3,
}

/// Writes a line to standard error. If that is closed there is nobody to tell.
pub fn complain(message: &str) {
    if !message.is_empty() {
        let _ = writeln!(io::stderr(), "{message}");
    }
}
