//! The reasons for `unknown` that a client may want to tell apart.

pub const TIMEOUT: &str = "timeout";
pub const RESOURCE_LIMIT: &str = "the resource limit was reached";
pub const MEMORY: &str = "out of memory";
pub const PATTERNS_ONLY: &str = "quantifiers were instantiated through their patterns only";
/// Z3's own words follow.
pub const Z3_GAVE_UP: &str = "Z3 gave up: ";
pub const UNREADABLE: &str = "the solver's model has a value that cannot be checked";

/// Our reason for Z3's `:reason-unknown`, which is "canceled" for either of its limits.
pub(super) fn from_z3(words: &str, has_step_limit: bool) -> String {
    let is_cut_short = words.contains("resource limit") || words.contains("canceled");
    if is_cut_short && has_step_limit {
        RESOURCE_LIMIT.to_owned()
    } else if is_cut_short || words == "timeout" {
        TIMEOUT.to_owned()
    } else if words.contains("memory") || words == "memout" {
        MEMORY.to_owned()
    } else {
        format!("{Z3_GAVE_UP}{words}")
    }
}
