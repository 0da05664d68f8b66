//! What is known about particular solver programs. Any other gets standard commands only.

use std::fmt::Write;
use std::path::Path;

use super::SolverOptions;

/// The options that make cvc5 instantiate by E-matching, and in no other way.
const CVC5_PATTERNS_ONLY: &str = "(set-option :user-pat strict)\n(set-option :cegqi false)\n\
    (set-option :cbqi false)\n(set-option :var-elim-quant false)\n";

/// A solver, as far as its command shows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Z3,
    Cvc5,
    Yices,
    Other,
}

impl Family {
    /// Any word of the command counts, since a solver may be started through a wrapper.
    pub fn of(command: &[String]) -> Self {
        for word in command.iter().flat_map(|argument| argument.split_whitespace()) {
            let name = Path::new(word).file_name().unwrap_or_default().to_string_lossy();
            match name.split(['-', '_', '.']).next() {
                Some("z3") => return Self::Z3,
                Some("cvc5") => return Self::Cvc5,
                Some("yices") => return Self::Yices,
                _ => {}
            }
        }
        Self::Other
    }

    pub fn matches_patterns(self) -> bool {
        matches!(self, Self::Z3 | Self::Cvc5)
    }

    /// The commands that pass a script's seeds and tuning options on.
    pub fn tuning(self, options: &SolverOptions) -> String {
        let mut commands = String::new();
        for (name, value) in options.tuning() {
            if self == Self::Z3 {
                let bars = if value.contains([' ', '(']) { "|" } else { "" };
                let _ = writeln!(commands, "(set-option :{name} {bars}{value}{bars})");
            } else if name == "smt.random_seed" {
                let _ = writeln!(commands, "(set-option :random-seed {value})");
            }
        }
        if self == Self::Cvc5 && options.patterns_only() {
            commands += CVC5_PATTERNS_ONLY;
        }
        commands
    }

    /// The commands that limit the next checks. A solver without them is killed at its deadline.
    pub fn limits(self, options: &SolverOptions) -> String {
        if self != Self::Z3 {
            return String::new();
        }
        let milliseconds = options.timeout().map_or(u32::MAX.into(), |time| time.as_millis());
        let steps = options.step_limit().unwrap_or(0);
        format!("(set-option :timeout {milliseconds})\n(set-option :rlimit {steps})\n")
    }
}
