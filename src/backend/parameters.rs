//! Z3's parameters: which there are, and what values they take.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::OptionError;
use crate::pipeline::tuning::SEARCH_MODULES;

const GLOBAL_FLAGS: [&str; 15] = [
    "auto_config",
    "ctrl_c",
    "debug_ref_count",
    "dump_models",
    "model",
    "model_validate",
    "proof",
    "smtlib2_compliant",
    "stats",
    "suppress_platform_verbose",
    "trace",
    "type_check",
    "unsat_core",
    "warning",
    "well_sorted_check",
];
const GLOBAL_NUMBERS: [&str; 7] = [
    "memory_high_watermark",
    "memory_high_watermark_mb",
    "memory_max_alloc_count",
    "memory_max_size",
    "rlimit",
    "timeout",
    "verbose",
];
const GLOBAL_TEXTS: [&str; 3] = ["dot_proof_file", "encoding", "trace_file_name"];

/// The modules beside those that steer a search.
const OTHER_MODULES: [&str; 17] = [
    "ackermannization",
    "algebraic",
    "combined_solver",
    "factor",
    "fp",
    "lp",
    "model",
    "model_evaluator",
    "opt",
    "parallel",
    "parser",
    "pp",
    "rcf",
    "sls",
    "solver",
    "tactic",
    "tptp",
];

fn is_in(modules: &[&str], name: &str) -> bool {
    name.split_once('.').is_some_and(|(module, _)| modules.contains(&module))
}

/// Whether the linked Z3 takes this tuning option only for all its solvers at once.
pub fn is_process_wide(name: &str) -> bool {
    let is_foreign = matches!(name, "smt.qi.cost" | "smt.mbqi.id") || name.starts_with("smt.ff.");
    is_foreign || !(name == "auto_config" || name.starts_with("smt."))
}

/// The linked Z3's first value for a parameter. It shows the type, which a later value may not:
/// Z3 prints a default as `10.0`, and the same number as `10` once it was set.
pub fn default_value(name: &str) -> Option<String> {
    static DEFAULTS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
    let mut defaults = DEFAULTS.lock().unwrap_or_else(PoisonError::into_inner);
    if !defaults.contains_key(name) {
        defaults.insert(name.to_owned(), current_value(name)?);
    }
    defaults.get(name).cloned()
}

/// The linked Z3's value for a parameter, if it has that parameter.
#[cfg(feature = "z3")]
fn current_value(name: &str) -> Option<String> {
    if name.contains('\0') {
        return None;
    }
    // Z3 would print its whole list of parameters for a name that it does not know.
    z3::set_global_param("warning", "false");
    z3::get_global_param(name)
}

#[cfg(not(feature = "z3"))]
fn current_value(_name: &str) -> Option<String> {
    None
}

/// A build without Z3 takes any name in one of Z3's modules.
pub fn validate(name: &str, value: &str) -> Result<(), OptionError> {
    let require = |holds: bool, expected: &'static str| {
        if holds { Ok(()) } else { Err(OptionError::BadValue { name: name.to_owned(), expected }) }
    };
    let is_flag = |value: &str| matches!(value, "true" | "false");
    if GLOBAL_NUMBERS.contains(&name) || name.ends_with(".random_seed") {
        return require(value.parse::<u32>().is_ok(), "a number from 0 to 4294967295");
    }
    if GLOBAL_FLAGS.contains(&name) || name == "smt.mbqi" {
        return require(is_flag(value), "`true` or `false`");
    }

    if !GLOBAL_TEXTS.contains(&name)
        && !is_in(&SEARCH_MODULES, name)
        && !is_in(&OTHER_MODULES, name)
    {
        return Err(OptionError::Unknown(name.to_owned()));
    }
    match default_value(name) {
        None if cfg!(feature = "z3") => Err(OptionError::Unknown(name.to_owned())),
        Some(default) if is_flag(&default) => require(is_flag(value), "`true` or `false`"),
        Some(default) if default.parse::<u32>().is_ok() && !is_process_wide(name) => {
            require(value.parse::<u32>().is_ok(), "a number from 0 to 4294967295")
        }
        Some(default) if default.parse::<f64>().is_ok() => {
            require(value.parse::<f64>().is_ok_and(|number| number >= 0.0), "a number")
        }
        _ => require(!value.contains(['\0', '"', '|']), "a word or a string"),
    }
}

/// The process-wide parameters of the linked Z3 that were changed. Dropping this restores them.
#[derive(Default)]
pub struct Overrides {
    originals: Vec<Original>,
}

struct Original {
    name: String,
    value: String,
}

impl Overrides {
    pub fn set(&mut self, name: &str, value: &str) {
        if let Some(original) = current_value(name) {
            self.originals.push(Original { name: name.to_owned(), value: original });
            set_for_process(name, value);
        }
    }
}

impl Drop for Overrides {
    fn drop(&mut self) {
        for Original { name, value } in self.originals.iter().rev() {
            set_for_process(name, value);
        }
    }
}

#[cfg_attr(not(feature = "z3"), allow(unused_variables))]
fn set_for_process(name: &str, value: &str) {
    // 0 means no limit, but not every version of Z3 takes a change to it.
    let value = if (name, value) == ("memory_max_size", "0") { "2000000000" } else { value };
    #[cfg(feature = "z3")]
    z3::set_global_param(name, value);
}
