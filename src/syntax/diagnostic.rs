//! What is wrong with an input, and where.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::datatypes::Flaw;
use crate::logic::{Halt, SortId};

/// Characters shown on each side of a fault in a long line.
const CONTEXT: usize = 50;

/// A range of bytes in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}

/// The kinds of bad input.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Mistake {
    #[error("{0}")]
    Syntax(String),
    #[error("unknown {kind} `{name}`")]
    Unknown { kind: &'static str, name: String },
    #[error("`{0}` is already declared")]
    Redeclared(String),
    #[error("sort mismatch: expected {expected}, found {found}")]
    SortMismatch { expected: String, found: String },
    #[error("`{name}` takes {expected}, but is given {found}")]
    Arity { name: String, expected: String, found: usize },
    #[error("the datatype `{0}` has no finite value")]
    NoFiniteValue(String),
    #[error("this `match` has no case for `{0}`")]
    MissingCase(String),
    #[error("not supported: {0}")]
    Unsupported(String),
    #[error("past a limit: {0}")]
    Limit(String),
    #[error("{0}")]
    Invalid(String),
}

impl From<Halt> for Mistake {
    fn from(halt: Halt) -> Self {
        Self::Limit(halt.to_string())
    }
}

impl Mistake {
    pub fn at(self, span: Span) -> Located {
        Located(Box::new(Report { mistake: self, span, hint: None }))
    }

    pub fn arity(name: &str, expected: usize, found: usize) -> Self {
        let expected = format!("{expected} argument{}", if expected == 1 { "" } else { "s" });
        Self::Arity { name: name.to_owned(), expected, found }
    }
}

/// A mistake with its place, and perhaps a hint.
#[derive(Clone, Debug)]
pub struct Located(Box<Report>);

#[derive(Clone, Debug)]
struct Report {
    mistake: Mistake,
    span: Span,
    hint: Option<String>,
}

impl Located {
    /// An unknown name, with the nearest of the `known` ones as its hint.
    pub fn unknown<'a>(
        kind: &'static str,
        name: &str,
        span: Span,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        const MAX_COMPARED_LENGTH: usize = 100;
        let length = name.chars().count();
        let lower = name.to_lowercase();
        let reach = ((length + 1) / 3).max(1);
        let close = known.filter(|other| {
            length <= MAX_COMPARED_LENGTH && other.chars().count().abs_diff(length) <= reach
        });
        let distances =
            close.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
        let hint =
            match distances.min().filter(|&(distance, _)| distance <= reach && distance < length) {
                Some((_, nearest)) => format!("did you mean `{nearest}`?"),
                None => "check its spelling, and that it is declared".to_owned(),
            };
        Mistake::Unknown { kind, name: name.to_owned() }.at(span).hint(hint)
    }

    pub fn redeclared(name: &str, span: Span) -> Self {
        Mistake::Redeclared(name.to_owned()).at(span).hint("choose another name")
    }

    /// The error for a datatype's flaw; `describe` gives a sort's name and place.
    pub fn of_flaw(flaw: Flaw, describe: impl Fn(SortId) -> (String, Span)) -> Self {
        match flaw {
            Flaw::NoFiniteValue(sort) => {
                let (name, span) = describe(sort);
                Mistake::NoFiniteValue(name)
                    .at(span)
                    .hint("add a constructor that does not lead back to it")
            }
            Flaw::RecursionThroughIndex(sort) => {
                let (name, span) = describe(sort);
                Mistake::Unsupported(format!(
                    "recursion through the index of an array, in the datatype `{name}`"
                ))
                .at(span)
            }
        }
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Whether the input may be legal, and only asks for more than we offer.
    pub fn is_unsupported(&self) -> bool {
        matches!(self.0.mistake, Mistake::Unsupported(_) | Mistake::Limit(_))
    }

    /// Looks the place up in the text of the input called `file`.
    pub fn resolve(self, file: &str, text: &str) -> InputError {
        let Report { mistake, span, hint } = *self.0;
        let start = (span.start as usize).min(text.trim_end().len());
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let before = &text[line_start..start];
        let rest = text[start..].split('\n').next().unwrap_or("");
        let (marked, after) =
            rest.split_at((span.end as usize).saturating_sub(start).min(rest.len()));
        InputError(Box::new(Details {
            message: printable(&mistake.to_string()),
            hint: hint.as_deref().map(printable),
            file: file.to_owned(),
            line: text[..start].matches('\n').count() + 1,
            column: before.chars().count() + 1,
            excerpt: [end_of(before), start_of(marked), start_of(after)]
                .map(|part| printable(&part)),
        }))
    }

    /// Like an error's display, for something that is read but probably not meant.
    pub fn warning(self, file: &str, text: &str) -> String {
        self.resolve(file, text).render(Level::WARNING)
    }
}

/// The first characters of a text, with a mark if there are more.
fn start_of(text: &str) -> String {
    match text.char_indices().nth(CONTEXT + 20) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Likewise the last ones.
fn end_of(text: &str) -> String {
    match text.char_indices().nth_back(CONTEXT - 1) {
        Some((cut, _)) if cut > 0 => format!("…{}", &text[cut..]),
        _ => text.to_owned(),
    }
}

/// A text of bounded length, with nothing in it that a terminal would act on.
fn printable(text: &str) -> String {
    let visible = text.chars().take(8 * CONTEXT);
    visible.map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// Bad or unsupported input. It displays as the offending line with carets and a hint.
#[derive(Clone, Debug)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    hint: Option<String>,
    file: String,
    line: usize,
    column: usize,
    /// The line before, at and after the fault.
    excerpt: [String; 3],
}

impl InputError {
    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line and the column of the fault, each counted from 1.
    pub fn position(&self) -> (usize, usize) {
        (self.0.line, self.0.column)
    }

    /// The position, the message and the hint in one line.
    pub(crate) fn summary(&self) -> String {
        let hint: String = self.0.hint.iter().map(|hint| format!("; {hint}")).collect();
        format!("line {} column {}: {}{hint}", self.0.line, self.0.column, self.0.message)
    }

    fn render(&self, level: Level<'_>) -> String {
        let Details { message, hint, file, line, column, excerpt } = &*self.0;
        let source = excerpt.concat();
        let start = excerpt[0].len();
        let carets = AnnotationKind::Primary.span(start..start + excerpt[1].len());
        let snippet = Snippet::source(&source).line_start(*line).path(file).annotation(carets);
        let help = hint.iter().map(|hint| Level::HELP.message(hint));
        let report = [level.primary_title(message).element(snippet).elements(help)];
        let rendered = Renderer::plain().term_width(4 * CONTEXT + 60).render(&report);
        // The renderer counts columns in the excerpt, which may lack the line's start.
        let shown = format!("{file}:{line}:{}", excerpt[0].chars().count() + 1);
        rendered.replacen(&shown, &format!("{file}:{line}:{column}"), 1)
    }
}

impl std::error::Error for InputError {}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(Level::ERROR))
    }
}
