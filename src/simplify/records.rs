//! Splits a constant of a one-constructor sort into a constant for each field.

use crate::datatypes::Facts;
use crate::logic::{Map, SortId, Store, SymbolId, TermId, Terms};

/// A record with more parts than this stays whole.
const MAX_PARTS: usize = 300;

/// Remembers which record sorts are small enough to split.
#[derive(Default)]
pub struct Records {
    is_small: Map<SortId, bool>,
}

impl Records {
    /// The record of new constants that can take the place of `constant`.
    pub fn unpack(&mut self, store: &mut Store, facts: &Facts, constant: TermId) -> Option<TermId> {
        let sort = store.sort_of(constant);
        let record = record_constructor(store, facts, sort)?;
        if !*self.is_small.entry(sort).or_insert_with(|| is_small(store, facts, sort)) {
            return None;
        }
        Some(with_new_fields(store, constant, record))
    }
}

/// `constructor` applied to new constants, which are named after `constant` and have the fields' ranges.
pub fn with_new_fields(store: &mut Store, constant: TermId, constructor: SymbolId) -> TermId {
    let mut fields = Terms::new();
    for selector in store.selectors(constructor).to_vec() {
        let name = format!("{}_{}", store.name_of(constant), store.symbol(selector).name);
        fields.push(store.fresh_field(&name, selector));
    }
    store.apply(constructor, &fields)
}

fn record_constructor(store: &Store, facts: &Facts, sort: SortId) -> Option<SymbolId> {
    match *store.constructors(sort) {
        [only] if !facts.is_recursive(sort) => Some(only),
        _ => None,
    }
}

fn is_small(store: &Store, facts: &Facts, record: SortId) -> bool {
    let mut pending = vec![record];
    let mut parts = 0;
    while let Some(sort) = pending.pop() {
        parts += 1;
        if parts > MAX_PARTS {
            return false;
        }
        if let Some(constructor) = record_constructor(store, facts, sort) {
            pending.extend(&store.symbol(constructor).parameters);
        }
    }
    true
}
