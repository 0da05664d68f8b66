//! Selects the axioms that are near the goal, as in SInE (Hoder and Voronkov).
//!
//! Verifiers send their whole background theory with each goal, and a solver can lose itself in the
//! instances of what the goal never needs. An `unsat` of a selection holds for the whole.

use crate::logic::{Map, Op, OrderedSet, Store, TermId};

/// A symbol brings in an axiom if it is at most this many times as common as the axiom's rarest.
const TOLERANCE: u32 = 2;

/// The operators of a formula that tell it from others: declared symbols, and nonlinear arithmetic.
fn symbols_of(store: &Store, formula: TermId) -> OrderedSet<Op> {
    let is_telling = |&term: &TermId| match store.op(term) {
        Op::Mul => store.args(term).iter().filter(|&&arg| !store.is_value(arg)).count() > 1,
        op => op.symbol().is_some() || op.is_division() || matches!(op, Op::Bits(_) | Op::ToInt),
    };
    let terms = store.subterms(&[formula]);
    terms.keys().iter().copied().filter(is_telling).map(|term| store.op(term)).collect()
}

/// Of `premises`, those without a quantifier, and those that the symbols of `goal` reach in at most
/// `depth` steps.
pub fn relevant(store: &Store, premises: &[TermId], goal: &[TermId], depth: usize) -> Vec<TermId> {
    let symbols: Vec<OrderedSet<Op>> = premises.iter().map(|&own| symbols_of(store, own)).collect();
    let mut counts: Map<Op, u32> = Map::default();
    for &symbol in symbols.iter().flatten() {
        *counts.entry(symbol).or_default() += 1;
    }
    let mut triggered: Map<Op, Vec<usize>> = Map::default();
    for (place, own) in symbols.iter().enumerate() {
        let rarest = own.iter().map(|symbol| counts[symbol]).min().unwrap_or(0);
        for &symbol in own {
            if counts[&symbol] <= TOLERANCE * rarest {
                triggered.entry(symbol).or_default().push(place);
            }
        }
    }
    let mut is_selected: Vec<bool> = symbols.iter().map(OrderedSet::is_empty).collect();
    let mut reached: OrderedSet<Op> = goal.iter().flat_map(|&own| symbols_of(store, own)).collect();
    let mut done = 0;
    for _ in 0..depth {
        for index in std::mem::replace(&mut done, reached.len())..done {
            for &place in triggered.get(&reached[index]).into_iter().flatten() {
                is_selected[place] = true;
                reached.extend(&symbols[place]);
            }
        }
    }
    let kept = premises.iter().zip(is_selected);
    kept.filter(|&(&own, is_selected)| is_selected || !store.has_quantifier(own))
        .map(|(&own, _)| own)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::SortId;

    #[test]
    fn each_step_follows_one_more_axiom() {
        let mut store = Store::default();
        let x = store.fresh_variable("x", SortId::INT);
        let [p, q, r, unrelated] =
            ["p", "q", "r", "s"].map(|name| store.fresh(name, vec![SortId::INT], SortId::BOOL));
        let axioms = [(q, p), (r, q), (unrelated, unrelated)].map(|(premise, conclusion)| {
            let (premise, conclusion) = (store.apply(premise, &[x]), store.apply(conclusion, &[x]));
            let body = store.implies(premise, conclusion);
            store.forall(&[x], body, &[])
        });
        let zero = store.int(0);
        let goal = [store.apply(p, &[zero])];
        assert_eq!(relevant(&store, &axioms, &goal, 1), axioms[..1]);
        assert_eq!(relevant(&store, &axioms, &goal, 5), axioms[..2]);
    }
}
