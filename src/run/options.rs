//! The options of a dialogue: the standard's, Z3's, and those that go on to the solver.

use super::runner::{Convention, Runner, Setting};
use crate::backend::{OptionError, SolverOptions};
use crate::logic::OrderedMap;
use crate::model::print::Z3Notation;

/// The standard's options with their first values. All that they enable is always available.
const STANDARD: [(&str, &str); 15] = [
    (":diagnostic-output-channel", "\"stderr\""),
    (":global-declarations", "false"),
    (":incremental", "true"),
    (":interactive-mode", "false"),
    (":print-success", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-interpolants", "false"),
    (":produce-models", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":random-seed", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
];

/// The options of Z3's front end, under their plain names, with their first values.
const OF_Z3: [(&str, &str); 13] = [
    (":dump-models", "false"),
    (":error-behavior", "continued-execution"),
    (":expand-definitions", "false"),
    (":int-real-coercions", "true"),
    // Z3 has dropped this one, but Boogie 2 still sets it.
    (":model-compress", "true"),
    (":model.v2", "false"),
    (":pp.bv-literals", "true"),
    (":pp.decimal", "false"),
    (":pp.decimal-precision", "10"),
    (":print-warning", "true"),
    (":produce-proofs", "false"),
    (":smtlib2-compliant", "false"),
    (":stats", "false"),
];

/// More digits than this would take long to work out.
const MAX_DECIMAL_PLACES: usize = 1000;

/// Why an option was not set.
pub enum Refusal {
    /// The standard's `unsupported`, with a remark if the user may have expected an effect.
    Unsupported(Option<String>),
    Error(String),
}

/// The current value of each option.
pub struct Options {
    convention: Convention,
    /// The options that the dialogue itself follows.
    own: OrderedMap<&'static str, String>,
    solver: SolverOptions,
}

impl Options {
    /// The first values, also for the solver.
    pub fn new(runner: &Runner) -> Self {
        let of_z3: &[_] = if runner.convention == Convention::Z3 { &OF_Z3 } else { &[] };
        let own = STANDARD.iter().chain(of_z3).map(|&(name, value)| (name, value.to_owned()));
        let solver = runner.setup.solver.options.clone();
        solver.reset();
        Self { convention: runner.convention, own: own.collect(), solver }
    }

    /// Sets the options of the command line, up to the first that is refused.
    pub fn set_all(&mut self, settings: &[Setting]) -> Result<(), String> {
        for Setting { name, value } in settings {
            if let Err(Refusal::Error(message)) = self.set(name, value) {
                return Err(message);
            }
        }
        Ok(())
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Refusal> {
        let key = self.plain_name(name);
        let Some(current) = self.own.get(key.as_str()) else {
            return self.set_for_solver(name, value);
        };
        let is_flag = |value: &str| matches!(value, "true" | "false");
        let is_numeral =
            |value: &str| !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
        if is_flag(current) && !is_flag(value) {
            return Err(Refusal::Error(format!("the option `{name}` takes `true` or `false`")));
        }
        if is_numeral(current) && !is_numeral(value) {
            return Err(self.refusal(format!("the option `{name}` takes a numeral")));
        }
        match key.as_str() {
            ":random-seed" | ":reproducible-resource-limit" => {
                // The standard allows any numeral, and Z3 those of 32 bits.
                let number = value.parse().unwrap_or(u32::MAX);
                self.set_for_solver(&key, &number.to_string())?;
            }
            ":smtlib2-compliant" if value == "true" => self.set(":print-success", value)?,
            _ => {}
        }
        self.own[key.as_str()] = value.to_owned();
        Ok(())
    }

    fn set_for_solver(&self, name: &str, value: &str) -> Result<(), Refusal> {
        if !self.is_for_solver(name) {
            return Err(Refusal::Unsupported(None));
        }
        match self.solver.set(name, value) {
            Ok(()) => Ok(()),
            Err(OptionError::Unknown(_)) if self.convention == Convention::Standard => {
                Err(Refusal::Unsupported(None))
            }
            Err(error) => Err(self.refusal(error.to_string())),
        }
    }

    /// Outside the Z3 mode, an option that would only be remembered is `unsupported`.
    fn is_for_solver(&self, name: &str) -> bool {
        self.convention == Convention::Z3 || SolverOptions::affects_checks(name)
    }

    /// Outside the Z3 mode a bad value ends no file, as it may be a good one for another solver.
    fn refusal(&self, message: String) -> Refusal {
        match self.convention {
            Convention::Standard => Refusal::Unsupported(Some(message)),
            Convention::Z3 => Refusal::Error(message),
        }
    }

    pub fn get(&self, name: &str) -> Option<String> {
        match self.own.get(self.plain_name(name).as_str()) {
            Some(value) => Some(value.clone()),
            None if self.is_for_solver(name) => self.solver.get(name),
            None => None,
        }
    }

    /// Z3 ignores case, and takes `_` for `-`.
    fn plain_name(&self, name: &str) -> String {
        let name = match self.convention {
            Convention::Standard => name.to_owned(),
            Convention::Z3 => name.to_ascii_lowercase().replace('_', "-"),
        };
        if name == ":global-decls" { ":global-declarations".to_owned() } else { name }
    }

    /// Whether an option, given by its plain name, has this value.
    pub fn is(&self, name: &str, value: &str) -> bool {
        self.own.get(name).is_some_and(|current| current == value)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.is(name, "true")
    }

    /// How Z3 would write values under these options, or `None` outside the Z3 mode.
    pub fn notation(&self) -> Option<Z3Notation> {
        let places = self.own.get(":pp.decimal-precision")?.parse().unwrap_or(usize::MAX);
        Some(Z3Notation {
            has_indexed_bit_vectors: !self.is_on(":pp.bv-literals"),
            decimal_places: self.is_on(":pp.decimal").then_some(places.min(MAX_DECIMAL_PLACES)),
            has_tables: self.is_on(":model.v2"),
        })
    }
}

impl Runner {
    /// Finds a fault in the options of the command line before any input is read.
    pub fn check_settings(&self) -> Result<(), String> {
        Options::new(self).set_all(&self.settings)
    }
}
