//! The unfoldings that `--unfold` adds to a printed reduct.

use crate::logic::{Halt, Op, Store, TermId, TermSet};
use crate::reduce::unfolding;

const MAX_UNFOLDED: usize = 1_000_000;

/// Unfolds each measured term, and its fields in turn, down to this depth.
pub fn unfoldings(
    store: &mut Store,
    formulas: &[TermId],
    depth: usize,
) -> Result<Vec<TermId>, Halt> {
    if depth == 0 {
        return Ok(Vec::new());
    }
    let mut terms = TermSet::default();
    for &term in store.subterms(formulas).keys() {
        if matches!(store.op(term), Op::Measure(_)) && !store.has_variable(term) {
            terms.add(store.args(term)[0]);
        }
    }
    let mut lemmas = Vec::new();
    for _ in 0..depth {
        let level = terms.keys()[lemmas.len()..].to_vec();
        if level.is_empty() {
            break;
        }
        for term in level {
            if lemmas.len() > MAX_UNFOLDED {
                return Err(Halt::Limit("unfolding to this depth takes over a million terms"));
            }
            lemmas.push(unfolding(store, term));
            for constructor in store.constructors(store.sort_of(term)).to_vec() {
                for field in store.fields(constructor, term) {
                    if store.is_datatype(store.sort_of(field)) {
                        terms.add(field);
                    }
                }
            }
        }
    }
    Ok(lemmas)
}
