//! Solves one input.

use std::mem::ManuallyDrop;
use std::path::Path;

use super::args::Args;
use super::input::Input;
use super::{HORN_ADVICE, Status};
use crate::logic::{Stats, Store};
use crate::run::{Check, Dialogue, Failure, Reply, Runner, answer_query};
use crate::syntax::princess::{self};
use crate::syntax::smtlib::{Next, Reader, quoted_string};
use crate::syntax::{Command, Format, InputError, Mistake};

/// Something that solving has to say.
pub enum Event {
    /// For standard output.
    Answer(String),
    Check(Check),
    /// For standard error.
    Note(String),
    /// What went wrong: in one line, and in full for standard error.
    Problem(String, String),
}

struct Solving<'a> {
    runner: Runner,
    input: Input,
    report: &'a mut dyn FnMut(Event),
    status: Status,
    /// Whether the process ends with this input, and so need not free anything.
    is_last: bool,
}

pub fn solve(args: &Args, path: &Path, stats: &Stats, report: &mut dyn FnMut(Event)) -> Status {
    let runner = Runner {
        setup: args.options().setup(stats.clone()),
        timeout: args.timeout,
        shows_models: args.model || args.json,
    };
    let result = Input::open(path, args.format).and_then(|input| {
        let mut solving = Solving {
            runner,
            input,
            report,
            status: Status::Answered,
            is_last: args.files.len() == 1,
        };
        if solving.input.format == Format::Princess {
            solving.query(stats)
        } else {
            solving.script(stats)
        }?;
        Ok(solving.status)
    });
    result.unwrap_or_else(|message| {
        report(Event::Problem(message.trim_start_matches("error: ").to_owned(), message));
        Status::BadInput
    })
}

impl Solving<'_> {
    fn reply(&mut self, reply: Reply) {
        match reply {
            Reply::Text(text) => (self.report)(Event::Answer(text)),
            Reply::Note(note) => (self.report)(Event::Note(format!("note: {note}"))),
            Reply::Verdict(check, text) => {
                (self.report)(Event::Answer(text));
                for reason in &check.reason {
                    (self.report)(Event::Note(format!("note: the verdict is unknown: {reason}")));
                }
                (self.report)(Event::Check(check));
            }
        }
    }

    /// In SMT-LIB an error is also a response.
    fn fail(&mut self, status: Status, summary: String, full: String) {
        self.status = self.status.max(status);
        if self.input.format == Format::SmtLib {
            (self.report)(Event::Answer(format!("(error {})", quoted_string(&summary))));
        }
        (self.report)(Event::Problem(summary, full));
    }

    fn reject(&mut self, error: &InputError) {
        self.fail(Status::BadInput, error.summary(), error.to_string());
    }

    fn query(&mut self, stats: &Stats) -> Result<(), String> {
        let text = self.input.read_rest()?;
        let mut store = Store::default();
        let query = match stats.time("read", || princess::read(&mut store, &text)) {
            Ok(query) => query,
            Err(error) => {
                self.reject(&error.resolve(&self.input.name, &text));
                return Ok(());
            }
        };
        if let Err(error) =
            answer_query(&mut store, &self.runner.clone(), &query, |reply| self.reply(reply))
        {
            self.fail(Status::Failure, error.to_string(), format!("error: {error}"));
        }
        Ok(())
    }

    fn script(&mut self, stats: &Stats) -> Result<(), String> {
        let mut state = ManuallyDrop::new((
            Store::default(),
            Reader::default(),
            Dialogue::new(self.runner.clone()),
        ));
        let (store, reader, dialogue) = &mut *state;
        let mut has_advised = false;
        let mut has_check = false;
        let result = loop {
            let command = match stats.time("read", || reader.next(store)) {
                Ok(Next::Item(command)) => command,
                Ok(Next::End) => break Ok(()),
                Ok(Next::NeedsInput) => match self.input.read_some() {
                    Ok((text, is_end)) => {
                        reader.input().append(text);
                        is_end.then(|| reader.input().finish());
                        continue;
                    }
                    Err(message) => break Err(message),
                },
                Err(error) => {
                    self.reject(&error.resolve(&self.input.name, reader.input().text()));
                    // A later verdict of a file would ignore what has just failed.
                    if self.input.is_live { continue } else { break Ok(()) }
                }
            };
            if reader.is_horn() && !std::mem::replace(&mut has_advised, true) {
                self.reply(Reply::Note(HORN_ADVICE.to_owned()));
            }
            has_check |= matches!(command, Command::Check(_));
            let is_exit = matches!(command, Command::Exit);
            match dialogue.execute(store, command, || reader.functions()) {
                Ok(reply) => {
                    if let Some(reply) = reply {
                        self.reply(reply);
                    }
                }
                Err(Failure::Request(message)) => self.reject(
                    &Mistake::Invalid(message)
                        .at(reader.span())
                        .resolve(&self.input.name, reader.input().text()),
                ),
                Err(Failure::Unanswered(message)) => {
                    self.fail(Status::Answered, message.clone(), format!("note: {message}"));
                }
                Err(Failure::Solver(error)) => {
                    self.fail(Status::Failure, error.to_string(), format!("error: {error}"));
                    if !self.input.is_live {
                        break Ok(());
                    }
                }
            }
            if is_exit {
                break Ok(());
            }
        };
        if !has_check && !self.input.is_live && self.status == Status::Answered {
            self.reply(Reply::Note("the file has no `(check-sat)`, and so no verdict".to_owned()));
        }
        if !self.is_last {
            drop(ManuallyDrop::into_inner(state));
        }
        result
    }
}
