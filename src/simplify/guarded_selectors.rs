//! Finds the selectors whose result matters only where they fit their argument.
//!
//! A branch of an `ite` matters only under its condition, an argument of `and` only if all testers
//! among the arguments hold, and one of `or` only if none does. That is not circular: if some of
//! those testers fail, the one with the innermost subject relies on none that fails, so it keeps
//! its truth and decides the junction as before.

use smallvec::SmallVec;

use super::literals::Tester;
use crate::logic::{Op, Set, Store, TermId, TermMap, TermSet};

/// Forgetting a tester is safe, and keeps the pass linear.
const MAX_TESTERS: usize = 8;
/// How many parts of a condition are searched for testers.
const MAX_PARTS: usize = 32;

type Testers = SmallVec<[Tester; 2]>;

/// The selector terms that are guarded at each of their occurrences. `terms` are the subterms of
/// the conjuncts, children first.
pub fn guarded_selectors(store: &Store, conjuncts: &[TermId], terms: &TermSet) -> TermSet {
    // For each term, the testers that hold on all paths to it that have been seen.
    let mut known: TermMap<Testers> = TermMap::default();
    let mut asserted = Set::default();
    for &conjunct in conjuncts {
        let (atom, positive) = store.atom_of(conjunct);
        if let Some(tester) = Tester::implied_by(store, atom, positive) {
            asserted.insert(tester);
        }
        known.insert(conjunct, Testers::new());
    }
    let mut guarded = TermSet::default();
    for &term in terms.keys().iter().rev() {
        let mut own = known.get_mut(term).map(std::mem::take).unwrap_or_default();
        let args = store.args(term);
        match store.op(term) {
            Op::Select(selector) => {
                let fits = Tester { subject: args[0], constructor: store.owner(selector) };
                if own.contains(&fits) || asserted.contains(&fits) {
                    guarded.add(term);
                }
            }
            op @ (Op::And | Op::Or) => add_testers(store, term, op == Op::And, &mut own),
            _ => {}
        }
        for (place, &arg) in args.iter().enumerate() {
            let mut on_path = own.clone();
            if store.op(term) == Op::Ite && place > 0 {
                add_testers(store, args[0], place == 1, &mut on_path);
            }
            match known.get_mut(arg) {
                Some(so_far) => so_far.retain(|tester| on_path.contains(tester)),
                None => {
                    known.insert(arg, on_path);
                }
            }
        }
    }
    guarded
}

/// Adds the testers that follow if `formula` has this truth.
fn add_testers(store: &Store, formula: TermId, holds: bool, testers: &mut Testers) {
    let mut pending: SmallVec<[(TermId, bool); 8]> = smallvec::smallvec![(formula, holds)];
    for _ in 0..MAX_PARTS {
        let Some((formula, holds)) = pending.pop() else { break };
        let args = store.args(formula).iter().take(MAX_PARTS);
        match (store.op(formula), holds) {
            (Op::Not, _) => pending.extend(args.map(|&arg| (arg, !holds))),
            (Op::And, true) | (Op::Or, false) => pending.extend(args.map(|&arg| (arg, holds))),
            _ => {
                if let Some(tester) = Tester::implied_by(store, formula, holds)
                    && !testers.contains(&tester)
                {
                    testers.insert(0, tester);
                }
            }
        }
    }
    testers.truncate(MAX_TESTERS);
}
