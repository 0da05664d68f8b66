//! Refutes small problems by a few case splits on the conditions inside their terms.

use super::{Effort, Simplifier};
use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Store, TermId, TermSet};

const MAX_TERMS: usize = 400;
const MAX_CASES: usize = 64;

pub fn refuted_by_cases(
    store: &mut Store,
    facts: &Facts,
    conjuncts: &[TermId],
) -> Result<bool, Halt> {
    if !store.is_small(conjuncts, MAX_TERMS) {
        return Ok(false);
    }
    let keep_whole = TermSet::default();
    let mut open = vec![conjuncts.to_vec()];
    let mut cases = 0;
    while let Some(case) = open.pop() {
        if cases >= MAX_CASES {
            return Ok(false);
        }
        let Some(condition) = splitter(store, &case) else { return Ok(false) };
        for holds in [true, false] {
            let formulas = [&case[..], &[store.signed(condition, holds)]].concat();
            let mut simplifier = Simplifier::default();
            let rest = simplifier.solve(store, facts, &formulas, &keep_whole, Effort::Printing)?;
            if rest != [TermId::FALSE] {
                open.push(rest);
            }
            cases += 1;
        }
    }
    Ok(true)
}

/// The innermost condition that chooses between values of a datatype, or else a case of a
/// disjunction about datatypes.
fn splitter(store: &Store, conjuncts: &[TermId]) -> Option<TermId> {
    let terms = store.subterms_where(conjuncts, |term| !store.has_variable(term));
    for &term in terms.keys() {
        if store.op(term) == Op::Ite && store.is_datatype(store.sort_of(term)) {
            return Some(store.args(term)[0]);
        }
    }
    let is_about_datatypes = |literal: TermId| {
        let (atom, _) = store.atom_of(literal);
        matches!(store.op(atom), Op::Eq | Op::Test(_))
            && store.is_datatype(store.sort_of(store.args(atom)[0]))
    };
    conjuncts
        .iter()
        .map(|&conjunct| store.atom_of(conjunct).0)
        .filter(|&atom| matches!(store.op(atom), Op::And | Op::Or) && terms.contains(atom))
        .flat_map(|disjunction| store.args(disjunction))
        .copied()
        .find(|&case| is_about_datatypes(case))
}
