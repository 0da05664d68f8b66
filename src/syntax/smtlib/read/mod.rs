//! Reads a script a command at a time. A command that fails leaves the reader as it was.

mod apply;
mod arguments;
mod bit_vectors;
mod commands;
mod datatypes;
mod definitions;
mod matching;
mod members;
mod partitions;
mod scope;
mod sorts;
mod terms;
mod theories;

use self::scope::{Entry, Scope, SortDefinition};
use super::sexpr::{Lexer, Next, Sexpr};
use super::sort_text;
use crate::logic::{SortId, Store, SymbolId, TermId};
use crate::syntax::{Command, Located, Mistake, Span};

type Read<T> = Result<T, Located>;

#[derive(Default)]
pub struct Reader {
    lexer: Lexer,
    scope: Scope,
}

/// The reader at work on one command.
struct Checker<'a> {
    store: &'a mut Store,
    scope: &'a mut Scope,
    terms_before: usize,
}

impl Reader {
    /// A reader for a script that is there in full.
    pub fn of(text: String) -> Self {
        let mut reader = Self::default();
        reader.lexer.append(text);
        reader.lexer.finish();
        reader
    }

    /// The text so far, and the place to add more.
    pub fn input(&mut self) -> &mut Lexer {
        &mut self.lexer
    }

    pub fn next(&mut self, store: &mut Store) -> Read<Next<Command>> {
        Ok(match self.lexer.advance()? {
            Next::Item(()) => {
                let text = self.lexer.current();
                Next::Item(self.scope.attempt(store, |checker| checker.command(text))?)
            }
            Next::NeedsInput => Next::NeedsInput,
            Next::End => Next::End,
        })
    }

    /// The place of the command that was read last.
    pub fn span(&self) -> Span {
        self.lexer.current().span()
    }

    /// The declared functions and constants that are in scope.
    pub fn functions(&self) -> Vec<SymbolId> {
        self.scope.functions.clone()
    }

    /// Whether the script has set the logic of Horn clauses.
    pub fn is_horn(&self) -> bool {
        self.scope.horn
    }

    /// Brings into scope the sorts and symbols that another reader declared.
    pub fn adopt(&mut self, store: &Store, symbols: &[SymbolId]) {
        for sort in store.sorts_from(0).filter(|&sort| store.is_opaque(sort)) {
            self.scope.define_sort(store.sort_name(sort), SortDefinition::Plain(sort));
            self.scope.define_constructors(store, sort);
        }
        for &symbol in symbols {
            self.scope.define(&store.symbol(symbol).name, Entry::Symbol(symbol));
        }
        self.scope.functions.extend(symbols);
    }

    /// Runs one command from outside the script.
    pub fn command(&mut self, store: &mut Store, text: &str) -> Read<Command> {
        self.fragment(store, text, |checker, text| checker.command(text))
    }

    /// Reads one term from outside the script.
    pub fn term(&mut self, store: &mut Store, text: &str) -> Read<TermId> {
        self.fragment(store, text, |checker, text| checker.term(text, None))
    }

    /// Applies the function that `head` spells, such as `+` or `(_ is cons)`, to terms.
    pub fn apply(&mut self, store: &mut Store, head: &str, args: &[TermId]) -> Read<TermId> {
        self.fragment(store, head, |checker, head| checker.apply_to_terms(head, args))
    }

    fn fragment<T>(
        &mut self,
        store: &mut Store,
        text: &str,
        read: impl FnOnce(&mut Checker<'_>, Sexpr<'_>) -> Read<T>,
    ) -> Read<T> {
        let mut lexer = Self::of(text.to_owned()).lexer;
        let mut count = 0;
        while let Next::Item(()) = lexer.advance()? {
            count += 1;
        }
        if count != 1 {
            return Err(Mistake::Syntax("expected exactly one expression".to_owned())
                .at(Span::new(0, text.len())));
        }
        lexer = Self::of(text.to_owned()).lexer;
        lexer.advance()?;
        self.scope.attempt(store, |checker| read(checker, lexer.current()))
    }
}

impl Scope {
    /// Runs `read`, and takes back whatever it declared if it fails.
    fn attempt<T>(
        &mut self,
        store: &mut Store,
        read: impl FnOnce(&mut Checker<'_>) -> Read<T>,
    ) -> Read<T> {
        let mark = self.mark();
        let sorts = store.sort_count();
        let terms_before = store.term_count();
        let result = read(&mut Checker { store, scope: self, terms_before });
        if result.is_err() {
            self.undo(mark, true);
            self.abandon_sorts_from(store, sorts);
        }
        result
    }
}

impl Checker<'_> {
    fn mismatch(&self, place: Sexpr<'_>, expected: &str, found: SortId) -> Located {
        let found = format!("`{}`", sort_text(self.store, found));
        let hint = format!("put a term of {expected} here");
        place.error(Mistake::SortMismatch { expected: expected.to_owned(), found }).hint(hint)
    }
}
