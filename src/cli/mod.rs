//! The program: flags, files and exit status.

mod args;
mod batch;
mod channels;
mod input;
mod output;
mod process;
mod report;
mod solving;
mod status;
mod translating;
mod z3_flags;

use std::thread;
use std::time::Duration;

use anyhow::Context;
use clap::CommandFactory;

use self::args::Args;
use self::output::Output;
use self::status::{Status, complain};

/// Runs the program, and ends the process.
pub fn main() -> ! {
    process::prepare();
    let status = match Args::read() {
        Ok(args) => {
            process::shape_heap(args.solve);
            process::guarded(|| run(&args)).unwrap_or_else(|error| {
                complain(&format!("error: {error:#}"));
                Status::Failure
            })
        }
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
    } else if args.solve {
        if args.solver.is_some() {
            process::tidy_up_on_signals().context("cannot watch for signals")?;
        }
        if let Some(limit) = args.z3.as_ref().and_then(|flags| flags.total_time) {
            give_up_after(limit).context("cannot watch the time")?;
        }
        batch::solve_all(args, &mut output)?
    } else {
        return translating::translate(args, output);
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
        return Ok(args.version.then(|| args.version_line()));
    }
    Ok(Some(String::from_utf8(text)?))
}

/// Z3's `-T`: whatever the process is doing by then, it says `timeout` and ends.
fn give_up_after(limit: Duration) -> std::io::Result<()> {
    thread::Builder::new().spawn(move || {
        thread::sleep(limit);
        // With the lock, no other response can follow this one.
        let _only_writer = std::io::stdout().lock();
        Output::Standard.write("timeout\n".to_owned());
        process::exit(Status::Answered)
    })?;
    Ok(())
}
