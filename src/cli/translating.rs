//! Prints the reduct of one input, or the analysis of its datatypes.

use std::mem::ManuallyDrop;

use super::args::Args;
use super::input::Input;
use super::output::Output;
use super::process;
use super::status::{Status, complain};
use crate::api::{Error, Options, Problem};
use crate::logic::Stats;
use crate::pipeline::{Stage, Translation};
use crate::reduce::Encoding;

const HORN_ADVICE: &str = "this file holds Horn clauses, and its reduct is not in that form; \
    `--emit horn` prints clauses for a Horn solver, and `--solve` solves them";

/// What is left to do once nothing but the output can fail.
struct Ready {
    /// The process is about to end, which frees a large arena faster than dropping it.
    problem: ManuallyDrop<Problem>,
    translation: Translation,
}

pub fn translate(args: &Args, output: Output) -> anyhow::Result<Status> {
    let stats = args.stats();
    let result = process::within(args.timeout, || translation(args, &stats));
    if let Ok(ready) = &result {
        output.finish_with(|out| ready.problem.write(&ready.translation, out))?;
    }
    complain(stats.to_string().trim_end());
    match result {
        Ok(_) => Ok(Status::Answered),
        Err(message) => {
            complain(&message);
            Ok(Status::BadInput)
        }
    }
}

fn translation(args: &Args, stats: &Stats) -> Result<Ready, String> {
    let unreadable = |error| format!("error: {error}");
    let mut input = Input::open(&args.files[0], args.format).map_err(unreadable)?;
    let text = input.read_rest().map_err(unreadable)?;
    let explain = |error: Error| match error {
        Error::Input(error) => error.to_string(),
        _ => format!("error: {}: {error}", input.name),
    };
    let keeps_macros =
        args.encoding == Encoding::Compact && args.emit.unwrap_or_default() == Stage::Reduct;
    let problem =
        stats.time("read", || Problem::read(text, input.format, &input.name, keeps_macros));
    let mut problem = ManuallyDrop::new(problem.map_err(explain)?);
    for warning in &problem.warnings {
        complain(warning);
    }
    let emits_horn = args.emit == Some(Stage::Horn);
    if problem.is_horn() && !emits_horn && !args.analyze {
        complain(&format!("note: {HORN_ADVICE}"));
    }
    if args.analyze {
        let translation = Translation::of_text(problem.analyze().map_err(explain)?, None);
        return Ok(Ready { problem, translation });
    }
    // `process::within` already keeps the time.
    let options = Options { timeout: None, ..args.options() };
    let translation = problem.translate(&options, stats.clone()).map_err(explain)?;
    if let Some(caveat) = translation.caveat {
        let verdict = if emits_horn { "sat" } else { "unsat" };
        complain(&format!("warning: only `{verdict}` carries over from this reduct: {caveat}"));
    }
    Ok(Ready { problem, translation })
}
