//! Reads a script a command at a time. A command that fails leaves the reader as it was.
//!
//! A [`Checker`] turns one command into terms. Its methods are spread over the files of this
//! folder: `commands` is the way in, `terms` walks a term, `apply` finds what a name means, and
//! `operators` lists the theories. Derived operators are expanded here, so the rest of the
//! program never sees them.

// What is in scope.
mod arguments;
mod checker;
mod declared;
mod scope;
mod sort_expr;

// Commands.
mod commands;
mod datatypes;
mod declarations;
mod definitions;
mod horn;
mod partitions;
mod requests;
mod subterms;

// Sorts.
mod instances;
mod predefined;
mod sorts;

// Sort parameters.
mod polymorphism;
mod schemas;

// Terms.
mod annotations;
mod apply;
mod atoms;
mod matching;
mod members;
mod overloading;
mod settle;
mod terms;

// The operators of the theories.
mod arithmetic;
mod arrays;
mod auxiliary;
mod bit_indices;
mod bit_vectors;
mod carried;
mod carried_literals;
mod carried_values;
mod operators;
mod orders;
mod powers;
mod sets;

use std::collections::VecDeque;

pub(super) use self::carried_values::{carried_value, sequence_elements};
use self::checker::{Checker, Read};
use self::declared::Entry;
pub use self::scope::Label;
use self::scope::Scope;
use self::sort_expr::SortDefinition;
use super::sexpr::{Lexer, Next, Sexpr};
use crate::logic::{Store, SymbolId, TermId};
use crate::syntax::{Command, Located, Mistake, Span};

/// Turns the text of a script into commands over checked terms.
#[derive(Default)]
pub struct Reader {
    lexer: Lexer,
    scope: Scope,
    /// Axioms that are due before the next command.
    axioms: VecDeque<TermId>,
    /// A command that waits until those axioms have been handed out.
    waiting: Option<Command>,
    is_implicit: bool,
}

impl Reader {
    /// A reader for a script that is there in full.
    pub fn of(text: String) -> Self {
        Self { lexer: Lexer::of(text), ..Self::default() }
    }

    /// The text so far, and the place to add more.
    pub fn input(&mut self) -> &mut Lexer {
        &mut self.lexer
    }

    /// The next command. Axioms that come with a declaration or an operator are assertions of
    /// their own, see [`Reader::is_implicit`].
    pub fn next(&mut self, store: &mut Store) -> Read<Next<Command>> {
        self.is_implicit = false;
        if self.axioms.is_empty() && self.waiting.is_none() {
            match self.lexer.advance()? {
                Next::Item(()) => {}
                Next::NeedsInput => return Ok(Next::NeedsInput),
                Next::End => return Ok(Next::End),
            }
            let text = self.lexer.current();
            let command = Checker::attempt(store, &mut self.scope, text, |checker| {
                let command = checker.command(text)?;
                checker.monomorphize(command, text)
            })?;
            if matches!(command, Command::Declare | Command::Assert(_) | Command::Check(_)) {
                self.axioms.extend(self.scope.take_unstated_axioms());
            }
            self.waiting = Some(command);
        }
        if let Some(axiom) = self.axioms.pop_front() {
            self.is_implicit = true;
            return Ok(Next::Item(Command::Assert(axiom)));
        }
        Ok(self.waiting.take().map_or(Next::End, Next::Item))
    }

    /// Whether the last command was an axiom that the script did not write, and expects no reply to.
    pub fn is_implicit(&self) -> bool {
        self.is_implicit
    }

    /// The place of the command that was read last.
    pub fn span(&self) -> Span {
        self.lexer.current().span()
    }

    /// What was legal but probably not meant, since the last call.
    pub fn take_warnings(&mut self) -> Vec<Located> {
        std::mem::take(&mut self.scope.warnings)
    }

    /// The declared functions and constants that are in scope.
    pub fn functions(&self) -> Vec<SymbolId> {
        self.scope.functions().to_vec()
    }

    /// Whether the script has set the logic of Horn clauses.
    pub fn is_horn(&self) -> bool {
        self.scope.horn
    }

    /// Brings into scope the sorts and symbols that another reader declared.
    pub fn adopt(&mut self, store: &Store, symbols: &[SymbolId]) {
        let declared = &mut self.scope.declared;
        for sort in store.sorts_from(0).filter(|&sort| store.is_opaque(sort)) {
            declared.define_sort(store.sort_name(sort), SortDefinition::Plain(sort));
            for &constructor in store.constructors(sort) {
                for &member in [constructor].iter().chain(store.selectors(constructor)) {
                    declared.define(&store.symbol(member).name, Entry::Symbol(member));
                }
            }
        }
        for &symbol in symbols {
            declared.define(&store.symbol(symbol).name, Entry::Symbol(symbol));
            declared.add_function(symbol);
        }
    }

    /// Runs one command from outside the script. Any axioms are part of the result.
    pub fn command(&mut self, store: &mut Store, text: &str) -> Read<Command> {
        let command = self.fragment(store, text, |checker, text| {
            let command = checker.command(text)?;
            checker.monomorphize(command, text)
        })?;
        let mut formulas = match command {
            Command::Declare => Vec::new(),
            Command::Assert(formula) => vec![formula],
            _ => return Ok(command),
        };
        formulas.extend(self.scope.take_unstated_axioms());
        Ok(if formulas.is_empty() { command } else { Command::Assert(store.and(&formulas)) })
    }

    /// Reads one term from outside the script.
    pub fn term(&mut self, store: &mut Store, text: &str) -> Read<TermId> {
        self.fragment(store, text, |checker, text| {
            checker.without_new_axioms(text, |checker| checker.term(text, None))
        })
    }

    /// Applies the function that `head` spells, such as `+` or `(_ is cons)`, to terms.
    pub fn apply(&mut self, store: &mut Store, head: &str, args: &[TermId]) -> Read<TermId> {
        self.fragment(store, head, |checker, head| {
            checker.without_new_axioms(head, |checker| checker.apply_to_terms(head, args))
        })
    }

    fn fragment<T>(
        &mut self,
        store: &mut Store,
        text: &str,
        read: impl FnOnce(&mut Checker<'_>, Sexpr<'_>) -> Read<T>,
    ) -> Read<T> {
        let mut lexer = Lexer::of(text.to_owned());
        let mut count = 0;
        while let Next::Item(()) = lexer.advance()? {
            count += 1;
        }
        if count != 1 {
            let mistake = Mistake::Syntax("expected exactly one expression".to_owned());
            return Err(mistake.at(Span::new(0, text.len())));
        }
        lexer = Lexer::of(text.to_owned());
        lexer.advance()?;
        let text = lexer.current();
        Checker::attempt(store, &mut self.scope, text, |checker| read(checker, text))
    }
}
