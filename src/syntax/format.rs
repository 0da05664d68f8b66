//! Which language an input is in.

use std::path::Path;

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// SMT-LIB 2.6
    #[value(name = "smtlib")]
    SmtLib,
    /// The native language of the Princess prover
    Princess,
}

impl Format {
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "smt2" | "smt" => Some(Self::SmtLib),
            "pri" => Some(Self::Princess),
            _ => None,
        }
    }

    /// Tells by the first visible character, if there is one yet.
    pub(crate) fn of_content(text: &str) -> Option<Self> {
        let first = text.chars().find(|&letter| !letter.is_whitespace() && letter != '\u{FEFF}')?;
        Some(if matches!(first, '\\' | '/') { Self::Princess } else { Self::SmtLib })
    }
}
