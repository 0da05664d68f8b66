//! The state of the reader while it works on one command.

use super::arguments::{Locals, OpenApplication};
use super::scope::Scope;
use crate::logic::{SortId, Store};
use crate::syntax::smtlib::sexpr::{Place, Sexpr};
use crate::syntax::smtlib::sort_text;
use crate::syntax::{Located, Mistake};

pub type Read<T> = Result<T, Located>;

/// The reader at work on one command.
pub struct Checker<'a> {
    pub store: &'a mut Store,
    pub scope: &'a mut Scope,
    /// The text of the whole command.
    source: Sexpr<'a>,
    pub locals: Locals<'a>,
    /// The applications that wait for their context to give them a sort.
    pub open: Vec<OpenApplication<'a>>,
    /// Whether a term may name the elements of a model.
    pub takes_abstract_values: bool,
    pub terms_before: usize,
}

impl<'a> Checker<'a> {
    /// Runs `read`, and takes back whatever it declared if it fails.
    pub fn attempt<T>(
        store: &mut Store,
        scope: &mut Scope,
        source: Sexpr<'_>,
        read: impl FnOnce(&mut Checker<'_>) -> Read<T>,
    ) -> Read<T> {
        let savepoint = scope.savepoint(store);
        let result = read(&mut Checker {
            terms_before: store.term_count(),
            store,
            scope,
            source,
            locals: Locals::default(),
            open: Vec::new(),
            takes_abstract_values: false,
        });
        if result.is_err() {
            scope.roll_back(store, savepoint);
        }
        result
    }

    /// A part of the command.
    pub fn at(&self, place: Place) -> Sexpr<'a> {
        self.source.at(place)
    }

    pub fn mismatch(&self, place: Sexpr<'_>, expected: &str, found: SortId) -> Located {
        let found = format!("`{}`", sort_text(self.store, found));
        let hint = format!("put a term of {expected} here");
        place.error(Mistake::SortMismatch { expected: expected.to_owned(), found }).hint(hint)
    }
}
