//! Gives each sort and symbol of a script a name of its own.

use std::rc::Rc;

use crate::logic::{Map, Set, SortId, Store, SymbolId};
use crate::syntax::smtlib::vocabulary::{is_taken_by_solvers, symbol_text};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Named {
    Sort(SortId),
    Symbol(SymbolId),
    Tester(SymbolId),
    Element(SortId, u32),
}

/// One namespace.
#[derive(Default)]
struct Pool {
    /// The user's names, and whether each has been given out.
    reserved: Map<Box<str>, bool>,
    generated: Set<Box<str>>,
    next_suffix: Map<Box<str>, usize>,
}

impl Pool {
    /// The user's own name, if it is still free and fit for a script.
    fn claim(&mut self, name: &str) -> Option<Rc<str>> {
        let is_fit = !name.is_empty() && !name.contains(is_unfit) && !is_taken_by_solvers(name);
        let given = self.reserved.get_mut(name).filter(|_| is_fit)?;
        (!std::mem::replace(given, true)).then(|| symbol_text(name).into())
    }

    fn invent(&mut self, suggestion: &str, always_numbered: bool) -> Rc<str> {
        let mut base = suggestion.replace(is_unfit, "_");
        if base.is_empty() || is_taken_by_solvers(&format!("{base}_1")) {
            base.insert(0, '_');
        }
        let is_free =
            |name: &str| !self.reserved.contains_key(name) && !self.generated.contains(name);
        let mut name = base.clone();
        if always_numbered || is_taken_by_solvers(&name) || !is_free(&name) {
            let suffix = self.next_suffix.entry(base.as_str().into()).or_default();
            loop {
                *suffix += 1;
                name = format!("{base}_{suffix}");
                if is_free(&name) {
                    break;
                }
            }
        }
        let text: Rc<str> = symbol_text(&name).into();
        self.generated.insert(name.into());
        text
    }
}

/// No quoted symbol may hold the first two; the others would break up a line of the script.
pub(super) fn is_unfit(letter: char) -> bool {
    matches!(letter, '|' | '\\') || letter.is_control()
}

/// The user's names stay as they are where a solver accepts them; ours give way.
#[derive(Default)]
pub struct Names {
    sorts: Pool,
    symbols: Pool,
    given: Map<Named, Rc<str>>,
    known: (usize, usize),
    /// Set for a solver's eyes only: names are then plain numbers.
    anonymous: Option<usize>,
}

impl Names {
    pub fn anonymous() -> Self {
        Self { anonymous: Some(0), ..Self::default() }
    }

    /// Keeps generated names away from all that the user has declared so far.
    pub fn reserve(&mut self, store: &Store) {
        if self.anonymous.is_some() {
            return;
        }
        for sort in
            store.sorts_from(self.known.0).filter(|&sort| store.sort_arguments(sort).is_empty())
        {
            self.sorts.reserved.entry(store.sort_name(sort).into()).or_default();
        }
        self.known.0 = store.sort_count();
        for symbol in store.symbols().skip(self.known.1).map(|symbol| store.symbol(symbol)) {
            self.known.1 += 1;
            if !symbol.generated {
                self.symbols.reserved.entry(symbol.name.as_str().into()).or_default();
            }
        }
    }

    /// A new name for a term.
    pub fn numbered(&mut self, base: &str) -> Rc<str> {
        match &mut self.anonymous {
            Some(count) => {
                *count += 1;
                format!("s{count}").into()
            }
            None => self.symbols.invent(base, true),
        }
    }

    pub(super) fn write(&mut self, store: &Store, named: Named, out: &mut String) {
        match self.given.get(&named) {
            Some(name) => out.push_str(name),
            None => out.push_str(&self.of(store, named)),
        }
    }

    pub(super) fn of(&mut self, store: &Store, named: Named) -> Rc<str> {
        if let Some(name) = self.given.get(&named) {
            return name.clone();
        }
        let name = match named {
            _ if self.anonymous.is_some() => self.numbered(""),
            Named::Sort(sort) => {
                let own = store
                    .sort_arguments(sort)
                    .is_empty()
                    .then(|| self.sorts.claim(store.sort_name(sort)));
                own.flatten().unwrap_or_else(|| self.sorts.invent(&store.sort_word(sort), false))
            }
            Named::Tester(constructor) => {
                self.symbols.invent(&format!("is_{}", store.symbol(constructor).name), false)
            }
            Named::Element(sort, number) => {
                self.symbols.invent(&format!("{}!{number}", store.sort_word(sort)), false)
            }
            Named::Symbol(symbol) => {
                let symbol = store.symbol(symbol);
                let own = (!symbol.generated).then(|| self.symbols.claim(&symbol.name));
                own.flatten().unwrap_or_else(|| self.symbols.invent(&symbol.name, false))
            }
        };
        self.given.insert(named, name.clone());
        name
    }
}
