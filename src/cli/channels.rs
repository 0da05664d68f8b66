//! The two output channels of SMT-LIB, which a script can point elsewhere.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};

use super::report::Event;

const REGULAR: &str = ":regular-output-channel";
const DIAGNOSTIC: &str = ":diagnostic-output-channel";

enum Channel {
    Stdout,
    Stderr,
    File(File),
}

/// Sends responses and diagnostics where the script wants them.
pub struct Channels<'a> {
    regular: Channel,
    diagnostic: Channel,
    /// Takes all that is not for a file.
    report: &'a mut dyn FnMut(Event),
    /// Whether diagnostics are dropped unless they go to a file.
    is_quiet: bool,
    /// Whether a client counts the responses, and would take a diagnostic among them for one.
    pub is_in_lockstep: bool,
    /// The first failure to write to a file.
    pub failure: Option<io::Error>,
}

impl<'a> Channels<'a> {
    pub fn new(report: &'a mut dyn FnMut(Event), is_quiet: bool) -> Self {
        Self {
            regular: Channel::Stdout,
            diagnostic: Channel::Stderr,
            report,
            is_quiet,
            is_in_lockstep: false,
            failure: None,
        }
    }

    pub fn reset(&mut self) {
        self.regular = Channel::Stdout;
        self.diagnostic = Channel::Stderr;
    }

    /// Follows an option if it names a channel. `input` is the script's own file, which is spared.
    pub fn set_option(&mut self, name: &str, value: &str, input: &str) -> Result<(), String> {
        let channel = match name {
            REGULAR => &mut self.regular,
            DIAGNOSTIC => &mut self.diagnostic,
            _ => return Ok(()),
        };
        let Some(quoted) = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
            return Err(format!("the option `{name}` takes a file's name in quotes"));
        };
        *channel = match quoted.replace("\"\"", "\"").as_str() {
            "stdout" => Channel::Stdout,
            "stderr" => Channel::Stderr,
            path if same_file::is_same_file(path, input).unwrap_or(false) => {
                return Err("an output channel may not be the input".to_owned());
            }
            path => {
                // The standard has the file extended, not replaced.
                let file = OpenOptions::new().append(true).create(true).open(path);
                Channel::File(file.map_err(|error| format!("cannot open {path}: {error}"))?)
            }
        };
        Ok(())
    }

    pub fn send(&mut self, event: Event) {
        let written = match &event {
            Event::Response(text) => match &mut self.regular {
                Channel::Stdout => return (self.report)(event),
                Channel::Stderr => return (self.report)(Event::Note(text.clone())),
                Channel::File(file) => writeln!(file, "{text}"),
            },
            Event::Note(text) | Event::Complaint(text) => match &mut self.diagnostic {
                Channel::File(file) => writeln!(file, "{text}"),
                _ if self.is_quiet => return,
                Channel::Stderr => return (self.report)(event),
                Channel::Stdout if self.is_in_lockstep => return,
                Channel::Stdout => {
                    let comment = format!("; {}", text.replace('\n', "\n; "));
                    return (self.report)(Event::Response(comment));
                }
            },
            Event::Check(_) | Event::Error(_) => return (self.report)(event),
        };
        if let Err(error) = written {
            self.failure.get_or_insert(error);
        }
    }
}
