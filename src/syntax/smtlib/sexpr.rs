//! S-expressions, read one at a time from text that may still be arriving.

pub(super) use super::tokens::Kind;
use super::tokens::{Scan, Token, next_token};
use crate::syntax::{Located, MAX_INPUT_BYTES, MAX_NESTING, Mistake, Span};

/// Room for more nodes than this is given back after the expression that needed it.
const MAX_KEPT_NODES: usize = 1 << 16;

/// An atom or a list. Its first character tells its kind.
#[derive(Clone, Copy)]
struct Node {
    span: Span,
    /// The node after this one and all that it holds.
    next: u32,
}

/// The outcome of asking a reader for its next item.
pub enum Next<T> {
    Item(T),
    NeedsInput,
    End,
}

/// Holds the text of an input, and the expression that was read from it last.
#[derive(Default)]
pub struct Lexer {
    text: String,
    finished: bool,
    position: usize,
    /// The expression being read, each list before its items.
    nodes: Vec<Node>,
    /// The lists that are not closed yet.
    open: Vec<u32>,
    /// A bad character in the expression being read, reported once that is closed.
    fault: Option<Located>,
}

impl Lexer {
    /// A lexer for a text that is there in full.
    pub fn of(text: String) -> Self {
        let mut lexer = Self { text, ..Self::default() };
        lexer.finish();
        lexer
    }

    pub fn append(&mut self, text: String) {
        if self.text.is_empty() { self.text = text } else { self.text.push_str(&text) }
    }

    pub fn finish(&mut self) {
        self.text.reserve_exact(1);
        self.text.push('\n');
        self.finished = true;
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The expression that [`Lexer::advance`] has just completed.
    pub fn current(&self) -> Sexpr<'_> {
        Sexpr { lexer: self, place: 0 }
    }

    /// Reads the next whole expression. After an error, reading goes on behind the faulty one.
    pub fn advance(&mut self) -> Result<Next<()>, Located> {
        if self.open.is_empty() {
            self.nodes.clear();
            self.nodes.shrink_to(MAX_KEPT_NODES);
            self.open.shrink_to(MAX_KEPT_NODES);
        }
        loop {
            let Some((token, span)) = self.token()? else { return self.at_end() };
            let place = self.nodes.len() as u32;
            let kind = match token {
                Token::Start(kind) => kind,
                Token::Close => {
                    let unmatched = || Mistake::Syntax("unmatched `)`".to_owned()).at(span);
                    let list = &mut self.nodes[self.open.pop().ok_or_else(unmatched)? as usize];
                    list.next = place;
                    list.span.end = span.end;
                    if self.open.is_empty() {
                        return self.fault.take().map_or(Ok(Next::Item(())), Err);
                    }
                    continue;
                }
            };
            self.nodes.push(Node { span, next: place + 1 });
            if kind == Kind::List {
                self.open.push(place);
            }
            match self.open.len() {
                0 => return Ok(Next::Item(())),
                1..=MAX_NESTING => {}
                _ => {
                    let limit = format!("parentheses nest over {MAX_NESTING} deep");
                    return Err(self.give_up(Mistake::Limit(limit).at(span)));
                }
            }
        }
    }

    fn at_end(&mut self) -> Result<Next<()>, Located> {
        match self.open.first() {
            _ if !self.finished => Ok(Next::NeedsInput),
            None => Ok(Next::End),
            Some(&list) => {
                let unclosed = Mistake::Syntax("this `(` is never closed".to_owned())
                    .at(self.nodes[list as usize].span);
                let error = self.fault.take().unwrap_or(unclosed.hint("add the missing `)`"));
                Err(self.give_up(error))
            }
        }
    }

    /// Ends the input after an error from which there is no way back.
    fn give_up(&mut self, error: Located) -> Located {
        self.position = usize::MAX;
        self.finished = true;
        self.open.clear();
        error
    }

    /// The next token, unless the text so far has no further complete one.
    fn token(&mut self) -> Result<Option<(Token, Span)>, Located> {
        if self.text.len() > MAX_INPUT_BYTES + 1 && self.position < self.text.len() {
            let error = Mistake::Limit("the input is over 1 GiB".to_owned());
            return Err(self.give_up(error.at(Span::new(self.position, self.position))));
        }
        loop {
            let scan = next_token(&self.text, &mut self.position);
            if let Scan::Token(token, span) = scan {
                return Ok(Some((token, span)));
            }
            let Some(first) = self.text.get(self.position..).and_then(|rest| rest.chars().next())
            else {
                return Ok(None);
            };
            let span = Span::new(self.position, self.position + first.len_utf8());
            match scan {
                Scan::Unfinished if !self.finished => return Ok(None),
                Scan::Unfinished => {
                    let error = Mistake::Syntax(format!("this `{first}` is never closed"));
                    return Err(self.give_up(error.at(span)));
                }
                _ => self.position = span.end as usize,
            }
            self.fault.get_or_insert_with(|| unexpected(first, span));
            if self.open.is_empty()
                && let Some(error) = self.fault.take()
            {
                return Err(error);
            }
        }
    }
}

fn unexpected(character: char, span: Span) -> Located {
    let hint = match character {
        '\u{1B}' => "this starts a terminal's colour code; save the text without colours",
        _ => "write a name with unusual characters between `|` bars",
    };
    Mistake::Syntax(format!("unexpected character {character:?}")).at(span).hint(hint)
}

/// Where a part lies in its expression. It takes less room than the [`Sexpr`] itself.
#[derive(Clone, Copy)]
pub struct Place(u32);

/// A part of the expression that a lexer holds.
#[derive(Clone, Copy)]
pub struct Sexpr<'a> {
    lexer: &'a Lexer,
    place: u32,
}

impl<'a> Sexpr<'a> {
    fn node(self) -> Node {
        self.lexer.nodes[self.place as usize]
    }

    pub fn place(self) -> Place {
        Place(self.place)
    }

    /// Another part of the same expression.
    pub fn at(self, Place(place): Place) -> Self {
        Self { place, ..self }
    }

    pub fn kind(self) -> Kind {
        Kind::of_first_byte(self.lexer.text.as_bytes()[self.span().start as usize])
    }

    pub fn span(self) -> Span {
        self.node().span
    }

    pub fn text(self) -> &'a str {
        self.span().of(&self.lexer.text)
    }

    /// Any earlier part of the same input.
    pub fn source(self, span: Span) -> &'a str {
        span.of(&self.lexer.text)
    }

    /// The text in one line, without comments.
    pub fn tidy_text(self) -> String {
        let mut text = String::new();
        let mut ends = Vec::new();
        for place in self.place..self.node().next {
            let part = Self { place, ..self };
            if !text.is_empty() && !text.ends_with('(') {
                text.push(' ');
            }
            if part.kind() == Kind::List {
                text.push('(');
                ends.push(part.node().next);
            } else {
                text.push_str(part.text());
            }
            while ends.pop_if(|end| *end == place + 1).is_some() {
                text.push(')');
            }
        }
        text
    }

    /// A symbol's name, without any bars.
    pub fn symbol(self) -> Option<&'a str> {
        match self.kind() {
            Kind::Symbol => Some(self.text()),
            Kind::Quoted => self.text().get(1..self.text().len() - 1),
            _ => None,
        }
    }

    /// The text of an unquoted symbol, or else nothing: `|let|` is a name, not the keyword.
    pub fn word(self) -> &'a str {
        if self.kind() == Kind::Symbol { self.text() } else { "" }
    }

    /// The word that a list starts with.
    pub fn head(self) -> &'a str {
        self.items().next().map_or("", Self::word)
    }

    /// The items of a list; an atom has none.
    pub fn items(self) -> Items<'a> {
        self.items_from(Place(self.place + 1))
    }

    /// The rest of a list, from where [`Items::place`] was.
    pub fn items_from(self, next: Place) -> Items<'a> {
        Items { next: self.at(next), end: self.node().next }
    }

    /// The items of a list that has exactly `N`.
    pub fn exactly<const N: usize>(self) -> Option<[Self; N]> {
        let mut items = self.items();
        let mut all = [self; N];
        for slot in &mut all {
            *slot = items.next()?;
        }
        (self.kind() == Kind::List && items.next().is_none()).then_some(all)
    }

    /// Like [`Sexpr::exactly`], with an error that shows the right `form`.
    pub fn shaped<const N: usize>(self, form: &str) -> Result<[Self; N], Located> {
        self.exactly().ok_or_else(|| self.expected(&format!("`{form}`")))
    }

    pub fn list(self, what: &str) -> Result<Items<'a>, Located> {
        if self.kind() == Kind::List { Ok(self.items()) } else { Err(self.expected(what)) }
    }

    pub fn name(self) -> Result<&'a str, Located> {
        self.symbol().ok_or_else(|| self.expected("a name"))
    }

    pub fn names(self) -> Result<Vec<&'a str>, Located> {
        self.list("a list of names")?.map(Self::name).collect()
    }

    /// A numeral, or `u64::MAX` if it is larger: for counts and widths, which have a lower limit.
    pub fn numeral(self) -> Result<u64, Located> {
        let is_numeral =
            self.kind() == Kind::Number && self.text().bytes().all(|byte| byte.is_ascii_digit());
        if is_numeral {
            Ok(self.text().parse().unwrap_or(u64::MAX))
        } else {
            Err(self.expected("a numeral"))
        }
    }

    pub fn expected(self, what: &str) -> Located {
        self.error(Mistake::Syntax(format!("expected {what}")))
    }

    pub fn error(self, mistake: impl Into<Mistake>) -> Located {
        mistake.into().at(self.span())
    }
}

/// The items of a list.
#[derive(Clone)]
pub struct Items<'a> {
    next: Sexpr<'a>,
    end: u32,
}

impl Items<'_> {
    pub fn place(&self) -> Place {
        self.next.place()
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexpr<'a>;

    fn next(&mut self) -> Option<Sexpr<'a>> {
        let item = self.next;
        if item.place >= self.end {
            return None;
        }
        self.next.place = item.node().next;
        Some(item)
    }
}
