//! The command line.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, ValueHint};

use super::z3_flags::{Arguments, Z3Flags};
use crate::api::Options;
use crate::backend::z3_version;
use crate::logic::Stats;
use crate::pipeline::Stage;
use crate::reduce::Encoding;
use crate::run::{Convention, Runner, imitated_z3_version};
use crate::syntax::Format;

/// Names the solver where `--solver` cannot, because a client passes only Z3's flags.
const SOLVER_VARIABLE: &str = "ADT2EUF_SOLVER";

const AFTER_HELP: &str = "\
With any of Z3's flags (-in, -smt2, -nw, -st, -model, -T:SECS, -t:MS, -memory:MB, -v:N, -version,
NAME=VALUE), or under the name `z3`, adt2euf solves and responds as Z3 does.

The variable ADT2EUF_SOLVER gives a default for `--solver`.

Exit status: 0 answered (also `unknown`), 1 bad input, 2 bad usage, 3 solver or internal failure.";

/// A program and its arguments.
type CommandLine = Box<[String]>;

/// Removes algebraic datatypes from SMT-LIB and Princess problems, or solves them
#[derive(Clone, Parser)]
#[command(name = "adt2euf", after_help = AFTER_HELP)]
pub struct Args {
    /// The problems; none, or `-`, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Solve, instead of printing the reduct
    #[arg(long)]
    pub solve: bool,

    /// Solve, and print each model in the input's language
    #[arg(long)]
    pub model: bool,

    /// Solve, and after each `unsat` that took induction print its lemmas and their schemes,
    /// or for Horn clauses the derivation of `false`
    #[arg(long)]
    pub proof: bool,

    /// Solve, and print one JSON record per file
    #[arg(long)]
    pub json: bool,

    /// Describe each datatype: cardinality, recursion, sizes, and whether it is expanding
    #[arg(long, conflicts_with_all = ["solve", "model", "proof", "json", "emit", "unfold"])]
    pub analyze: bool,

    /// Stop after this pass and print its result [default: reduct]
    #[arg(long, value_name = "PASS", conflicts_with_all = ["solve", "model", "proof", "json"])]
    pub emit: Option<Stage>,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// The input's language, in place of the guess from its extension and content
    #[arg(long)]
    pub format: Option<Format>,

    /// How datatypes are removed
    #[arg(long, default_value = "compact")]
    pub encoding: Encoding,

    /// Simplify first, also for the paper's encoding and for `--emit flat` or `nnf`
    #[arg(long, overrides_with = "no_simplify")]
    pub simplify: bool,

    /// Do not simplify
    #[arg(long)]
    pub no_simplify: bool,

    /// In a printed reduct, unfold the terms whose size is constrained to this depth [default: 0]
    #[arg(long, value_name = "N")]
    pub unfold: Option<usize>,

    /// Solve with this SMT-LIB solver, started without a shell, in place of the linked Z3
    #[arg(long, value_name = "'CMD ARGS'", value_parser = command_line, value_hint = ValueHint::CommandString)]
    pub solver: Option<CommandLine>,

    /// The limit for each check, with the reading that precedes it, or for a whole translation
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// How many files to solve at a time [default: one per processor]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Report formula sizes and the time of each pass on standard error
    #[arg(long)]
    pub stats: bool,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,

    /// Print the man page
    #[arg(long, exclusive = true)]
    pub man: bool,

    /// Print the version, and that of the linked Z3
    #[arg(short = 'V', long)]
    pub version: bool,

    /// Set in the Z3 mode.
    #[arg(skip)]
    pub z3: Option<Z3Flags>,
}

fn command_line(text: &str) -> Result<CommandLine, &'static str> {
    shlex::split(text)
        .filter(|words| !words.is_empty())
        .map(Box::from)
        .ok_or("expected a program and its arguments, with balanced quotes")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds| seconds > 0.0)
        .ok_or("expected a positive number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Takes the variable out of the environment. The solver that it names may be this very program
/// under the name `z3`, which would otherwise start itself without end.
fn take_solver_variable() -> Result<Option<CommandLine>, String> {
    let value = std::env::var_os(SOLVER_VARIABLE).unwrap_or_default();
    // SAFETY: no other thread runs yet.
    unsafe { std::env::remove_var(SOLVER_VARIABLE) };
    match value.to_string_lossy().trim() {
        "" => Ok(None),
        text => command_line(text).map(Some).map_err(|error| format!("{SOLVER_VARIABLE}: {error}")),
    }
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    if input.as_os_str() != "-" {
        return same_file::is_same_file(input, output).unwrap_or(false);
    }
    match (same_file::Handle::stdin(), same_file::Handle::from_path(output)) {
        (Ok(input), Ok(output)) => input == output,
        _ => false,
    }
}

impl Args {
    pub fn read() -> Result<Self, clap::Error> {
        let usage = |message: String| Self::command().error(ErrorKind::ArgumentConflict, message);
        let command = Self::command();
        let Arguments { z3, own } = Arguments::sort(std::env::args_os().collect(), &command)
            .map_err(|error| usage(error.to_string()))?;
        let mut args = Self::from_arg_matches(&command.try_get_matches_from(own)?)?;
        args.z3 = z3;
        args.solve |= args.model || args.proof || args.json || args.z3.is_some();
        if args.files.is_empty() {
            args.files.push("-".into());
        }
        let default_solver = take_solver_variable();
        if args.solve && args.solver.is_none() {
            args.solver = default_solver.map_err(usage)?;
        }
        if let Some(conflict) = args.conflict() {
            return Err(usage(conflict.to_owned()));
        }
        if args.z3.is_some() {
            args.runner(Stats::default()).check_settings().map_err(usage)?;
        }
        Ok(args)
    }

    /// What is wrong with the flags, beyond what each says about itself.
    fn conflict(&self) -> Option<&'static str> {
        let overwrites_input = self.output.as_ref().is_some_and(|output| {
            output.is_file() && self.files.iter().any(|input| is_same_file(input, output))
        });
        let has_solver = self.solver.is_some() || cfg!(feature = "z3");
        if overwrites_input {
            Some("the output would overwrite an input; name another file with `-o`")
        } else if self.files.len() > 1 && !self.solve {
            Some("several files need `--solve`")
        } else if self.solver.is_some() && !self.solve {
            Some("`--solver` needs `--solve`")
        } else if self.z3.is_some() && (self.analyze || self.emit.is_some()) {
            Some("the Z3 mode solves, and so does not go with `--analyze` or `--emit`")
        } else if self.solve && !has_solver && !self.version {
            Some("this build has no Z3; name a solver, as in `--solver 'yices-smt2 --incremental'`")
        } else {
            None
        }
    }

    pub fn version_line(&self) -> String {
        let own = concat!("adt2euf ", env!("CARGO_PKG_VERSION"));
        match (&self.z3, z3_version()) {
            // Clients parse this. Z3 itself puts the name of its build after the second dash.
            (Some(_), _) => {
                format!("Z3 version {} - {} bit - {own}\n", imitated_z3_version(), usize::BITS)
            }
            (None, Some(version)) => format!("{own} (Z3 {version})\n"),
            (None, None) => format!("{own} (no Z3 linked)\n"),
        }
    }

    pub fn runner(&self, stats: Stats) -> Runner {
        let mut runner = Runner {
            setup: self.options().setup(stats),
            timeout: self.timeout,
            shows_models: self.model || self.json,
            shows_proofs: self.proof || self.json,
            ..Runner::default()
        };
        if let Some(flags) = &self.z3 {
            runner.convention = Convention::Z3;
            runner.settings.clone_from(&flags.settings);
            // A check without a limit gives up on quantifiers by itself, perhaps well before `-T`.
            // With this one it goes on until the process is ended.
            let past_the_end = flags.total_time.map(|limit| limit + Duration::from_secs(1));
            runner.timeout = runner.timeout.or(past_the_end);
        }
        runner
    }

    pub fn stats(&self) -> Stats {
        if self.stats { Stats::recording() } else { Stats::default() }
    }

    pub fn options(&self) -> Options {
        Options {
            encoding: self.encoding,
            simplify: (self.simplify || self.no_simplify).then_some(self.simplify),
            stage: self.emit.unwrap_or_default(),
            unfold: self.unfold.unwrap_or(0),
            timeout: self.timeout,
            solver: self.solver.as_deref().map(Vec::from),
        }
    }
}
