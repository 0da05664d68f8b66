//! Gives each sort and symbol of a script a name of its own.

use std::rc::Rc;

use super::reserved::{Reserved, is_free_for_members};
use crate::logic::{Map, Set, SortId, Store, SymbolId, SymbolKind};
use crate::syntax::smtlib::vocabulary::symbol_text;

/// Something that a script declares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Named {
    Sort(SortId),
    Symbol(SymbolId),
    Tester(SymbolId),
    Element(SortId, u32),
}

/// The names of one namespace.
#[derive(Default)]
struct Pool {
    reserved: Reserved,
    /// The user's names, and whether each has been given out.
    declared: Map<Box<str>, bool>,
    /// Our names without a number. Those with one are too many to list, and `next_suffix` tells.
    generated: Set<Box<str>>,
    next_suffix: Map<Box<str>, usize>,
}

impl Pool {
    /// The user's own name, if it is still free and fit for a script.
    fn claim(&mut self, name: &str) -> Option<Rc<str>> {
        if name.is_empty() || name.contains(is_unfit) || self.reserved.contains(name) {
            return None;
        }
        self.claim_unchecked(name)
    }

    fn claim_unchecked(&mut self, name: &str) -> Option<Rc<str>> {
        let is_given = self.declared.get_mut(name)?;
        if *is_given {
            return None;
        }
        *is_given = true;
        Some(symbol_text(name).into())
    }

    fn invent(&mut self, suggestion: &str, always_numbered: bool) -> Rc<str> {
        let mut base = suggestion.replace(is_unfit, "_");
        if base.is_empty() || self.reserved.contains(&format!("{base}_1")) {
            base.insert(0, '_');
        }
        if !always_numbered && !self.reserved.contains(&base) && self.is_free(&base) {
            self.generated.insert(base.as_str().into());
            return symbol_text(&base).into();
        }
        let suffix = self.next_suffix.entry(base.as_str().into()).or_default();
        loop {
            *suffix += 1;
            let name = format!("{base}_{suffix}");
            if !self.declared.contains_key(&*name) && !self.generated.contains(&*name) {
                return symbol_text(&name).into();
            }
        }
    }

    fn is_free(&self, name: &str) -> bool {
        !self.declared.contains_key(name)
            && !self.generated.contains(name)
            && !self.was_numbered(name)
    }

    /// Whether the numbers after some base have got as far as this name.
    fn was_numbered(&self, name: &str) -> bool {
        let Some((base, digits)) = name.rsplit_once('_') else { return false };
        let is_plain = digits.starts_with(|first| matches!(first, '1'..='9'));
        match (digits.parse::<usize>(), self.next_suffix.get(base)) {
            (Ok(number), Some(&last)) => is_plain && number <= last,
            _ => false,
        }
    }
}

/// No quoted symbol may hold the first two; the others would break up a line of the script.
pub(super) fn is_unfit(letter: char) -> bool {
    matches!(letter, '|' | '\\') || letter.is_control()
}

/// The user's names stay as they are where a solver accepts them; ours give way.
pub struct Names {
    sorts: Pool,
    symbols: Pool,
    given: Map<Named, Rc<str>>,
    /// How many of the store's sorts and symbols the pools have heard of.
    known_sorts: usize,
    known_symbols: usize,
    /// Set for a solver's eyes only: names are then plain numbers.
    anonymous: Option<usize>,
    /// Whether constructors and selectors are declared as such, and not as functions.
    pub keeps_datatypes: bool,
}

impl Default for Names {
    fn default() -> Self {
        Self::for_logic("ALL")
    }
}

impl Names {
    /// Names for a script that sets this logic.
    pub fn for_logic(logic: &str) -> Self {
        let pool = |is_for_sorts: bool| Pool {
            reserved: Reserved { is_for_sorts, has_all_theories: logic == "ALL" },
            ..Pool::default()
        };
        Self {
            sorts: pool(true),
            symbols: pool(false),
            given: Map::default(),
            known_sorts: 0,
            known_symbols: 0,
            anonymous: None,
            keeps_datatypes: false,
        }
    }

    pub fn anonymous() -> Self {
        Self { anonymous: Some(0), ..Self::default() }
    }

    pub(super) fn is_anonymous(&self) -> bool {
        self.anonymous.is_some()
    }

    /// Keeps generated names away from all that the user has declared so far.
    pub fn reserve(&mut self, store: &Store) {
        if self.is_anonymous() {
            return;
        }
        for sort in store.sorts_from(self.known_sorts) {
            self.known_sorts += 1;
            if store.sort_arguments(sort).is_empty() {
                self.sorts.declared.entry(store.sort_name(sort).into()).or_default();
            }
        }
        for symbol in store.symbols().skip(self.known_symbols) {
            self.known_symbols += 1;
            let symbol = store.symbol(symbol);
            if !symbol.generated {
                self.symbols.declared.entry(symbol.name.as_str().into()).or_default();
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
        let name = if self.is_anonymous() { self.numbered("") } else { self.choose(store, named) };
        self.given.insert(named, name.clone());
        name
    }

    fn choose(&mut self, store: &Store, named: Named) -> Rc<str> {
        match named {
            Named::Sort(sort) => {
                if store.sort_arguments(sort).is_empty()
                    && let Some(own) = self.sorts.claim(store.sort_name(sort))
                {
                    return own;
                }
                self.sorts.invent(&store.sort_word(sort), false)
            }
            Named::Symbol(symbol) => {
                let symbol = store.symbol(symbol);
                let is_member = matches!(
                    symbol.kind,
                    SymbolKind::Constructor { .. } | SymbolKind::Selector { .. }
                );
                if self.keeps_datatypes
                    && is_member
                    && is_free_for_members(&symbol.name)
                    && let Some(own) = self.symbols.claim_unchecked(&symbol.name)
                {
                    return own;
                }
                let is_shadowed = !symbol.parameters.is_empty()
                    && self.symbols.reserved.contains_function(&symbol.name);
                if !symbol.generated
                    && !is_shadowed
                    && let Some(own) = self.symbols.claim(&symbol.name)
                {
                    return own;
                }
                self.symbols.invent(&symbol.name, is_shadowed)
            }
            Named::Tester(constructor) => {
                self.symbols.invent(&format!("is_{}", store.symbol(constructor).name), false)
            }
            Named::Element(sort, number) => {
                self.symbols.invent(&format!("{}!{number}", store.sort_word(sort)), false)
            }
        }
    }
}
