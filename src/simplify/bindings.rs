//! Chooses which variables to replace, given the classes of equal terms.

use crate::logic::{Map, Op, Store, TermId, TermMap};

/// For variables that `is_free` allows, an equal term each, such that no replacement leads back
/// to its own variable.
pub fn solve_variables(
    store: &Store,
    classes: &[(TermId, usize)],
    is_free: impl Fn(TermId) -> bool,
) -> Vec<(TermId, TermId)> {
    let is_variable = |term: TermId| store.is_constant(term) && is_free(term);
    let rank = |term: TermId| match store.op(term) {
        _ if store.is_value(term) => 0,
        Op::Construct(_) => 1,
        Op::Apply(symbol) if is_variable(term) => 3 + u8::from(store.symbol(symbol).generated),
        _ => 2,
    };
    let mut best: Map<usize, TermId> = classes
        .iter()
        .filter(|&&(term, _)| is_variable(term))
        .map(|&(term, class)| (class, term))
        .collect();
    for &(term, class) in classes {
        if let Some(best) =
            best.get_mut(&class).filter(|best| (rank(term), term) < (rank(**best), **best))
        {
            *best = term;
        }
    }
    let candidates =
        classes.iter().filter(|&&(term, class)| is_variable(term) && best[&class] != term);
    without_cycles(store, &candidates.map(|&(variable, class)| (variable, best[&class])).collect())
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Open,
    Clean,
    /// Leads to a term that was still open, so it may lie on a cycle.
    Suspect,
}

/// Drops each binding whose term is suspect. That may be more than the cycles demand, but takes
/// one pass, and the next round sees the rest again.
fn without_cycles(store: &Store, candidates: &TermMap<TermId>) -> Vec<(TermId, TermId)> {
    let children =
        |term: TermId| candidates.get(term).map_or(store.args(term), std::slice::from_ref);
    let mut visits = TermMap::default();
    let mut kept = Vec::new();
    let mut stack: Vec<(TermId, bool)> =
        candidates.keys().iter().rev().map(|&variable| (variable, false)).collect();
    while let Some((term, is_expanded)) = stack.pop() {
        if is_expanded {
            let is_clean = children(term).iter().all(|&child| visits[child] == Visit::Clean);
            kept.extend(candidates.get(term).filter(|_| is_clean).map(|&value| (term, value)));
            visits.insert(
                term,
                if is_clean || candidates.contains(term) { Visit::Clean } else { Visit::Suspect },
            );
        } else if !visits.contains(term) {
            visits.insert(term, Visit::Open);
            stack.push((term, true));
            stack.extend(children(term).iter().map(|&child| (child, false)));
        }
    }
    kept
}
