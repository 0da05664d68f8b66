//! What a single literal says, and what the top-level literals settle in the other conjuncts.

use crate::logic::{Halt, Op, Store, SymbolId, TermId, TermMap};

/// The statement that `subject` starts with `constructor`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tester {
    pub subject: TermId,
    pub constructor: SymbolId,
}

impl Tester {
    /// Reads `is_c(t)`, or `t = c` for a constructor without fields.
    pub fn of_atom(store: &Store, atom: TermId) -> Option<Self> {
        let against = |subject: TermId, constant: TermId| match store.op(constant) {
            Op::Construct(constructor) if store.args(constant).is_empty() => {
                Some(Self { subject, constructor })
            }
            _ => None,
        };
        match (store.op(atom), store.args(atom)) {
            (Op::Test(constructor), &[subject]) => Some(Self { subject, constructor }),
            (Op::Eq, &[left, right]) => against(left, right).or_else(|| against(right, left)),
            _ => None,
        }
    }

    /// What follows if `atom` has this truth, unless it is an equation that says so already.
    pub fn implied_by(store: &Store, atom: TermId, holds: bool) -> Option<Self> {
        let tester = Self::of_atom(store, atom)?;
        if holds {
            return (store.op(atom) != Op::Eq).then_some(tester);
        }
        let &[first, second] = store.constructors(store.sort_of(tester.subject)) else {
            return None;
        };
        let constructor = if tester.constructor == first { second } else { first };
        Some(Self { constructor, ..tester })
    }
}

/// The term whose value a conjunct dictates, and that value.
fn settled_term(store: &Store, conjunct: TermId) -> (TermId, TermId) {
    match (store.op(conjunct), store.args(conjunct)) {
        (Op::Eq, &[term, value]) if store.is_value(value) => (term, value),
        _ => {
            let (atom, positive) = store.atom_of(conjunct);
            (atom, TermId::of_bool(positive))
        }
    }
}

/// Replaces what one conjunct settles inside the others: its atom by its truth, and a term that it
/// equates with a value by that value. Only proper subterms change, so nothing justifies itself.
pub fn propagate_literals(store: &mut Store, conjuncts: &[TermId]) -> Result<Vec<TermId>, Halt> {
    let mut known = TermMap::default();
    for &conjunct in conjuncts {
        let (term, value) = settled_term(store, conjunct);
        if known.get(term).is_some_and(|&other| other != value) {
            return Ok(vec![TermId::FALSE]);
        }
        known.insert(term, value);
    }
    let mut result = Vec::with_capacity(conjuncts.len());
    for &conjunct in conjuncts {
        let (term, value) = settled_term(store, conjunct);
        let mut args = store.owned_args(term);
        for arg in &mut args {
            *arg = match known.get(*arg) {
                Some(&replacement) => replacement,
                None => store.rewrite(*arg, &mut known, &mut |_: &mut Store, _: TermId| None)?,
            };
        }
        let changed = store.with_args(term, &args);
        result.push(if changed == term { conjunct } else { store.eq(changed, value) });
    }
    Ok(result)
}
