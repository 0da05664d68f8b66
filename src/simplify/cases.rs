//! Refutes small problems by a few case splits on the conditions inside their terms.

use super::Simplifier;
use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Store, TermId, TermSet};

const MAX_PROBLEM: usize = 400;
const MAX_CASES: usize = 64;

pub fn refuted_by_cases(
    store: &mut Store,
    facts: &Facts,
    conjuncts: &[TermId],
) -> Result<bool, Halt> {
    if !store.is_small(conjuncts, MAX_PROBLEM) {
        return Ok(false);
    }
    let mut open = vec![conjuncts.to_vec()];
    let mut cases = 0;
    while let Some(case) = open.pop() {
        let Some(condition) = splitter(store, &case).filter(|_| cases < MAX_CASES) else {
            return Ok(false);
        };
        for holds in [true, false] {
            let formulas = [&case[..], &[store.signed(condition, holds)]].concat();
            let rest = Simplifier::default().solve(store, facts, &formulas, &TermSet::default())?;
            open.extend((rest != [TermId::FALSE]).then_some(rest));
            cases += 1;
        }
    }
    Ok(true)
}

/// The innermost condition that chooses between values of a datatype, or else a case of a
/// disjunction about datatypes.
fn splitter(store: &Store, conjuncts: &[TermId]) -> Option<TermId> {
    let terms = store.subterms_where(conjuncts, |term| !store.has_variable(term));
    let chooses =
        |&&term: &&TermId| store.op(term) == Op::Ite && store.is_datatype(store.sort_of(term));
    let is_datatype_atom = |&&case: &&TermId| {
        let (atom, _) = store.atom_of(case);
        matches!(store.op(atom), Op::Eq | Op::Test(_))
            && store.is_datatype(store.sort_of(store.args(atom)[0]))
    };
    terms.keys().iter().find(chooses).map(|&choice| store.args(choice)[0]).or_else(|| {
        let atoms = conjuncts.iter().map(|&conjunct| store.atom_of(conjunct).0);
        let disjunctions = atoms
            .filter(|&atom| matches!(store.op(atom), Op::And | Op::Or) && terms.contains(atom));
        disjunctions.flat_map(|disjunction| store.args(disjunction)).find(is_datatype_atom).copied()
    })
}
