//! Solves one input.

use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::path::Path;

use super::args::Args;
use super::channels::Channels;
use super::input::{Input, Unreadable};
use super::report::Event;
use super::status::Status;
use crate::logic::{Deadline, Stats, Store};
use crate::run::{Check, Dialogue, Failure, Reply, Runner, answer_query};
use crate::syntax::smtlib::{Next, quoted_string};
use crate::syntax::{Command, Format, InputError, Mistake, princess};

/// One input on its way to its responses.
struct Solving<'a> {
    args: &'a Args,
    stats: &'a Stats,
    input: Input,
    channels: Channels<'a>,
    status: Status,
}

pub fn solve(args: &Args, path: &Path, stats: &Stats, report: &mut dyn FnMut(Event)) -> Status {
    let result = Input::open(path, args.format).and_then(|input| {
        let is_quiet = args.z3.as_ref().is_some_and(|flags| !flags.is_verbose);
        let channels = Channels::new(report, is_quiet);
        let mut solving = Solving { args, stats, input, channels, status: Status::Answered };
        match solving.input.format {
            Format::Princess => solving.query()?,
            Format::SmtLib => solving.script()?,
        }
        Ok(solving.status)
    });
    result.unwrap_or_else(|error| {
        report(Event::Error(error.to_string()));
        report(Event::Complaint(format!("error: {error}")));
        Status::BadInput
    })
}

impl Solving<'_> {
    fn runner(&self) -> Runner {
        self.args.runner(self.stats.clone())
    }

    fn query(&mut self) -> Result<(), Unreadable> {
        let text = self.input.read_rest()?;
        let mut store = Store::default();
        let mut runner = self.runner();
        store.deadline = Deadline::after(runner.timeout);
        match self.stats.time("read", || princess::read(&mut store, &text)) {
            Ok(query) => {
                runner.timeout = store.deadline.remaining();
                let result = answer_query(&mut store, &runner, &query, |reply| self.reply(reply));
                if let Err(error) = result {
                    self.fail(Status::Failure, error.to_string(), format!("error: {error}"));
                }
            }
            Err(error) => match store.deadline.check() {
                Ok(()) => self.reject(&error.resolve(&self.input.name, &text)),
                Err(halt) => {
                    let check = Check::unread_query(&halt);
                    let verdict = check.verdict.to_owned();
                    self.reply(Reply::Verdict(check, verdict));
                }
            },
        }
        Ok(())
    }

    fn script(&mut self) -> Result<(), Unreadable> {
        // As in Z3, a file of the Z3 mode is read past its errors. Otherwise a file ends at the
        // first, since a later verdict would ignore what has failed.
        let continues_after_errors = self.input.is_live || self.args.z3.is_some();
        let mut dialogue = ManuallyDrop::new(Dialogue::new(self.runner(), continues_after_errors));
        let result = self.converse(&mut dialogue);
        if let Some(statistics) = dialogue.closing_statistics() {
            self.reply(Reply::Text(statistics));
        }
        if !dialogue.has_checked() && !self.input.is_live && self.status == Status::Answered {
            self.reply(Reply::Note("the file has no `(check-sat)`, and so no verdict".to_owned()));
        }
        if let Some(error) = self.channels.failure.take() {
            self.channels.reset();
            let message = format!("cannot write to an output channel: {error}");
            self.fail(Status::Failure, message.clone(), format!("error: {message}"));
        }
        // After the only input the process ends, which frees a large arena faster than dropping it.
        if self.args.files.len() > 1 {
            drop(ManuallyDrop::into_inner(dialogue));
        }
        result
    }

    fn converse(&mut self, dialogue: &mut Dialogue) -> Result<(), Unreadable> {
        loop {
            let flow = match self.stats.time("read", || dialogue.read()) {
                Ok(Next::Item(command)) => self.execute(dialogue, command),
                Ok(Next::NeedsInput) => {
                    dialogue.reader.input().append(self.input.read_some()?);
                    if self.input.is_complete() {
                        dialogue.reader.input().finish();
                    }
                    ControlFlow::Continue(())
                }
                Ok(Next::End) => ControlFlow::Break(()),
                Err(error) => {
                    self.reject(&error.resolve(&self.input.name, dialogue.reader.input().text()));
                    after_error(dialogue)
                }
            };
            for warning in dialogue.reader.take_warnings() {
                let text = warning.warning(&self.input.name, dialogue.reader.input().text());
                self.channels.send(Event::Complaint(text));
            }
            if flow.is_break() || self.channels.failure.is_some() {
                return Ok(());
            }
        }
    }

    fn execute(&mut self, dialogue: &mut Dialogue, command: Command) -> ControlFlow<()> {
        let is_exit = matches!(command, Command::Exit);
        let result = self.redirect(&command).and_then(|()| dialogue.execute(command));
        self.channels.is_in_lockstep = dialogue.prints_success();
        match result {
            Ok(None) => {}
            Ok(Some(reply)) => self.reply(reply),
            Err(Failure::Request(message)) => {
                let error = Mistake::Invalid(message).at(dialogue.reader.span());
                self.reject(&error.resolve(&self.input.name, dialogue.reader.input().text()));
            }
            Err(Failure::Unanswered(message)) => {
                self.fail(Status::Answered, message.clone(), format!("note: {message}"));
            }
            Err(Failure::Solver(error)) => {
                self.fail(Status::Failure, error.to_string(), format!("error: {error}"));
                return after_error(dialogue);
            }
        }
        if is_exit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Carries out what a command means for the output channels.
    fn redirect(&mut self, command: &Command) -> Result<(), Failure> {
        match command {
            Command::SetOption { name, value } => {
                self.channels
                    .set_option(name, value, &self.input.name)
                    .map_err(Failure::Request)?;
            }
            Command::Reset if self.args.z3.is_none() => self.channels.reset(),
            _ => {}
        }
        Ok(())
    }

    fn reply(&mut self, reply: Reply) {
        match reply {
            Reply::Text(text) => self.channels.send(Event::Response(text)),
            Reply::Note(note) => self.channels.send(Event::Note(format!("note: {note}"))),
            Reply::Verdict(check, text) => {
                self.reply(Reply::Text(text));
                if let Some(reason) = &check.reason {
                    self.reply(Reply::Note(format!("the verdict is unknown: {reason}")));
                }
                self.channels.send(Event::Check(check));
            }
        }
    }

    fn fail(&mut self, status: Status, summary: String, full: String) {
        self.status = self.status.max(status);
        // In SMT-LIB an error is also a response.
        if self.input.format == Format::SmtLib {
            self.reply(Reply::Text(format!("(error {})", quoted_string(&summary))));
        }
        self.channels.send(Event::Error(summary));
        self.channels.send(Event::Complaint(full));
    }

    fn reject(&mut self, error: &InputError) {
        self.fail(Status::BadInput, error.summary(), error.to_string());
    }
}

fn after_error(dialogue: &Dialogue) -> ControlFlow<()> {
    if dialogue.continues_after_errors() {
        ControlFlow::Continue(())
    } else {
        ControlFlow::Break(())
    }
}
