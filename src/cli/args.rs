//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, ValueHint};

use crate::api::Options;
use crate::backend::z3_version;
use crate::logic::Stats;
use crate::pipeline::Stage;
use crate::reduce::Encoding;
use crate::syntax::Format;

const EXIT_STATUS: &str = "Exit status: 0 answered (also `unknown`), 1 bad input, 2 bad usage, 3 solver or internal failure.";

/// Removes algebraic datatypes from SMT-LIB and Princess problems, or solves them
#[derive(Clone, Parser)]
#[command(name = "adt2euf", after_help = EXIT_STATUS)]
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

    /// Solve, and print one JSON record per file
    #[arg(long)]
    pub json: bool,

    /// Describe each datatype: cardinality, recursion, sizes, and whether it is expanding
    #[arg(long, conflicts_with_all = ["solve", "model", "json", "emit", "unfold"])]
    pub analyze: bool,

    /// Stop after this pass and print its result [default: reduct]
    #[arg(long, value_name = "PASS", conflicts_with_all = ["solve", "model", "json"])]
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
    pub solver: Option<Box<[String]>>,

    /// The limit for each check, or for a whole translation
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
}

fn command_line(text: &str) -> Result<Box<[String]>, &'static str> {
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

pub fn version() -> String {
    let solver = z3_version().map_or("no Z3 linked".to_owned(), |version| format!("Z3 {version}"));
    format!("adt2euf {} ({solver})\n", env!("CARGO_PKG_VERSION"))
}

impl Args {
    pub fn read() -> Result<Self, clap::Error> {
        let mut args = Self::from_arg_matches(&Self::command().try_get_matches()?)?;
        args.solve |= args.model || args.json;
        if args.files.is_empty() {
            args.files.push("-".into());
        }
        let overwrites = |file: &PathBuf| {
            let input = if file.as_os_str() == "-" {
                same_file::Handle::stdin()
            } else {
                same_file::Handle::from_path(file)
            };
            let output = args
                .output
                .iter()
                .filter(|output| output.is_file())
                .flat_map(same_file::Handle::from_path)
                .next();
            output.is_some() && output == input.ok()
        };
        let complaint = if args.output.as_ref().is_some_and(|output| output.is_file())
            && args.files.iter().any(overwrites)
        {
            "the output would overwrite an input; name another file with `-o`"
        } else if args.files.len() > 1 && !args.solve {
            "several files need `--solve`"
        } else if args.solver.is_some() && !args.solve {
            "`--solver` needs `--solve`"
        } else if args.solve && args.solver.is_none() && !cfg!(feature = "z3") {
            "this build has no Z3; name a solver, as in `--solver 'yices-smt2 --incremental'`"
        } else {
            return Ok(args);
        };
        Err(Self::command().error(ErrorKind::ArgumentConflict, complaint))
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
