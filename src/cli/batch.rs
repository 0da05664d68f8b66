//! Solves all the files of a call, and lays out their results.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::args::Args;
use super::output::{Output, complain};
use super::solving::{Event, solve};
use super::{Status, process};
use crate::logic::Stats;
use crate::run::Check;

/// All that one file has to say, ready to print.
#[derive(Default)]
struct Report {
    status: Status,
    output: String,
    complaints: Vec<String>,
}

pub fn solve_all(args: &Args, output: &mut Output) -> anyhow::Result<Status> {
    if let ([path], false) = (&args.files[..], args.json) {
        let stats = args.stats();
        let status = solve(args, path, &stats, &mut |event| match event {
            Event::Answer(text) => output.write(text + "\n"),
            Event::Note(message) | Event::Problem(_, message) => complain(&message),
            Event::Check(_) => {}
        });
        complain(stats.to_string().trim_end());
        return Ok(status);
    }
    let jobs: usize = args
        .jobs
        .or(thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get)
        .min(args.files.len());
    let shows_progress = std::io::stderr().is_terminal() && args.files.len() > 1;
    let progress = if shows_progress {
        ProgressBar::new(args.files.len() as u64)
    } else {
        ProgressBar::hidden()
    };
    progress.set_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}")?);
    progress.tick();
    let (next, (sender, finished)) = (AtomicUsize::new(0), mpsc::channel::<(usize, Report)>());
    thread::scope(|scope| {
        for _ in 0..jobs {
            let (next, sender) = (&next, sender.clone());
            thread::Builder::new().spawn_scoped(scope, move || {
                let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                places
                    .map_while(|place| Some((place, args.files.get(place)?)))
                    .try_for_each(|(place, path)| sender.send((place, isolated(args, path))).ok())
            })?;
        }
        drop(sender);
        // Results come out in the order of the arguments, whichever is done first.
        let mut waiting = BTreeMap::default();
        let mut printed = 0;
        let mut status = Status::default();
        for (place, report) in finished {
            waiting.insert(place, report);
            progress.inc(1);
            while let Some(report) = waiting.remove(&printed) {
                (printed, status) = (printed + 1, status.max(report.status));
                progress.suspend(|| {
                    output.write(report.output);
                    for message in &report.complaints {
                        complain(message);
                    }
                });
            }
        }
        progress.finish_and_clear();
        Ok(status)
    })
}

/// A thread of its own gives each file a fresh Z3 context, so that no result depends on the others.
fn isolated(args: &Args, path: &Path) -> Report {
    let attempt = thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, || report(args, path))?;
        worker.join().map_err(|_| anyhow::anyhow!(process::INTERNAL_FAILURE))
    });
    let failure = match attempt {
        Ok(report) => return report,
        Err(error) => error.to_string(),
    };
    lay_out(
        args,
        path,
        Status::Failure,
        vec![Event::Problem(failure.clone(), format!("error: {}: {failure}", path.display()))],
        json!({}),
    )
}

fn report(args: &Args, path: &Path) -> Report {
    let stats = if args.json && !args.stats { Stats::timing() } else { args.stats() };
    let start = Instant::now();
    let mut events = Vec::new();
    let status = solve(args, path, &stats, &mut |event| events.push(event));
    let times = stats.times().into_iter().chain([("total", start.elapsed().as_secs_f64() * 1e3)]);
    let times: Value =
        times.map(|(pass, milliseconds)| (pass, (milliseconds * 1e3).round() / 1e6)).collect();
    events.extend(args.stats.then(|| Event::Note(format!("\n{}", stats.to_string().trim_end()))));
    lay_out(args, path, status, events, times)
}

fn lay_out(args: &Args, path: &Path, status: Status, events: Vec<Event>, times: Value) -> Report {
    let name = path.display().to_string();
    let mut answers = Vec::new();
    let mut checks = Vec::new();
    let mut errors = Vec::new();
    let mut complaints = Vec::new();
    for event in events {
        match event {
            Event::Answer(text) => answers.push(text),
            Event::Check(check) => checks.push(check),
            Event::Note(note) => complaints.push(format!("{name}: {note}")),
            Event::Problem(summary, full) => {
                complaints.push(if full.contains(&name) {
                    full
                } else {
                    format!("{name}: {full}")
                });
                errors.push(summary);
            }
        }
    }
    let output = if args.json {
        let record = |check: Option<&Check>| {
            json!({
                "verdict": check.map(|check| check.verdict),
                "reason": check.and_then(|check| check.reason.as_ref()),
                "model": check.and_then(|check| check.model.as_ref()),
            })
        };
        // A file that failed has no verdict of its own, whatever its earlier checks gave.
        let mut whole = record(checks.last().filter(|_| status == Status::Answered));
        if status != Status::Answered {
            (whole["verdict"], whole["reason"]) = (json!("error"), json!(errors.first()));
        }
        whole["file"] = json!(name);
        whole["checks"] = checks.iter().map(Some).map(record).collect();
        (whole["output"], whole["times"]) = (json!(answers.join("\n")), times);
        format!("{whole}\n")
    } else {
        if !answers.iter().any(|answer| answer.starts_with("(error")) {
            answers.extend(errors.iter().map(|error| format!("error: {error}")));
        }
        answers
            .iter()
            .flat_map(|answer| answer.lines())
            .filter(|line| !line.is_empty())
            .map(|line| format!("{name}: {line}\n"))
            .collect()
    };
    Report { status, output, complaints }
}
