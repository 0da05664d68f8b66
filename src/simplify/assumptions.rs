//! Turns the assumptions of a check into literals, which is all that solvers take there.

use super::Simplifier;
use crate::logic::{SortId, Store, TermId, TermMap};

/// A literal for each assumption, and the implications to assert for those that stand in for a
/// formula. `stand_ins` holds the ones whose implication is already asserted.
pub fn as_literals(
    store: &mut Store,
    simplifier: Option<&mut Simplifier>,
    assumptions: &[TermId],
    stand_ins: &mut TermMap<TermId>,
) -> (Vec<TermId>, Vec<TermId>) {
    let mut literals = Vec::new();
    let mut implications = Vec::new();
    for &assumption in assumptions {
        let (atom, _) = store.atom_of(assumption);
        let is_defined =
            store.op(atom).symbol().is_some_and(|symbol| store.definitions.contains_key(&symbol));
        let is_eliminated =
            simplifier.as_ref().is_some_and(|simplifier| simplifier.bindings().contains(atom));
        if store.is_constant(atom) && !is_defined && !is_eliminated {
            literals.push(assumption);
            continue;
        }
        if !stand_ins.contains(assumption) {
            let stand_in = store.fresh_constant("assumption", SortId::BOOL);
            implications.push(store.implies(stand_in, assumption));
            stand_ins.insert(assumption, stand_in);
        }
        literals.push(stand_ins[assumption]);
    }
    if let Some(simplifier) = simplifier {
        simplifier.keep(&literals);
    }
    (literals, implications)
}
