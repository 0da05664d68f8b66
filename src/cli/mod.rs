//! The program: flags, files and exit status.

mod args;
mod batch;
mod input;
mod output;
mod process;
mod solving;

use std::mem::ManuallyDrop;

use anyhow::Context;
use clap::CommandFactory;

use self::args::Args;
use self::input::Input;
use self::output::Output;
use crate::api::{Error, Options, Problem, Reduct};
use crate::logic::Stats;

/// How a run ended. Of several outcomes, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Answered = 0,
    BadInput = 1,
    BadUsage = 2,
    Failure = 3,
}

const HORN_ADVICE: &str = "this file holds Horn clauses, and adt2euf does not search for their solutions; \
    it can check one: give each predicate a body with `define-fun`, and assert that not all clauses hold (`unsat` confirms it)";

/// Runs the program, and ends the process.
pub fn main() -> ! {
    process::prepare();
    let status = match Args::read() {
        Ok(args) => process::guarded(|| run(&args)).unwrap_or_else(|error| {
            output::complain(&format!("error: {error:#}"));
            Status::Failure
        }),
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { Status::BadUsage } else { Status::Answered }
        }
    };
    process::exit(status)
}

fn run(args: &Args) -> anyhow::Result<Status> {
    let mut output = Output::new(args.output.as_deref());
    let status = if let Some(text) = about(args)? {
        output.write(text);
        Status::Answered
    } else if !args.solve {
        translate(args, &mut output)
    } else {
        if args.solver.is_some() {
            process::tidy_up_on_signals().context("cannot watch for signals")?;
        }
        batch::solve_all(args, &mut output)?
    };
    output.finish(status == Status::Answered)?;
    Ok(status)
}

/// The text that a flag about the program itself asks for.
fn about(args: &Args) -> anyhow::Result<Option<String>> {
    let mut text = Vec::new();
    if let Some(shell) = args.completions {
        clap_complete::generate(shell, &mut Args::command(), "adt2euf", &mut text);
    } else if args.man {
        clap_mangen::Man::new(Args::command())
            .source(concat!("adt2euf ", env!("CARGO_PKG_VERSION")))
            .render(&mut text)?;
    } else {
        return Ok(args.version.then(args::version));
    }
    Ok(Some(String::from_utf8(text)?))
}

fn translate(args: &Args, output: &mut Output) -> Status {
    let stats = args.stats();
    let result = process::within(args.timeout, || translation(args, &stats));
    output::complain(stats.to_string().trim_end());
    match result {
        Ok(text) => {
            output.write(text);
            Status::Answered
        }
        Err(message) => {
            output::complain(&message);
            Status::BadInput
        }
    }
}

fn translation(args: &Args, stats: &Stats) -> Result<String, String> {
    let mut input = Input::open(&args.files[0], args.format)?;
    let text = input.read_rest()?;
    let explain = |error: Error| {
        if let Error::Input(error) = error {
            error.to_string()
        } else {
            format!("error: {}: {error}", input.name)
        }
    };
    // The process is about to end, which frees a large arena faster than dropping it.
    let mut problem = ManuallyDrop::new(
        stats.time("read", || Problem::read(text, input.format, &input.name)).map_err(explain)?,
    );
    if problem.is_horn() {
        output::complain(&format!("note: {HORN_ADVICE}"));
    }
    if args.analyze {
        return problem.analyze().map_err(explain);
    }
    let Reduct(reduct) = problem
        .translate(&Options { timeout: None, ..args.options() }, stats.clone())
        .map_err(explain)?;
    if let Some(caveat) = reduct.caveat {
        output::complain(&format!("warning: only `unsat` carries over from this reduct: {caveat}"));
    }
    Ok(reduct.text)
}
