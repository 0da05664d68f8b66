//! The options of Z3 that change what it proves, which a solver and a printed reduct both get.

/// The modules of Z3 that steer a search.
pub const SEARCH_MODULES: [&str; 6] = ["nlsat", "nnf", "pi", "rewriter", "sat", "smt"];

/// An option with one of these words in its name makes Z3 print or write files, or changes the
/// meaning of a formula, so it is not passed on.
const WITHHELD: [&str; 13] = [
    "dimacs", "div0", "drat", "dump", "file", "fp", "log", "logic", "print", "profile", "proof",
    "trace", "warnings",
];

/// Z3's own spelling of an option's name.
pub fn canonical(name: &str) -> String {
    let name = name.trim_start_matches(':').to_ascii_lowercase().replace('-', "_");
    match name.as_str() {
        "random_seed" => "smt.random_seed".to_owned(),
        "reproducible_resource_limit" => "rlimit".to_owned(),
        _ => name,
    }
}

/// Whether a solver is given the option with this canonical name when it starts.
pub fn is_tuning(name: &str) -> bool {
    let module = name.split_once('.').map_or("", |(module, _)| module);
    (matches!(name, "auto_config" | "memory_max_size") || SEARCH_MODULES.contains(&module))
        && !name.split(['.', '_']).any(|word| WITHHELD.contains(&word))
}

/// Whether the option with this canonical name tunes the solver or limits its checks.
pub fn affects_checks(name: &str) -> bool {
    is_tuning(name) || matches!(name, "timeout" | "rlimit")
}

/// Whether this option keeps the instantiation of quantifiers to their patterns.
pub fn asks_for_patterns_only(name: &str, value: &str) -> bool {
    canonical(name) == "smt.mbqi" && value.trim_matches(['"', '|']) == "false"
}
