//! Splits a goal into cases. Each is refuted on its own, so that the instances made for one do not
//! get in the way of the next.

use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Store, TermId};
use crate::normalize::{Witnesses, skolemize};

const MAX_CASES: usize = 16;
const MAX_SPLITS: usize = 64;

/// Formulas of which one can hold, together with any others, exactly if `formula` can.
///
/// A negated conclusion comes after its hypotheses, so only the last conjunct is split.
pub fn cases(store: &mut Store, facts: &Facts, formula: TermId) -> Result<Vec<TermId>, Halt> {
    let mut pending = skolemize(store, facts, &[formula], &mut Witnesses::default())?;
    let mut cases = Vec::new();
    let mut splits = 0;
    while let Some(case) = pending.pop() {
        let mut hypotheses = store.conjuncts(&[case]);
        let alternatives =
            hypotheses.pop().map(|last| alternatives(store, last)).unwrap_or_default();
        let count = cases.len() + pending.len() + alternatives.len();
        if alternatives.is_empty() || count > MAX_CASES || splits == MAX_SPLITS {
            cases.push(case);
            continue;
        }
        splits += 1;
        let hypothesis = store.and(&hypotheses);
        pending.extend(alternatives.into_iter().map(|own| store.and(&[hypothesis, own])));
    }
    Ok(cases)
}

/// The disjuncts of a formula, or nothing if it is no disjunction.
fn alternatives(store: &mut Store, formula: TermId) -> Vec<TermId> {
    let (atom, positive) = store.atom_of(formula);
    let args = store.owned_args(atom);
    match (store.op(atom), positive) {
        (Op::Or, true) | (Op::And, false) => {
            args.into_iter().map(|arg| store.signed(arg, positive)).collect()
        }
        (Op::Ite, _) => {
            let branch = |(holds, branch): (bool, TermId)| {
                let parts = [store.signed(args[0], holds), store.signed(branch, positive)];
                store.and(&parts)
            };
            [(true, args[1]), (false, args[2])].map(branch).to_vec()
        }
        _ => Vec::new(),
    }
}
