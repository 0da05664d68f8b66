//! Z3's command line, which chooses the Z3 mode. Our own flags may stand among Z3's.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use crate::run::Setting;
use crate::syntax::Format;

/// What Z3's flags ask for.
#[derive(Clone, Default)]
pub struct Z3Flags {
    /// From `name=value`, and from the flags that stand for an option.
    pub settings: Vec<Setting>,
    /// `-T`, the limit for the whole run.
    pub total_time: Option<Duration>,
    /// `-v`. Some clients take any line on standard error for a failure, so there is none without it.
    pub is_verbose: bool,
}

/// The arguments of a call, sorted by whose they are.
pub struct Arguments {
    /// `None` unless the call is one of Z3.
    pub z3: Option<Z3Flags>,
    /// The program's name, our own flags, and the files.
    pub own: Vec<OsString>,
}

/// A flag of Z3 lacks the number that it needs.
#[derive(Debug, thiserror::Error)]
#[error("`-{0}` needs a whole number, as in `-{0}:10`")]
pub struct MissingNumber(String);

impl Arguments {
    /// `command` describes our own flags, whose values may look like anything.
    pub fn sort(arguments: Vec<OsString>, command: &clap::Command) -> Result<Self, MissingNumber> {
        let mut arguments = arguments.into_iter();
        let program = arguments.next().unwrap_or_default();
        let mut sorted =
            Self { z3: is_named_z3(&program).then(Z3Flags::default), own: vec![program] };
        while let Some(argument) = arguments.next() {
            let text = argument.to_str().unwrap_or_default();
            if text == "--" {
                sorted.own.push(argument);
                break;
            } else if takes_value(command, text) {
                sorted.own.push(argument);
                sorted.own.extend(arguments.next());
            } else if let Some(setting) = as_setting(text) {
                sorted.z3.get_or_insert_default().settings.push(setting);
            } else if !sorted.take_flag(text)? {
                sorted.own.push(argument);
            }
        }
        sorted.own.extend(arguments);
        Ok(sorted)
    }

    /// Whether `text` is a flag of Z3, which then takes effect.
    fn take_flag(&mut self, text: &str) -> Result<bool, MissingNumber> {
        // Z3 takes two dashes as well as one, but these two are also flags of ours.
        if !text.starts_with('-') || matches!(text, "--model" | "--version") {
            return Ok(false);
        }
        let flag = text.trim_start_matches('-');
        let (name, value) = flag.split_once(':').unwrap_or((flag, ""));
        let number = || value.parse::<u32>().map_err(|_| MissingNumber(name.to_owned()));
        let mut flags = self.z3.clone().unwrap_or_default();
        match name {
            "in" | "smt2" | "nw" => {}
            "version" => self.own.push("--version".into()),
            "?" => self.own.push("--help".into()),
            "file" => self.own.push(Path::new(".").join(value).into()),
            "model" => flags.settings.push(Setting::new("dump_models", true)),
            "st" => flags.settings.push(Setting::new("stats", true)),
            "t" => flags.settings.push(Setting::new("timeout", number()?)),
            "memory" => flags.settings.push(Setting::new("memory_max_size", number()?)),
            "rs" => flags.settings.push(Setting::new("smt.random_seed", number()?)),
            "v" => flags.is_verbose = number()? > 0,
            "T" => {
                let seconds = number()?;
                flags.total_time = (seconds > 0).then(|| Duration::from_secs(seconds.into()));
            }
            _ => return Ok(false),
        }
        self.z3 = Some(flags);
        Ok(true)
    }
}

/// Also as `z3.exe`, or as `z3-4.12.1`, which is how Dafny and F* name their copies.
fn is_named_z3(program: &OsString) -> bool {
    let name = Path::new(program).file_name().unwrap_or_default().to_string_lossy();
    name.split(['.', '-']).next().is_some_and(|word| word.eq_ignore_ascii_case("z3"))
}

/// Whether the next argument is the value of this flag of ours.
fn takes_value(command: &clap::Command, text: &str) -> bool {
    command.get_arguments().filter(|flag| flag.get_action().takes_values()).any(|flag| {
        flag.get_long().is_some_and(|long| text == format!("--{long}"))
            || flag.get_short().is_some_and(|short| text == format!("-{short}"))
    })
}

/// `name=value`, unless it is the name of a file such as `n=3.smt2`.
fn as_setting(text: &str) -> Option<Setting> {
    let (name, value) = text.split_once('=')?;
    let is_name = name.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "._-".contains(letter));
    let is_file = Path::new(text).exists() || Format::of_path(Path::new(text)).is_some();
    (is_name && !is_file).then(|| Setting::new(name, value))
}
