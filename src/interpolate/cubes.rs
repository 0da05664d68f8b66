//! Writes a disjunction of cubes as a formula that is pleasant to read.

use crate::logic::{Op, Store, TermId, TermSet, Terms};
use crate::simplify::oriented;

/// A conjunction of literals.
pub type Cube = Vec<TermId>;

/// The disjunction of `cubes` with their common literals factored out, or else its negation.
pub fn disjunction(store: &mut Store, cubes: &[Cube], positive: bool) -> TermId {
    let (all, any) = if positive { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
    let signed =
        |store: &mut Store, literal| if positive { literal } else { negated(store, literal) };
    let cubes: Vec<Cube> = cubes.iter().map(|cube| with_equations(store, cube)).collect();
    let mut common = cubes.first().cloned().unwrap_or_default();
    common.retain(|literal| cubes.iter().all(|cube| cube.contains(literal)));
    let mut cases = Terms::new();
    for cube in &cubes {
        let own = cube.iter().filter(|literal| !common.contains(literal));
        let own: Terms = own.map(|&literal| signed(store, literal)).collect();
        cases.push(store.junction(all, &own));
    }
    // Opposite bounds from two cubes read better as one equation, or as its negation. Such bounds
    // show in the conjunction of the negated cubes.
    let mut conjuncts = Terms::new();
    for &case in &cases {
        let is_strict = positive && store.op(case) == Op::Lt;
        conjuncts.push(if is_strict {
            negated(store, case)
        } else {
            store.signed(case, !positive)
        });
    }
    let joined = with_equations(store, &conjuncts);
    if joined.len() < cases.len() {
        let as_case = |conjunct| if positive { negated(store, conjunct) } else { conjunct };
        cases = joined.into_iter().map(as_case).collect();
    }
    let mut parts: Terms = common.into_iter().map(|literal| signed(store, literal)).collect();
    parts.push(store.junction(any, &cases));
    store.junction(all, &parts)
}

/// A negation that turns a comparison around.
fn negated(store: &mut Store, literal: TermId) -> TermId {
    match (store.op(literal), store.args(literal)) {
        (Op::Le, &[left, right]) => store.lt(right, left),
        (Op::Lt, &[left, right]) => store.le(right, left),
        _ => store.not(literal),
    }
}

/// Joins `a <= b` and `b <= a`.
fn with_equations(store: &mut Store, cube: &[TermId]) -> Cube {
    let mut joined = TermSet::default();
    for &literal in cube {
        if let (Op::Le, &[left, right]) = (store.op(literal), store.args(literal))
            && cube.contains(&store.le(right, left))
        {
            joined.add(oriented(store, left, right));
        } else {
            joined.add(literal);
        }
    }
    joined.keys().to_vec()
}
