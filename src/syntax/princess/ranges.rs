//! Keeps the arguments of constructors within the ranges of their fields.
//!
//! The reduction states, whatever the context, that a selector's result is in its range and that
//! `sel(c(t)) = t`. A term `c(t)` with `t` outside the range would thus refute any problem, and so
//! none may ever be made, not even as an instance of a quantifier.

use crate::logic::{Op, Range, Store, TermId};

/// Whether the form of `term` shows that it is in `range`, whatever is put for its variables.
pub fn is_within(store: &Store, term: TermId, range: &Range) -> bool {
    if let Some(value) = store.as_integer(term) {
        return range.contains(value);
    }
    if let Some(symbol) = store.op(term).symbol() {
        return store.symbol(symbol).range.as_deref() == Some(range);
    }
    // What wrapping makes: `low + t mod (high - low + 1)`.
    match (store.op(term), store.args(term), range) {
        (Op::Add, &[offset, remainder], Range { low: Some(low), high: Some(high) }) => {
            store.as_integer(offset) == Some(low)
                && store.op(remainder) == Op::Mod
                && store.as_integer(store.args(remainder)[1]) == Some(&(high - low + 1))
        }
        _ => false,
    }
}

/// `term` where it is in `range`, and elsewhere some number that is.
pub fn clamped(store: &mut Store, term: TermId, range: &Range) -> TermId {
    let inside = store.in_range(term, range);
    let bound = range.low.as_ref().or(range.high.as_ref());
    let fallback = store.int(bound.cloned().unwrap_or_default());
    store.ite(inside, term, fallback)
}

/// Whether every constructor in `formula` evidently has its arguments in their ranges.
pub fn has_fields_in_range(store: &Store, formula: TermId) -> bool {
    store.subterms(&[formula]).keys().iter().all(|&term| {
        let Op::Construct(constructor) = store.op(term) else { return true };
        store.selectors(constructor).iter().zip(store.args(term)).all(|(&selector, &arg)| {
            store.symbol(selector).range.as_deref().is_none_or(|range| is_within(store, arg, range))
        })
    })
}
