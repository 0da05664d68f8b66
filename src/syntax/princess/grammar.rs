//! Runs the pest grammar, and words its errors.

use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};

use super::reader::Read;
use crate::syntax::{Located, Mistake, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/princess.pest"]
struct Grammar;

/// A match, with the offset of the text that it was found in.
#[derive(Clone)]
pub struct Piece<'a> {
    pair: Pair<'a, Rule>,
    offset: usize,
}

impl<'a> Piece<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    pub fn span(&self) -> Span {
        Span::new(
            self.offset + self.pair.as_span().start(),
            self.offset + self.pair.as_span().end(),
        )
    }

    pub fn parts(&self) -> impl Iterator<Item = Self> + use<'a> {
        pieces(self.pair.clone().into_inner(), self.offset)
    }

    /// The parts that match `rule`.
    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Self> + use<'a> {
        self.parts().filter(move |part| part.rule() == rule)
    }

    pub fn optional(&self, rule: Rule) -> Option<Self> {
        self.all(rule).next()
    }

    /// A part that the grammar guarantees.
    pub fn part(&self, rule: Rule) -> Self {
        self.optional(rule).unwrap_or_else(|| self.clone())
    }

    pub fn first(&self) -> Self {
        self.parts().next().unwrap_or_else(|| self.clone())
    }

    pub fn error(&self, mistake: impl Into<Mistake>) -> Located {
        mistake.into().at(self.span())
    }
}

fn pieces(pairs: Pairs<'_, Rule>, offset: usize) -> impl Iterator<Item = Piece<'_>> {
    pairs.map(move |pair| Piece { pair, offset })
}

/// Matches `rule` at the start of `span`.
pub fn parse(rule: Rule, text: &str, span: Span) -> Read<Vec<Piece<'_>>> {
    let offset = span.start as usize;
    match Grammar::parse(rule, span.of(text)) {
        Ok(pairs) => Ok(pieces(pairs, offset).collect()),
        Err(error) => Err(explain(&error, text, offset)),
    }
}

fn explain(error: &Error<Rule>, text: &str, offset: usize) -> Located {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let start = offset + start;
    let word = text[start..]
        .chars()
        .enumerate()
        .take_while(|&(place, letter)| place == 0 || letter.is_alphanumeric());
    let span = Span::new(start, start + word.map(|(_, letter)| letter.len_utf8()).sum::<usize>());
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return Mistake::Limit(error.variant.message().into_owned()).at(span);
    };
    if let Some(error) = foreign_character(span.of(text), span) {
        return error;
    }
    let mut wanted: Vec<&str> = positives.iter().filter_map(|&rule| describe(rule)).collect();
    wanted.sort_unstable();
    wanted.dedup();
    if wanted.is_empty() || positives.contains(&Rule::symbol) {
        return Mistake::Syntax(format!("unexpected `{}`", span.of(text))).at(span);
    }
    let error = Mistake::Syntax(format!("expected {}", wanted.join(" or "))).at(span);
    if positives.contains(&Rule::semicolon) {
        error.hint("every declaration ends in `;`, also after a `}`")
    } else {
        error
    }
}

/// The error for a word that starts with a character which only comments may hold. Such a one is
/// often invisible, or looks like a legal one, so it is also given by its number.
fn foreign_character(word: &str, span: Span) -> Option<Located> {
    let first = word.chars().next()?;
    let is_latin = first <= 'ÿ' && first.is_alphabetic();
    if first.is_ascii_graphic() || first.is_whitespace() || is_latin {
        return None;
    }
    let message = format!("unexpected character U+{:04X}", u32::from(first));
    let hint = "operators are ASCII, and names may also have the accented letters of Latin-1";
    Some(Mistake::Syntax(message).at(span).hint(hint))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::semicolon => "`;`",
        Rule::brace_open => "`{`",
        Rule::brace_close => "`}`",
        Rule::open => "`(`",
        Rule::close => "`)`",
        Rule::comma => "`,`",
        Rule::square_close => "`]`",
        Rule::name | Rule::group | Rule::constructor => "a name",
        Rule::integer | Rule::bound => "a number",
        Rule::sort | Rule::parameter | Rule::constants => "a sort",
        Rule::function | Rule::predicate | Rule::plain_sort | Rule::datatype => "a declaration",
        Rule::problem | Rule::sorts | Rule::functions => {
            "a block such as `\\functions` or `\\problem`"
        }
        _ => return None,
    })
}
