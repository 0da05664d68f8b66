//! Splits SMT-LIB text into tokens, as the grammar defines them.

use pest::Parser;

use crate::syntax::Span;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/smtlib.pest"]
struct Grammar;

/// What an expression is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    List,
    Symbol,
    Quoted,
    Keyword,
    Number,
    Bits,
    String,
}

impl Kind {
    /// The kind of a well-formed expression that starts with this byte.
    pub fn of_first_byte(byte: u8) -> Self {
        match byte {
            b'(' => Self::List,
            b'|' => Self::Quoted,
            b':' => Self::Keyword,
            b'0'..=b'9' => Self::Number,
            b'#' => Self::Bits,
            b'"' => Self::String,
            _ => Self::Symbol,
        }
    }
}

/// A token other than white space or a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// An atom, or the `(` of a list.
    Start(Kind),
    Close,
}

/// The outcome of looking for a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    Token(Token, Span),
    /// The text ends, perhaps inside a token.
    Unfinished,
    /// No token starts with the next character.
    Stuck,
}

/// Moves `position` past the next token, or else up to the place where there is none.
#[inline]
pub fn next_token(text: &str, position: &mut usize) -> Scan {
    plain_token(text.as_bytes(), position).unwrap_or_else(|| parsed_token(text, position))
}

/// The ASCII characters of the grammar's `symbol_char`.
const IS_SYMBOL_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte as usize] = matches!(byte, b'a'..=b'z' | b'*'..=b'9' | b'<'..=b'Z' | b'$'..=b'&' | b'_' | b'!' | b'^' | b'~');
        byte += 1;
    }
    table
};

/// A shortcut for comments and for complete, everyday tokens. They are nearly all of a large file,
/// and the grammar takes longer over them than all later passes together.
#[inline]
fn plain_token(text: &[u8], position: &mut usize) -> Option<Scan> {
    let first = loop {
        match *text.get(*position)? {
            b' ' | b'\n' | b'\t' => *position += 1,
            b';' => *position += text[*position..].iter().position(|&byte| byte == b'\n')?,
            first => break first,
        }
    };
    let start = *position;
    let rest = &text[start + 1..];
    let further = match first {
        b'(' | b')' => 0,
        b'|' => rest.iter().position(|&byte| byte == b'|').filter(|&bar| bar + 1 < rest.len())? + 1,
        _ => {
            let length = rest.iter().position(|&byte| !IS_SYMBOL_BYTE[usize::from(byte)])?;
            let starts_well =
                IS_SYMBOL_BYTE[usize::from(first)] || (matches!(first, b':' | b'#') && length > 0);
            if !starts_well || !rest[length].is_ascii() {
                return None;
            }
            length
        }
    };
    *position += 1 + further;
    let token = if first == b')' { Token::Close } else { Token::Start(Kind::of_first_byte(first)) };
    Some(Scan::Token(token, Span::new(start, *position)))
}

fn parsed_token(text: &str, position: &mut usize) -> Scan {
    loop {
        let rest = text.get(*position..).unwrap_or("");
        let Some(pair) = Grammar::parse(Rule::token, rest).ok().and_then(|mut pairs| pairs.next())
        else {
            let is_open = matches!(rest, "" | ":") || rest.starts_with(['|', '"']);
            return if is_open { Scan::Unfinished } else { Scan::Stuck };
        };
        let span = Span::new(*position, *position + pair.as_str().len());
        let token = match pair.as_rule() {
            Rule::open => Some(Token::Start(Kind::List)),
            Rule::close => Some(Token::Close),
            Rule::blank => None,
            _ if pair.as_str().len() == rest.len() => return Scan::Unfinished,
            // The quote that follows is the second of a pair, inside a string that goes on.
            Rule::string if rest[pair.as_str().len()..].starts_with('"') => {
                return Scan::Unfinished;
            }
            Rule::symbol => Some(Token::Start(Kind::Symbol)),
            Rule::quoted => Some(Token::Start(Kind::Quoted)),
            Rule::keyword => Some(Token::Start(Kind::Keyword)),
            Rule::number => Some(Token::Start(Kind::Number)),
            Rule::bits => Some(Token::Start(Kind::Bits)),
            Rule::string => Some(Token::Start(Kind::String)),
            _ => None,
        };
        *position = span.end as usize;
        if let Some(token) = token {
            return Scan::Token(token, span);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_agrees_with_the_grammar() {
        let letters: Vec<char> = (0..128).map(char::from).chain(['é']).collect();
        for (first, second) in letters.iter().flat_map(|a| letters.iter().map(move |b| (a, b))) {
            for ending in ["", " ", ")", "|", "| ", "\nx "] {
                let text = format!(" {first}{second}{ending}");
                let mut fast = 0;
                let mut slow = 0;
                let scans = [next_token(&text, &mut fast), parsed_token(&text, &mut slow)];
                assert_eq!((scans[0], fast), (scans[1], slow), "{text:?}");
            }
        }
    }
}
