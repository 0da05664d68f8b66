//! Solves all the files of a call, several at a time.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use super::args::Args;
use super::output::Output;
use super::process::INTERNAL_FAILURE;
use super::report::{Event, Report};
use super::solving::solve;
use super::status::{Status, complain};
use crate::logic::Stats;

pub fn solve_all(args: &Args, output: &mut Output) -> anyhow::Result<Status> {
    match &args.files[..] {
        [path] if !args.json => Ok(solve_one(args, path, output)),
        _ => solve_many(args, output),
    }
}

/// Prints each response as soon as it is there.
fn solve_one(args: &Args, path: &Path, output: &mut Output) -> Status {
    let stats = args.stats();
    let status = solve(args, path, &stats, &mut |event| match event {
        Event::Response(text) => output.write(text + "\n"),
        Event::Note(text) | Event::Complaint(text) => complain(&text),
        Event::Check(_) | Event::Error(_) => {}
    });
    complain(stats.to_string().trim_end());
    status
}

/// Prints the reports in the order of the arguments, whichever is done first.
fn solve_many(args: &Args, output: &mut Output) -> anyhow::Result<Status> {
    let jobs = args.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let progress = progress_bar(args.files.len())?;
    let next_file = AtomicUsize::new(0);
    let (sender, finished) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..jobs.min(args.files.len()) {
            let (next_file, sender) = (&next_file, sender.clone());
            thread::Builder::new().spawn_scoped(scope, move || work(args, next_file, &sender))?;
        }
        drop(sender);
        let mut waiting = BTreeMap::new();
        let mut printed = 0;
        let mut status = Status::default();
        for (place, report) in finished {
            waiting.insert(place, report);
            progress.inc(1);
            while let Some(report) = waiting.remove(&printed) {
                printed += 1;
                status = status.max(report.status);
                progress.suspend(|| print(args, &report, output));
            }
        }
        progress.finish_and_clear();
        Ok(status)
    })
}

fn progress_bar(files: usize) -> anyhow::Result<ProgressBar> {
    if files == 1 || !std::io::stderr().is_terminal() {
        return Ok(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}")?;
    let progress = ProgressBar::new(files as u64).with_style(style);
    progress.tick();
    Ok(progress)
}

fn print(args: &Args, report: &Report, output: &mut Output) {
    output.write(if args.json { report.json() } else { report.labelled_lines() });
    for diagnostic in &report.diagnostics {
        complain(diagnostic);
    }
}

/// Takes files until none is left, and sends each report with its file's place.
fn work(args: &Args, next_file: &AtomicUsize, reports: &Sender<(usize, Report)>) {
    loop {
        let place = next_file.fetch_add(1, Ordering::Relaxed);
        let Some(path) = args.files.get(place) else { return };
        if reports.send((place, isolated(args, path))).is_err() {
            return;
        }
    }
}

/// A thread of its own gives each file a fresh Z3 context, so that no result depends on the others.
fn isolated(args: &Args, path: &Path) -> Report {
    let attempt = thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, || report_on(args, path))?;
        worker.join().map_err(|_| anyhow::anyhow!(INTERNAL_FAILURE))
    });
    attempt.unwrap_or_else(|error| {
        let mut report = Report::new(path.display().to_string());
        report.status = Status::Failure;
        report.add(Event::Error(error.to_string()));
        report.add(Event::Complaint(format!("error: {}: {error}", path.display())));
        report
    })
}

fn report_on(args: &Args, path: &Path) -> Report {
    let stats = if args.json && !args.stats { Stats::timing() } else { args.stats() };
    let start = Instant::now();
    let mut report = Report::new(path.display().to_string());
    report.status = solve(args, path, &stats, &mut |event| report.add(event));
    report.times = stats.times();
    report.times.push(("total", start.elapsed().as_secs_f64() * 1e3));
    if args.stats {
        report.add(Event::Note(format!("\n{}", stats.to_string().trim_end())));
    }
    report
}
