//! Chooses which constants to replace, given the classes of equal terms.

use crate::logic::{Map, Op, Store, TermId, TermMap};

/// A constant, and the term that takes its place.
pub struct Binding {
    pub constant: TermId,
    pub value: TermId,
}

/// For constants that `is_free` allows, an equal term each, such that no replacement leads back
/// to its own constant.
pub fn solve_variables(
    store: &Store,
    classes: &[(TermId, usize)],
    is_free: impl Fn(TermId) -> bool,
) -> Vec<Binding> {
    // The lower, the better a term stands for its class. The user's names outlive ours.
    let rank = |term: TermId| match store.op(term) {
        _ if store.is_value(term) => 0,
        Op::Construct(_) => 1,
        Op::Apply(symbol) if is_free(term) => 3 + u8::from(store.symbol(symbol).generated),
        _ => 2,
    };
    let free: Vec<(TermId, usize)> =
        classes.iter().copied().filter(|&(term, _)| is_free(term)).collect();
    let mut best: Map<usize, TermId> = free.iter().map(|&(term, class)| (class, term)).collect();
    for &(term, class) in classes {
        if let Some(best) = best.get_mut(&class)
            && (rank(term), term) < (rank(*best), *best)
        {
            *best = term;
        }
    }
    let mut candidates = TermMap::default();
    for (constant, class) in free {
        if best[&class] != constant {
            candidates.insert(constant, best[&class]);
        }
    }
    without_cycles(store, &candidates)
}

/// The state of a term in the depth-first search for cycles.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Open,
    Clean,
    /// Leads to a term that was still open, so it may lie on a cycle.
    Suspect,
}

/// Drops each binding whose term is suspect. That may be more than the cycles demand, but takes
/// one pass, and the next round sees the rest again.
fn without_cycles(store: &Store, candidates: &TermMap<TermId>) -> Vec<Binding> {
    let children =
        |term: TermId| candidates.get(term).map_or(store.args(term), std::slice::from_ref);
    let mut visits = TermMap::default();
    let mut kept = Vec::new();
    let mut stack: Vec<(TermId, bool)> =
        candidates.keys().iter().rev().map(|&constant| (constant, false)).collect();
    while let Some((term, is_expanded)) = stack.pop() {
        if is_expanded {
            let is_clean = children(term).iter().all(|&child| visits[child] == Visit::Clean);
            if is_clean && let Some(&value) = candidates.get(term) {
                kept.push(Binding { constant: term, value });
            }
            // A constant whose binding is dropped leads nowhere any more.
            let ends_clean = is_clean || candidates.contains(term);
            visits.insert(term, if ends_clean { Visit::Clean } else { Visit::Suspect });
        } else if !visits.contains(term) {
            visits.insert(term, Visit::Open);
            stack.push((term, true));
            stack.extend(children(term).iter().map(|&child| (child, false)));
        }
    }
    kept
}
